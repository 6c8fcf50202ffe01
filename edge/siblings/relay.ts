// Hands the messages that this edge cannot send to its sibling, as when it drains or has lost its own links.
import { setTimeout as delay } from "node:timers/promises";
import { KeyedQueue } from "../../layers/platform/keyed-queue.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import { envelopeOf } from "../../layers/ss7/tcap/message.ts";
import type { Siblings } from "./siblings.ts";

export const RETRY_AFTER = 1_000;
/** After this, the peer may have given a release's transaction id to another call. */
export const RELEASE_LIFE = 600_000;

/** A message is `kept` if its sender goes on trying until it has left. */
export type Sender = (data: Buffer, route: Route, kept?: boolean) => boolean;

export interface RelayOptions {
  /** On our own links. */
  send(data: Buffer, route: Route): boolean;
  siblings: Siblings;
  /** Neither edge could send it. */
  failed(data: Buffer, route: Route): void;
  count(event: string): void;
}

const MAX_WAITING = 10_000;
const PAUSE = 500;
/** Five seconds of them, as an edge with no sibling waits for a link. */
const ATTEMPTS = 10;

export class Relay {
  readonly #options: RelayOptions;
  /** By transaction, so that none of its messages overtakes another. */
  readonly #queue = new KeyedQueue();
  /** The messages that their senders try again: whether the sibling has sent each. */
  readonly #kept = new Map<string, boolean>();
  #waiting = 0;

  constructor(options: RelayOptions) {
    this.#options = options;
  }

  /** A message that is `kept` does not count as sent until it has left, so the try after that is the one to succeed. */
  readonly send: Sender = (data, route, kept) => {
    const { send, siblings } = this.#options;
    const hex = kept ? data.toString("hex") : undefined;
    if (hex && this.#kept.has(hex)) return this.#kept.get(hex) === true && this.#kept.delete(hex);
    const behind = this.#waiting > 0 && this.#queue.length(laneOf(data)) > 0;
    if (!behind && send(data, route)) return true;
    if (!(behind || siblings.anyUp()) || this.#waiting >= MAX_WAITING) return false;
    if (hex) this.#keep(hex, false);
    this.#waiting++;
    void this.#queue.run(laneOf(data), async () => {
      // A gsmSSF has its default handling to turn to at once.
      const sent = await this.#deliver(data, route, hex || envelopeOf(data).message === "begin" ? 1 : ATTEMPTS);
      this.#waiting--;
      if (hex && sent) this.#keep(hex, true);
      else if (hex) this.#kept.delete(hex);
      else if (sent === false) this.#options.failed(data, route);
    });
    return !kept;
  };

  idle(): Promise<void> {
    return this.#queue.idle();
  }

  #keep(hex: string, sent: boolean): void {
    if (this.#kept.size >= MAX_WAITING) this.#kept.delete(this.#kept.keys().next().value as string);
    this.#kept.set(hex, sent);
  }

  /** Undefined if the sibling gave no answer. It may have sent the message, and a duplicate does harm. */
  async #deliver(data: Buffer, route: Route, attempts: number): Promise<boolean | undefined> {
    const { send, siblings, count } = this.#options;
    for (let attempt = 1; ; attempt++) {
      const sent = await siblings.send({ hex: data.toString("hex"), route });
      if (sent !== false) count(sent ? "relay.handedOver" : "relay.unanswered");
      if (sent !== false) return sent;
      if (attempt < attempts) await delay(PAUSE);
      if (send(data, route)) return true;
      if (attempt === attempts) break;
    }
    count("relay.failed");
    return false;
  }
}

function laneOf(data: Buffer): string {
  const { dtid, otid } = envelopeOf(data);
  return dtid ?? otid ?? "";
}
