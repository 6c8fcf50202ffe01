// From what is typed in the search box to pages of rates.
import type { Caravan } from "../../client/index.ts";
import { bestOf, type PrefixRate, type RateType, type Source } from "../../layers/charging/rating/tariff.ts";

const PAGE = 20;
const LONGEST_NUMBER = 15;
const LONGEST_SHORT_CODE = 6;
/** A number has at most 16 prefixes of 32 dated rates each, and in a list they come before the longer prefixes. */
const MOST_MATCHES = 512;

/** What a text may stand for: "110" is a short code, or the start of +110. Undefined unless it looks like a number. */
export function numbersOf(text: string): string[] | undefined {
  // A number that is pasted from an address book may have marks of direction, and any kind of dash.
  const bare = text
    .normalize("NFKC")
    .replace(/(?<=\d\s*)\(0\)/, "")
    .replace(/[\s\p{Cf}\p{Pd}()/.]/gu, "");
  const [, exit, digits] = /^(\+|00)?(\d*)$/.exec(bare) ?? [];
  if (digits === undefined || !bare) return undefined;
  const short = !exit && digits.length <= LONGEST_SHORT_CODE ? [digits] : [];
  return digits.startsWith("0") || digits.length > LONGEST_NUMBER ? short : [...short, `+${digits}`];
}

export interface Search {
  text?: string;
  type?: RateType;
  zone?: number | "home";
}

/** `prices` is the number that was searched for, where this rate is the one of its list that applies to it. */
export type Found = PrefixRate & { prices?: string };

interface Query extends Omit<Search, "text"> {
  prefix?: string;
  name?: string;
}

function queriesOf({ text = "", ...filters }: Search): Query[] {
  const name = text.replace(/[\s\p{Cc}]+/gu, " ").trim() || undefined;
  return numbersOf(text)?.map((prefix) => ({ ...filters, prefix })) ?? [{ ...filters, name }];
}

export interface Reader {
  client: Caravan;
  source: Source;
  /** The moment at which a number is priced. */
  time: number;
  signal: AbortSignal;
}

function readRates(
  { client, source, signal }: Reader,
  query: Query & { limit: number; cursor?: string },
): Promise<{ items: PrefixRate[]; next: string | null }> {
  return client.request("GET /v1/tariffs/{id}/versions/{version}/rates", { params: source, query, signal });
}

/** Its rivals may be on another page, so they are read for themselves. */
async function marked(reader: Reader, rate: PrefixRate, number: string | undefined): Promise<Found> {
  if (!number?.startsWith(rate.prefix) || number === "+") return rate;
  const { type, zone = "home" } = rate;
  const { items } = await readRates(reader, { type, zone, prefix: number, limit: MOST_MATCHES });
  const matches = items.filter(({ prefix }) => number.startsWith(prefix));
  const best = bestOf(matches, reader.time);
  return best?.prefix === rate.prefix && best.effectiveFrom === rate.effectiveFrom ? { ...rate, prices: number } : rate;
}

/** Reads on until the page is full, as the API may answer with few rates or none. A cursor is a query's index and its own. */
export async function searchPage(
  reader: Reader,
  search: Search,
  from = "0",
): Promise<{ items: Found[]; next: string | null }> {
  const queries = queriesOf(search);
  const [first, within] = from.split(" ");
  const found: Found[] = [];
  let [index, cursor] = [Number(first), within || undefined];
  while (index < queries.length && found.length < PAGE) {
    const query = queries[index] as Query;
    const { items, next } = await readRates(reader, { ...query, cursor, limit: PAGE - found.length });
    // The rate for any number matches each query, and is listed under the last.
    const own = items.filter(({ prefix }) => prefix || index === queries.length - 1);
    found.push(...(await Promise.all(own.map((rate) => marked(reader, rate, query.prefix)))));
    [index, cursor] = next ? [index, next] : [index + 1, undefined];
  }
  return { items: found, next: index < queries.length ? `${index} ${cursor ?? ""}` : null };
}
