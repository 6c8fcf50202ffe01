// The fsyncs are held back, and let go by hand.
import { join } from "node:path";
import { setImmediate as turn } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { SqliteStore } from "../../../../layers/platform/store/sqlite.ts";
import { scratchFolder } from "../../../support/folders.ts";

const syncs = vi.hoisted(() => []);
vi.mock("node:fs", async (original) => ({ ...(await original()), fdatasync: (_, done) => syncs.push(done) }));

function open() {
  const store = new SqliteStore(join(scratchFolder(), "test.db"));
  onTestFinished(() => store.close());
  return { store, put: (partition) => store.put({ partition, sort: "s", version: 1, value: 1 }) };
}

async function turns() {
  for (let count = 0; count < 4; count++) await turn();
}

test("a write is neither confirmed nor shown before an fsync that began after its commit", async () => {
  const { store, put } = open();
  const done = [];
  put("a").then(() => done.push("put a"));
  await turns();
  for (const name of ["b", "c"]) put(name).then(() => done.push(`put ${name}`));
  for (const name of ["a", "b", "other"])
    store.get({ partition: name, sort: "s" }).then(() => done.push(`get ${name}`));
  await turns();
  expect([done.splice(0), syncs.length]).toEqual([["get other"], 1]);
  syncs.shift()();
  await turns();
  expect([done.splice(0).sort(), syncs.length]).toEqual([["get a", "put a"], 1]);
  syncs.shift()();
  await turns();
  expect([done.sort(), syncs.length]).toEqual([["get b", "put b", "put c"], 0]);
});

test("after a failed fsync, nothing more is confirmed", async () => {
  const { store, put } = open();
  const first = put("a");
  await turns();
  syncs.shift()(new Error("EIO"));
  await expect(first).rejects.toThrow("EIO");
  await expect(put("b")).rejects.toThrow("EIO");
  await expect(store.get({ partition: "a", sort: "s" })).rejects.toThrow("EIO");
});
