import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decode, encode, viewed } from "../../../../layers/ss7/ber/index.ts";
import { EncodeError } from "../../../../layers/ss7/errors.ts";
import * as numbers from "../../../../layers/ss7/numbers/index.ts";
import { bytes } from "../../../support/bytes.ts";

const { digitsOf, ...views } = numbers;
const typeOf = (name) => viewed(views[name], 0, 100);
const read = (name, octets, notes?) => decode(typeOf(name), Buffer.from([4, octets.length, ...octets]), 1, notes);
const write = (name, value, lenient = false) => encode(typeOf(name), value, 1, lenient).subarray(2);

const international = { natureOfAddress: "international", numberingPlan: "isdn" };
const called = { ...international, internalNetworkNumber: "allowed" };
const normalClearing = { value: 16, location: "user", codingStandard: "itu" };

describe("values and their octets", () => {
  test.each([
    ["calledPartyNumber", "84 10 9951 01 # odd, international; ISDN", { ...called, digits: "99151" }],
    [
      "calledPartyNumber",
      "04 10 21f3 # even: the fourth signal is ST",
      { ...called, digits: "123", endOfPulsing: true },
    ],
    ["calledPartyNumber", "84 10 21 0f # odd: the third signal is ST", { ...called, digits: "12", endOfPulsing: true }],
    [
      "calledPartyNumber",
      "84 15 badcfe # spare bits, and a filler of F",
      { ...called, digits: "abcde", spare: 5, filler: 15 },
    ],
    [
      "calledPartyNumber",
      "74 f0 # national use throughout, and no digits",
      { digits: "", natureOfAddress: 116, numberingPlan: 7, internalNetworkNumber: "notAllowed" },
    ],
    [
      "callingPartyNumber",
      "03 95 2143 # 95 is incomplete 1, ISDN 001, restricted 01, passed 01",
      {
        digits: "1234",
        natureOfAddress: "national",
        numberingPlan: "isdn",
        numberIncomplete: true,
        presentation: "restricted",
        screening: "userProvidedVerifiedAndPassed",
      },
    ],
    [
      "genericNumber",
      "01 81 50 07 # an additional called number; odd, subscriber; private",
      {
        digits: "7",
        numberQualifier: "additionalCalledNumber",
        natureOfAddress: "subscriber",
        numberingPlan: "private",
        numberIncomplete: false,
        presentation: "allowed",
        screening: "userProvidedNotVerified",
      },
    ],
    ["locationNumber", "04 13 99", { ...called, digits: "99", presentation: "allowed", screening: "networkProvided" }],
    [
      "redirectingNumber",
      "04 97 99 # bits 8, 2 and 1 are spare",
      { ...international, digits: "99", presentation: "restricted", spare: 0x83 },
    ],
    ["genericDigits", "21 b1 0c # BCD odd, type 1", { digits: "1bc", encodingScheme: "bcd", typeOfDigits: 1 }],
    ["genericDigits", "40 2b2a23 # IA5", { digits: "+*#", encodingScheme: "ia5", typeOfDigits: 0 }],
    ["genericDigits", "60 0102 # binary", { digits: "0102", encodingScheme: "binary", typeOfDigits: 0 }],
    ["addressString", "91 9951f1", { ...international, digits: "99151" }],
    [
      "addressString",
      "a8 1a00fb # national; *100#",
      { digits: "a100b", natureOfAddress: "national", numberingPlan: "national" },
    ],
    [
      "addressString",
      "11 21ffff # no extension bit, and padded",
      { ...international, digits: "12", spare: 0x80, padding: 2 },
    ],
    ["smsAddress", "91 21", { ...international, digits: "12" }],
    [
      "smsAddress",
      "d0 c834 # H is 48 and i is 69, whose lowest bit tops the first octet",
      { text: "Hi", digits: "", natureOfAddress: "alphanumeric", numberingPlan: "unknown" },
    ],
    [
      "smsAddress",
      "d0 c16030180c0601 # seven times 41, then seven bits of fill",
      { text: "AAAAAAA", digits: "", natureOfAddress: "alphanumeric", numberingPlan: "unknown" },
    ],
    ["identity", "00 01 01 21436587 f9", "001010123456789"],
    ["cause", "80 90", normalClearing],
    [
      "cause",
      "c4 91 01 # national coding, from the remote public network",
      { value: 17, location: "remotePublicNetwork", codingStandard: "national", diagnostics: "01" },
    ],
    ["cause", "00 80 90 # with a recommendation octet", { ...normalClearing, recommendation: 0x80 }],
    ["cause", "00 10 # both extension bits are clear", { ...normalClearing, spare: 0x8080 }],
    ["dateAndTime", "02 42 20 92 32 95 70", "2024-02-29T23:59:07"],
    ["timeAndTimezone", "02 42 21 13 80 00 00 32 # 23 quarters east", "2024-12-31T08:00:00+05:45"],
    ["timeAndTimezone", "02 42 21 13 80 00 00 49 # 14 quarters, with the sign in bit 4", "2024-12-31T08:00:00-03:30"],
    ["accessPointName", "03 696f74 04 74657374", "iot.test"],
    ["locationArea", "00 f1 10 0102", { mcc: "001", mnc: "01", lac: 258 }],
    [
      "routeingArea",
      "99 39 21 0001 ff # the MNC's third digit comes first",
      { mcc: "999", mnc: "123", lac: 1, rac: 255 },
    ],
    ["cell", "00f110 0001 ffff", { mcc: "001", mnc: "01", lac: 1, cellId: 65535 }],
    ["serviceArea", "00f110 0001 0002", { mcc: "001", mnc: "01", lac: 1, sac: 2 }],
    ["trackingArea", "00f110 0100", { mcc: "001", mnc: "01", tac: 256 }],
    ["eutranCell", "00f110 0fffffff", { mcc: "001", mnc: "01", eci: 2 ** 28 - 1 }],
    ["cellOrLocationArea", "00f110 0001", { mcc: "001", mnc: "01", lac: 1 }],
    ["cellOrLocationArea", "00f110 0001 0002", { mcc: "001", mnc: "01", lac: 1, cellId: 2 }],
  ])("%s %s", (name, hex, value) => {
    expect(read(name, bytes(hex))).toEqual(value);
    expect(write(name, value)).toEqual(bytes(hex));
  });

  test("an IMSI with a letter is shown, noted and not sent", () => {
    const notes = [];
    expect(read("identity", bytes("0001a1"), notes)).toBe("00101a");
    expect(notes).toEqual(["has a digit above 9"]);
    expect(() => write("identity", "00101a")).toThrow("expected decimal digits");
  });
});

