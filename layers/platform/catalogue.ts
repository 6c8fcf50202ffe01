// Services, switches, settings and the directory of tariffs. They are small and every call needs them, so each process
// holds them all. A stamp names the latest changes, and only those entries are read again.
import type { SwitchSettings } from "../camel/call/ssf/node.ts";
import type { DialledCsi } from "../camel/subscription/call.ts";
import type { MapSettings } from "../camel/subscription/map.ts";
import type { Service } from "../camel/subscription/profile.ts";
import type { Tariff } from "../charging/rating/tariff.ts";
import { logger } from "./logger.ts";
import { inTime } from "./patience.ts";
import type { Item, Key, Page, Range, Store } from "./store/store.ts";
import { nextVersion, pages, retryOnConflict } from "./store/store.ts";

/** A switch that an operator has registered. */
export interface Switch extends SwitchSettings {
  /** Where the instructions go that no request waits for, and what signs them. */
  url?: string;
  secret: string;
  /** What its InitialDPs call it, in place of this node's title. */
  mscAddress?: string;
  /** The serving network's dialled services, for a subscriber with no N-CSI. */
  nCsi?: DialledCsi;
}

/** Which versions of a tariff are in force. */
export interface Listing {
  currency: string;
  version?: number;
  /** Each takes over at its time, the earliest first. */
  scheduled?: { version: number; from: number }[];
}

export interface Entries {
  /** A share of the tariffs, by id. Null is a deleted one of format 1. */
  directory: Record<string, Listing | null>;
  map: MapSettings;
  service: Service;
  switch: Switch;
  /** As format 1 stored one. It is too large to be held, and so is any kind that sorts after it. */
  tariff: Tariff;
}

export type HeldKind = Exclude<keyof Entries, "tariff">;

export type Edition = <Kind extends HeldKind>(kind: Kind, id: string | number) => Entries[Kind] | undefined;

const PARTITION = "catalogue";
/** Sorts first, so that it is never newer than the entries read after it. */
const STAMP: Key = { partition: PARTITION, sort: "#stamp" };
/** The sort keys that its latest versions stand for, oldest first. */
type Stamp = { changed?: string[] };
const CHANGES_KEPT = 32;
/** Mends a stamp that a crash left behind its entry. */
const RELOAD_AFTER = 300_000;

const keyOf = (kind: string, id: string | number): Key => ({ partition: PARTITION, sort: `${kind}#${id}` });

interface Held {
  values: Map<string, unknown>;
  /** The stamp's version. */
  stamp: number;
  loadedAt: number;
  checkedAt: number;
}

interface Refresh {
  since: number;
  /** Fails only if nothing is held. */
  done: Promise<Held>;
  /** Readers share one wait, so a read that hangs holds up only the first of them. */
  wait?: Promise<boolean>;
}

export class Catalogue {
  readonly #store: Store;
  readonly #now: () => number;
  readonly #maxAge: number;
  #held: Held | undefined;
  #refreshing: Refresh | undefined;
  /** Counts the refreshes; and the count at the start of the held one, and at this process's latest write. */
  readonly #counts = { begun: 0, held: 0, written: 0 };

  constructor(store: Store, now: () => number, maxAge: number) {
    this.#store = store;
    this.#now = now;
    this.#maxAge = maxAge;
  }

