// What an import knows of its columns.

const CURRENCIES = new Set(Intl.supportedValuesOf("currency"));

export interface Heading {
  index: number;
  text: string;
  /** The column that --map gives it. */
  mapped?: string;
}

export interface Layout {
  /** The columns that --map may name. One that ends in ".NAME" takes any name there. */
  columns: readonly string[];
  /**
   * The column that a heading stands for. `key` is the heading in lower case, with only its letters and digits. If
   * there is none, it is asked again without the heading's unit. `all` are the row's headings that are not ignored.
   */
  columnOf(key: string, heading: string, all: readonly Heading[]): string | undefined;
  isHeader(columns: string[]): boolean;
  /** What a header has, for the message when there is none. */
  expected: string;
  /**
   * Why the import must stop at this cell, which is not empty and whose heading stands for no column. The answer
   * follows "is not understood, and", as "may change a price" does.
   */
  doubt?(key: string, cell: string, heading: string): string | undefined;
}

export const keyOf = (heading: string): string => heading.toLowerCase().replace(/[^\p{L}\d]/gu, "");

/** A currency's code or symbol. */
export const isMoney = (word: string): boolean => CURRENCIES.has(word.toUpperCase()) || /^\p{Sc}$/u.test(word);

export const withoutAccents = (text: string): string => text.normalize("NFD").replace(/\p{M}/gu, "");

/** Finds a name by its synonyms, which are given as words with spaces between. Accents do not count. */
export function synonyms<Name extends string>(words: Record<Name, string>): (key: string) => Name | undefined {
  const names = new Map<string, Name>();
  for (const name of (Object.keys(words) as Name[]).reverse()) {
    for (const key of [keyOf(name), ...words[name].split(" ")]) if (key) names.set(withoutAccents(key), name);
  }
  return (key) => names.get(key) ?? names.get(withoutAccents(key));
}
