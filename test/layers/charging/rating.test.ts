import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { affordable, bill } from "../../../layers/charging/bill.ts";
import { formatMoney, parseMoney, parsePrice } from "../../../layers/charging/money.ts";
import { rateCall } from "../../../layers/charging/rating/lookup.ts";
import { nextSwitch } from "../../../layers/charging/rating/rate.ts";
import { workingsOf } from "../../../layers/charging/workings.ts";
import { versionOf } from "../../support/tariff.ts";

const callCost = (rate, startedAt, time) => bill({ rate, startedAt }, time / 1000).cost;
const rateOf = (voice, more, time = 0) =>
  rateCall(
    versionOf({ currency: "EUR", voice: [{ prefix: "", firstIncrement: 1, increment: 1, ...voice }], ...more }),
    { type: "voice", number: "+49" },
    time,
  );

test.each([
  ["0", 0, "0.00"],
  ["9.97", 9_970_000, "9.97"],
  ["0.000001", 1, "0.000001"],
  ["1.2340", 1_234_000, "1.234"],
  ["999999999.999999", 999_999_999_999_999, "999999999.999999"],
])("%s is %i millionths, shown as %s", (text, millionths, shown) => {
  expect(parseMoney(text)).toBe(millionths);
  expect(formatMoney(millionths)).toBe(shown);
});

test.each([
  ["12", 12_000_000],
  ["0.0123454999", 12_345],
  ["0.0123455", 12_346],
  ["0.012300000000000001", 12_300],
  ["0.9999995", 1_000_000],
  ["0.00000001", 1],
  ["0.00000000", 0],
])("the price %s is %i millionths", (text, millionths) => {
  expect(parsePrice(text)).toBe(millionths);
});

test("what is no price is refused", () => {
  expect(() => parsePrice("1e-7")).toThrow('"1e-7" is not a price');
});

test.each(["", "1,5", "-1", "1e3", "0.0000001", ".5"])("%j is no amount", (text) => {
  expect(() => parseMoney(text)).toThrow(new RangeError(`${JSON.stringify(text)} is not an amount such as "0.60"`));
});

test.each([
  [{ pricePerMinute: "0.60" }, 2.6, "0.03"],
  [{ pricePerMinute: "0.09", firstIncrement: 60, increment: 60 }, 60, "0.09"],
  [{ pricePerMinute: "0.09", firstIncrement: 60, increment: 60 }, 60.1, "0.18"],
  [{ pricePerMinute: "0.60", firstIncrement: 30, increment: 6 }, 31, "0.36"],
  [{ pricePerMinute: "0.60", setupFee: "0.15" }, 1, "0.16"],
  [{ pricePerMinute: "0.60", setupFee: "0.15" }, 0, "0.00"],
  // Rounded once, not second by second.
  [{ pricePerMinute: "0.10" }, 1, "0.001667"],
  [{ pricePerMinute: "0.10" }, 60, "0.10"],
])("%j for %d s costs %s", (voice, seconds, cost) => {
  expect(formatMoney(callCost(rateOf(voice), 0, seconds * 1000))).toBe(cost);
});

