// The other edges. Each renews its lease every second; one whose lease has lapsed is gone.
import { setTimeout as delay } from "node:timers/promises";
import { callEdge, LEASES, type Lease, readLeases, wasRefused } from "../../layers/platform/edges.ts";
import { logger } from "../../layers/platform/logger.ts";
import { nextVersion, retryOnConflict, type Store } from "../../layers/platform/store/store.ts";
import type { ClockState } from "../../layers/platform/wall-clock.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import { repeat } from "../repeat.ts";

/** Which input it is, and when it arrived. */
export interface Stamp {
  inputId: string;
  at: number;
  /** The clock that `at` was read from. */
  clock?: ClockState;
}

/** A TCAP message as it came to an edge. */
export interface Packet extends Stamp {
  hex: string;
  route: Route;
  /** A sibling handed it on, so it goes no further. */
  forwarded?: boolean;
}

/** A TCAP message that its own edge has no link for. */
export type Outgoing = Pick<Packet, "hex" | "route">;

export interface Siblings {
  /** This edge's own name. */
  readonly name: string;
  isUp(name: string): boolean;
  /** Hands a message to its owner, or to any sibling. Resolves to false if the message is ours to handle after all. */
  forward(packet: Packet, owner?: string): Promise<boolean>;
  anyUp(): boolean;
  /** Has a sibling send a message on its own links. Resolves to whether it did, or to nothing if that is not known. */
  send(message: Outgoing): Promise<boolean | undefined>;
}

export const NO_SIBLINGS: Siblings = {
  name: "local",
  isUp: () => false,
  forward: async () => false,
  anyUp: () => false,
  send: async () => false,
};

const RENEW_EVERY = 1_000;
/** Short enough for a takeover within a gsmSSF's usual Tssf. */
const LEASE = 4_000;
const FORWARD_AGAIN = 250;

export interface LeaseOptions {
  store: Store;
  name: string;
  url: string;
  key: string;
}

export class LeasedSiblings implements Siblings {
  readonly name: string;
  readonly #options: LeaseOptions;
  readonly #takeOversDue: number[] = [];
  /** As last read. While the store is out of reach, nobody is taken for gone. */
  #up: Map<string, string> | undefined;

  constructor(options: LeaseOptions) {
    this.name = options.name;
    this.#options = options;
  }

  /**
   * Resolves after the first try at the store. `takeOver` runs at the start and whenever a sibling has gone, until it
   * succeeds. Disposing of the result gives the lease up, so that a sibling takes over at once.
   */
  async start(takeOver: () => Promise<void>): Promise<AsyncDisposable> {
    const tried = Promise.withResolvers<void>();
    const parts = new AsyncDisposableStack();
    parts.defer(() => this.#lease(0).catch((error) => logger.warn("The lease is left to lapse", { error })));
    parts.use(repeat("Renewing the lease", RENEW_EVERY, () => this.#renew().finally(tried.resolve)));
    await tried.promise;
    parts.use(
      repeat("Taking dialogues over", RENEW_EVERY / 4, async () => {
        const [due] = this.#takeOversDue;
        if (due === undefined || due > Date.now()) return;
        await takeOver();
        this.#takeOversDue.shift();
      }),
    );
    return parts;
  }

  isUp(name: string): boolean {
    return this.#up?.has(name) ?? false;
  }

  async forward(packet: Packet, owner?: string): Promise<boolean> {
    const name = owner ?? this.#up?.keys().next().value ?? "";
    // An owner that keeps its lease and still cannot be reached loses the dialogue too.
    const giveUpAt = owner ? Date.now() + LEASE + RENEW_EVERY : 0;
    for (let url = this.#up?.get(name); url; url = this.#up?.get(name)) {
      try {
        await callEdge(url, "/packets", { ...packet, forwarded: true }, this.#options.key, Date.now());
        return true;
      } catch {
        if (Date.now() >= giveUpAt) break;
        await delay(FORWARD_AGAIN);
      }
    }
    return false;
  }

  anyUp(): boolean {
    return Boolean(this.#up?.size);
  }

  async send(message: Outgoing): Promise<boolean | undefined> {
    const [url] = this.#up?.values() ?? [];
    if (!url) return false;
    try {
      return ((await callEdge(url, "/outgoing", message, this.#options.key, Date.now())) as { sent: boolean }).sent;
    } catch (error) {
      return wasRefused(error) ? false : undefined;
    }
  }

  async #renew(): Promise<void> {
    const now = Date.now();
    const [leases] = await Promise.all([readLeases(this.#options.store), this.#lease(now + LEASE)]);
    const before = this.#up;
    const live = leases.filter(({ sort, value }) => sort !== this.name && value.until > now);
    this.#up = new Map(live.map(({ sort, value }) => [sort, value.url]));
    // Twice, as the list of open dialogues may lag behind the last ones that were opened.
    if (!before || [...before.keys()].some((name) => !this.isUp(name))) this.#takeOversDue.push(now, now + LEASE);
  }

  #lease(until: number): Promise<void> {
    const { store, url } = this.#options;
    const key = { partition: LEASES, sort: this.name };
    const value: Lease = { url, until };
    return retryOnConflict(async () => store.put({ ...key, version: nextVersion(await store.get(key)), value }));
  }
}
