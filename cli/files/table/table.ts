// A file's table, read row by row.
import { clean } from "../cells.ts";
import { counted, quoted, Remarks } from "../report.ts";
import { findTable, namesOf, type TableFlags } from "./find.ts";
import type { Column, Header } from "./header.ts";
import { type Heading, keyOf, type Layout } from "./layout.ts";
import { Row } from "./row.ts";
import type { Line, Sheet } from "./sheet.ts";

export class Table {
  readonly columns: Map<string, Column>;
  readonly header: Header;
  readonly headings: string[];
  /** The headings, empty ones too, that stand for no column and that --ignore does not name. */
  readonly unknown: Heading[];
  readonly headerRow: number;
  readonly delimiter: string | undefined;
  readonly encoding: string | undefined;
  /** The rows above the header that say anything, cleaned. */
  readonly above: Line[];
  /** What the import should tell its user. A column that is passed over may be one that was misspelt, so it is named. */
  readonly notes: Remarks = new Remarks();
  readonly #sheet: Sheet;
  readonly #layout: Layout;
  #hiddenAreNoted = false;

  static async open(file: string, layout: Layout, flags: TableFlags = {}): Promise<Table> {
    const { sheet, header, unread } = await findTable(file, layout, flags);
    const table = new Table(sheet, header, layout);
    if (unread.length) table.notes.add(0, `Only the sheet ${namesOf([sheet])} is read, and not ${namesOf(unread)}`);
    return table;
  }

  private constructor(sheet: Sheet, header: Header, layout: Layout) {
    this.#sheet = sheet;
    this.header = header;
    this.#layout = layout;
    this.columns = new Map(header.columns.map((column) => [column.name, column]));
    this.headings = header.headings;
    this.unknown = header.unknown;
    this.headerRow = header.row;
    this.delimiter = sheet.delimiter;
    this.encoding = sheet.encoding;
    this.above = sheet.head
      .map((line) => ({ ...line, cells: line.cells.map(clean) }))
      .filter(({ number, cells }) => number < header.top && cells.some(Boolean));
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
    const hidden = { count: 0, first: 0 };
    for await (const line of this.#sheet.lines(this.header.width)) {
      if (line.number <= this.headerRow) continue;
      this.#spread(line);
      const row = new Row(this, line, faults);
      const { cells } = row;
      if (!line.fault && !cells.some(Boolean)) continue;
      if (headings.every((heading, index) => heading === cells[index])) continue;
      const error = this.#errorIn(line);
      if (!error && cells.some(Boolean) && isAside?.(row)) continue;
      const fault = error ?? line.fault;
      if (fault) {
        faults.add(line.number, fault);
        continue;
      }
      if (line.hidden && hidden.count++ === 0) hidden.first = line.number;
      for (const heading of undoubted) {
        const cell = cells[heading.index];
        const doubt = cell && this.#layout.doubt?.(heading.key, cell, heading.text);
        if (!doubt) continue;
        undoubted.delete(heading);
        faults.add(
          this.headerRow,
          this.#notUnderstood(heading.index, `${doubt}: row ${row.number} has ${quoted(cell)}`),
        );
      }
      yield row;
    }
    if (hidden.count === 0 || this.#hiddenAreNoted) return;
    this.#hiddenAreNoted = true;
    this.notes.add(
      hidden.first,
      `hidden rows are read like the others: ${counted(hidden.count, "row")}, from this one`,
    );
  }

  /** The fault of an unknown column, with the flags that settle it. */
  #notUnderstood(index: number, doubt: string): string {
    const { header } = this;
    const flags = `${header.mapFlag(index, "COLUMN")} or ${header.ignoreFlag(index)}`;
    return `${quoted(header.labelOf(index))} is not understood, and ${doubt}. Add ${flags}`;
  }

  /** A figure that is merged across two headings holds for both. Text that is merged across is a title or a remark. */
  #spread({ cells, kinds = [], merged }: Line): void {
    for (const [index, from] of merged ?? []) {
      if (!this.headings[index] || (!/^[\d.,/ ]+$/.test(cells[from] ?? "") && kinds[from] !== "number")) continue;
      cells[index] = cells[from] ?? "";
      kinds[index] = kinds[from] ?? "text";
    }
  }

  #errorIn({ cells, kinds }: Line): string | undefined {
    const column = kinds?.includes("error") && this.header.columns.find(({ index }) => kinds[index] === "error");
    return column ? `${column.name} ${cells[column.index]}` : undefined;
  }
}
