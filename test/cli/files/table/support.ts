import { Remarks } from "../../../../cli/files/report.ts";
import { synonyms } from "../../../../cli/files/table/layout.ts";
import { Table } from "../../../../cli/files/table/table.ts";
import { fileOf } from "../support.ts";

const LAYOUT = {
  columns: ["item", "price", "fee", "extra.NAME"],
  columnOf: synonyms({ item: "", price: "cost pricenet", fee: "pricesetup" }),
  isHeader: (columns) => columns.includes("item") && columns.includes("price"),
  expected: "the columns item and price",
  doubt: (_, cell) => (/\d/.test(cell) ? "may be a price" : undefined),
};

export const open = (content, flags?) => Table.open(fileOf(content), LAYOUT, flags);

/** Each row as an object, and what was said of the file. */
export async function read(content, flags?) {
  const table = await open(content, flags);
  const faults = new Remarks();
  const rows = (await Array.fromAsync(table.rows(faults))).map((row) =>
    Object.fromEntries([...table.columns.keys()].map((name) => [name, row.text(name)])),
  );
  return { rows, faults: faults.lines(), notes: table.notes.lines() };
}
