// A file's table, read row by row. Its header is the row in which most headings are understood.
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { clean } from "../cells.ts";
import { quoted, Remarks } from "../report.ts";
import { csvReadings, HEAD_BYTES } from "./csv.ts";
import { type Column, choicesOf, Header, type HeaderFlags } from "./header.ts";
import { type Heading, keyOf, type Layout } from "./layout.ts";
import { Row } from "./row.ts";
import { HEAD_ROWS, type Line, type Sheet } from "./sheet.ts";

export type TableFlags = HeaderFlags;

async function sheetsOf(file: string): Promise<Sheet[]> {
  const stats = await stat(file).catch((cause: NodeJS.ErrnoException) => {
    throw new Error(`Cannot read ${file}: ${cause.code === "ENOENT" ? "there is no such file" : cause.code}`);
  });
  if (!stats.isFile()) throw new Error(`${file} is not a file`);
  return csvReadings(file, stats.size, await buffer(createReadStream(file, { end: HEAD_BYTES - 1 })));
}

export class Table {
  readonly columns: Map<string, Column>;
  readonly headings: string[];
  /** The headings, empty ones too, that stand for no column and that --ignore does not name. */
  readonly unknown: Heading[];
  readonly headerRow: number;
  readonly delimiter: string | undefined;
  /** The rows above the header that say anything, cleaned. */
  readonly above: Line[];
  /** What the import should tell its user. A column that is passed over may be one that was misspelt, so it is named. */
  readonly notes: Remarks = new Remarks();
  readonly #sheet: Sheet;
  readonly #header: Header;
  readonly #layout: Layout;

  static async open(file: string, layout: Layout, flags: TableFlags = {}): Promise<Table> {
    const choices = choicesOf(flags, layout);
    const sheets = await sheetsOf(file);
    const [best] = sheets
      .flatMap((sheet) => sheet.head.map((line) => ({ sheet, header: new Header(line, layout, choices) })))
      .filter(({ header }) => layout.isHeader(header.columns.map(({ name }) => name)))
      .sort((one, other) => other.header.columns.length - one.header.columns.length);
    if (!best) {
      const isEmpty = sheets.every(({ head }) => head.every(({ cells }) => !cells.some(clean)));
      throw new Error(
        `${file} ${isEmpty ? "is empty" : `has no header in its first ${HEAD_ROWS} rows`}. It needs ${layout.expected}`,
      );
    }
    const { row, fault } = best.header;
    if (fault) throw new Error(`${file}, row ${row}: ${fault}`);
    return new Table(best.sheet, best.header, layout);
  }

  private constructor(sheet: Sheet, header: Header, layout: Layout) {
    this.#sheet = sheet;
    this.#header = header;
    this.#layout = layout;
    this.columns = new Map(header.columns.map((column) => [column.name, column]));
    this.headings = header.headings;
    this.unknown = header.unknown;
    this.headerRow = header.row;
    this.delimiter = sheet.delimiter;
    this.above = sheet.head
      .map((line) => ({ ...line, cells: line.cells.map(clean) }))
      .filter(({ number, cells }) => number < header.row && cells.some(Boolean));
    const ignored = header.unknown.flatMap(({ text }) => (text ? [quoted(text)] : []));
    if (ignored.length) this.notes.add(header.row, `columns that are ignored: ${ignored.join(", ")}`);
  }

  /** How much of the file has been read, from 0 to 1. */
  get share(): number {
    return this.#sheet.share;
  }

  /** Empty rows, repeats of the header, and the rows for which `isAside` holds, such as footers, are passed over. */
  async *rows(faults: Remarks, isAside?: (row: Row) => boolean): AsyncGenerator<Row> {
    const { headings } = this;
    const undoubted = new Set(this.unknown.map(({ index, text }) => ({ index, text, key: keyOf(text) })));
    for await (const line of this.#sheet.lines(headings.findLastIndex(Boolean) + 1)) {
      if (line.number <= this.headerRow) continue;
      const row = new Row(this, line, faults);
      const { cells } = row;
      if (!line.fault && !cells.some(Boolean)) continue;
      if (headings.every((heading, index) => heading === cells[index])) continue;
      if (cells.some(Boolean) && isAside?.(row)) continue;
      if (line.fault) {
        faults.add(line.number, line.fault);
        continue;
      }
      for (const heading of undoubted) {
        const cell = cells[heading.index];
        const doubt = cell && this.#layout.doubt?.(heading.key, cell, heading.text);
        if (!doubt) continue;
        undoubted.delete(heading);
        faults.add(
          this.headerRow,
          this.notUnderstood(heading.index, `${doubt}: row ${row.number} has ${quoted(cell)}`),
        );
      }
      yield row;
    }
  }

  /** The fault of an unknown column, with the flags that settle it. */
  notUnderstood(index: number, doubt: string): string {
    const header = this.#header;
    const flags = `${header.mapFlag(index, "COLUMN")} or ${header.ignoreFlag(index)}`;
    return `${quoted(header.labelOf(index))} is not understood, and ${doubt}. Add ${flags}`;
  }
}
