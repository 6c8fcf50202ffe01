import * as fc from "fast-check";
import { expect, test } from "vitest";
import { merged } from "../../../../cli/files/rates/merge.ts";
import { holding, momentsOf, sameTimeline } from "../../../../cli/files/rates/timeline.ts";
import { endOf, startOf } from "../../../../layers/charging/rating/tariff.ts";
import { startDecks, voice } from "./support.ts";

const GERMANY = "+4930100000002";
const FRANCE = "+33100000002";
/** Now, and in the middle of each of the next years. */
const TIMES = [undefined, "2027-06-01T00:00:00Z", "2028-06-01T00:00:00Z", "2029-06-01T00:00:00Z"];

const TARIFF = {
  voice: [
    voice("", "0.90"),
    voice("+33", "0.30"),
    { ...voice("+49", "0.10", 60, 60), effectiveFrom: "2025-01-01" },
    { ...voice("+49", "0.20", 60, 60), effectiveFrom: "2028-01-01" },
  ],
};

async function costsAfter(rows, flags, number) {
  const { load, cost } = await startDecks(TARIFF);
  await load(`Prefix,Rate,Effective,End date,Status\n${rows}`, flags);
  return (await Promise.all(TIMES.map((at) => cost(number, at)))).map((each) => each ?? "-").join(" ");
}

test.each([
  ["49,0.50", "0.50 0.50 0.50 0.50"],
  ["49,0.50,2020-01-01", "0.50 0.50 0.50 0.50"],
  ["49,0.50,2027-01-01", "0.10 0.50 0.50 0.50"],
  ["49,0.50,2029-01-01", "0.10 0.10 0.20 0.50"],
  ["49,0.60,2027-01-01\n49,0.40,2019-01-01\n49,0.50,2020-01-01", "0.50 0.60 0.60 0.60"],
  ["49,0.05,2027-05-01,2027-06-01", "0.10 0.05 0.20 0.20"],
  ["49,0.50,,2026-12-31", "0.50 0.90 0.20 0.20"],
  ["49,0.50,2019-01-01,2019-12-31", "0.10 0.10 0.20 0.20"],
  ["49,0.10,2025-01-01,2025-12-31", "0.90 0.90 0.20 0.20"],
  ["49,0.00,,,Blocked", "blocked blocked blocked blocked"],
  ["49,Blocked", "blocked blocked blocked blocked"],
  ["49,N/A,2029-01-01,,Closed", "0.10 0.10 0.20 blocked"],
  ["49,,,,Deleted", "0.90 0.90 0.90 0.90"],
  ["49,0.10,2027-01-01,,Code removal", "0.10 0.90 0.90 0.90"],
  ["49,0.50,2027-01-01,,New\n49,0.10,2027-01-01,,Deleted", "0.10 0.50 0.50 0.50"],
  ["49,0.50,2020-01-01\n49,,2029-01-01,,Deleted", "0.50 0.50 0.50 0.90"],
  ["49,0.50\n49,0.500", "0.50 0.50 0.50 0.50"],
])("after %j a minute costs %s", async (rows, costs) => {
  expect(await costsAfter(rows, {}, GERMANY)).toBe(costs);
});

test.each([
  ["49,0.50,2027-01-01", GERMANY, "0.10 0.50 0.50 0.50"],
  ["49,0.50,2027-01-01,2027-12-31", GERMANY, "0.10 0.50 - -"],
  // The others go when the deck's first row takes effect.
  ["49,0.50,2027-01-01\n44,0.50,2028-01-01", FRANCE, "0.30 - - -"],
  ["49,0.50,2027-01-01\n44,0.50,2020-01-01", FRANCE, "- - - -"],
  ["49,0.50,2019-01-01,2019-12-31", FRANCE, "0.30 0.30 0.30 0.30"],
  ["49,,,,Deleted", FRANCE, "- - - -"],
])("after %j with --replace a minute to %s costs %s", async (rows, number, costs) => {
  expect(await costsAfter(rows, { replace: true }, number)).toBe(costs);
});