test.each([
  ["calledPartyNumber", "+99151", "84 10 995101"],
  ["calledPartyNumber", "0151", "02 10 1015 # unknown nature"],
  ["callingPartyNumber", "+99", "04 13 99 # allowed, network provided"],
  ["callingPartyNumber", { digits: "+99", presentation: "restricted" }, "04 17 99"],
  ["genericNumber", "+99", "06 04 13 99 # an additional calling party number"],
  ["redirectingNumber", { digits: "99", natureOfAddress: 3 }, "03 10 99"],
  ["genericDigits", "123", "20 2103"],
  ["genericDigits", "+99", "00 99"],
  ["addressString", "+99151", "91 9951f1"],
  ["addressString", "112", "81 11f2"],
  ["smsAddress", { text: "Hi" }, "d0 c834"],
  ["cause", 31, "80 9f"],
  ["timeAndTimezone", "2024-12-31T08:00:00.750Z", "02 42 21 13 80 00 00 00"],
])("the shorthand of a %s: %j", (name, value, hex) => {
  expect(write(name, value)).toEqual(bytes(hex));
});

test.each([
  ["calledPartyNumber", "04 # half a header"],
  ["calledPartyNumber", "84 10 # an odd count of no digits"],
  ["genericDigits", "80 21 # a spare encoding scheme"],
  ["cause", "80"],
  ["dateAndTime", "02 32 20 92 00 00 00 # 29 February 2023"],
  ["timeAndTimezone", "02 42 21 13 42 00 00 00 # hour 24"],
  ["accessPointName", "05 6162 # a label that runs over"],
  ["accessPointName", "03 612e62 # a dot inside a label"],
  ["cell", "ffffff 0001 0002"],
])("no such value: %s %s", (name, hex) => {
  expect(read(name, bytes(hex))).toEqual({ hex: bytes(hex).toString("hex") });
});

