// One sheet of a workbook, row by row (ECMA-376 part 1, 18.3).
import { quoted } from "../../report.ts";
import { type CellKind, HEAD_ROWS, type Line, lettersOf, type Sheet } from "../sheet.ts";
import { Archive, damaged } from "./archive.ts";
import { columnIndexOf, MOST_COLUMNS, mergedRanges, merger, type Range } from "./merges.ts";
import { type Cell, general, type NumberFormat } from "./numbers.ts";
import { type Attributes, isTrue, parsing, RichText, type XmlReader } from "./xml.ts";

const LAST_ROW = 1_048_576;
const UNCALCULATED: Cell = {
  text: "is a formula with no value. Open the workbook in a spreadsheet, and save it again",
  kind: "error",
};

/** What the sheets of a workbook share. */
export interface Workbook {
  archive: Archive;
  strings: string[];
  /** By a cell's style. */
  formats: NumberFormat[];
  /** Its writer has left the formulas for a spreadsheet to work out, and may have put 0 for each. */
  isUncalculated: boolean;
}

export interface SheetEntry {
  name: string;
  hidden: boolean;
  part: string;
}

type TypedLine = Line & { kinds: CellKind[] };

class RowReader implements XmlReader {
  /** The rows that have been read, until the caller takes them. */
  readonly lines: TypedLine[] = [];
  readonly #workbook: Workbook;
  readonly #inline = new RichText();
  #line: TypedLine = { number: 0, cells: [], kinds: [] };
  #index = -1;
  #cell: Attributes = {};
  #value: string | undefined;
  #isFormula = false;

  constructor(workbook: Workbook) {
    this.#workbook = workbook;
  }

  open(name: string, attributes: () => Attributes): void {
    if (name === "c") {
      this.#cell = attributes();
      this.#index = this.#cell.r ? columnIndexOf(this.#cell.r) : this.#index + 1;
      this.#value = undefined;
      this.#isFormula = false;
    } else if (name === "row") {
      const { r, hidden } = attributes();
      const number = r ? Number(r) : this.#line.number + 1;
      if (!(number > this.#line.number && number <= LAST_ROW)) throw damaged("its rows are out of order, or too many");
      this.#line = { number, cells: [], kinds: [], hidden: isTrue(hidden) };
      this.#index = -1;
    } else this.#inline.open(name);
  }

  close(name: string, text: string): void {
    if (name === "v") this.#value = text;
    else if (name === "c") this.#add(this.#content());
    else if (name === "f") this.#isFormula = true;
    else if (name === "row") this.lines.push(this.#line);
    else this.#inline.close(name, text);
  }

  #content(): Cell {
    const { strings, formats, isUncalculated } = this.#workbook;
    const { t: type = "n", s: style = 0 } = this.#cell;
    const value = this.#value ?? "";
    if (type === "inlineStr") return { text: this.#inline.take() || value, kind: "text" };
    if (this.#isFormula) {
      const hasValue = type === "str" ? this.#value !== undefined : value !== "";
      if (!hasValue || (isUncalculated && Number(value) === 0)) return UNCALCULATED;
    }
    if (value === "" || type === "str") return { text: value, kind: "text" };
    if (type === "b") return { text: isTrue(value) ? "TRUE" : "FALSE", kind: "text" };
    if (type === "d") return { text: value.replace(/(T00:00:00)?(\.\d+)?Z?$/, ""), kind: "date" };
    if (type === "e") return { text: `has the error ${quoted(value)}`, kind: "error" };
    const number = Number(value);
    const text = type === "s" ? strings[number] : undefined;
    if (text !== undefined) return { text, kind: "text" };
    if (type === "n" && Number.isFinite(number)) return (formats[Number(style)] ?? general)(number);
    throw damaged(`its cell ${lettersOf(this.#index)}${this.#line.number} cannot be read`);
  }

  #add({ text, kind }: Cell): void {
    const line = this.#line;
    if (text === "") return;
    if (this.#index < line.cells.length) throw damaged(`the cells of its row ${line.number} are out of order`);
    if (this.#index >= MOST_COLUMNS) line.fault = `it has a cell beyond column ${lettersOf(MOST_COLUMNS - 1)}`;
    else {
      while (line.cells.length < this.#index) line.cells.push("");
      line.cells.push(text);
      line.kinds[this.#index] = kind;
    }
  }
}

export class Worksheet implements Sheet {
  readonly name: string;
  readonly hidden: boolean;
  readonly head: Line[] = [];
  share = 0;
  readonly #workbook: Workbook;
  readonly #part: string;
  readonly #merged: Range[];
  /** Of the widest of its first rows. */
  #width = 0;

  static async open(workbook: Workbook, entry: SheetEntry): Promise<Worksheet> {
    const sheet = new Worksheet(workbook, entry, await mergedRanges(workbook.archive.text(entry.part)));
    for await (const line of sheet.#read()) {
      if (line.number > HEAD_ROWS) break;
      sheet.head.push(line);
      sheet.#width = Math.max(sheet.#width, line.cells.length);
    }
    // A column with no heading is a column all the same.
    for (const { cells } of sheet.head) while (cells.length < sheet.#width) cells.push("");
    return sheet;
  }

  private constructor(workbook: Workbook, { name, hidden, part }: SheetEntry, merged: Range[]) {
    this.name = name;
    this.hidden = hidden;
    this.#workbook = workbook;
    this.#part = part;
    this.#merged = merged;
  }

  async *lines(): AsyncGenerator<Line> {
    try {
      for await (const line of this.#read()) {
        const last = line.cells.findLastIndex((cell) => cell.trim());
        if (last >= this.#width) line.fault = `it has a cell in column ${lettersOf(last)}, which needs a heading`;
        while (line.cells.length < this.#width) line.cells.push("");
        yield line;
      }
    } catch (error) {
      throw Archive.explain(this.#workbook.archive.file, error);
    }
  }

  async *#read(): AsyncGenerator<Line> {
    const reader = new RowReader(this.#workbook);
    const merge = merger(this.#merged);
    const pieces = this.#workbook.archive.text(this.#part, (share) => (this.share = share));
    for await (const _ of parsing(pieces, reader)) {
      for (const line of reader.lines.splice(0)) {
        merge(line);
        if (line.cells.length > 0 || line.fault) yield line;
      }
    }
  }
}