describe("time bands", () => {
  const banded = (band, voice) =>
    rateOf(
      { pricePerMinute: "0.60", bandPrices: { other: "1.20" }, ...voice },
      { timeZone: "Europe/Berlin", bands: [{ name: "other", ...band }] },
    );
  const switches = (rate, from, hours) => {
    const found = [];
    const until = Date.parse(from) + hours * 3_600_000;
    for (let at = nextSwitch(rate, Date.parse(from), until); at; at = nextSwitch(rate, at, until)) {
      found.push(new Date(at).toISOString().slice(5, 16));
    }
    return found;
  };

  test("a weekday band skips the weekend, and moves with summer time", () => {
    const rate = banded({ days: ["mon", "tue", "wed", "thu", "fri"], from: "08:00", to: "18:00" });
    expect(switches(rate, "2026-03-27T12:00Z", 72)).toEqual(["03-27T17:00", "03-30T06:00"]);
  });

  test("a band over midnight belongs to the day on which it begins", () => {
    const rate = banded({ days: ["fri"], from: "22:00", to: "06:00" });
    expect(switches(rate, "2026-01-15T00:00Z", 96)).toEqual(["01-16T21:00", "01-17T05:00"]);
  });

  test("whole days run together", () => {
    const rate = banded({ days: ["sat", "sun"], from: "00:00", to: "24:00" });
    expect(switches(rate, "2026-01-15T00:00Z", 120)).toEqual(["01-16T23:00", "01-18T23:00"]);
  });

  test("an edge in the hour that is skipped falls at the jump", () => {
    expect(switches(banded({ from: "02:30", to: "04:00" }), "2026-03-29T00:00Z", 6)).toEqual([
      "03-29T01:00",
      "03-29T02:00",
    ]);
  });

  test("an edge in the hour that comes twice is passed twice", () => {
    const found = switches(banded({ from: "02:30", to: "04:00" }), "2026-10-25T00:00Z", 6);
    expect(found).toEqual(["10-25T00:30", "10-25T01:00", "10-25T01:30", "10-25T03:00"]);
  });

  test("an increment costs what the price was when it began", () => {
    const rate = banded({ from: "08:00", to: "18:00" }, { firstIncrement: 60, increment: 60 });
    // From 17:59:30: one minute at 1.20, and the one begun at 18:00:30 at 0.60.
    expect(formatMoney(callCost(rate, Date.parse("2026-01-14T16:59:30Z"), 70_000))).toBe("1.80");
  });

  test("what is affordable is paid for, and a second more is not", async () => {
    const seconds = fc.integer({ min: 1, max: 90 });
    const property = fc.property(
      seconds,
      seconds,
      fc.nat(5e6),
      fc.nat(300_000),
      (firstIncrement, increment, credit, early) => {
        const rate = banded({ from: "08:00", to: "18:00" }, { firstIncrement, increment, setupFee: "0.05" });
        const answeredAt = Date.parse("2026-01-14T17:00Z") - early;
        const time = affordable({ rate, startedAt: answeredAt }, credit, 3_600) * 1000;
        expect(callCost(rate, answeredAt, time)).toBeLessThanOrEqual(credit);
        expect(callCost(rate, answeredAt, time + 1000)).toBeGreaterThan(credit);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

describe("a grace time of 3 s", () => {
  const rate = rateOf({ pricePerMinute: "0.60", firstIncrement: 30, setupFee: "0.10", graceSeconds: 3 });

  test.each([
    [0, { billed: 0, cost: "0.00", graceSeconds: undefined }],
    [3, { billed: 0, cost: "0.00", graceSeconds: 3 }],
    [3.1, { billed: 30, cost: "0.40", graceSeconds: undefined }],
  ])("makes %d s come to %j", (seconds, expected) => {
    expect(workingsOf({ rate }, seconds)).toMatchObject(expected);
  });

  test("takes nothing of a bundle, and is no credit", () => {
    expect(bill({ rate, lots: [{ bundle: "1", units: 60, from: 0 }] }, 3).drawn).toEqual([0]);
    expect([affordable({ rate }, 399_999, 200), affordable({ rate }, 400_000, 200)]).toEqual([0, 30]);
  });
});

describe("a highest cost of 1.00", () => {
  const rate = rateOf({ pricePerMinute: "0.60", setupFee: "0.10", maxCost: "1.00" });

  test.each([
    [89, { cost: "0.99", maxCost: undefined }],
    [90, { cost: "1.00", maxCost: undefined }],
    [3600, { cost: "1.00", maxCost: "1.00" }],
  ])("makes %d s come to %j", (seconds, expected) => {
    expect(workingsOf({ rate }, seconds)).toMatchObject(expected);
  });

  test("pays for any length", () => {
    expect([affordable({ rate }, 999_999, 5000), affordable({ rate }, 1_000_000, 5000)]).toEqual([89, 5000]);
  });
});

describe("a band with dates", () => {
  const bands = [
    { name: "peak", days: ["mon", "tue", "wed", "thu", "fri"], from: "08:00", to: "18:00" },
    { name: "holiday", days: ["sun"], dates: ["12-25", "2027-03-29"], from: "00:00", to: "24:00" },
    { name: "eve", dates: ["12-30", "12-31"], from: "22:00", to: "02:00" },
  ];
  const bandPrices = { peak: "1.20", holiday: "0.06", eve: "0" };
  const rateAt = (time) =>
    rateOf({ pricePerMinute: "0.60", bandPrices }, { bands, timeZone: "Pacific/Auckland" }, time);

  test.each([
    ["a Thursday", "2026-12-24T12:00:00+13:00", 2_400_000],
    ["a Friday that is a date of every year", "2026-12-25T12:00:00+13:00", 120_000],
    ["the minutes before and after that day begins", "2026-12-24T23:59:00+13:00", 660_000],
    ["a Sunday", "2026-12-27T12:00:00+13:00", 120_000],
    ["a Monday of one year", "2027-03-29T12:00:00+13:00", 120_000],
    ["that date in another year", "2028-03-29T12:00:00+13:00", 2_400_000],
    ["the end of a band that began the day before", "2027-01-01T01:59:00+13:00", 600_000],
    ["those hours on another day", "2027-01-02T01:00:00+13:00", 1_200_000],
  ])("prices two minutes on %s", (_, start, cost) => {
    expect(callCost(rateAt(Date.parse(start)), Date.parse(start), 120_000)).toBe(cost);
  });

  test("goes with a call only as far as its dates are near", () => {
    const datesAt = (time) => rateAt(Date.parse(time)).schedule.bands.map(({ dates }) => dates);
    expect([datesAt("2026-07-01"), datesAt("2026-12-18")]).toEqual([
      [undefined, undefined],
      [undefined, ["12-25"]],
    ]);
  });
});
