import { describe, expect, test } from "vitest";
import * as lookup from "../../../layers/charging/rating/lookup.ts";
import { SOURCE, versionOf } from "../../support/tariff.ts";

const { rateApn } = lookup;
const rateCall = (tariff, type, number, visited?, time = 0) =>
  lookup.rateCall(versionOf(tariff), { type, number, visited }, time);
const rateSms = (tariff, type, number, visited?, time = 0) =>
  lookup.rateSms(versionOf(tariff), { type, number, visited }, time);
const dataRates = (tariff, visited?, time = 0) => lookup.dataRates(versionOf(tariff), visited, time);

describe("the rate in a tariff", () => {
  const voice = (prefix, pricePerMinute, more = {}) => ({
    prefix,
    pricePerMinute,
    firstIncrement: 60,
    increment: 30,
    ...more,
  });
  const zone = (visited, price) => ({
    visited,
    voice: [voice("+49", price)],
    sms: [{ prefix: "+49", price }],
    data: [{ apn: "*", pricePerMegabyte: price }],
  });
  const tariff = {
    bands: [
      { name: "peak", from: "08:00", to: "18:00" },
      { name: "night", from: "00:00", to: "06:00" },
    ],
    voice: [
      voice("+4930", "0.02", { setupFee: "0.15", bandPrices: { peak: "0.03" } }),
      voice("+49", "0.01"),
      voice("+33", "0.04"),
    ],
    sms: [{ prefix: "+33", price: "0.05" }],
    data: [
      { apn: "*", pricePerMegabyte: "0.06" },
      { apn: "Timed.mnc01.mcc001.gprs", pricePerMinute: "0.07" },
    ],
    roaming: [zone([""], "1"), zone(["+44", "+3"], "2"), zone(["+336"], "3"), zone(["+33"], "4")],
  };

  test.each([
    ["+1212", 1e6],
    ["+34600", 2e6],
    ["+33600", 3e6],
    ["+33700", 4e6],
  ])("at %s is that of the zone with the longest prefix", (visited, price) => {
    const rates = [
      rateCall(tariff, "voice", "+4930", visited),
      rateSms(tariff, "sms", "+49", visited),
      rateApn(dataRates(tariff, visited), "timed"),
    ];
    expect(rates.map((rate) => rate.price)).toEqual([price, price, price]);
  });

  test("is the ordinary one at home, and where the zone has none", () => {
    const rate = { unit: "seconds", firstIncrement: 60, increment: 30, tariff: SOURCE };
    expect(rateCall(tariff, "voice", "+331", "+1")).toEqual({ ...rate, prefix: "+33", price: 40_000 });
    expect(rateSms(tariff, "sms", "+331", "+1")).toEqual({
      prefix: "+33",
      unit: "messages",
      price: 50_000,
      tariff: SOURCE,
    });
    const bands = [
      { from: "08:00", to: "18:00", price: 30_000 },
      { from: "00:00", to: "06:00", price: 20_000 },
    ];
    expect(rateCall(tariff, "voice", "+49301")).toEqual({
      ...rate,
      prefix: "+4930",
      price: 20_000,
      setupFee: 150_000,
      schedule: { timeZone: "UTC", bands },
    });
  });

  test("is missing for outgoing use that nothing matches, and free for incoming use", () => {
    expect([
      rateCall(tariff, "voice", "+1"),
      rateSms({}, "sms", "+1", "+33"),
      rateApn(dataRates({}), "internet"),
    ]).toEqual([undefined, undefined, undefined]);
    expect([rateCall(tariff, "incoming", "+1"), rateSms(tariff, "incomingSms", "+1")]).toEqual([
      { prefix: "", unit: "seconds", price: 0, firstIncrement: 1, increment: 1, tariff: SOURCE },
      { prefix: "", unit: "messages", price: 0, tariff: SOURCE },
    ]);
  });

  test("is that of a named APN, wherever the list has it; and the first of two for one prefix", () => {
    expect(rateApn(dataRates({ data: tariff.data.toReversed() }), "timed").apn).toBe("timed");
    expect(
      rateCall({ voice: [voice("+49", "1", { bandPrices: {} }), voice("+49", "2")] }, "voice", "+49"),
    ).toMatchObject({ price: 1e6, schedule: undefined });
  });

  test.each([
    ["TIMED", { apn: "timed", unit: "seconds", price: 70_000 }],
    ["timed.mnc001.mcc262.gprs", { apn: "timed" }],
    ["tim.mnc001.mcc262.gprsed", { apn: "*" }],
    ["timed.mnc001.mcc262.gprs.example", { apn: "*" }],
    [undefined, { apn: "*", unit: "octets", price: 60_000 }],
  ])("of the APN %s is %j", (apn, rate) => {
    expect(rateApn(dataRates(tariff), apn)).toMatchObject(rate);
  });
});

describe("a dated rate", () => {
  const sms = (prefix, price, effectiveFrom?, effectiveTo?) => ({ prefix, price, effectiveFrom, effectiveTo });
  const tariff = {
    sms: [
      sms("+49", "3", "2030-06-01T00:00:00+02:00", "2030-07-01"),
      sms("+49", "1"),
      sms("+49", "2", "2030-01-01"),
      sms("+4930", "4", "2031-01-01", "2032-01-01"),
    ],
  };

  test.each([
    ["2029-12-31T23:59:59.999Z", 1],
    ["2030-01-01T00:00:00Z", 2],
    ["2030-05-31T22:00:00Z", 3],
    ["2030-07-01T00:00:00Z", 2],
    ["2031-01-01T00:00:00Z", 4],
    ["2032-01-01T00:00:00Z", 2],
  ])("at %s is the latest that holds, or else a shorter prefix's: %i", (time, price) => {
    expect(rateSms(tariff, "sms", "+49301", undefined, Date.parse(time)).price).toBe(price * 1e6);
  });

  test("of data is the latest for its APN, and the only one that a session keeps", () => {
    const data = [
      { apn: "web", pricePerMegabyte: "1" },
      { apn: "Web", pricePerMinute: "2", effectiveFrom: "2030-01-01" },
    ];
    const at = (time) => dataRates({ data }, undefined, Date.parse(time)).map(({ unit, price }) => [unit, price]);
    expect([at("2029-01-01"), at("2030-01-01")]).toEqual([[["octets", 1e6]], [["seconds", 2e6]]]);
  });
});

test("a blocked rate has no price, though it was given one, and hides the shorter prefixes but not the longer", () => {
  const voice = [
    { prefix: "", pricePerMinute: "1" },
    { prefix: "+49900", pricePerMinute: "0", blocked: true, name: "Premium" },
    { prefix: "+499001", pricePerMinute: "2", blocked: false },
  ];
  expect(rateCall({ voice }, "voice", "+499005")).toEqual({
    prefix: "+49900",
    name: "Premium",
    blocked: true,
    tariff: SOURCE,
  });
  expect(rateCall({ voice }, "voice", "+499001").price).toBe(2e6);
  const others = { sms: [{ prefix: "", price: "0", blocked: true }], data: [{ apn: "*", blocked: true }] };
  expect([rateSms(others, "sms", "+49"), ...dataRates(others)]).toEqual([
    { prefix: "", blocked: true, tariff: SOURCE },
    { apn: "*", blocked: true, tariff: SOURCE },
  ]);
});
