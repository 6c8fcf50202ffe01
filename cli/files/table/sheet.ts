// What a table is read from: a CSV file, or one sheet of a workbook.

/** A header is looked for in so many rows. */
export const HEAD_ROWS = 100;

/** A column as a spreadsheet names it: A to Z, then AA. */
export const lettersOf = (index: number): string =>
  (index < 26 ? "" : lettersOf(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));

/**
 * Only a workbook knows more than text. A number has a decimal point, no separators, and any currency that its format
 * shows. A date is ISO 8601 without a zone. An error's text finishes the sentence that the cell's name begins.
 */
export type CellKind = "text" | "number" | "date" | "error";

export interface Line {
  /** As a spreadsheet numbers its rows. */
  number: number;
  cells: string[];
  kinds?: CellKind[];
  /** The cells that a merged cell covers, each with the column in which its value is. */
  merged?: Map<number, number>;
  hidden?: boolean;
  /** Why it cannot be read. */
  fault?: string;
}

export interface Sheet {
  /** Of a workbook's sheet. */
  name?: string;
  hidden?: boolean;
  /** Of a CSV file. */
  delimiter?: string;
  encoding?: string;
  /** Its first rows. */
  head: Line[];
  /** How much of it has been read, from 0 to 1. */
  share: number;
  /** All its rows. `width` is the header's. */
  lines(width: number): AsyncIterable<Line>;
}
