// How a version of a tariff is stored and read: one item with its terms, and its pages of rates in a partition of their own.
import { deflateRawSync, inflateRawSync } from "node:zlib";
import pMap from "p-map";
import { split } from "../../charging/rating/document.ts";
import { covers, FIRST_PAGE, lengthOf, type RatePage } from "../../charging/rating/pages.ts";
import type { Source, TariffTerms } from "../../charging/rating/tariff.ts";
import type { Catalogue, Listing } from "../catalogue.ts";
import { type Item, type Key, pages, type Range, type Store, sortable, unlessConflict } from "../store/store.ts";
import { FORMAT_1_VERSION, isListed } from "./directory.ts";
import { DiscardedError } from "./errors.ts";

/** The part of the platform that tariffs need. */
export interface Shelf {
  store: Store;
  catalogue: Catalogue;
  now(): number;
}

export interface StoredVersion {
  version: number;
  terms: TariffTerms;
  /** How many rates by prefix it has, and the length of their JSON. */
  rates: number;
  length: number;
  createdAt?: number;
  note?: string;
  /** When it last took effect, or was to. */
  effectiveFrom?: number;
  /** A hash of the document that it was put as. */
  document?: string;
  /** A hash of the latest batch of rates. */
  written?: string;
  /** Until it is complete: its last page, and a hash of any batch whose pages are being written. */
  staging?: { page: string; writing?: string };
  /** The item stays, so that its number is never given again. */
  discarded?: boolean;
}

/** A discard marks its version first. If it then fails or is refused, the version is still listed, and whole. */
export const isKept = ({ discarded, version }: StoredVersion, listing: Listing | undefined): boolean =>
  !discarded || isListed(listing, version);

const versionPartition = (id: string): string => `tariff#${id}`;
const pagePartition = ({ id, version }: Source): string => `rates#${id}#${version}`;
export const versionKey = ({ id, version }: Source): Key => ({
  partition: versionPartition(id),
  sort: sortable(version),
});

/** Enough to hide the store's latency, and few enough that calls are not held up. */
const AT_ONCE = { concurrency: 8 };

/** Rates repeat themselves, and shrink to about a tenth. */
export const pack = (page: RatePage): string => deflateRawSync(JSON.stringify(page)).toString("base64");
export const unpack = (packed: string): RatePage =>
  JSON.parse(inflateRawSync(Buffer.from(packed, "base64")).toString());

/** A tariff of format 1, as a version with one page. */
export async function readFormat1(
  { catalogue }: Shelf,
  id: string,
): Promise<{ stored: StoredVersion; page: RatePage } | undefined> {
  const item = await catalogue.get("tariff", id);
  if (!item) return undefined;
  const { terms, rates } = split(item.value);
  const stored = { version: FORMAT_1_VERSION, terms, rates: rates.length, length: lengthOf(rates) };
  return { stored, page: { ...FIRST_PAGE, rates } };
}

/** Whether or not it is discarded. */
export async function getVersion(shelf: Shelf, source: Source): Promise<StoredVersion | undefined> {
  if (source.version === FORMAT_1_VERSION) return (await readFormat1(shelf, source.id))?.stored;
  return (await shelf.store.get<StoredVersion>(versionKey(source)))?.value;
}

/** Those of this format, newest first, from below a number. */
export async function readVersions(
  { store }: Shelf,
  id: string,
  limit: number,
  below?: number,
): Promise<{ versions: StoredVersion[]; next?: number }> {
  const range = { before: below === undefined ? undefined : sortable(below), descending: true, limit };
  const { items, next } = await store.query<StoredVersion>(versionPartition(id), range);
  return { versions: items.map(({ value }) => value), next: next === undefined ? undefined : Number(next) };
}

async function readPages(shelf: Shelf, source: Source, range: Range): Promise<RatePage[]> {
  if (source.version !== FORMAT_1_VERSION) {
    return (await shelf.store.query<string>(pagePartition(source), range)).items.map(({ value }) => unpack(value));
  }
  const found = await readFormat1(shelf, source.id);
  return found ? [found.page] : [];
}

/** The page of a key, in one read. */
export async function pageAt(shelf: Shelf, source: Source, key: string): Promise<RatePage> {
  // "!" sorts before all that a longer key goes on with.
  const [page] = await readPages(shelf, source, { before: `${key}!`, descending: true, limit: 1 });
  if (!page || !covers(page, key)) throw new DiscardedError(source);
  return page;
}

/** The pages from that of a key to the last. */
export async function* pagesFrom(shelf: Shelf, source: Source, key: string): AsyncGenerator<RatePage> {
  let last = await pageAt(shelf, source, key);
  yield last;
  while (last.until) {
    const run = await readPages(shelf, source, { after: last.from, limit: 16 });
    if (run.length === 0) throw new DiscardedError(source);
    for (const page of run) {
      if (page.from !== last.until) throw new DiscardedError(source);
      last = page;
      yield page;
    }
  }
}

/** A page that is there already is the same one, from an earlier attempt. */
export async function writePages({ store }: Shelf, source: Source, all: RatePage[]): Promise<void> {
  const partition = pagePartition(source);
  const write = (page: RatePage): Promise<boolean> =>
    unlessConflict(store.put({ partition, sort: page.from, version: 1, value: pack(page) }));
  await pMap(all, write, AT_ONCE);
}

export async function deletePages({ store }: Shelf, source: Source): Promise<void> {
  const remove = (item: Item): Promise<boolean> => unlessConflict(store.delete(item, item.version));
  for await (const run of pages((range) => store.query(pagePartition(source), range))) {
    await pMap(run, remove, { concurrency: 32 });
  }
}
