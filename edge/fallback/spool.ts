// What the edge has answered alone, kept on its own disk until the store has taken it in.
import type { BaseAction } from "../../layers/machine/fallback.ts";
import { type Item, pages, type Store, sortable } from "../../layers/platform/store/store.ts";
import type { Packet } from "../siblings/siblings.ts";

export interface Entry extends Omit<Packet, "hex"> {
  key: string;
  /** Absent where not even the dialogue could be read. */
  dialogueId?: string;
  opens?: boolean;
  /** Absent where a timer, not a message, made the edge act. */
  hex?: string;
  context?: string;
  /** What the edge did, under the name by which spools are stored. */
  deed: BaseAction;
}

const PARTITION = "spool";
/** The share that new calls may fill. The rest is kept for reports, which are money. */
const OPENINGS_SHARE = 0.8;

export class Spool {
  size = 0;
  readonly #store: Store;
  readonly #limit: number;
  readonly #byKey = new Map<string, number>();
  #last = 0;

  private constructor(store: Store, limit: number) {
    this.#store = store;
    this.#limit = limit;
  }

  static async open(store: Store, limit: number): Promise<Spool> {
    const spool = new Spool(store, limit);
    for await (const page of spool.read()) {
      for (const { sort, value } of page) {
        spool.#tally(value.key, 1);
        spool.#last = Number(sort);
      }
    }
    return spool;
  }

  holds(key: string): boolean {
    return this.#byKey.has(key);
  }

  hasRoom(opens = false): boolean {
    return this.size < this.#limit * (opens ? OPENINGS_SHARE : 1);
  }

  /** On disk when it resolves. */
  async add(entry: Entry): Promise<void> {
    this.#tally(entry.key, 1);
    try {
      await this.#store.put({ partition: PARTITION, sort: sortable(++this.#last), version: 1, value: entry });
    } catch (error) {
      this.#tally(entry.key, -1);
      throw error;
    }
  }

  /** Oldest first. */
  read(): AsyncGenerator<Item<Entry>[]> {
    return pages((range) => this.#store.query<Entry>(PARTITION, range), 100);
  }

  async remove(item: Item<Entry>): Promise<void> {
    await this.#store.delete(item, item.version);
    this.#tally(item.value.key, -1);
  }

  #tally(key: string, change: number): void {
    const count = (this.#byKey.get(key) ?? 0) + change;
    if (count) this.#byKey.set(key, count);
    else this.#byKey.delete(key);
    this.size += change;
  }
}
