// Puts versions in force, discards them, and deletes tariffs. The directory's write decides each of these.
import { split } from "../../charging/rating/document.ts";
import { MAX_SCHEDULED, MAX_TARIFFS, RATES_AT_ONCE } from "../../charging/rating/limits.ts";
import type { Source, Tariff } from "../../charging/rating/tariff.ts";
import type { Listing } from "../catalogue.ts";
import { retryOnConflict } from "../store/store.ts";
import { changeListing, countTariffs, getListing, isListed, listingAt } from "./directory.ts";
import { DiscardedError, TariffStateError } from "./errors.ts";
import { addRates, hashOf, stageVersion } from "./staging.ts";
import { deletePages, getVersion, isKept, type Shelf, type StoredVersion, versionKey } from "./stored.ts";

export interface Activation {
  /** At once, unless this is in the future. */
  from?: number;
  /** The version that must be in force at that time; null for none. */
  replaces?: number | null;
}

/** Of a complete version. A repeat changes nothing. */
export async function activate(shelf: Shelf, source: Source, { from, replaces }: Activation = {}): Promise<void> {
  const { id, version } = source;
  let effectiveFrom: number | undefined;
  await relist(shelf, id, async (known, now) => {
    // Read after the directory, which `discard` writes after this item: one of the two then sees the other.
    const stored = await getVersion(shelf, source);
    if (!stored || stored.staging || !isKept(stored, known)) throw new DiscardedError(source);
    const { currency } = stored.terms;
    if (!known) await checkRoom(shelf);
    else if (known.currency !== currency) {
      throw new TariffStateError(`Tariff ${id} is in ${known.currency}, not ${currency}`);
    }
    const at = Math.max(now, from ?? now);
    effectiveFrom = at;
    if (known?.scheduled?.some((each) => each.version === version && each.from === at)) return known;
    const listing = unscheduled(known ?? { currency }, version);
    const before = listingAt(listing, at).version ?? null;
    if (before !== version) {
      checkReplaced(id, before, replaces);
      return withVersion(listing, version, at, now);
    }
    if (at > now) {
      throw new TariffStateError(
        `Version ${version} of ${id} is in force already, and no other comes before that time`,
      );
    }
    effectiveFrom = Math.min(stored.effectiveFrom ?? now, now);
    return listing;
  });
  await changeVersion(shelf, source, { effectiveFrom });
}

/** Changes a listing as it stands now. A version that thereby loses its place in the schedule loses its date too. */
async function relist(
  shelf: Shelf,
  id: string,
  change: (listing: Listing | undefined, now: number) => Promise<Listing | undefined>,
): Promise<void> {
  let dropped: { version: number }[] = [];
  await changeListing(shelf.catalogue, id, async (known) => {
    const now = shelf.now();
    const before = known && listingAt(known, now);
    const after = await change(before, now);
    dropped = before?.scheduled?.filter(({ version }) => !isListed(after, version)) ?? [];
    return after;
  });
  for (const { version } of dropped) await changeVersion(shelf, { id, version }, { effectiveFrom: undefined });
}

function checkReplaced(id: string, inForce: number | null, replaces: Activation["replaces"]): void {
  if (replaces === undefined || replaces === inForce) return;
  const which = inForce === null ? "no version" : `version ${inForce}`;
  throw new TariffStateError(`Tariff ${id} has changed meanwhile: ${which} is in force`);
}

async function checkRoom({ catalogue }: Shelf): Promise<void> {
  if (countTariffs(await catalogue.current()) < MAX_TARIFFS) return;
  throw new TariffStateError(`There may be at most ${MAX_TARIFFS} tariffs`);
}

function unscheduled(listing: Listing, version: number): Listing {
  const scheduled = listing.scheduled?.filter((each) => each.version !== version);
  return { ...listing, scheduled: scheduled?.length ? scheduled : undefined };
}

/** A version takes the place of any that was to begin at the same moment. */
function withVersion(listing: Listing, version: number, from: number, now: number): Listing {
  const others = (listing.scheduled ?? []).filter((each) => each.from !== from);
  if (from > now && others.length >= MAX_SCHEDULED) {
    throw new TariffStateError(`At most ${MAX_SCHEDULED} versions of a tariff may wait for their date`);
  }
  return listingAt({ ...listing, scheduled: [...others, { version, from }].sort((a, b) => a.from - b.from) }, now);
}

/** Format 1's version has no item, and stays as it is. */
function changeVersion({ store }: Shelf, source: Source, change: Partial<StoredVersion>): Promise<void> {
  return retryOnConflict(async () => {
    const item = await store.get<StoredVersion>(versionKey(source));
    if (item) await store.put({ ...item, version: item.version + 1, value: { ...item.value, ...change } });
  });
}

/** Makes a version of a whole document and puts it in force, unless the one in force is that very document. */
export async function putTariff(shelf: Shelf, id: string, tariff: Tariff, replaces?: number | null): Promise<void> {
  const document = hashOf(JSON.stringify(tariff));
  const listing = await getListing(shelf.catalogue, id);
  const current = listing && listingAt(listing, shelf.now()).version;
  if (!listing) await checkRoom(shelf);
  const stored = current ? await getVersion(shelf, { id, version: current }) : undefined;
  if (stored?.document === document) {
    // This may be a repeat after a crash, which kept the change from the other processes or the date from the version.
    await relist(shelf, id, async (known) => known);
    if (stored.effectiveFrom !== undefined) return;
    return changeVersion(shelf, { id, version: stored.version }, { effectiveFrom: stored.createdAt });
  }
  checkReplaced(id, current ?? null, replaces);
  const { terms, rates } = split(tariff);
  const { version } = await stageVersion(shelf, id, { terms, document });
  for (let offset = 0, last = false; !last; offset += RATES_AT_ONCE) {
    last = offset + RATES_AT_ONCE >= rates.length;
    await addRates(shelf, { id, version }, { offset, rates: rates.slice(offset, offset + RATES_AT_ONCE), last });
  }
  await activate(shelf, { id, version }, { replaces });
}

/** Removes a version's rates, and takes it off the schedule. After a crash, a repeat goes on. */
export async function discard(shelf: Shelf, source: Source): Promise<void> {
  const { id, version } = source;
  const without = async (known: Listing | undefined): Promise<Listing | undefined> => {
    const listing = known && unscheduled(listingAt(known, shelf.now()), version);
    if (listing?.version === version) throw new TariffStateError(`Version ${version} of ${id} is in force`);
    if (!listing || listing.version !== undefined || listing.scheduled) return listing;
    throw new TariffStateError(`Version ${version} is the only version of ${id}: delete the tariff first`);
  };
  await without(await getListing(shelf.catalogue, id));
  await changeVersion(shelf, source, { discarded: true });
  await changeListing(shelf.catalogue, id, without);
  await deletePages(shelf, source);
}

/** Its versions stay, as records name them. */
export const deleteTariff = (shelf: Shelf, id: string): Promise<void> => relist(shelf, id, async () => undefined);
