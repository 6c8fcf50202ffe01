// A version of which only the parts in use are in memory. Rating is pure, and cannot wait for the store. So where it
// needs a part that is not held, it is broken off, the part is read, and it runs again.
import { keyOf, type Place } from "../../charging/rating/order.ts";
import { covers, matchesIn, type RatePage } from "../../charging/rating/pages.ts";
import type { Destination, PrefixRate, Source, TariffTerms, TariffVersion } from "../../charging/rating/tariff.ts";
import { zoneOf } from "../../charging/rating/tariff.ts";
import { logger } from "../logger.ts";
import { inTime } from "../patience.ts";
import { getVersion, pageAt, type Shelf } from "./stored.ts";

class NotHeldError extends Error {
  override name = "NotHeldError";
  /** Reads all that was found missing, in one round trip. */
  readonly read: () => Promise<unknown>;

  constructor(read: () => Promise<unknown>) {
    super("A part of a tariff has yet to be read");
    this.read = read;
  }
}

function attempt<Result>(run: (tariff: TariffVersion) => Result, tariff: TariffVersion): Result | NotHeldError {
  try {
    return run(tariff);
  } catch (error) {
    if (error instanceof NotHeldError) return error;
    throw error;
  }
}

/** Told of each part that comes into memory, with how many rates it has and how to let go of it. */
export type OnHold = (rates: number, drop: () => void) => void;

export class PartialVersion implements TariffVersion {
  readonly id: string;
  readonly version: number;
  readonly currency: string;
  readonly #shelf: Shelf;
  readonly #onHold: OnHold | undefined;
  #terms: TariffTerms | undefined;
  /** In order. */
  readonly #pages: RatePage[] = [];

  constructor(shelf: Shelf, { id, version }: Source, currency: string, onHold?: OnHold) {
    this.id = id;
    this.version = version;
    this.currency = currency;
    this.#shelf = shelf;
    this.#onHold = onHold;
  }

  get holdsTerms(): boolean {
    return this.#terms !== undefined;
  }

  /** Runs a pure function that looks rates up, as often as that takes. If a read fails or is slow, `standIn` is tried. */
  async use<Result>(run: (tariff: TariffVersion) => Result, standIn?: PartialVersion): Promise<Result> {
    for (;;) {
      const result = attempt(run, this);
      if (!(result instanceof NotHeldError)) return result;
      const read = result.read();
      const instead = standIn && !(await inTime(read)) ? attempt(run, standIn) : result;
      if (!(instead instanceof NotHeldError)) {
        logger.warn("A tariff could not be read in time, and its earlier version stood in", { tariff: this.id });
        return instead;
      }
      await read;
    }
  }

  /** Throws NotHeldError. */
  excerpt(destination?: Destination): { terms: TariffTerms; rates: PrefixRate[] } {
    const terms = this.#terms;
    const places = destination ? placesOf(destination, terms) : [];
    const missing = places.map(keyOf).filter((key) => !this.#pageOf(key));
    if (!terms || missing.length) {
      throw new NotHeldError(() =>
        Promise.all([terms ?? this.#readTerms(), ...missing.map((key) => this.#readPage(key))]),
      );
    }
    return { terms, rates: places.flatMap((place) => matchesIn(this.#pageOf(keyOf(place)) as RatePage, place)) };
  }

  holdTerms(terms: TariffTerms): void {
    this.#terms = terms;
  }

  holdPage(page: RatePage): void {
    if (this.#pageOf(page.from)) return;
    this.#pages.splice(this.#countUpTo(page.from), 0, page);
    this.#onHold?.(page.inherited.length + page.rates.length, () => this.#pages.splice(this.#pages.indexOf(page), 1));
  }

  async #readTerms(): Promise<void> {
    const stored = await getVersion(this.#shelf, this);
    if (!stored) throw new Error(`Tariff ${this.id} has no version ${this.version}`);
    this.holdTerms(stored.terms);
  }

  async #readPage(key: string): Promise<void> {
    this.holdPage(await pageAt(this.#shelf, this, key));
  }

  #pageOf(key: string): RatePage | undefined {
    const page = this.#pages[this.#countUpTo(key) - 1];
    return page && covers(page, key) ? page : undefined;
  }

  /** How many of the held pages begin at or before a key. */
  #countUpTo(key: string): number {
    let [low, high] = [0, this.#pages.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.#pages[middle] as RatePage).from <= key) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** Where a destination's rates are: at home, and in its zone once the terms tell which that is. */
function placesOf({ type, number, visited }: Destination, terms?: TariffTerms): Place[] {
  // A prefix has nothing else in it, and a sender may be any text.
  const [prefix] = /^\+?\d{0,15}/.exec(number) as RegExpExecArray;
  const zone = terms && zoneOf(terms, visited);
  return [{ type, prefix }, ...(zone === undefined ? [] : [{ type, prefix, zone }])];
}
