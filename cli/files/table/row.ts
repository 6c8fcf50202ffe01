// One row below the header, whose cells go by their columns' names.
import { amountOf, CellError, clean, type DecimalMark } from "../cells.ts";
import { quoted, type Remarks } from "../report.ts";
import type { Column } from "./header.ts";
import type { CellKind, Line } from "./sheet.ts";

/** What a row needs of its table. */
interface Shape {
  columns: Map<string, Column>;
  headings: string[];
  delimiter?: string;
}

export class Row {
  readonly number: number;
  /** All of them, cleaned. */
  readonly cells: string[];
  /** No fault has been found in it. */
  sound = true;
  readonly #table: Shape;
  readonly #line: Line;
  readonly #faults: Remarks;

  constructor(table: Shape, line: Line, faults: Remarks) {
    this.number = line.number;
    this.cells = line.cells.map(clean);
    this.#table = table;
    this.#line = line;
    this.#faults = faults;
  }

  fault(text: string): undefined {
    this.sound = false;
    this.#faults.add(this.number, text);
  }

  text(name: string): string {
    return this.cells[this.#indexOf(name)] ?? "";
  }

  /** As it is in the file, with its line breaks. */
  raw(name: string): string {
    return this.#line.cells[this.#indexOf(name)] ?? "";
  }

  kind(name: string): CellKind {
    return this.#line.kinds?.[this.#indexOf(name)] ?? "text";
  }

  /** Its value is that of a merged cell which begins in another row or column. */
  isMerged(name: string): boolean {
    return this.#line.merged?.has(this.#indexOf(name)) ?? false;
  }

  /** It says something in a column that is not read. */
  get isLabelled(): boolean {
    const read = [...this.#table.columns.values()].map(({ index }) => index);
    return this.cells.some((cell, index) => cell && !read.includes(index));
  }

  /** Nothing for an empty cell, or for one at fault. */
  read<Value>(name: string, meaning: (text: string) => Value): Value | undefined {
    const text = this.text(name);
    try {
      return text ? meaning(text) : undefined;
    } catch (error) {
      if (!(error instanceof CellError)) throw error;
      return this.fault(`${name} ${quoted(text)} ${error.message}`);
    }
  }

  /** `signs` are all that the file says of its currency: in the cell, in the heading, and in a column of its own. */
  amount(
    name: string,
    mark: DecimalMark | undefined,
    parse = amountOf,
  ): { amount: string; signs: string[] } | undefined {
    return this.read(name, (text) => {
      const { delimiter, headings, columns } = this.#table;
      const { index = 0, unit } = columns.get(name) ?? {};
      const pair = `${text}${delimiter}${this.cells[index + 1]}`;
      if (this.cells.length > headings.length && /^\d+,\d+$/.test(pair)) {
        throw new CellError(`may be half of ${pair}, which needs quotation marks`);
      }
      const { amount, sign = "" } = parse(text, this.kind(name) === "number" ? "point" : mark);
      const heading = unit?.replace(/ ?(\/|per) ?(min(ute)?|sms|mb)\.?$/i, "") ?? "";
      return { amount, signs: [sign, heading, this.text("currency")].filter(Boolean) };
    });
  }

  #indexOf(name: string): number {
    return this.#table.columns.get(name)?.index ?? -1;
  }
}
