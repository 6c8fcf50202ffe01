// A version's rates are cut into pages, in order. Each page also has the shorter prefixes that reach into it from
// earlier pages, so one page holds every match of a number.
import { keyOf, type Place } from "./order.ts";
import type { PrefixRate } from "./tariff.ts";

export interface RatePage {
  /** It is the page of the keys from here, up to just before `until`. The last page has no end. */
  from: string;
  until?: string;
  inherited: PrefixRate[];
  rates: PrefixRate[];
}

/** Of JSON: about 150 rates. */
const PAGE_LENGTH = 16_000;

/** It begins before every key. */
export const FIRST_PAGE: RatePage = { from: "0", inherited: [], rates: [] };

export const lengthOf = (rates: PrefixRate[]): number => JSON.stringify(rates).length;

export const covers = ({ from, until }: RatePage, key: string): boolean => from <= key && (!until || key < until);

/** The rates whose prefixes begin `prefix`, in one list. */
export function matchesIn({ inherited, rates }: RatePage, { zone, type, prefix }: Place): PrefixRate[] {
  const matches = (rate: PrefixRate): boolean =>
    rate.type === type && rate.zone === zone && prefix.startsWith(rate.prefix);
  return [...inherited.filter(matches), ...rates.filter(matches)];
}

/** Adds rates that follow those of the last page, and returns the pages from that one on. */
export function extend(last: RatePage, rates: readonly PrefixRate[]): RatePage[] {
  let page = { ...last, rates: [...last.rates] };
  let length = lengthOf(page.rates);
  const pages = [page];
  for (const rate of rates) {
    // The rates of one prefix stay together.
    if (length >= PAGE_LENGTH && keyOf(rate) !== keyOf(page.rates.at(-1) as PrefixRate)) {
      page.until = keyOf(rate);
      page = { from: page.until, inherited: matchesIn(page, rate), rates: [] };
      pages.push(page);
      length = 0;
    }
    page.rates.push(rate);
    length += JSON.stringify(rate).length + 1;
  }
  return pages;
}
