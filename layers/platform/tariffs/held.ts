// The tariffs as calls use them. A version never changes, so what has been read of it is never read again.
import type { TariffVersion } from "../../charging/rating/tariff.ts";
import type { Edition, Listing } from "../catalogue.ts";
import { FORMAT_1_VERSION, getListing, heldListing, listingAt } from "./directory.ts";
import { DiscardedError } from "./errors.ts";
import { type OnHold, PartialVersion } from "./partial.ts";
import { readFormat1, type Shelf } from "./stored.ts";

/** About 50 MB. Beyond it, the pages that were read first go. */
const MOST_RATES_HELD = 400_000;
/** For how many milliseconds after a change the version before may stand in for one that cannot be read. */
const STAND_IN = 300_000;

interface InUse {
  current: PartialVersion;
  earlier?: PartialVersion;
  since: number;
}

export class HeldTariffs {
  readonly #shelf: Shelf;
  readonly #inUse = new Map<string, InUse>();
  /** Oldest first. */
  readonly #parts = new Set<{ rates: number; drop(): void }>();
  #room: number;

  constructor(shelf: Shelf, room: number = MOST_RATES_HELD) {
    this.#shelf = shelf;
    this.#room = room;
  }

  /** Runs a pure function on the version that is in force at a time, if there is one. It may run more than once. */
  async use(edition: Edition, id: string, time: number, run: (tariff?: TariffVersion) => void): Promise<void> {
    const useBy = async (listing: Listing | null | undefined): Promise<void> => {
      const inUse = await this.#inForce(listing, id, time);
      if (!inUse) return run();
      const { current, earlier, since } = inUse;
      const standIn = earlier?.currency === current.currency && Math.abs(time - since) < STAND_IN ? earlier : undefined;
      return current.use(run, standIn);
    };
    try {
      await useBy(heldListing(edition, id));
    } catch (error) {
      if (!(error instanceof DiscardedError)) throw error;
      // The version has been replaced, and the held directory does not say so yet.
      await useBy((await getListing(this.#shelf.catalogue, id)) ?? null);
    }
  }

  /** By the held directory, or else by the store, as the tariff may have been made a moment ago. */
  async currencyOf(id: string): Promise<string | undefined> {
    const { catalogue } = this.#shelf;
    const listing = heldListing(await catalogue.current(), id);
    const held = listing === undefined ? (await this.#format1(id, 0))?.current : listing;
    return (held ?? (await getListing(catalogue, id)))?.currency;
  }

  async #inForce(listing: Listing | null | undefined, id: string, time: number): Promise<InUse | undefined> {
    if (listing === undefined) return this.#format1(id, time);
    const version = listing ? listingAt(listing, time).version : undefined;
    return listing && version !== undefined ? this.#turnTo(id, version, listing.currency, time) : undefined;
  }

  async #format1(id: string, time: number): Promise<InUse | undefined> {
    const known = this.#inUse.get(id);
    if (known?.current.version === FORMAT_1_VERSION) return known;
    const found = await readFormat1(this.#shelf, id);
    if (!found) return undefined;
    const inUse = this.#turnTo(id, FORMAT_1_VERSION, found.stored.terms.currency, time);
    inUse.current.holdTerms(found.stored.terms);
    inUse.current.holdPage(found.page);
    return inUse;
  }

  #turnTo(id: string, version: number, currency: string, time: number): InUse {
    const known = this.#inUse.get(id);
    if (known?.current.version === version) return known;
    const earlier = known?.current.holdsTerms ? known.current : known?.earlier;
    const current =
      known?.earlier?.version === version
        ? known.earlier
        : new PartialVersion(this.#shelf, { id, version }, currency, this.#onHold);
    const inUse = { current, earlier, since: time };
    this.#inUse.set(id, inUse);
    return inUse;
  }

  readonly #onHold: OnHold = (rates, drop) => {
    // An empty page takes memory too.
    const part = { rates: rates + 1, drop };
    this.#room -= part.rates;
    for (const oldest of this.#parts) {
      if (this.#room >= 0) break;
      oldest.drop();
      this.#parts.delete(oldest);
      this.#room += oldest.rates;
    }
    this.#parts.add(part);
  };
}
