import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { open, read } from "../support.ts";
import { partsOf, workbookOf, zipOf } from "./support.ts";

const HEADER = ["Item", "Price"];
const TEA = { rows: [HEADER, ["tea", 2]] };
const withPrice = (cell, options?) => workbookOf([{ rows: [HEADER, ["tea", cell]] }], options);
const priceOf = async (cell, options?) => (await read(withPrice(cell, options))).rows[0]?.price;

test.each([
  ["0.30000000000000004", "General", "0.3"],
  ["9.9999999999994316E-2", "General", "0.1"],
  ["1234567.1000000001", "#,##0.00", "1234567.1"],
  ["1.5E-7", "0.00E+00", "0.00000015"],
  ["0.12345", "0.00", "0.12345"],
  ["2.62019876543210E+14", "General", "262019876543210"],
  ["8.9490200001234567E+18", "0", "8.94902000012346E+18"],
  ["1010000000042", "000000000000000", "001010000000042"],
  ["4915100000042", "\\+##\\ ###\\ ########", "+4915100000042"],
  ["15100000042", '"0"#', "015100000042"],
  ["0.07", 9, "7%"],
  ["0.1", "[$$-409]#,##0.00", "0.1 $"],
  ["0.1", '#,##0.00\\ "USD";[Red]\\-0.00', "0.1 USD"],
  ["0.1", "[$-407]0.00\\ _€", "0.1"],
  // 1 January 2026 is day 46,023.
  ["46082", 14, "2026-03-01"],
  ["46082", 31, "2026-03-01"],
  ["46082.520833333336", "dd/mm/yyyy\\ hh:mm", "2026-03-01T12:30:00"],
  ["46081.99999999999", "d\\-mmm", "2026-03-01"],
  ["0.75", 20, "18:00:00"],
])("the number %s in the format %s is %s", async (value, format, text) => {
  expect(await priceOf(`<c s="1"><v>${value}</v></c>`, { formats: [format] })).toBe(text);
});

test("dates may count from 1904", async () => {
  const options = { formats: [14], settings: '<workbookPr date1904="true"/>' };
  expect(await priceOf('<c s="1"><v>44620</v></c>', options)).toBe("2026-03-01");
});

test.each([
  ['<c t="s"><v>1</v></c>', "A & B \u{1f4de}"],
  ['<c t="s"><v>2</v></c>', "Tokyo east"],
  [
    '<x:c t="inlineStr"><x:is><x:r><x:t>a_x000D_b</x:t></x:r><x:r><x:t><![CDATA[<c]]></x:t></x:r></x:is></x:c>',
    "a b<c",
  ],
  ['<c t="b"><v>1</v></c>', "TRUE"],
  ['<c t="d"><v>2026-03-01T00:00:00.000Z</v></c>', "2026-03-01"],
  ["<c><f>1-1</f><v>0</v></c>", "0"],
  ['<c t="str"><f>A1</f><v>Item</v></c>', "Item"],
  ['<c t="str"><f>""</f><v></v></c>', ""],
  ['<c r="B2" s="0"/>', ""],
])("the cell %s says %j", async (cell, text) => {
  const rich = '<r><t xml:space="preserve">Tokyo </t></r><r><rPr><b/></rPr><t>east</t></r><rPh><t>guide</t></rPh>';
  expect(await priceOf(cell, { strings: ["<t/>", "<t>A &amp; B &#128222;</t>", rich] })).toBe(text);
});

test.each([
  ['<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', "", 'price has the error "#DIV/0!"'],
  ["<c><f>1+1</f><v/></c>", "", "price is a formula with no value"],
  ["<c><f>1+1</f><v>0</v></c>", '<calcPr fullCalcOnLoad="1"/>', "price is a formula with no value"],
])("the cell %s is a fault", async (cell, settings, fault) => {
  expect(await read(withPrice(cell, { settings }))).toMatchObject({
    rows: [],
    faults: [expect.stringContaining(`row 2: ${fault}`)],
  });
});

test("a merged cell holds for its rows, and a figure for its columns too", async () => {
  const rows = [["Prices"], ["Item", "Price"], ["", "net", "setup"], ["tea", 2, 1], ["ale"], ["gin", 3], ["The end"]];
  const merges = ["B4:B5", "A1:C1", "A2:A3", "B2:C2", "B6:C6", "A7:C7"];
  expect((await read(workbookOf([{ rows, merges }]))).rows).toEqual([
    { item: "tea", price: "2", fee: "1" },
    { item: "ale", price: "2", fee: "" },
    { item: "gin", price: "3", fee: "3" },
    { item: "The end", price: "", fee: "" },
  ]);
});

