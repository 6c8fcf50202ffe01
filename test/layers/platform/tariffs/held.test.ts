// What a call reads of a tariff, and what it does when it cannot.
import * as fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { logger } from "../../../../layers/platform/logger.ts";
import { activate, deleteTariff, discard, putTariff } from "../../../../layers/platform/tariffs/changes.ts";
import { HeldTariffs } from "../../../../layers/platform/tariffs/held.ts";
import { startDynalite } from "../../../support/dynalite.ts";
import { cluster, deck, flat, throttled, voice } from "./support.ts";

const BIG = { currency: "EUR", voice: [voice("", "9"), voice("+33", "8"), ...deck(3000)] };

test("any number finds the longest prefix of any deck, in its zone before at home", async () => {
  const digits = (most) => fc.string({ unit: fc.constantFrom("0", "1", "9"), maxLength: most });
  const prefixes = fc.uniqueArray(
    fc.oneof(
      digits(7).map((each) => each && `+${each}`),
      digits(3),
    ),
    { maxLength: 400, size: "max" },
  );
  const numbers = fc.array(
    fc.oneof(
      digits(9).map((each) => `+${each}`),
      digits(4),
    ),
    { minLength: 40, maxLength: 40 },
  );
  // Long names make short pages.
  const rates = (all, where) => all.map((prefix) => voice(prefix, "1", { name: where.padEnd(1500) }));
  const longest = (all, number) => all.filter((each) => number.startsWith(each)).sort((a, b) => b.length - a.length)[0];
  const property = fc.asyncProperty(prefixes, prefixes, numbers, async (home, abroad, dialled) => {
    const process = cluster().start();
    const roaming = [{ visited: ["+44"], voice: rates(abroad, "abroad") }];
    await putTariff(process, "t", {
      currency: "EUR",
      voice: rates(home, "home"),
      incoming: rates(abroad, "in"),
      roaming,
    });
    for (const number of dialled) {
      const [atHome, inZone] = [longest(home, number), longest(abroad, number)];
      expect((await process.rate("t", number))?.prefix).toBe(atHome);
      const roamed = await process.rate("t", number, "+447");
      expect(roamed && [roamed.prefix, roamed.name.trim()]).toEqual(
        inZone === undefined ? (atHome === undefined ? undefined : [atHome, "home"]) : [inZone, "abroad"],
      );
    }
  });
  await fc.assert(property, { seed: 15, numRuns: 25 });
});

test.each([
  ["SQLite", () => undefined],
  ["DynamoDB", async () => (await startDynalite()).store],
])("on %s, a new process reads the terms and one page, and never reads them again", async (_, store) => {
  const { start } = cluster(await store());
  await putTariff(start(), "big", BIG);
  await putTariff(start(), "other", BIG);
  const process = start();
  expect(await process.rate("big", "+33029991234")).toMatchObject({
    price: 3_000_000,
    tariff: { id: "big", version: 1 },
  });
  expect(process.calls.splice(0)).toEqual(["query catalogue", "get tariff#big 000000000000001", "query rates#big#1"]);
  // A shorter prefix comes with the page.
  expect([await process.rate("big", "+3302998"), await process.rate("big", "+334")]).toMatchObject([
    { price: 2_999_000 },
    { prefix: "+33" },
  ]);
  expect(process.calls).toEqual([]);
  expect(await process.rate("big", "+3300000")).toMatchObject({ price: 1000 });
  expect(process.calls).toEqual(["query rates#big#1"]);
});

test("a number of other characters than digits finds the rate of its first digits", async () => {
  const process = cluster().start();
  await putTariff(process, "big", BIG);
  expect([await process.rate("big", "Bänk"), await process.rate("big", "+3300001#ü")]).toMatchObject([
    { prefix: "" },
    { price: 2000 },
  ]);
});