test("a future row has the steps of the rate that it follows", async () => {
  const { load, rates } = await startDecks({ voice: [{ ...voice("+49", "0.10", 60, 6), setupFee: "0.01" }] });
  await load("Prefix,Rate,Effective\n49,0.20,2027-01-01");
  expect((await rates())[1]).toEqual({ ...voice("+49", "0.20", 60, 6), setupFee: "0.01", effectiveFrom: "2027-01-01" });
});

test.each(["Current Rate,New Rate", "Rate,New Rate", "Old Rate,Rate"])(
  "%s are the prices before and after",
  async (pair) => {
    const { load, rates } = await startDecks();
    await load(
      `Prefix,${pair},Effective\n31,0.10,0.20,2027-01-01\n32,0.10,0.20,2020-01-01\n33,0.00,0.20,2027-01-01\n34,0.10,,`,
    );
    expect(await rates()).toEqual([
      voice("+31", "0.10"),
      { ...voice("+31", "0.20"), effectiveFrom: "2027-01-01" },
      { ...voice("+32", "0.20"), effectiveFrom: "2020-01-01" },
      { ...voice("+33", "0.20"), effectiveFrom: "2027-01-01" },
      voice("+34", "0.10"),
    ]);
  },
);

test("a blocked rate stays blocked until a row says otherwise", async () => {
  const { load, cost } = await startDecks({ voice: [{ prefix: "+49", blocked: true }] });
  expect((await load("Prefix,Rate\n49,0.10")).join()).toContain("1 of the rates will stay blocked");
  expect(await cost(GERMANY)).toBe("blocked");
  await load("Prefix,Rate,Status\n49,0.10,Active");
  expect(await cost(GERMANY)).toBe("0.10");
});

test("a prefix may have a long history, but no more than 32 dates to come", async () => {
  const deckFrom = (year) =>
    `Prefix,Rate,Effective\n${Array.from({ length: 40 }, (_, step) => `49,${step + 1},${year + step}-01-01`).join("\n")}`;
  const { load, rates, refusal } = await startDecks();
  expect(await refusal(deckFrom(2027))).toContain("has over 32 dates");
  await load(deckFrom(1980));
  expect(await rates()).toEqual([{ ...voice("+49", "40.00"), effectiveFrom: "2019-01-01" }]);
});

test("whatever the dates, the result is sound, and the same deck again changes nothing", async () => {
  const start = Date.parse("2026-06-01");
  const year = fc.option(fc.integer({ min: 2024, max: 2030 }), { nil: undefined, freq: 3 });
  const rate = fc.tuple(year, year, fc.integer({ min: 1, max: 3 })).map(([from, to, price]) => ({
    pricePerMinute: `${price}.00`,
    ...(from && { effectiveFrom: `${from}-01-01` }),
    ...(to && to > (from ?? 0) && { effectiveTo: `${to}-01-01` }),
  }));
  const rates = fc.uniqueArray(rate, { selector: startOf, maxLength: 4 });
  await fc.assert(
    fc.property(rates, rates, fc.boolean(), (before, rows, replaces) => {
      const entries = rows.map((each, row) => ({ row, rate: each }));
      const merging = { start, replacedAt: replaces ? start : undefined, blank: {}, fault: expect.unreachable };
      const after = merged(before, entries, merging);
      expect(new Set(after.map(startOf)).size).toBe(after.length);
      expect(after.filter((each) => endOf(each) <= startOf(each))).toEqual([]);
      expect(sameTimeline(after, merged(after, entries, merging), start)).toBe(true);
      for (const moment of momentsOf([...before, ...rows], start)) {
        const row = holding(rows, moment);
        if (row) expect(holding(after, moment)?.pricePerMinute).toBe(row.pricePerMinute);
      }
    }),
    { numRuns: 3000, seed: 1 },
  );
});