test("rows keep their numbers, hidden ones are read, and no cell beside the table is dropped unseen", async () => {
  const rows = [
    HEADER,
    '<row r="7" hidden="1"><c r="B7"><v>2</v></c><c r="D7"><v>3</v></c></row>',
    '<row r="200"><c r="AA200"><v>4</v></c></row>',
  ];
  expect(await read(workbookOf([{ rows }]))).toEqual({
    rows: [{ item: "", price: "2" }],
    faults: [
      expect.stringMatching(/^row 1: "column D" is not understood/),
      "row 200: it has a cell in column AA, which needs a heading",
    ],
    notes: ["row 7: hidden rows are read like the others: 1 row, from this one"],
  });
});

test("the one visible sheet with a table is read, and the others are named", async () => {
  const old = { name: "Old", state: "hidden", rows: [HEADER, ["tea", 1]] };
  const workbook = workbookOf([{ name: "Terms", rows: [["Net 30"]] }, old, { ...TEA, name: "New" }, { rows: [] }]);
  expect(await read(workbook)).toMatchObject({
    rows: [{ price: "2" }],
    notes: ['Only the sheet "New" is read, and not "Terms", "Old" (hidden)'],
  });
  expect((await read(workbook, { sheet: "old" })).rows).toEqual([{ item: "tea", price: "1" }]);
  await expect(open(workbook, { sheet: "Older" })).rejects.toThrow('has no sheet "Older". Its sheets are "Terms", ');
  await expect(open(workbookOf([old]))).rejects.toThrow("--sheet Old");
});

test("of two sheets with a table, the user must choose", async () => {
  const workbook = workbookOf(["Hot drinks", "Cold"].map((name) => ({ ...TEA, name })));
  await expect(open(workbook)).rejects.toThrow(
    'has a table in "Hot drinks", "Cold". Import one sheet at a time, as with --sheet "Hot drinks"',
  );
});

test("reads what LibreOffice saves", async () => {
  expect(await read(readFileSync(new URL("libreoffice.xlsx", import.meta.url)))).toEqual({
    rows: [
      { item: "Thé vert", price: "0.3", fee: "2026-03-01" },
      { item: "001010000000042", price: "0.3", fee: "1.234 €" },
    ],
    faults: ['row 6: price has the error "#DIV/0!"'],
    notes: ['Only the sheet "Prices" is read, and not "Terms"'],
  });
});

const compoundFile = (stream) =>
  Buffer.concat([Buffer.from("d0cf11e0", "hex"), Buffer.alloc(508), Buffer.from(stream, "utf16le")]);
const withSheet = (xml, declared?) => zipOf({ ...partsOf([TEA]), "xl/0.xml": xml }, declared);
const declaring = (part, claim) => zipOf(partsOf([TEA]), { [part]: claim });

test.each([
  ["an Excel 97-2003 workbook (.xls)", compoundFile("Workbook")],
  ["a workbook with a password", compoundFile("EncryptedPackage")],
  ["an OpenDocument file (.ods)", zipOf({ "content.xml": "" })],
  ["a binary Excel workbook (.xlsb)", zipOf({ "xl/workbook.bin": "" })],
  ["a ZIP archive, and no workbook", zipOf({ "rates.csv": "item,price" })],
  ["is a damaged workbook", workbookOf([TEA]).subarray(0, 400)],
  ["may unpack to 500 MB", declaring("xl/0.xml", { size: 500_000_001 })],
  ["may unpack to 100 MB", declaring("xl/strings.xml", { size: 100_000_001 })],
  ["too many bytes", withSheet("<a/>".repeat(1e6), { "xl/0.xml": { size: 100 } })],
  ["does not have its checksum", declaring("xl/0.xml", { crc: 1 })],
  ["a text of over 1,000,000 characters", withSheet(`<a>${" ".repeat(2e6)}</a>`)],
  ["over 64 levels deep", withSheet("<a>".repeat(100))],
  ["is a damaged workbook", withSheet("<worksheet><sheetData><row>")],
  ["rows are out of order", workbookOf([{ rows: ['<row r="2"/>', '<row r="2"/>'] }])],
  ["its cell B2 cannot be read", withPrice('<c t="s"><v>7</v></c>')],
  ["merged cells overlap", workbookOf([{ ...TEA, merges: ["A2:B2", "A2:C2"] }])],
])("refuses with %j", async (cause, content) => {
  await expect(open(content)).rejects.toThrow(cause);
});
