// Tariffs and services. Every call needs them, so each process holds them all, and reads only a stamp to learn of
// a change. That keeps their partition cool, and a tariff costs no round trip after its subscriber's.
import type { SwitchSettings } from "../camel/call/ssf/node.ts";
import type { DialledCsi } from "../camel/subscription/call.ts";
import type { MapSettings } from "../camel/subscription/map.ts";
import type { Service } from "../camel/subscription/profile.ts";
import type { Tariff } from "../charging/rating/tariff.ts";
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

export interface Entries {
  tariff: Tariff;
  service: Service;
  switch: Switch;
  map: MapSettings;
}

export type Edition = <Kind extends keyof Entries>(kind: Kind, id: string | number) => Entries[Kind] | undefined;

const PARTITION = "catalogue";
/** Sorts first, so that it is never newer than the entries read after it. */
const STAMP: Key = { partition: PARTITION, sort: "#stamp" };
/** Mends a stamp that a crash left behind its entry. */
const RELOAD_AFTER = 300_000;

const keyOf = (kind: string, id: string | number): Key => ({ partition: PARTITION, sort: `${kind}#${id}` });

interface Held {
  items: Map<string, Item>;
  loadedAt: number;
  checkedAt: number;
}

export class Catalogue {
  readonly #store: Store;
  readonly #now: () => number;
  readonly #maxAge: number;
  #held: Held | undefined;
  #refreshing: Promise<Held> | undefined;

  constructor(store: Store, now: () => number, maxAge: number) {
    this.#store = store;
    this.#now = now;
    this.#maxAge = maxAge;
  }

  async current(): Promise<Edition> {
    const held = this.#held;
    const { items } = held && this.#now() - held.checkedAt < this.#maxAge ? held : await this.#refresh();
    return (kind, id) => items.get(keyOf(kind, id).sort)?.value as never;
  }

  get<Kind extends keyof Entries>(kind: Kind, id: string | number): Promise<Item<Entries[Kind]> | undefined> {
    return this.#store.get(keyOf(kind, id));
  }

  /** From the held copy, which spares a large read; or else from the store, as it may have been put a moment ago. */
  async find<Kind extends keyof Entries>(kind: Kind, id: string): Promise<Entries[Kind] | undefined> {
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
  async put<Kind extends keyof Entries>(
    kind: Kind,
    id: string | number,
    value: Entries[Kind],
    previous?: Item,
  ): Promise<void> {
    await this.#store.put({ ...keyOf(kind, id), version: nextVersion(previous), value });
    await this.#stamp();
  }

  async delete(entry: Item): Promise<void> {
    await this.#store.delete(entry, entry.version);
    await this.#stamp();
  }

  async #stamp(): Promise<void> {
    await retryOnConflict(async () => {
      await this.#store.put({ ...STAMP, version: nextVersion(await this.#store.get(STAMP)), value: {} });
    });
    // Whoever asks from now on must see the change, so a read already under way is of no use to them.
    this.#held = undefined;
    this.#refreshing = undefined;
  }

  async #refresh(): Promise<Held> {
    this.#refreshing ??= this.#read();
    const reading = this.#refreshing;
    try {
      const held = await reading;
      if (this.#refreshing === reading) this.#held = held;
      return held;
    } finally {
      if (this.#refreshing === reading) this.#refreshing = undefined;
    }
  }

  async #read(): Promise<Held> {
    const now = this.#now();
    const held = this.#held;
    if (held && now - held.loadedAt < RELOAD_AFTER) {
      const stamp = await this.#store.get(STAMP);
      if (stamp?.version === held.items.get(STAMP.sort)?.version) return { ...held, checkedAt: now };
    }
    const items = new Map<string, Item>();
    for await (const page of pages((range) => this.#store.query(PARTITION, range))) {
      for (const item of page) items.set(item.sort, item);
    }
    return { items, loadedAt: now, checkedAt: now };
  }
}
