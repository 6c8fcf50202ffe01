// The ZIP archive that a workbook is (ECMA-376 part 2), and the limits on its size.
import { crc32 } from "node:zlib";
import { type Entry, openPromise } from "yauzl";
import { clean } from "../../cells.ts";
import { quoted } from "../../report.ts";

const MOST_PARTS = 10_000;
const MEGABYTE = 1_000_000;
/** In megabytes: the whole workbook, and any one part that is kept in memory. Sheets are not kept. */
const MOST_UNPACKED = 500;
const MOST_KEPT = 100;

/** Its message finishes the sentence that the file's name begins. */
export class WorkbookError extends Error {
  override name = "WorkbookError";
}

export const damaged = (why: string): WorkbookError => new WorkbookError(`is a damaged workbook: ${why}`);

export class Archive {
  readonly file: string;
  /** By their names in lower case. */
  readonly #parts: Map<string, Entry>;

  /** The sizes that an archive declares are checked here, and yauzl stops a part as soon as it outgrows its own. */
  static async open(file: string): Promise<Archive> {
    const parts = new Map<string, Entry>();
    const zip = await openPromise(file);
    for await (const entry of zip.eachEntry()) {
      if (zip.entryCount > MOST_PARTS) throw damaged(`it has over ${MOST_PARTS.toLocaleString("en")} parts`);
      if (entry.isEncrypted()) throw new WorkbookError("is a ZIP archive with a password: unpack it first");
      parts.set(entry.fileName.toLowerCase(), entry);
    }
    if ([...parts.values()].reduce((sum, part) => sum + part.uncompressedSize, 0) > MOST_UNPACKED * MEGABYTE) {
      throw new WorkbookError(`is too large: a workbook may unpack to ${MOST_UNPACKED} MB. Save the sheet as CSV`);
    }
    return new Archive(file, parts);
  }

  private constructor(file: string, parts: Map<string, Entry>) {
    this.file = file;
    this.#parts = parts;
  }

  has(part: string): boolean {
    return this.#parts.has(part.toLowerCase());
  }

  /** The text of a part whose content is kept in memory. */
  keptText(part: string): AsyncGenerator<string> {
    if (this.#entryOf(part).uncompressedSize <= MOST_KEPT * MEGABYTE) return this.text(part);
    throw new WorkbookError(
      `is too large: a workbook's texts or styles may unpack to ${MOST_KEPT} MB. Save the sheet as CSV`,
    );
  }

  /** In pieces. `onShare` is told how much has been read, from 0 to 1. */
  async *text(part: string, onShare?: (share: number) => void): AsyncGenerator<string> {
    const entry = this.#entryOf(part);
    const zip = await openPromise(this.file, { autoClose: false });
    const decoder = new TextDecoder("utf-8", { fatal: true });
    let [size, checksum] = [0, 0];
    try {
      for await (const bytes of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        size += bytes.length;
        checksum = crc32(bytes, checksum);
        onShare?.(size / entry.uncompressedSize);
        yield decoder.decode(bytes, { stream: true });
      }
    } finally {
      zip.close();
    }
    if (checksum !== entry.crc32) throw damaged("a part does not have its checksum");
  }

  /** A failure of any reader of the archive, as a sentence. */
  static explain(file: string, cause: unknown): Error {
    const { message } = cause instanceof WorkbookError ? cause : damaged(clean((cause as Error).message));
    return new Error(`${file} ${message}`, { cause });
  }

  #entryOf(part: string): Entry {
    const entry = this.#parts.get(part.toLowerCase());
    if (!entry) throw damaged(`it lacks its part ${quoted(part)}`);
    return entry;
  }
}
