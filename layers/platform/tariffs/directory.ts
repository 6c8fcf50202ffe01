// Which version of each tariff is in force. One write here makes a version take effect, so it does so whole or not at all.
// The directory is a few entries of the catalogue: a thousand tariffs add about 45 kB to what each process holds.
import { crc32 } from "node:zlib";
import type { Catalogue, Edition, Entries, Listing } from "../catalogue.ts";
import { type Range, retryOnConflict } from "../store/store.ts";

/** Part of the data's format: under another number, tariffs would be looked for in the wrong share. */
const SHARES = 16;
const shareOf = (id: string): number => crc32(id) % SHARES;

/** A tariff that format 1 stored stays where it is, as this version, and is in force until the directory names it. */
export const FORMAT_1_VERSION = 0;

const entryIn = (share: Entries["directory"] = {}, id: string): Listing | null | undefined =>
  Object.hasOwn(share, id) ? share[id] : undefined;

/** Undefined where format 1 may have stored the tariff, and null where that one has been deleted. */
export const heldListing = (edition: Edition, id: string): Listing | null | undefined =>
  entryIn(edition("directory", shareOf(id)), id);

/** As it stands at a time, with the versions that have fallen due by then in force. */
export function listingAt(listing: Listing, time: number): Listing {
  if (!listing.scheduled) return listing;
  const { currency, version, scheduled } = listing;
  const waiting = scheduled.filter(({ from }) => from > time);
  const due = scheduled.findLast(({ from }) => from <= time);
  return { currency, version: due?.version ?? version, scheduled: waiting.length ? waiting : undefined };
}

/** Whether a version is in force, or waits for its date. */
export const isListed = (listing: Listing | undefined, version: number): boolean =>
  [listing, ...(listing?.scheduled ?? [])].some((each) => each?.version === version);

async function orFormat1(catalogue: Catalogue, id: string, entry?: Listing | null): Promise<Listing | undefined> {
  if (entry !== undefined) return entry ?? undefined;
  const stored = await catalogue.get("tariff", id);
  return stored && { currency: stored.value.currency, version: FORMAT_1_VERSION };
}

/** From the store. */
export async function getListing(catalogue: Catalogue, id: string): Promise<Listing | undefined> {
  return orFormat1(catalogue, id, entryIn((await catalogue.get("directory", shareOf(id)))?.value, id));
}

/** `change` runs after the directory has been read, and again if another writer gets in first. Without a result, it deletes. */
export function changeListing(
  catalogue: Catalogue,
  id: string,
  change: (listing: Listing | undefined) => Promise<Listing | undefined>,
): Promise<void> {
  return retryOnConflict(async () => {
    const share = await catalogue.get("directory", shareOf(id));
    const listing = await change(await orFormat1(catalogue, id, entryIn(share?.value, id)));
    const entries = { ...share?.value, [id]: listing ?? null };
    if (!listing && !(await catalogue.get("tariff", id))) delete entries[id];
    await catalogue.put("directory", shareOf(id), entries, share);
  });
}

/** Of those in the directory, as this process holds it. */
export function countTariffs(edition: Edition): number {
  const shares = Array.from({ length: SHARES }, (_, share) => edition("directory", share) ?? {});
  return shares.reduce((count, share) => count + Object.values(share).filter(Boolean).length, 0);
}

/** By id, which the range's `after` and the page's `next` are. */
export async function listTariffs(
  catalogue: Catalogue,
  { after = "", limit }: Range,
): Promise<{ tariffs: { id: string; currency: string }[]; next?: string }> {
  const [shares, old] = await Promise.all([
    Promise.all(Array.from({ length: SHARES }, (_, share) => catalogue.get("directory", share))),
    catalogue.page("tariff", { after, limit }),
  ]);
  const entries = new Map<string, { currency: string } | null>([
    ...old.items.map(({ id, value }) => [id, value] as const),
    ...shares.flatMap((share) => Object.entries(share?.value ?? {})),
  ]);
  // Beyond the page of format 1's tariffs, some may be missing.
  const known = [...entries]
    .flatMap(([id, entry]) => (entry && id > after && id <= (old.next ?? id) ? { id, currency: entry.currency } : []))
    .sort((one, other) => (one.id < other.id ? -1 : 1));
  return { tariffs: known.slice(0, limit), next: known.length > limit ? known[limit - 1]?.id : old.next };
}
