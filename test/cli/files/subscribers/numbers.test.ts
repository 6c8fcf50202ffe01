import { expect, test } from "vitest";
import { countryNamed, msisdnOf } from "../../../../cli/files/subscribers/numbers.ts";

test.each([
  "+49 151 00000001",
  "0049 151 0000-0001",
  "4915100000001",
  "+49 (0)151/00000001",
  "+49 0151 00000001",
  "4915100000001.0",
])("%s is an MSISDN, in any country or none", (text) => {
  expect([undefined, "DE", "GB"].map((country) => msisdnOf(text, country))).toEqual(Array(3).fill("+4915100000001"));
});

test.each([
  ["0151 00000001", "DE", "+4915100000001"],
  ["15100000001", "DE", "+4915100000001"],
  // Also a number of Texas.
  ["15125550100", "DE", "+4915125550100"],
  ["07700 900123", "GB", "+447700900123"],
  ["447700900123", "GB", "+447700900123"],
  ["(202) 555-0100", "US", "+12025550100"],
  ["1 202 555 0100", "US", "+12025550100"],
  ["011 49 151 00000001", "US", "+4915100000001"],
  ["8 912 000 00 01", "RU", "+79120000001"],
  // Italy's mobile numbers may begin as its calling code does, and its fixed ones keep their 0.
  ["3930000001", "IT", "+393930000001"],
  ["393930000001", "IT", "+393930000001"],
  ["+39 06 0000 0001", undefined, "+390600000001"],
  ["999000001", undefined, "+999000001"],
])("%s in %s is %s", (text, country, number) => {
  expect(msisdnOf(text, country)).toBe(number);
});

test.each([
  ["0151 00000001", undefined, "is national: add --country"],
  ["7700900123", undefined, "wrong length for an international number. If it is national, add --country"],
  ["0770", "GB", "wrong length for a number of GB"],
  ["442079460001", "DE", "could be +49442079460001 or +442079460001"],
  ["+0151000", undefined, "5 to 15 digits"],
  ["4.9151E+12", "DE", "rounded by a spreadsheet"],
])("%s in %s is refused: %s", (text, country, cause) => {
  expect(() => msisdnOf(text, country)).toThrow(cause);
});

test("a country is given by its letters or its calling code", () => {
  expect(["de", "49", "+49", "1"].map(countryNamed)).toEqual(["DE", "DE", "DE", "US"]);
  expect(() => countryNamed("Germany")).toThrow("such as DE or GB");
});
