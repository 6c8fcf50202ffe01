import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { expect, test } from "vitest";
import { SqliteStore } from "../../../../layers/platform/store/sqlite.ts";
import { scratchFolder } from "../../../support/folders.ts";
import { storeContract } from "./store-contract.ts";

storeContract(() => new SqliteStore(":memory:"));

const key = { partition: "p", sort: "s" };

test("keeps each notified write, in order, across a restart until it is acknowledged", async () => {
  const path = join(scratchFolder(), "test.db");
  const store = new SqliteStore(path);
  for (const version of [1, 2, 3]) {
    await store.put({ ...key, version, value: version, notify: version === 2 ? [] : ["settlement"] });
  }
  await store.put({ ...key, version: 3, value: "lost the race", notify: ["settlement"] }).catch(() => {});
  store.close();

  const reopened = new SqliteStore(path);
  const changes = await reopened.changes("settlement", 9);
  expect(changes.map(({ value }) => value)).toEqual(["1", "3"]);
  await reopened.acknowledge([changes[0].sequence]);
  expect(await reopened.changes("settlement", 9)).toMatchObject([{ value: "3" }]);
  reopened.close();
});

test("a read does not show a write before its commit", async () => {
  const store = new SqliteStore(":memory:");
  const order = [];
  store.onChanges = () => order.push("commit");
  await Promise.all([
    store.put({ ...key, version: 1, value: 1, notify: ["settlement"] }),
    store.get(key).then(() => order.push("read")),
  ]);
  expect(order).toEqual(["commit", "read"]);
});

test("clears away what has expired", async () => {
  const store = new SqliteStore(":memory:");
  await store.put({ ...key, version: 1, value: 1, expiresAt: 100 });
  await store.put({ ...key, sort: "kept", version: 1, value: 2, expiresAt: 300 });
  expect(await store.purge(200, 9)).toBe(1);
  expect((await store.query("p", { limit: 9 })).items).toMatchObject([{ sort: "kept" }]);
});

test("refuses a file that is in use, or from a newer release", () => {
  const path = join(scratchFolder(), "test.db");
  const store = new SqliteStore(path);
  expect(() => new SqliteStore(path)).toThrow("another process has it");
  store.close();
  const database = new DatabaseSync(path);
  database.exec("PRAGMA user_version = 99");
  database.close();
  expect(() => new SqliteStore(path)).toThrow("format 99, from a newer Caravan");
});

test("a read shows nothing that was cleared away, or lost with its transaction", async () => {
  const store = new SqliteStore(":memory:");
  await store.put({ ...key, version: 1, value: 1, expiresAt: 100 });
  await store.purge(200, 9);
  expect(await store.get(key)).toBeUndefined();

  // SQLite cannot bind the second one's list, and the first goes down with it.
  const other = { ...key, sort: "other", version: 1, value: 1, listing: { list: {}, position: "" } };
  const outcomes = await Promise.allSettled([store.put({ ...key, version: 1, value: 2 }), store.put(other)]);
  expect(outcomes.map(({ status }) => status)).toEqual(["rejected", "rejected"]);
  expect(await store.get(key)).toBeUndefined();
});

test("a backup amid constant writes has all that was written before it", async () => {
  const folder = scratchFolder();
  const store = new SqliteStore(join(folder, "test.db"));
  let [written, done] = [0, false];
  async function write() {
    for (; !done; written++) await store.put({ ...key, version: written + 1, value: 0 });
  }
  await Promise.all([write(), copy().finally(() => (done = true))]);
  store.close();

  async function copy() {
    for (let round = 0; round < 100; round++) {
      const [before, path] = [written, join(folder, `copy-${round}`)];
      await store.backup(path);
      const reopened = new SqliteStore(path);
      expect((await reopened.get(key)).version).toBeGreaterThanOrEqual(before);
      reopened.close();
    }
  }
});
