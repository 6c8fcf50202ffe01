import { expect, test } from "vitest";
import { codesOf } from "../../../../../cli/files/rates/deck/codes.ts";
import { Habits } from "../../../../../cli/files/rates/deck/habits.ts";

const digitsOf = (cell, areas = false) => codesOf(cell, { habits: new Habits(), areas }).join(" ").replaceAll("+", "");

test.each([
  "4915, 4916, 4917",
  "4915,4916,4917,",
  "4915; 4916 ;4917",
  "4915/4916/4917",
  "4915 | 4916 | 4917",
  "4915\n4916\r\n4917",
  "4915 4916 4917",
  "4915, 4916 and 4917",
  "+4915 +4916 +4917",
  "004915 004916 004917",
  "+49 15, +49 16, +49 17",
  "49 15, 49 16, 49 17",
  "49-15, 49-16, 49-17",
  "4915-4917",
  "4915 – 4917",
  "+4915-+4917",
  "+4915 - 4917",
  "004915-004917",
  "4915 to 4917",
  "4915..4917",
  "4915…4917",
  "4915-7",
  "4915-17",
  "+49 15-17",
  "4915, 4916-4917",
  "4915 4916-4917",
  "491[5-7]",
  "491[567]",
  "491[5,6-7]x",
  "491(5-7)",
  "4915*, 4916*, 4917*",
  "4915* 4916* 4917*",
  "4915xx-4917xx",
  "４９１５，４９１６，４９１７",
])("%j is three prefixes", (cell) => {
  expect(digitsOf(cell)).toBe("4915 4916 4917");
});

test.each([
  ["1-242", "1242"],
  ["+1 (242)", "1242"],
  ["(+1-242)", "1242"],
  ["1-242-357", "1242357"],
  ["1242-357", "1242357"],
  ["+49 151", "49151"],
  ["0049 151", "49151"],
  ["00 49 151", "49151"],
  ["+49 (0)151", "49151"],
  ["49/151", "49151"],
  ["49.151", "49151"],
  ["44 20", "4420"],
  ["7 701", "7701"],
  ["7495 777 1", "74957771"],
  ["93-70", "9370"],
  ["44-7", "447"],
  ["52-334217", "52334217"],
  ["4,915", "4915"],
  ["4915.0", "4915"],
  ["'4915", "4915"],
  ["4915*", "4915"],
  ["4915%", "4915"],
  ["_4915X.", "4915"],
  ["49 15x xxx", "4915"],
  ["336 07, 336 08", "33607 33608"],
  ["336,337", "336 337"],
  ["351, 30, 1242", "351 30 1242"],
  ["1242, 1246", "1242 1246"],
  ["4930, 3361", "4930 3361"],
  ["30 to 32", "30 31 32"],
  ["4919-21", "4919 4920 4921"],
  ["49x5", "4905 4915 4925 4935 4945 4955 4965 4975 4985 4995"],
  ["0151, 0160-0162", "0151 0160 0161 0162"],
  ["030 123", "030123"],
])("%j is %s", (cell, digits) => {
  expect(digitsOf(cell)).toBe(digits);
});

test.each([
  ["4915, 16", "one prefix or a list"],
  ["49151, 160, 170", "one prefix or a list"],
  ["61 38,39", "one prefix or a list"],
  ["49,151", "one prefix or a list"],
  ["1,242", "one prefix or a list"],
  ["491,511", "one prefix or a list"],
  ["4915/6/7", "one prefix or a list"],
  ["33/34", "one prefix or a list"],
  ["33 34", "one prefix or a list"],
  ["44 49", "one prefix or a list"],
  ["49 30 40", "one prefix or a list"],
  ["33 34 39", "one prefix or a list"],
  ["4915 3361", "one prefix or a list"],
  ["49 151 49 160", "one prefix or a list"],
  ["998-999", "one prefix or a range"],
  ["30-34", "one prefix or a range"],
  ["4917-4915", "one prefix or a range"],
  ["4915-49170", "one prefix or a range"],
  ["201-555", "one prefix or a range"],
  ["4930-85", "one prefix or a range"],
  ["49-151-153", "one prefix or a range"],
  ["2026-03-01", "one prefix or a range"],
  ["4917 to 4915", "is no range"],
  ["49[10-12]", "only single digits"],
  ["491[7-5]", "falls"],
  ["490000000-499999999", "over 10,000 prefixes"],
  ["49xxxxxxxxx1", "over 10,000 prefixes"],
  ["4,9151E+11", "rounded by a spreadsheet"],
  ["49 except 4915", "is not a prefix"],
  ["4915-", "is not a prefix"],
  ["-49", "is not a prefix"],
  ["*100#", "is not a prefix"],
])("%j is refused: %s", (cell, cause) => {
  expect(() => digitsOf(cell)).toThrow(cause);
});

test.each([
  ["30, 221, 40", "30 221 40"],
  ["151,152,160", "151 152 160"],
  ["151 152 160", "151 152 160"],
  ["7-9", "7 8 9"],
  ["151-3", "151 152 153"],
  ["08-10", "08 09 10"],
])("the area codes %j are %s", (cell, digits) => {
  expect(digitsOf(cell, true)).toBe(digits);
});

test.each(["20 7946", "151/2/3", "30-123"])("the area codes %j are refused", (cell) => {
  expect(() => digitsOf(cell, true)).toThrow("could be one prefix");
});
