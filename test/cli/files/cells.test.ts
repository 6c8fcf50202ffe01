import { expect, test } from "vitest";
import { amountOf, clean, imsiOf } from "../../../cli/files/cells.ts";
import { csvCell } from "../../../cli/files/export.ts";
import { ProgressBar } from "../../../cli/files/report.ts";

test.each([
  ["10", "10.00"],
  ["100", "100.00"],
  ["0", "0.00"],
  ["10,5", "10.50"],
  [".5", "0.50"],
  ["0,012", "0.012"],
  ["1234.567", "1234.567"],
  ["1.234,50", "1234.50"],
  ["1,234.50", "1234.50"],
  ["1.000.000", "1000000.00"],
  ["1\u202f234,50\u00a0€", "1234.50"],
  ["CHF 1'234.50", "1234.50"],
  ["0.6000000000", "0.60"],
  ["1.5E-02", "0.015"],
  ["1e-05", "0.00001"],
  ["2,500E+03", "2500.00"],
  ["1.234E+00", "1.234"],
])("%s is the amount %s", (text, amount) => {
  expect(amountOf(clean(text)).amount).toBe(amount);
});

test.each([
  ["1,234", "could be 1234 or 1.234"],
  ["10.000", "could be 10 or 10000"],
  ["-5", "negative"],
  ["(5.00)", "negative"],
  ["\u22125", "negative"],
  ["1,23,4", "not an amount"],
  ["2,62019E+14", "9 digits"],
  ["EUR", "not an amount"],
  ["5%", "not an amount"],
  ["0.1234567", "6 decimals"],
])("%s is refused: %s", (text, cause) => {
  expect(() => amountOf(clean(text))).toThrow(cause);
});

test("--decimal settles an ambiguous amount, and holds for the others", () => {
  expect([amountOf("1,234", "point").amount, amountOf("1,234", "comma").amount]).toEqual(["1234.00", "1.234"]);
  expect(() => amountOf("10,50", "point")).toThrow("not an amount with a decimal point");
});

test.each(["001 01 0000000001", "'001010000000001", '="001010000000001"', "001-01-0000000001\u200b"])(
  "%s is an IMSI",
  (text) => {
    expect(imsiOf(clean(text))).toBe("001010000000001");
  },
);

test.each([
  ["2,62019E+14", "rounded by a spreadsheet"],
  ["1.01e12", "rounded by a spreadsheet"],
  ["1010000000001", "only 13 digits, as if a spreadsheet dropped its leading zeros"],
  ["0010100000000012", "up to 15 digits"],
  ["00101O000000001", "not a number"],
])("the IMSI %s is refused: %s", (text, cause) => {
  expect(() => imsiOf(text)).toThrow(cause);
});

test.each([
  ["=1+1", "'=1+1"],
  [" @SUM(A1)", "' @SUM(A1)"],
  ["-1+2", "'-1+2"],
  ["\tx", '"\'\tx"'],
  ["a;=1+1", '"a;\'=1+1"'],
  ['say "a,b"', '"say ""a,b"""'],
  ["-0.60", "-0.60"],
  ["+4915100000001", "+4915100000001"],
  [0, "0"],
  [undefined, ""],
])("%j is exported as %j", (value, cell) => {
  expect(csvCell(value)).toBe(cell);
});

test.each([
  [true, `\r\x1b[KWriting [${"#".repeat(15)}${"-".repeat(15)}] 50%\r\x1b[K`],
  [false, ""],
])("the progress bar is for a terminal only (%s)", (isTTY, expected) => {
  let output = "";
  const bar = new ProgressBar({ isTTY, write: (text) => (output += text) });
  bar.show("Writing", 0.5);
  bar.clear();
  expect(output).toBe(expected);
});