test.each([
  ["calledPartyNumber", "+", 'expected a number such as "+4915..."'],
  ["calledPartyNumber", "+99 151", "has a character outside 0-9 and a-f"],
  ["calledPartyNumber", { digits: "1", screening: 1 }, "screening: is not a field"],
  ["calledPartyNumber", { digits: "1", numberingPlan: "e164" }, "numberingPlan: expected one of unknown, isdn,"],
  ["calledPartyNumber", { digits: "1", spare: 0x10 }, "spare: expected bits within 0xf"],
  ["addressString", { digits: "+99", natureOfAddress: "national" }, "a number with a plus sign is international"],
  ["addressString", {}, "digits: expected text"],
  ["smsAddress", { text: "ж" }, "text: expected the GSM 7-bit alphabet"],
  ["cause", 128, "value: expected an integer from 0 to 127"],
  ["timeAndTimezone", "2024-12-31T08:00:00", "expected a time such as"],
  ["timeAndTimezone", "2024-12-31T08:00:00+01:10", "expected a time such as"],
  ["dateAndTime", "2024-04-31T08:00:00", "expected a time such as"],
  ["accessPointName", "iot..test", "expected a name such as"],
  ["cell", { mcc: "001", mnc: "1", lac: 1, cellId: 1 }, "mnc: expected 2 or 3 digits"],
  ["cell", { mcc: "001", mnc: "01", lac: 1 }, "cellId is missing"],
])("a bad %s: %j", (name, value, message) => {
  expect(() => write(name, value)).toThrow(EncodeError);
  expect(() => write(name, value)).toThrow(message);
});

// Wholly random octets are seldom a time or a cell, so most are drawn from those that often are.
const likely = fc.constantFrom(0x00, 0x01, 0x02, 0x10, 0x11, 0x20, 0x21, 0x61, 0xd0, 0xf1, 0xff);
const anyOctets = fc.oneof(
  fc.uint8Array({ maxLength: 12 }),
  fc.array(likely, { maxLength: 9 }),
  fc.array(fc.constantFrom(1, 0x10, 0x11), { minLength: 5, maxLength: 8 }),
);

test.each(Object.keys(views))("any octets come back from a %s", async (name) => {
  let shown = 0;
  const property = fc.property(anyOctets, (octets) => {
    const notes = [];
    const value = JSON.parse(JSON.stringify(read(name, octets, notes)));
    if (value.hex === undefined) shown++;
    return write(name, value, notes.length > 0).equals(Buffer.from(octets));
  });
  await fc.assert(property, { seed: 763, numRuns: 3000 });
  expect(shown).toBeGreaterThan(0);
});

test("digitsOf takes any decoded number", () => {
  expect(digitsOf(read("calledPartyNumber", bytes("03 10 21f3")))).toEqual({
    digits: "123",
    natureOfAddress: "national",
  });
  expect(digitsOf(read("addressString", bytes("a1 21f3")))).toEqual({ digits: "123", natureOfAddress: "national" });
  expect(digitsOf(read("genericDigits", bytes("00 21")))).toEqual({ digits: "12", natureOfAddress: "unknown" });
  expect(digitsOf({ hex: "04" })).toBeUndefined();
  expect(digitsOf(undefined)).toBeUndefined();
});