test("an edit of one tariff costs the calls of another one small read", async () => {
  const { start, clock } = cluster();
  const [api, process] = [start(), start()];
  await putTariff(api, "big", BIG);
  await process.rate("big", "+3300000");
  await putTariff(api, "small", flat("1"));
  clock.now += 2_000;
  process.calls.length = 0;
  await process.rate("big", "+3300000");
  expect(process.calls).toEqual(["get catalogue #stamp", expect.stringMatching(/^get catalogue directory#\d+$/)]);
});

test("the pages that were read first make room, and are read again when they are needed", async () => {
  const process = cluster().start();
  await putTariff(process, "big", BIG);
  const small = new HeldTariffs(process, 500);
  const reads = async (...indexes) => {
    process.calls.length = 0;
    for (const index of indexes) {
      expect(await process.rate("big", `+${3_300_000 + index}`, undefined, small)).toMatchObject({
        price: (index + 1) * 1000,
      });
    }
    return process.calls.filter((call) => call.startsWith("query rates")).length;
  };
  expect([await reads(0, 1000, 0), await reads(1500, 2000, 2500), await reads(2500), await reads(0)]).toEqual([
    2, 3, 0, 1,
  ]);
});

test("going back to the version before reads nothing of it again", async () => {
  const process = cluster().start();
  for (const price of ["1", "2"]) {
    await putTariff(process, "t", flat(price));
    await process.rate("t", "+1");
  }
  await activate(process, { id: "t", version: 1 });
  process.intercept = (call, pass) => (/ (rates|tariff)#/.test(call) ? throttled() : pass());
  expect(await process.rate("t", "+1")).toMatchObject({ price: 1_000_000, tariff: { version: 1 } });
});

test("a process that has yet to hear of a new version turns to it when the old one is gone", async () => {
  const { start } = cluster();
  const [api, process] = [start(), start()];
  await putTariff(api, "big", BIG);
  await process.rate("big", "+3300000");
  await putTariff(api, "big", flat("2"));
  await discard(api, { id: "big", version: 1 });
  expect(await process.rate("big", "+3302999")).toMatchObject({ price: 2_000_000, tariff: { version: 2 } });
});

describe("while a new version cannot be read", () => {
  async function edited(edit = (api) => putTariff(api, "big", flat("2"))) {
    const warn = vi.spyOn(logger, "warn").mockImplementation(() => {});
    const { start, clock } = cluster();
    const [api, process] = [start(), start()];
    await putTariff(api, "big", BIG);
    await process.rate("big", "+3300000");
    await edit(api);
    clock.now += 2_000;
    const failWith = (failure) =>
      (process.intercept = (call, pass) => (/ (rates|tariff)#/.test(call) ? failure() : pass()));
    return { process, clock, failWith, warn };
  }

  test.each([
    ["fails", throttled],
    ["hangs", () => new Promise(() => {})],
  ])("as the store %s, the held one prices the call, and is named", async (_, failure) => {
    const { process, failWith, warn } = await edited();
    failWith(failure);
    expect(await process.rate("big", "+3300000")).toMatchObject({ price: 1000, tariff: { version: 1 } });
    expect(warn).toHaveBeenCalledWith(expect.stringContaining("stood in"), { tariff: "big" });
    process.intercept = (_call, pass) => pass();
    expect(await process.rate("big", "+3300000")).toMatchObject({ price: 2_000_000, tariff: { version: 2 } });
  });

  test("a number whose page was never held gets the error, and no shorter prefix", async () => {
    const { process, failWith } = await edited();
    failWith(throttled);
    await expect(process.rate("big", "+3302999")).rejects.toThrow("Throttled");
  });

  test("the held one stands in for five minutes, and no longer", async () => {
    const { process, failWith, clock } = await edited();
    failWith(throttled);
    await process.rate("big", "+3300000");
    clock.now += 299_999;
    expect(await process.rate("big", "+3300000")).toMatchObject({ price: 1000 });
    clock.now += 1;
    await expect(process.rate("big", "+3300000")).rejects.toThrow("Throttled");
  });

  test("one in another currency never stands in", async () => {
    const { process, failWith } = await edited(async (api) => {
      await deleteTariff(api, "big");
      await putTariff(api, "big", { ...flat("2"), currency: "USD" });
    });
    failWith(throttled);
    await expect(process.rate("big", "+3300000")).rejects.toThrow("Throttled");
  });
});
