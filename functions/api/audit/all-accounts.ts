// Reads across all accounts, in steps of bounded size.
import { pMapIterable } from "p-map";
import { getAccount, type LedgerEntry } from "../../../layers/platform/accounts/account.ts";
import { LISTS, ledgerKey, subscriberPartition } from "../../../layers/platform/keys.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import type { Range } from "../../../layers/platform/store/store.ts";
import { MAX_BATCH } from "../http/paging.ts";

/** The IMSIs of present and deleted subscribers, in order. The range's `after` and the page's `next` are IMSIs. */
export async function listAccounts({ store }: Platform, range: Range): Promise<{ imsis: string[]; next?: string }> {
  // In this order, since a subscriber joins the second list before leaving the first.
  const pages = [
    await store.list<{ imsi: string }>(LISTS.subscribers, range),
    await store.list<{ imsi: string }>(LISTS.former, range),
  ];
  const all = [...new Set(pages.flatMap(({ items }) => items.map(({ value }) => value.imsi)))].sort();
  const [next] = [...pages.map(({ next }) => next), all[range.limit] && all[range.limit - 1]].filter(Boolean).sort();
  return { imsis: all.filter((imsi) => !next || imsi <= next), next };
}

/** Oldest first. */
export async function entriesAfter(
  { store }: Platform,
  imsi: string,
  number: number,
  limit: number,
): Promise<{ entries: LedgerEntry[]; more: boolean }> {
  const range = { after: ledgerKey(imsi, number).sort, before: ledgerKey(imsi, 1e15 - 1).sort, limit };
  const { items, next } = await store.query<LedgerEntry>(subscriberPartition(imsi), range);
  return { entries: items.map(({ value }) => value), more: next !== undefined };
}

export interface Period {
  from: number;
  to: number;
}

/** All accounts before `imsi` are done, and so is that one unless `number` names the last entry that was read of it. */
export interface Place {
  imsi: string;
  number?: number;
}

type Posted = LedgerEntry & { imsi: string };

/** The writers' clocks differ, so times rise with the entries' numbers only to within this. */
const SKEW = 60_000;
/** So few entries are quicker read than searched. */
const FEW = 64;

/** The number of an entry shortly before the period, or nothing if the ledger ends before it. */
async function startOf(platform: Platform, imsi: string, { from }: Period): Promise<number | undefined> {
  const latest = (await getAccount(platform, imsi))?.value.latest;
  if (!latest || latest.at < from - SKEW) return undefined;
  let [low, high] = [0, latest.number];
  while (high - low > FEW) {
    const middle = Math.floor((low + high) / 2);
    const entry = await platform.store.get<LedgerEntry>(ledgerKey(imsi, middle));
    if (entry && entry.value.at < from - SKEW) low = middle;
    else high = middle;
  }
  return low;
}

async function readPeriod(
  platform: Platform,
  { imsi, number }: Place,
  period: Period,
  limit: number,
): Promise<{ entries: Posted[]; reached: Place }> {
  const start = number ?? (await startOf(platform, imsi, period));
  if (start === undefined) return { entries: [], reached: { imsi } };
  const { entries, more } = await entriesAfter(platform, imsi, start, limit);
  const last = entries.at(-1);
  return {
    entries: entries.filter(({ at }) => at >= period.from && at < period.to).map((entry) => ({ imsi, ...entry })),
    reached: { imsi, number: more && last && last.at < period.to + SKEW ? last.number : undefined },
  };
}

/** A period's entries by IMSI and number, of all accounts or of `only` one. A page may be short. */
export async function readLedgers(
  platform: Platform,
  period: Period,
  { place, limit, only }: { place?: Place; limit: number; only?: string },
): Promise<{ entries: Posted[]; next?: Place }> {
  const following = only
    ? { imsis: place ? [] : [only] }
    : await listAccounts(platform, { after: place?.imsi, limit: MAX_BATCH });
  const places = [...(place?.number === undefined ? [] : [place]), ...following.imsis.map((imsi) => ({ imsi }))];
  const entries: Posted[] = [];
  // What is read ahead of a full page is wasted, so it is little.
  const parts = pMapIterable(places, (each) => readPeriod(platform, each, period, limit), { concurrency: 8 });
  for await (const part of parts) {
    entries.push(...part.entries);
    const last = entries[limit - 1];
    if (last) return { entries: entries.slice(0, limit), next: { imsi: last.imsi, number: last.number } };
    if (part.reached.number !== undefined) return { entries, next: part.reached };
  }
  return { entries, next: following.next === undefined ? undefined : { imsi: following.next } };
}
