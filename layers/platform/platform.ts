import { CallGaps } from "./call-gaps.ts";
import { Catalogue } from "./catalogue.ts";
import type { Edges } from "./edges.ts";
import { type GlobalTitles, LOCAL_TITLES } from "./global-titles.ts";
import { KeyedQueue } from "./keyed-queue.ts";
import type { Store } from "./store/store.ts";
import { HeldTariffs } from "./tariffs/held.ts";
import { Waiters } from "./waiters.ts";

/** What every handler works with, on either host. */
export interface Platform {
  store: Store;
  now(): number;
  catalogue: Catalogue;
  tariffs: HeldTariffs;
  edges: Edges;
  globalTitles: GlobalTitles;
  callGaps: CallGaps;
  waiters: Waiters;
  /** For how many milliseconds an ended dialogue is kept, if not for the usual time. */
  retention?: number;
  /** Spares this process's writers to one account from racing each other. Only the version check is relied on. */
  accountQueue: KeyedQueue;
}

export interface PlatformOptions {
  now?: () => number;
  /** For how many milliseconds tariffs, services and call gaps may be used without a look at the store. */
  catalogueAge?: number;
  /** For a handler that moves dialogues which an edge owns. */
  edges?: Edges;
  globalTitles?: GlobalTitles;
  /** No other process writes, so neither the catalogue nor a request that waits for a dialogue need look at the store. */
  alone?: boolean;
  retention?: number;
}

const NO_EDGES: Edges = { tell: async () => false };

export function createPlatform(store: Store, options: PlatformOptions = {}): Platform {
  const { now = Date.now, catalogueAge = 0, edges = NO_EDGES, globalTitles = LOCAL_TITLES, alone = false } = options;
  const catalogue = new Catalogue(store, now, alone ? Infinity : catalogueAge);
  return {
    store,
    now,
    edges,
    catalogue,
    tariffs: new HeldTariffs({ store, catalogue, now }),
    accountQueue: new KeyedQueue(),
    globalTitles,
    callGaps: new CallGaps(store, now, catalogueAge),
    waiters: new Waiters(alone),
    retention: options.retention,
  };
}
