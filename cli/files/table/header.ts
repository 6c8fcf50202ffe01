// Which column each heading of a row stands for: by the user's --map and --ignore, or else by the layout.
import { clean } from "../cells.ts";
import { quoted } from "../report.ts";
import { type Heading, isMoney, keyOf, type Layout } from "./layout.ts";
import { lettersOf } from "./sheet.ts";

export interface HeaderFlags {
  /** Each is HEADING=column. */
  map?: string[];
  ignore?: string[];
}

/** What the user says of a heading. Without a column, it is ignored. */
export interface Choice {
  heading: string;
  column?: string;
}

export interface HeaderLine {
  number: number;
  top?: number;
  cells: string[];
}

export interface Column extends Heading {
  name: string;
  /** As in "Balance (EUR)". */
  unit?: string;
}

export function choicesOf({ map = [], ignore = [] }: HeaderFlags, { columns }: Layout): Choice[] {
  const mapped = map.map((pair) => {
    const [, heading, name = ""] = /^(.+)=(.+)$/s.exec(pair) ?? [];
    if (!heading) throw new Error(`--map ${quoted(pair)} must be HEADING=column`);
    const [, family, member = ""] = /^(\w+)\.([\w.-]+)$/.exec(name.trim()) ?? [];
    const column = columns.find((each) => keyOf(each) === keyOf(family ? `${family}.NAME` : name));
    if (!column) throw new Error(`--map: there is no column ${quoted(name)}. The columns are ${columns.join(", ")}`);
    return { heading: clean(heading), column: column.replace(/NAME$/, member) };
  });
  return [...mapped, ...ignore.map((heading) => ({ heading: clean(heading) }))];
}

const placeOf = (index: number): string => `column ${lettersOf(index)}`;

/** As one word for a shell. */
export function shellWord(text: string): string {
  if (/^\w[\w.=-]*$/.test(text)) return text;
  return /["$`\\!]/.test(text) ? `'${text.replaceAll("'", "'\\''")}'` : `"${text}"`;
}

function stemAndUnit(heading: string): { stem: string; unit: string } | undefined {
  const [, stem = "", bracketed, word = ""] =
    /^(.+?)(?: ?[([](.+)[)\]]|(?: in)?[ _]([^\s()[\]]+))$/.exec(heading) ?? [];
  const unit = bracketed ?? (isMoney(word) ? word : undefined);
  return unit ? { stem, unit } : undefined;
}

/** One row or two, taken as a header. */
export class Header {
  /** Its last row and its first, which are 0 in a file that has no header. */
  readonly row: number;
  readonly top: number;
  readonly headings: string[];
  /** Up to the last column that has a heading, or that the user names. */
  readonly width: number;
  /** Two of them may have one name. */
  readonly columns: Column[] = [];
  /** The headings that stand for no column, and that the user has not ignored. */
  readonly unknown: Heading[] = [];
  readonly #choices: Map<Choice, number[]>;

  constructor({ number, top = number, cells }: HeaderLine, layout: Layout, choices: Choice[]) {
    this.row = number;
    this.top = top;
    this.headings = cells.map(clean);
    this.#choices = new Map(choices.map((choice) => [choice, this.#find(choice.heading)]));
    const all = this.headings.flatMap((text, index): Heading[] => {
      const [choice] = this.#choicesFor(index);
      return choice && !choice.column ? [] : [{ index, text, mapped: choice?.column }];
    });
    const taken = new Set(all.map(({ mapped }) => mapped));
    for (const heading of all) {
      const column = columnOf(heading, all, layout);
      if (!column) this.unknown.push(heading);
      // The user's choice for a column displaces the heading that would be understood as it.
      else if (heading.mapped || !taken.has(column.name)) this.columns.push(column);
    }
    const named = this.headings.findLastIndex((text, index) => text || this.#choicesFor(index).length > 0);
    this.width = number === 0 ? cells.length : named + 1;
  }

  /** How well it is understood. A unit decides between equals, since it may be in a row of its own. */
  get score(): number {
    const headed = this.columns.filter(({ text }) => text);
    return new Set(headed.map(({ name }) => name)).size + (headed.some(({ unit }) => unit) ? 0.5 : 0);
  }

  /** Says so if the user has named a heading that it lacks. */
  get absence(): string | undefined {
    const [choice] = [...this.#choices].find(([, found]) => found.length === 0) ?? [];
    return choice && `There is no heading ${quoted(choice.heading)} for ${choice.column ? "--map" : "--ignore"}`;
  }

  get list(): string {
    return this.headings.filter(Boolean).map(quoted).join(", ");
  }

  /** Why the columns cannot be used as they are. */
  get fault(): string | undefined {
    if (this.absence) return `the headings are ${this.list}. ${this.absence}`;
    for (const [index, text] of this.headings.entries()) {
      const said = new Set(this.#choicesFor(index).map(({ column }) => column));
      if (said.size > 1) return `--map and --ignore say more than one thing of ${quoted(text)}`;
    }
    for (const column of this.columns) {
      const twin = this.columns.find(({ name }) => name === column.name);
      if (!twin || twin === column) continue;
      const both = `the columns ${quoted(twin.text)} and ${quoted(column.text)} both stand for ${column.name}`;
      if (column.mapped) return `${both}. Map only one, as in ${this.mapFlag(twin.index, column.name)}`;
      return `${both}. Add ${this.ignoreFlag(twin.index)} or ${this.ignoreFlag(column.index)}, or --map one to another column`;
    }
    return undefined;
  }

  /** How the user can name a column: by its heading, or by its place if that heading is empty or comes twice. */
  labelOf(index: number): string {
    const text = this.headings[index];
    return text && this.#find(text).length === 1 ? text : placeOf(index);
  }

  mapFlag(index: number, column: string): string {
    return `--map ${shellWord(`${this.labelOf(index)}=${column}`)}`;
  }

  ignoreFlag(index: number): string {
    return `--ignore ${shellWord(this.labelOf(index))}`;
  }

  #choicesFor(index: number): Choice[] {
    return [...this.#choices].flatMap(([choice, found]) => (found.includes(index) ? [choice] : []));
  }

  /** The closest spelling wins, so that "Rate $" and "Rate €" can be told apart. */
  #find(wanted: string): number[] {
    const tests: ((text: string, index: number) => boolean)[] = [
      (text) => text === wanted,
      (text) => keyOf(text) !== "" && keyOf(text) === keyOf(wanted),
      (_, index) => keyOf(placeOf(index)) === keyOf(wanted),
    ];
    const matches = tests.map((test) => this.headings.flatMap((text, index) => (test(text, index) ? [index] : [])));
    return matches.find((found) => found.length > 0) ?? [];
  }
}

function columnOf(heading: Heading, all: Heading[], layout: Layout): Column | undefined {
  const { text, mapped } = heading;
  const parts = stemAndUnit(text);
  const name = mapped ?? (text ? layout.columnOf(keyOf(text), text, all) : undefined);
  if (name) {
    // What is in brackets may be part of the name, unless it speaks of money.
    const words = parts?.unit.match(/\p{Sc}|\p{L}+/gu) ?? [];
    const speaksOfMoney = words.some((word) => isMoney(word) || /^(cents?|ct|pence)$/i.test(word));
    return { ...heading, name, unit: speaksOfMoney ? parts?.unit : undefined };
  }
  const stemName = parts && layout.columnOf(keyOf(parts.stem), parts.stem, all);
  return stemName ? { ...heading, name: stemName, unit: parts.unit } : undefined;
}
