// Expected values are from ITU-T's lists of calling codes and dialling procedures, and NANPA's area codes.
import { expect, test } from "vitest";
import { callingCodeOf, countriesAt, countryOf } from "../../../layers/charging/countries.ts";
import { normalise, normaliseText } from "../../../layers/charging/dialling.ts";
import { passesFree } from "../../../layers/charging/free-numbers.ts";

test.each([
  ["+4915100000001", "DE"],
  ["+12025550100", "US"],
  ["+1416000001", "CA"],
  ["+1876000001", "JM"],
  ["+1", "US"],
  ["+353100000001", "IE"],
  ["+420100000001", "CZ"],
  ["+447700900001", "GB"],
  ["+447624000001", "IM"],
  ["+77010000001", "KZ"],
  ["+79", "RU"],
  ["+88210000001", "882"],
  ["+999000001", undefined],
  ["4915100000001", undefined],
  ["x+4915100000001", undefined],
  [undefined, undefined],
])("%s is in %s", (number, country) => {
  expect(countryOf(number)).toBe(country);
});

test.each([
  ["+18005550100", "CA", "CA"],
  ["+12025550100", "CA", "US"],
  ["+18005550100", "DE", "US"],
  ["+18005550100", "882", "US"],
  ["+79", "KZ", "RU"],
  ["+77010000001", "RU", "KZ"],
  ["+447400123456", "IM", "GB"],
  ["+447400123456", "DE", "GB"],
])("%s, seen from %s, is in %s", (number, near, country) => {
  expect(countryOf(number, near)).toBe(country);
});

test("a calling code is a country's, or a network's own", () => {
  expect(["JM", "882", undefined].map(callingCodeOf)).toEqual(["1", "882", undefined]);
});

test.each([
  ["+12025550100", "+1212000001", undefined, { home: "US", visited: "US", roaming: false }],
  ["+12025550100", "+1876000001", undefined, { home: "US", visited: "JM", roaming: true }],
  ["+12025550100", "+1787000001", ["+44", "+1787"], { home: "US", visited: "US", roaming: false }],
  ["+12025550100", "+1876000001", ["+1787"], { home: "US", visited: "JM", roaming: true }],
  ["+4915100000001", "+999000003", undefined, { home: "DE", visited: "DE", roaming: false }],
  ["+4915100000001", undefined, ["+33"], { home: "DE", visited: "DE", roaming: false }],
  [undefined, "+33600000001", undefined, { home: undefined, visited: "FR", roaming: false }],
])("%s at %s, with the home nodes %j", (msisdn, node, homePrefixes, countries) => {
  expect(countriesAt(msisdn, node, homePrefixes)).toEqual(countries);
});

test.each([
  ["030100000002", "unknown", "DE", "+4930100000002"],
  ["30100000002", "national", "DE", "+4930100000002"],
  ["0044100000002", "unknown", "DE", "+44100000002"],
  ["00999000001", "unknown", "DE", "+999000001"],
  ["44100000002", "international", "DE", "+44100000002"],
  ["0044100200002", "international", "DE", "+44100200002"],
  ["44100", "international", "DE", "+44100"],
  ["8101000002", "national", "RU", "+78101000002"],
  ["81044100000002", "unknown", "RU", "+44100000002"],
  ["0088210000001b", "unknown", "DE", "+88210000001"],
  ["b31b0088210000001", "unknown", "DE", "+88210000001"],
  ["0088210000001b12", "unknown", "DE", "+88210000001"],
  ["0088210000001", "national", "DE", "+88210000001"],
  ["000", "unknown", "AU", "000"],
  ["001144100000002", "unknown", "AU", "+44100000002"],
  ["001442055501234", "unknown", "HK", "+442055501234"],
  ["002442055501234", "unknown", "KR", "+442055501234"],
  ["0021442055501234", "unknown", "BR", "+442055501234"],
  ["0151123456789", "unknown", "BR", "+551123456789"],
  ["0111523456789", "unknown", "AR", "+5491123456789"],
  ["0612345678", "unknown", "HU", "+3612345678"],
  ["01144100000002", "unknown", "US", "+44100000002"],
  ["0044100000002", "unknown", "US", "+44100000002"],
  ["2025550100", "unknown", "US", "+12025550100"],
  ["18765550100", "unknown", "US", "+18765550100"],
  ["a672025550100", "unknown", "US", "+12025550100"],
  ["a67911", "unknown", "US", "911"],
  ["a611", "unknown", "US", "a611"],
  ["a67911", "unknown", "DE", "a67911"],
  ["2025550100a67911", "unknown", "US", "+12025550100"],
  ["0610000002", "unknown", "IT", "+390610000002"],
  ["88121000002", "unknown", "RU", "+78121000002"],
  ["8121000002", "national", "RU", "+78121000002"],
  ["11880", "unknown", "DE", "11880"],
  ["301234", "unknown", "DE", "301234"],
  ["3012345", "unknown", "DE", "+493012345"],
  ["b31b11880", "unknown", "DE", "11880"],
  ["c31cb141c11880c", "unknown", "DE", "11880"],
  ["ab31b11880", "unknown", "DE", "11880"],
  ["b31b11880b1234567", "unknown", "DE", "11880"],
  ["112b", "unknown", "DE", "112"],
  ["112b0044100000002", "unknown", "DE", "+44100000002"],
  ["004930100000002", "unknown", "TH", "+4930100000002"],
  ["00144100000002", "unknown", "TH", "+44100000002"],
  ["a100b", "unknown", "DE", "a100b"],
  ["112a5", "unknown", "DE", "112a5"],
  ["312345", "unknown", "AD", "+376312345"],
  ["011111", "unknown", "AD", "011111"],
  ["112", "unknown", "AD", "112"],
  ["10000001", "unknown", "882", "+88210000001"],
  ["112", "unknown", undefined, "112"],
  ["030100000002", "unknown", undefined, "030100000002"],
  ["0044100000002", "unknown", undefined, "+44100000002"],
])("%s (%s) in %s is %s", (digits, natureOfAddress, country, number) => {
  expect(normalise({ digits, natureOfAddress }, country)).toBe(number);
});

test.each([
  ["+3312", "+3312"],
  ["#31#112", "112"],
  ["#31#+3312", "+3312"],
  ["*31#0900555123", "+49900555123"],
])("the text %s is %s in Germany", (text, number) => {
  expect(normaliseText(text, "DE")).toBe(number);
});

test.each([
  ["112", undefined, "emergency"],
  ["b31b911", "911", "emergency"],
  ["110", "110", "emergency"],
  ["1125550000", "+491125550000", undefined],
  ["08001234567", "+498001234567", "free"],
  ["08001234567", undefined, undefined],
  ["5000", "5000", "free"],
  ["50001", "50001", undefined],
])("%s, understood as %s, passes as %s", (dialled, number, reason) => {
  expect(passesFree({ emergencyNumbers: ["999", "110"], freeNumbers: ["+49800", "5000"] }, dialled, number)).toBe(
    reason,
  );
});

test("without a service, or its lists, only 112 and 911 pass", () => {
  const reasons = [undefined, {}].flatMap((service) =>
    ["112", "110"].map((number) => passesFree(service, number, number)),
  );
  expect(reasons).toEqual(["emergency", undefined, "emergency", undefined]);
});
