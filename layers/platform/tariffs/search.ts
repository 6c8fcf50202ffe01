// Pages through a version's rates, and searches them.
import { setImmediate as nextTurn } from "node:timers/promises";
import { bareRate, join } from "../../charging/rating/document.ts";
import { keyOf, placeOf } from "../../charging/rating/order.ts";
import { FIRST_PAGE } from "../../charging/rating/pages.ts";
import {
  type PrefixRate,
  RATE_TYPES,
  type RateType,
  type Source,
  type Tariff,
  type TariffTerms,
} from "../../charging/rating/tariff.ts";
import { pagesFrom, type Shelf } from "./stored.ts";

export interface Filter {
  type?: RateType;
  /** -1 is home. */
  zone?: number;
  /** Finds the prefixes that begin with it, and those that it begins with. */
  prefix?: string;
  /** A part of the name, in any letter case. */
  name?: string;
}

/** The key of a page, and how many of its rates have been looked at. */
export interface Position {
  key: string;
  skip: number;
}

/** A search stops after this many pages, or when its answer has about this many characters. */
const MOST_PAGES = 400;
const MOST_LENGTH = 2_000_000;

function wanted({ type, zone, prefix, name }: Filter): (rate: PrefixRate) => boolean {
  // Some clients send a space as "+".
  const folded = (text = ""): string => text.toLowerCase().replaceAll("+", " ");
  const part = name && folded(name);
  return (rate) =>
    rate.type === (type ?? rate.type) &&
    (zone === undefined || zone === (rate.zone ?? -1)) &&
    (prefix === undefined || rate.prefix.startsWith(prefix) || prefix.startsWith(rate.prefix)) &&
    (part === undefined || folded(rate.name).includes(part));
}

/** The first key from `key` on that a wanted rate could have. */
function nextWanted(filter: Filter, key: string): string | undefined {
  const { zone: from = -1 } = placeOf(key);
  const { prefix = "" } = filter;
  const shorter = Array.from({ length: prefix.length + 1 }, (_, length) => prefix.slice(0, length));
  for (const zone of filter.zone === undefined ? [from, from + 1] : [filter.zone]) {
    for (const type of filter.type ? [filter.type] : RATE_TYPES) {
      if (key.startsWith(keyOf({ zone, type, prefix }))) return key;
      const next = shorter.map((each) => keyOf({ zone, type, prefix: each })).find((each) => each >= key);
      if (next) return next;
    }
  }
  return undefined;
}

/** In order. There may be fewer than `limit`, or none, although more follow. */
export async function findRates(
  shelf: Shelf,
  source: Source,
  filter: Filter,
  limit: number,
  position?: Position,
): Promise<{ rates: PrefixRate[]; next?: Position }> {
  const isWanted = wanted(filter);
  const rates: PrefixRate[] = [];
  let { key, skip }: { key?: string; skip: number } = position ?? { key: nextWanted(filter, FIRST_PAGE.from), skip: 0 };
  let [pages, length] = [0, 0];
  while (key !== undefined) {
    for await (const page of pagesFrom(shelf, source, key)) {
      for (const [index, rate] of page.rates.entries()) {
        if (index < skip || !isWanted(rate)) continue;
        if (rates.length === limit || length > MOST_LENGTH) return { rates, next: { key: page.from, skip: index } };
        rates.push(bareRate(rate));
        length += JSON.stringify(rate).length;
      }
      [key, skip] = [page.until && nextWanted(filter, page.until), 0];
      if (key !== undefined && ++pages === MOST_PAGES) return { rates, next: { key, skip } };
      if (key !== page.until) break;
      // Lets the calls of one machine in.
      await nextTurn();
    }
  }
  return { rates };
}

/** A small version, as one document. */
export async function documentOf(shelf: Shelf, source: Source, terms: TariffTerms): Promise<Tariff> {
  const rates: PrefixRate[][] = [];
  for await (const page of pagesFrom(shelf, source, FIRST_PAGE.from)) {
    rates.push(page.rates);
    await nextTurn();
  }
  return join(terms, rates.flat());
}
