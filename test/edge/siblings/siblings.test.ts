// Edge a is real, and the test keeps b's lease. The date moves only when the test moves it.
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { LeasedSiblings } from "../../../edge/siblings/siblings.ts";
import { isSigned, LEASES } from "../../../layers/platform/edges.ts";
import { SqliteStore } from "../../../layers/platform/store/sqlite.ts";
import { ROUTE } from "../../support/cap.ts";
import { serve } from "../../support/loopback.ts";

const KEY = "the-edges-key";
const PACKET = { inputId: "1", at: 0, hex: "6500", route: ROUTE };
const PATIENTLY = { timeout: 30_000 };

const pass = (milliseconds) => {
  const then = Date.now() + milliseconds;
  vi.spyOn(Date, "now").mockReturnValue(then);
};
beforeEach(() => pass(0));
afterEach(() => vi.restoreAllMocks());

async function start({ leaseOfB = 4_000, takeOver = vi.fn() } = {}) {
  const store = new SqliteStore(":memory:");
  const b = { status: 200, heard: [] };
  const url = await serve(({ url: { pathname }, headers, body }) => {
    const signed = isSigned(headers.authorization, pathname, body, KEY, Date.now());
    b.heard.push({ pathname, signed, packet: JSON.parse(body) });
    return { status: b.status, body: {} };
  });
  await store.put({ partition: LEASES, sort: "b", version: 1, value: { url, until: Date.now() + leaseOfB } });
  const a = new LeasedSiblings({ store, name: "a", url: "http://127.0.0.1:8700", key: KEY });
  const running = await a.start(takeOver);
  const stop = () => running[Symbol.asyncDispose]();
  onTestFinished(() => stop().then(() => store.close()));
  const lease = async () => (await store.get({ partition: LEASES, sort: "a" })).value;
  return { a, b, store, takeOver, lease, stop };
}

test("an edge takes a lease of 4 s, renews it, and gives it up when it stops", async () => {
  const { a, lease, stop } = await start();
  expect(await lease()).toEqual({ url: "http://127.0.0.1:8700", until: Date.now() + 4_000 });
  expect(["a", "b", "c"].map((name) => a.isUp(name))).toEqual([false, true, false]);
  pass(1_000);
  await expect.poll(lease, PATIENTLY).toMatchObject({ until: Date.now() + 4_000 });
  await stop();
  expect(await lease()).toMatchObject({ until: 0 });
});

test("it takes dialogues over at the start and when a lease lapses, each time again 4 s later", async () => {
  const { a, takeOver } = await start({ leaseOfB: 10_000 });
  const reaches = (count) => expect.poll(() => takeOver.mock.calls.length, PATIENTLY).toBe(count);
  await reaches(1);
  pass(4_000);
  await reaches(2);
  expect(a.isUp("b")).toBe(true);
  pass(6_000);
  await reaches(3);
  expect(a.isUp("b")).toBe(false);
  pass(4_000);
  await reaches(4);
});

test("a takeover that fails is tried again", async () => {
  const { takeOver } = await start({ takeOver: vi.fn().mockRejectedValueOnce(new Error("down")) });
  await expect.poll(() => takeOver.mock.calls.length, PATIENTLY).toBe(2);
});

test("while the store is out of reach, nobody is taken for gone", async () => {
  const { a, store } = await start();
  const query = vi.spyOn(store, "query").mockRejectedValue(new Error("down"));
  pass(60_000);
  await expect.poll(() => query.mock.calls.length, PATIENTLY).toBeGreaterThan(1);
  expect(a.isUp("b")).toBe(true);
  query.mockRestore();
  await expect.poll(() => a.isUp("b"), PATIENTLY).toBe(false);
});

test("a message goes to its owner, signed and marked, and not to one that is gone", async () => {
  const { a, b } = await start();
  expect(await a.forward(PACKET, "c")).toBe(false);
  expect(b.heard).toEqual([]);
  expect(await a.forward(PACKET, "b")).toBe(true);
  expect(b.heard[0]).toEqual({ pathname: "/packets", signed: true, packet: { ...PACKET, forwarded: true } });
});

test("a message with no known owner is offered to a sibling once", async () => {
  const { a, b } = await start();
  b.status = 500;
  expect(await a.forward(PACKET)).toBe(false);
  await expect.poll(() => b.heard, PATIENTLY).toHaveLength(1);
});

test.each([
  ["it answers again", 4_000, 0, 200, true],
  ["its lease lapses", 4_000, 4_000, 500, false],
  ["5 s have passed, though it keeps its lease", 60_000, 5_000, 500, false],
])("an owner that fails is tried until %s", async (_, leaseOfB, time, status, forwarded) => {
  const { a, b } = await start({ leaseOfB });
  b.status = 500;
  const forwarding = a.forward(PACKET, "b");
  await expect.poll(() => b.heard.length, PATIENTLY).toBeGreaterThan(1);
  b.status = status;
  pass(time);
  expect(await forwarding).toBe(forwarded);
});
