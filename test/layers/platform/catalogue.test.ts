import { setImmediate as turn } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { logger } from "../../../layers/platform/logger.ts";
import { cluster, throttled } from "./tariffs/support.ts";

const service = (grantSeconds) => ({ type: "prepaid", grantSeconds });
const never = () => new Promise(() => {});

/** A process that holds service 1 with grants of 10 s. */
async function holding(age?) {
  const { start, clock, store } = cluster();
  const [api, process] = [start(), start(age)];
  const put = async (key, seconds) =>
    api.catalogue.put("service", key, service(seconds), await api.catalogue.get("service", key));
  const seen = async (key = 1) => (await process.catalogue.current())("service", key)?.grantSeconds;
  await put(1, 10);
  await put(2, 10);
  await seen();
  process.calls.length = 0;
  return { api, process, clock, store, put, seen };
}

test("under traffic a change is read beside the calls, and none waits for it", async () => {
  const { process, clock, put, seen } = await holding();
  await put(1, 20);
  clock.now += 999;
  expect([await seen(), process.calls]).toEqual([10, []]);
  clock.now += 1;
  const { promise: slow, resolve } = Promise.withResolvers();
  process.intercept = (_call, pass) => slow.then(pass);
  expect([await seen(), await seen()]).toEqual([10, 10]);
  resolve();
  await turn();
  expect([await seen(), process.calls]).toEqual([20, ["get catalogue #stamp", "get catalogue service#1"]]);
});

test.each([2_000, -2_000])(
  "after a pause, or a step of the clock, of %i ms the first call sees each change",
  async (pause) => {
    const { api, clock, put, seen } = await holding();
    await put(1, 20);
    await api.catalogue.delete(await api.catalogue.get("service", 2));
    clock.now += pause;
    expect([await seen(1), await seen(2)]).toEqual([20, undefined]);
  },
);

test("a process that has missed more changes than the stamp names reads all again", async () => {
  const { process, clock, put, seen } = await holding();
  await put(1, 20);
  for (let count = 0; count < 32; count++) await put(2, 30);
  clock.now += 2_000;
  expect([await seen(), process.calls]).toEqual([20, ["get catalogue #stamp", "query catalogue"]]);
});

test.each([
  ["fails", throttled],
  ["hangs", never],
])("while the store %s the held copy serves, and afterwards the change is seen", async (_, failure) => {
  vi.spyOn(logger, "warn").mockImplementation(() => {});
  const { process, clock, put, seen } = await holding();
  await put(1, 20);
  process.intercept = failure;
  clock.now += 2_000;
  expect(await seen()).toBe(10);
  process.intercept = (_call, pass) => pass();
  clock.now += 2_001;
  expect(await seen()).toBe(20);
});

test("once a read has been waited for in vain, the next calls do not wait for it", async () => {
  const { process, clock, seen } = await holding();
  process.intercept = never;
  clock.now += 2_000;
  await seen();
  expect(await Promise.race([seen(), turn("waiting")])).toBe(10);
});

test("with nothing held, a failure is the caller's, and the next caller tries again", async () => {
  const process = cluster().start();
  process.intercept = throttled;
  await expect(process.catalogue.current()).rejects.toThrow("Throttled");
  process.intercept = (_call, pass) => pass();
  expect((await process.catalogue.current())("service", 1)).toBeUndefined();
});

test.each([500, 1_500, 300_000])(
  "an entry whose stamp a crash lost is found after five minutes, beside calls that come every %i ms",
  async (interval) => {
    const { api, process, clock, put, seen } = await holding();
    api.intercept = (call, pass) => (call === "put catalogue #stamp" ? throttled() : pass());
    await expect(put(1, 20)).rejects.toThrow("Throttled");
    for (let waited = 0; waited < 300_000; waited += interval) {
      clock.now += interval;
      expect(await seen()).toBe(10);
      await turn();
    }
    expect([await seen(), process.calls.filter((call) => call.startsWith("query"))]).toEqual([20, ["query catalogue"]]);
  },
);

test("a process sees its own change at once, though an older read ends after it", async () => {
  const { process, clock, seen } = await holding();
  const { promise: slow, resolve } = Promise.withResolvers();
  process.intercept = (_call, pass) => {
    process.intercept = (_next, go) => go();
    return pass().then((answer) => slow.then(() => answer));
  };
  clock.now += 1_000;
  await seen();
  await process.catalogue.put("service", 3, service(30));
  resolve();
  await turn();
  expect(await seen(3)).toBe(30);
});

test("a process sees its own change, though it makes another while that is being read", async () => {
  const { process, seen } = await holding(Infinity);
  await process.catalogue.put("service", 3, service(30));
  process.intercept = async (_call, pass) => {
    process.intercept = (_next, go) => go();
    const answer = await pass();
    await process.catalogue.put("service", 4, service(40));
    return answer;
  };
  expect([await seen(3), await seen(4)]).toEqual([30, 40]);
});
