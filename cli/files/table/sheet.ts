// What a table is read from: a CSV file, or one sheet of a workbook.

/** A header is looked for in so many rows. */
export const HEAD_ROWS = 100;

/**
 * Only a workbook knows more than text. A number has a decimal point and no separators, a date is ISO 8601 without
 * a zone, and an error's text says what is wrong with the cell.
 */
export type CellKind = "text" | "number" | "date" | "error";

export interface Line {
  /** As a spreadsheet numbers its rows. */
  number: number;
  cells: string[];
  kinds?: CellKind[];
  /** Why it cannot be read. */
  fault?: string;
}

export interface Sheet {
  /** Of a CSV file. */
  delimiter?: string;
  /** Its first rows. */
  head: Line[];
  /** How much of it has been read, from 0 to 1. */
  share: number;
  /** All its rows. `width` is the header's. */
  lines(width: number): AsyncIterable<Line>;
}
