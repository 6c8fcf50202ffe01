// A version takes effect whole or not at all, whichever write fails and whoever else writes.
import { expect, test } from "vitest";
import { activate, discard, putTariff } from "../../../../layers/platform/tariffs/changes.ts";
import { TariffStateError } from "../../../../layers/platform/tariffs/errors.ts";
import { findRates } from "../../../../layers/platform/tariffs/search.ts";
import { addRates, stageVersion } from "../../../../layers/platform/tariffs/staging.ts";
import { getVersion } from "../../../../layers/platform/tariffs/stored.ts";
import { cluster, deck, flat, throttled } from "./support.ts";

const RATES = deck(900, { type: "voice" });
const SECOND = { id: "t", version: 2 };
const BATCHES = [0, 300, 600].map((offset) => ({
  offset,
  rates: RATES.slice(offset, offset + 300),
  last: offset === 600,
}));

async function staged() {
  const { start, clock } = cluster();
  const api = start();
  await putTariff(api, "t", flat("5"));
  await stageVersion(api, "t", { terms: { currency: "EUR" } });
  /** Of the first and the last prefix, in a new process. */
  async function prices() {
    const process = start();
    return [(await process.rate("t", "+3300000")).price, (await process.rate("t", "+3300899")).price];
  }
  return { api, start, clock, prices };
}

const [OLD, NEW] = [
  [5e6, 5e6],
  [1000, 900_000],
];

test.each(["before", "after"])(
  "a crash %s any write leaves one version whole, and a repeat finishes the next",
  async (when) => {
    for (let fatal = 1; ; fatal++) {
      const { api, start, prices } = await staged();
      let writes = 0;
      api.intercept = async (call, pass) => {
        if (!call.startsWith("put") || ++writes < fatal) return pass();
        if (writes === fatal && when === "after") await pass();
        return throttled();
      };
      const steps = [
        ...BATCHES.map((batch) => (by) => addRates(by, SECOND, batch)),
        (by) => activate(by, SECOND, { replaces: 1 }),
      ];
      let process = api;
      for (const [index, step] of steps.entries()) {
        await step(process).catch(async () => {
          expect(index < BATCHES.length ? [OLD] : [OLD, NEW]).toContainEqual(await prices());
          process = start();
          await step(process);
        });
      }
      expect(await prices()).toEqual(NEW);
      expect((await findRates(process, SECOND, {}, 1000)).rates).toEqual(RATES);
      if (process === api) return expect(fatal).toBeGreaterThan(12);
    }
  },
);

test("a document that is put again after a crash at any write reaches the other processes, and has its date", async () => {
  for (let fatal = 1, crashed = true; crashed; fatal++) {
    const { api, start, clock } = await staged();
    const [other, putAt] = [start(), clock.now];
    await other.rate("t", "+1");
    let writes = 0;
    api.intercept = (call, pass) => (call.startsWith("put") && ++writes === fatal ? throttled() : pass());
    await putTariff(api, "t", flat("7")).catch(() => putTariff(api, "t", flat("7")));
    crashed = writes >= fatal;
    clock.now += 2_000;
    const { price, tariff } = await other.rate("t", "+1");
    expect([price, (await getVersion(api, tariff)).effectiveFrom]).toEqual([7e6, putAt]);
  }
});

test("after a crash in a batch, no other batch can take its place, nor can the version be completed", async () => {
  const { api, start } = await staged();
  api.intercept = (call, pass) => (call.startsWith("put rates#t#2 0000") ? throttled() : pass());
  await expect(addRates(api, SECOND, { offset: 0, rates: RATES })).rejects.toThrow("Throttled");
  for (const batch of [{ rates: RATES.slice(1) }, { rates: [], last: true }]) {
    await expect(addRates(start(), SECOND, { offset: 0, ...batch })).rejects.toThrow("unfinished batch");
  }
});

test("the same batch from two writers at once counts once", async () => {
  const { start, prices, api } = await staged();
  for (const batch of BATCHES) await Promise.all([start(), start()].map((each) => addRates(each, SECOND, batch)));
  await activate(api, SECOND);
  expect([await prices(), (await findRates(api, SECOND, {}, 1000)).rates]).toEqual([NEW, RATES]);
});

test.each([
  ["a discard", discard, activate],
  ["an activation", activate, discard],
])("%s that is overtaken at any point never leaves a version in force without its rates", async (_, slow, quick) => {
  const seen = new Set();
  for (let pause = 1, paused = true; paused; pause++) {
    const { api, start, prices } = await staged();
    for (const batch of BATCHES) await addRates(api, SECOND, batch);
    const refused = (error) => expect(error).toBeInstanceOf(TariffStateError);
    let calls = 0;
    paused = false;
    api.intercept = async (_call, pass) => {
      if (++calls === pause) {
        paused = true;
        await quick(start(), SECOND).catch(refused);
      }
      return pass();
    };
    await slow(api, SECOND).catch(refused);
    seen.add(String(await prices()));
  }
  expect(seen).toEqual(new Set([String(OLD), String(NEW)]));
});

test("of two versions that replace the same one, one is refused", async () => {
  const { api, start } = await staged();
  await stageVersion(api, "t", { terms: { currency: "EUR" } });
  const sources = [SECOND, { id: "t", version: 3 }];
  for (const source of sources) await addRates(api, source, { offset: 0, rates: [], last: true });
  const results = await Promise.allSettled(sources.map((source) => activate(start(), source, { replaces: 1 })));
  expect(results.map(({ reason }) => reason?.message)).toEqual([
    undefined,
    "Tariff t has changed meanwhile: version 2 is in force",
  ]);
});

test("a scheduled version takes over at its moment, in a process that reads nothing of the catalogue then", async () => {
  const { api, start, clock } = await staged();
  for (const batch of BATCHES) await addRates(api, SECOND, batch);
  await activate(api, SECOND, { from: clock.now + 500 });
  const process = start();
  clock.now += 499;
  expect((await process.rate("t", "+3300000")).tariff.version).toBe(1);
  clock.now += 1;
  expect((await process.rate("t", "+3300000")).tariff.version).toBe(2);
  expect(process.calls.filter((call) => call.includes("catalogue"))).toEqual(["query catalogue"]);
});

test("a thousand tariffs fit under 64 kB of catalogue, and one too many is refused", async () => {
  const { start, store } = cluster();
  const api = start();
  for (let count = 0; count < 1000; count++) await putTariff(api, `tariff-${count}`, flat(String(count)));
  const { items } = await store.query("catalogue", { limit: 100 });
  expect(JSON.stringify(items).length).toBeLessThan(64_000);
  expect((await start().rate("tariff-999", "+1")).price).toBe(999e6);

  const share = items.at(-1);
  const more = Array.from({ length: 9000 }, (_, count) => [`x${count}`, { currency: "EUR", version: 1 }]);
  await api.catalogue.put(
    "directory",
    share.sort.split("#")[1],
    { ...share.value, ...Object.fromEntries(more) },
    share,
  );
  await expect(putTariff(api, "another", flat("1"))).rejects.toThrow("at most 10000 tariffs");
  await putTariff(api, "tariff-1", flat("7"));
  expect((await api.rate("tariff-1", "+1")).price).toBe(7e6);
});
