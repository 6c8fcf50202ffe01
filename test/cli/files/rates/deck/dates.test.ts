import { expect, test } from "vitest";
import { read, refusal } from "../support.ts";

const deckOf = (heading, ...cells) =>
  [`Prefix;Rate;${heading}`, ...cells.map((cell, index) => `${31 + index};0.10;${cell}`)].join("\n");

test.each([
  "2027-03-25",
  "2027/3/25",
  "20270325",
  "25.03.2027",
  "25/03/27",
  "3/25/2027 0:00",
  "03/25/2027 12:00:00 AM",
  "25-Mar-27",
  "25MAR2027",
  "25th of March 2027",
  "Thursday, March 25, 2027",
  "2027-03-25T00:00:00.000Z",
  "2027-03-25 05:30+0530",
  "2027-03-24 7:00 PM EST",
  "2027-03-25 01:00 (GMT+1)",
  "2027-03-25 UTC",
  // 1 January 2027 is a spreadsheet's day 46,388.
  "46471",
])("%s is 25 March 2027", async (cell) => {
  expect(await read(deckOf("Effective Date", cell))).toMatchObject([{ effectiveFrom: "2027-03-25" }]);
});

test.each([
  ["Effective", ["01/02/2027", "25/02/2027"], {}, "2027-02-01"],
  ["Effective", ["01/02/2027", "02/25/2027"], {}, "2027-01-02"],
  ["Effective", ["01/02/2027"], { dateOrder: "mdy" }, "2027-01-02"],
  ["Effective", ["02/02/2027"], {}, "2027-02-02"],
  ["Effective (dd/mm/yyyy)", ["01/02/2027"], {}, "2027-02-01"],
  ["Effective Date (GMT+2)", ["2027-02-01"], {}, "2027-01-31T22:00:00Z"],
  ["EffectiveDateUTC", ["2027-02-01"], { timeZone: "+03:00" }, "2027-02-01"],
  ["Valid from", ["2027-02-01"], { timeZone: "Europe/Berlin" }, "2027-01-31T23:00:00Z"],
  ["Valid from", ["2027-07-01 CET"], {}, "2027-06-30T22:00:00Z"],
  ["Date;Time;Time zone", ["2027-02-01;08:30;America/New_York"], {}, "2027-02-01T13:30:00Z"],
  // Either way it has passed.
  ["Effective", ["01/02/2020"], {}, undefined],
  ["Effective", ["ASAP"], {}, undefined],
])("%s %j with %j begins at %s", async (heading, cells, flags, from) => {
  expect((await read(deckOf(heading, ...cells), flags))[0].effectiveFrom).toBe(from);
});

test.each([
  ["2027-03-31", "2027-04-01"],
  ["2027-03-31 23:59:59", "2027-04-01"],
  ["2027-03-31 12:00", "2027-03-31T12:00:00Z"],
  ["2027-03-31T00:00:00Z", "2027-03-31"],
  ["9999-12-31", undefined],
  ["0000-00-00 00:00:00", undefined],
])("a rate whose end is %s no longer holds at %s", async (cell, to) => {
  expect((await read(deckOf("End Date", cell)))[0].effectiveTo).toBe(to);
});

test.each([
  ["Effective", ["01/02/2027"], {}, "could be 2027-02-01 or 2027-01-02: give --date-order dmy or mdy"],
  ["Effective", ["01/02/2027", "25/02/2027", "02/25/2027"], {}, "row 2: effectiveFrom"],
  ["Effective", ["27-03-01"], {}, "could be 2001-03-27 or 2027-03-01"],
  ["Effective", ["25/02/2027"], { dateOrder: "mdy" }, "is no date in the order mdy"],
  ["Effective", ["2027-02-30"], {}, "is not a date"],
  ["Effective", ["March"], {}, "is not a date"],
  ["Effective", ["2027-02-01 25:00"], {}, "no such time"],
  ["Effective", ["2027-02-01 10:00 IST"], {}, "no time zone that is known"],
  ["Effective (local)", ["2027-02-01"], {}, '"local" in "Effective (local)" is not understood'],
  ["Start date;End date", ["2027-02-01;2027-01-01"], {}, "ends before it begins"],
  ["Effective", [""], { effective: "01/02/2027" }, "must be written as 2027-03-01"],
  ["Effective", [""], { timeZone: "Mars/Olympus" }, "--time-zone"],
])("%s %j with %j is refused: %s", async (heading, cells, flags, cause) => {
  expect(await refusal(deckOf(heading, ...cells), flags)).toContain(cause);
});

test("two past rows of one prefix need the order of their dates", async () => {
  const deck = "Prefix,Rate,Date\n49,0.10,01/06/2020\n49,0.20,2020-03-01";
  expect(await refusal(deck)).toContain("To find the latest, give --date-order");
});

test.each([
  ["near the top", "25/02/2027", ""],
  ["in the last row", "", "25/02/2027"],
])("a date %s of a long deck settles the first row's", async (_, second, last) => {
  const others = Array.from({ length: 2500 }, () => "");
  const rates = await read(deckOf("Effective", "01/02/2027", second, ...others, last));
  expect(rates).toHaveLength(2503);
  expect(rates.find(({ prefix }) => prefix === "+31").effectiveFrom).toBe("2027-02-01");
});