  /**
   * The held copy is refreshed beside its readers, from half its age on. Only after a pause does a reader wait, briefly;
   * and while the store fails, the copy serves as it is.
   */
  async current(): Promise<Edition> {
    const ageOf = (time: number): number => Math.abs(this.#now() - time);
    const known = this.#held;
    if (known && ageOf(known.checkedAt) >= this.#maxAge) {
      const refresh = this.#refresh(known);
      refresh.wait ??= inTime(refresh.done);
      await refresh.wait;
    }
    const held = this.#held ?? (await this.#refresh().done);
    if (ageOf(held.loadedAt) >= RELOAD_AFTER) this.#refresh(held, true);
    else if (held === known && ageOf(held.checkedAt) >= this.#maxAge / 2) this.#refresh(held);
    return (kind, id) => held.values.get(keyOf(kind, id).sort) as never;
  }

  get<Kind extends keyof Entries>(kind: Kind, id: string | number): Promise<Item<Entries[Kind]> | undefined> {
    return this.#store.get(keyOf(kind, id));
  }

  /** From the held copy, or else from the store, as it may have been put a moment ago. */
  async find<Kind extends HeldKind>(kind: Kind, id: string): Promise<Entries[Kind] | undefined> {
    return (await this.current())(kind, id) ?? (await this.get(kind, id))?.value;
  }

  /** The entries of one kind, by id. The range's bounds and the page's `next` are ids. */
  async page<Kind extends keyof Entries>(
    kind: Kind,
    { after = "", limit }: Range,
  ): Promise<{ items: { id: string; value: Entries[Kind] }[]; next?: string }> {
    const range = { after: `${kind}#${after}`, before: `${kind}$`, limit };
    const { items, next }: Page<Entries[Kind]> = await this.#store.query(PARTITION, range);
    const idOf = (sort: string): string => sort.slice(kind.length + 1);
    return { items: items.map(({ sort, value }) => ({ id: idOf(sort), value })), next: next && idOf(next) };
  }

  /** `previous` is the entry as last read. Throws ConflictError if it has changed since. */
  async put<Kind extends HeldKind>(
    kind: Kind,
    id: string | number,
    value: Entries[Kind],
    previous?: Item,
  ): Promise<void> {
    await this.#store.put({ ...keyOf(kind, id), version: nextVersion(previous), value });
    await this.#stamp(keyOf(kind, id));
  }

  async delete(entry: Item): Promise<void> {
    await this.#store.delete(entry, entry.version);
    await this.#stamp(entry);
  }

  async #stamp({ sort }: Key): Promise<void> {
    await retryOnConflict(async () => {
      const stamp = await this.#store.get<Stamp>(STAMP);
      const changed = [...(stamp?.value.changed ?? []), sort].slice(-CHANGES_KEPT);
      await this.#store.put({ ...STAMP, version: nextVersion(stamp), value: { changed } });
    });
    // Whoever asks from now on must see the change, so a read already under way is of no use to them.
    this.#held &&= { ...this.#held, checkedAt: -Infinity };
    this.#refreshing = undefined;
    this.#counts.written = this.#counts.begun;
  }

  #refresh(held?: Held, whole = !held): Refresh {
    const since = this.#now();
    // A Lambda is frozen between its invokes, so a read that is under way may be very old.
    if (this.#refreshing && Math.abs(since - this.#refreshing.since) <= this.#maxAge) return this.#refreshing;
    const counts = this.#counts;
    const number = ++counts.begun;
    const read = held && !whole ? this.#catchUp(held, since) : this.#load(since);
    const done = read
      .catch((error: unknown) => {
        if (!held) throw error;
        logger.warn("The catalogue could not be read again, and the held copy stays in use", { error });
        return { ...held, checkedAt: since, loadedAt: whole ? since : held.loadedAt };
      })
      .then((next) => {
        if (number < counts.held) return next;
        counts.held = number;
        this.#held = number > counts.written ? next : { ...next, checkedAt: -Infinity };
        return next;
      })
      .finally(() => {
        if (this.#refreshing?.done === done) this.#refreshing = undefined;
      });
    this.#refreshing = { since, done };
    return this.#refreshing;
  }

  async #catchUp(held: Held, now: number): Promise<Held> {
    const { version = 0, value: { changed = [] } = {} } = (await this.#store.get<Stamp>(STAMP)) ?? {};
    const missed = version - held.stamp;
    if (missed === 0) return { ...held, checkedAt: now };
    if (missed < 0 || missed > changed.length) return this.#load(now);
    const values = new Map(held.values);
    await Promise.all(
      [...new Set(changed.slice(-missed))].map(async (sort) => {
        const item = await this.#store.get({ partition: PARTITION, sort });
        if (item) values.set(sort, item.value);
        else values.delete(sort);
      }),
    );
    return { ...held, values, stamp: version, checkedAt: now };
  }

  async #load(now: number): Promise<Held> {
    const held: Held = { values: new Map(), stamp: 0, loadedAt: now, checkedAt: now };
    const before = keyOf("tariff", "").sort;
    for await (const page of pages((range) => this.#store.query(PARTITION, { ...range, before }))) {
      for (const { sort, version, value } of page) {
        if (sort === STAMP.sort) held.stamp = version;
        else held.values.set(sort, value);
      }
    }
    return held;
  }
}
