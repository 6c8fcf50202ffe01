// What the long commands tell their user.

/** How many faults or notes are shown. The rest are counted. */
const SHOWN = 100;
const BAR_WIDTH = 30;
/** In milliseconds, between the lines of progress in a log. */
const LOG_EVERY = 5000;

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

/** A cell within a sentence: short, and with its control characters spelt out. */
export const quoted = (text: string): string => JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}...` : text);

/** Keeps the remarks on the earliest rows, in whatever order they come. Row 0 is the file as a whole. */
export class Remarks {
  count = 0;
  #kept: { row: number; text: string }[] = [];

  add(row: number, text: string): void {
    this.count++;
    if (this.#kept.push({ row, text }) > 2 * SHOWN) this.#trim();
  }

  lines(): string[] {
    this.#trim();
    const lines = this.#kept.map(({ row, text }) => (row ? `row ${row}: ${text}` : text));
    return this.count > SHOWN ? [...lines, `and ${(this.count - SHOWN).toLocaleString("en")} more`] : lines;
  }

  /** For faults: fails with all of them, if there are any. */
  refuse(file: string, consequence = "nothing was written"): void {
    if (this.count)
      throw new Error([`${file} has ${counted(this.count, "fault")}, so ${consequence}`, ...this.lines()].join("\n  "));
  }

  #trim(): void {
    this.#kept = this.#kept.sort((one, other) => one.row - other.row).slice(0, SHOWN);
  }
}

/** One line on a terminal, cleared at the end. Anything else gets a plain line every few seconds, so short work gives none. */
export class ProgressBar {
  readonly #stream: NodeJS.WriteStream;
  #line = "";
  #loggedAt = performance.now();

  constructor(stream: NodeJS.WriteStream = process.stderr) {
    this.#stream = stream;
  }

  /** `share` is from 0 to 1, where the whole is known. */
  show(label: string, share?: number): void {
    const percent = share === undefined ? "" : `${Math.floor(share * 100)}%`;
    const bar = "#".repeat(Math.floor((share ?? 0) * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
    if (!this.#stream.isTTY) this.#log(`${label.trim()} ${percent}`.trim());
    else this.#draw(share === undefined ? label : `${label} [${bar}] ${percent}`);
  }

  clear(): void {
    this.#draw("");
  }

  [Symbol.dispose](): void {
    this.clear();
  }

  #log(line: string): void {
    if (performance.now() - this.#loggedAt < LOG_EVERY) return;
    this.#loggedAt = performance.now();
    this.#stream.write(`${line}\n`);
  }

  #draw(line: string): void {
    if (line !== this.#line) this.#stream.write(`\r\x1b[K${line}`);
    this.#line = line;
  }
}
