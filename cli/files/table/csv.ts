// A CSV file as people save it.
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { CsvError, type Options, parse } from "csv-parse";
import { parse as parseText } from "csv-parse/sync";
import iconv from "iconv-lite";
import { clean } from "../cells.ts";
import { quoted } from "../report.ts";
import { encodingOf } from "./encoding.ts";
import { HEAD_ROWS, type Line, type Sheet } from "./sheet.ts";

export const HEAD_BYTES = 65_536;
const DELIMITERS = [",", ";", "\t", "|"];
const CSV: Options = {
  record_delimiter: ["\r\n", "\n", "\r"],
  relax_column_count: true,
  relax_quotes: true,
  ltrim: true,
  max_record_size: 1_000_000,
};

interface Source {
  file: string;
  size: number;
  encoding: string;
}

/** The file as it reads with each delimiter. The header will tell which is right. */
export async function csvReadings(file: string, size: number, head: Buffer): Promise<Sheet[]> {
  const encoding = await encodingOf(file, head);
  const text = iconv.decode(head, encoding);
  return DELIMITERS.map((delimiter) => new CsvSheet({ file, size, encoding }, delimiter, text));
}

class CsvSheet implements Sheet {
  readonly delimiter: string;
  readonly encoding: string;
  readonly head: Line[];
  readonly #source: Source;
  #bytesRead = (): number => 0;

  constructor(source: Source, delimiter: string, head: string) {
    this.#source = source;
    this.delimiter = delimiter;
    this.encoding = source.encoding;
    const records: string[][] = parseText(head, { ...CSV, delimiter, to: HEAD_ROWS, skip_records_with_error: true });
    this.head = records.map((cells, index) => ({ number: index + 1, cells }));
  }

  get share(): number {
    return Math.min(1, this.#bytesRead() / this.#source.size);
  }

  async *lines(width: number): AsyncGenerator<Line> {
    const { file, encoding } = this.#source;
    const { delimiter } = this;
    const bytes = createReadStream(file, { highWaterMark: 16_384 });
    this.#bytesRead = () => bytes.bytesRead;
    const records = pipeline(bytes, iconv.decodeStream(encoding), parse({ ...CSV, delimiter }), () => {});
    let number = 0;
    try {
      for await (const cells of records as AsyncIterable<string[]>) {
        yield this.#lineOf(++number, cells, width);
      }
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      const fault = "a quotation mark is not closed, or the row is far too long";
      yield { number: Number(error.records) + 1, cells: [], fault };
    }
  }

  #lineOf(number: number, cells: string[], width: number): Line {
    // A list of whole numbers may run over several lines.
    const holdsRows = (cell: string): boolean =>
      /[\r\n]/.test(cell) && cell.split(this.delimiter).length >= width && /[^\d\s\p{Pd}+,;|]/u.test(cell);
    if (cells.some(holdsRows))
      return { number, cells: [], fault: "a quotation mark is not closed, and takes in the rows below" };
    if (!cells.slice(width).some(clean)) return { number, cells };
    const fault = `it has more cells than the header. A cell with ${quoted(this.delimiter)} in it needs quotation marks`;
    return { number, cells, fault };
  }
}
