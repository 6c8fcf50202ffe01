// Worked examples of docs/charging.md.
import { describe, expect, test } from "vitest";
import { affordable, amountsFor, bill } from "../../../layers/charging/bill.ts";
import { dearest, isFree, measureOf } from "../../../layers/charging/rating/rate.ts";
import { workingsOf } from "../../../layers/charging/workings.ts";

const NOON = Date.parse("2026-01-14T12:00:00Z");
const SECOND = { unit: "seconds", price: 600_000 };
const MINUTES = { ...SECOND, firstIncrement: 60, increment: 60, setupFee: 100_000 };
const OCTET = { unit: "octets", price: 100_000 };
const banded = (rate, price, from = "12:01", to = "12:02") => ({
  ...rate,
  schedule: { timeZone: "UTC", bands: [{ from, to, price }] },
});
const lot = (units, more = {}) => ({ bundle: "7", units, from: 0, ...more });

test.each([
  [4, 0],
  [5, 1],
  [14, 1],
  [15, 2],
  [7_654_321, 765_432],
])("%i octets at 0.10 a megabyte cost %i millionths, rounded half up", (octets, cost) => {
  expect(bill({ rate: OCTET }, octets).cost).toBe(cost);
});

describe("a bundle", () => {
  test.each([
    ["waives the set-up fee of a call that begins on it", MINUTES, [lot(10)], 61, 1_100_000, 10],
    ["that comes in mid-call leaves the fee", MINUTES, [lot(600, { from: 60 })], 61, 700_000, 60],
    ["is not drawn on by a call of no time", MINUTES, [lot(600)], 0, 0, 0],
    [
      "covers a whole increment that begins before its expiry",
      MINUTES,
      [lot(600, { expiresAt: NOON + 1 })],
      61,
      600_000,
      60,
    ],
    ["covers none that begins at its expiry", MINUTES, [lot(600, { expiresAt: NOON })], 61, 1_300_000, 0],
    ["covers up to the second of its expiry", SECOND, [lot(600, { expiresAt: NOON + 20_000 })], 30, 100_000, 20],
    ["covers no time that is free", banded(SECOND, 0), [lot(90)], 180, 300_000, 90],
    ["leaves the fee of a call that begins in a free band", banded(MINUTES, 0, "12:00"), [lot(600)], 180, 100_000, 60],
    [
      "covers the earliest time, though a later band is dearer",
      banded(SECOND, 1_200_000),
      [lot(70)],
      120,
      1_000_000,
      70,
    ],
    ["may be held in two lots, with money between them", SECOND, [lot(10), lot(10, { from: 30 })], 35, 200_000, 15],
    ["covers octets that were held before its expiry", OCTET, [lot(1e6, { expiresAt: 0 })], 3e6, 200_000, 1e6],
  ])("%s", (_, rate, lots, use, money, units) => {
    expect(amountsFor({ rate, lots, startedAt: NOON }, use)).toEqual({ money, 7: units });
  });

  test("that is used up leaves the rest in one piece", () => {
    expect(bill({ rate: SECOND, lots: [lot(0, { from: 20 })] }, 40).uncovered).toHaveLength(1);
    expect(amountsFor({ rate: SECOND }, 1)).toEqual({ money: 10_000 });
  });

  test("that is held later takes what the earlier ones have left", () => {
    const lots = [lot(10, { from: 20 }), lot(25, { bundle: "8" })];
    expect(bill({ rate: SECOND, lots }, 40)).toMatchObject({ drawn: [10, 25], uncovered: [{ from: 35, to: 40 }] });
  });
});

test.each([
  [{ rate: OCTET }, 230_000, 5e6, 2_300_000],
  [{ rate: OCTET }, 500_000, 5e6, 5e6],
  [{ rate: OCTET }, 0, 5e6, 0],
  [{ rate: OCTET, lots: [lot(3)] }, 0, 5e6, 3],
  [{ rate: MINUTES }, 1_299_999, 600, 60],
  [{ rate: MINUTES }, 1_300_000, 600, 120],
  [{ rate: { ...SECOND, price: 0 } }, 0, 600, 600],
])("on the terms %j, %i millionths buy, of %i units, %i", (terms, credit, limit, use) => {
  expect(affordable(terms, credit, limit)).toBe(use);
});

test("the dearest price is the highest between two times", () => {
  const rate = banded(SECOND, 1_200_000);
  const prices = [60_000, 60_001, 180_000].map((span) => dearest(rate, NOON, NOON + span));
  expect(prices).toEqual([600_000, 1_200_000, 1_200_000].map((price) => ({ ...SECOND, price })));
});

test("a rate is free only with no price, fee or band", () => {
  const free = { ...SECOND, price: 0 };
  expect([free, SECOND, { ...free, setupFee: 1 }, banded(free, 1)].map(isFree)).toEqual([true, false, false, false]);
});

test("data is counted by volume or by time", () => {
  expect([OCTET, SECOND].map(measureOf)).toEqual(["volume", "time"]);
});

test("a band is by the clocks of its zone, west of Greenwich too", () => {
  const rate = {
    ...SECOND,
    schedule: { timeZone: "America/St_Johns", bands: [{ from: "08:30", to: "08:31", price: 0 }] },
  };
  expect(bill({ rate, startedAt: NOON }, 90).cost).toBe(300_000);
});

test("the workings have a line for each price, and add up to the cost", () => {
  const rate = {
    ...banded({ ...SECOND, price: 100_000, setupFee: 50_000 }, 200_000),
    prefix: "+49",
    firstIncrement: 1,
    increment: 1,
  };
  expect(
    workingsOf({ rate, startedAt: NOON + 50_000, lots: [lot(3, { from: 2 }), lot(3, { from: 30 })] }, 70.5),
  ).toEqual({
    ...{
      prefix: "+49",
      price: "0.10",
      unit: "seconds",
      used: 70.5,
      billed: 71,
      covered: 6,
      firstIncrement: 1,
      increment: 1,
    },
    lines: [
      { units: 7, price: "0.10", amount: "0.011667", from: "2026-01-14T12:00:50.000Z" },
      {
        units: 57,
        price: "0.20",
        amount: "0.19",
        from: "2026-01-14T12:01:00.000Z",
        band: { from: "12:01", to: "12:02", timeZone: "UTC" },
      },
      { units: 1, price: "0.10", amount: "0.001666", from: "2026-01-14T12:02:00.000Z" },
    ],
    setupFee: "0.05",
    cost: "0.253333",
  });
  expect(workingsOf({ rate: OCTET }, 2e6)).toEqual({
    ...{ price: "0.10", unit: "octets", used: 2e6, billed: 2e6, covered: 0, cost: "0.20" },
    lines: [{ units: 2e6, price: "0.10", amount: "0.20" }],
  });
});
