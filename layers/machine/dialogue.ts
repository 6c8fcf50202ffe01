// What all dialogues share. A dialogue is plain JSON, and its times are milliseconds since 1970.
import type { Charge } from "../charging/charge.ts";
import type { Blocked } from "../charging/rating/rate.ts";
import type { Source } from "../charging/rating/tariff.ts";

/** A call to a web service, made once the dialogue is stored. */
export interface Post {
  /** Counts the dialogue's posts. */
  number: number;
  /** The catalogue's entry that has the URL and the secret. */
  to: { kind: string; id: string | number };
  body?: unknown;
  /** In place of a body: the data session whose instructions are posted, as only it knows their numbers. */
  session?: string;
  /** When to give up. */
  until: number;
  /** Try again after a failure, while there is time. */
  retry?: boolean;
}

export const UNCHARGED = [
  "emergency",
  "free",
  "notChargeable",
  "service",
  "fallback",
  "defaultHandling",
  "unpaid",
  "staleData",
  "noCamel",
] as const;
export type Uncharged = (typeof UNCHARGED)[number];

/** One transaction or session with a peer. Its protocol adds the rest. */
export interface BaseConnection {
  localId: string;
}

export interface BaseDialogue {
  /** Unique for good. It names the dialogue's reservation, record and execution. */
  id: string;
  /** Together, these two name the dialogue's machine. */
  role: string;
  kind?: string;
  state: string;
  startedAt: number;
  endedAt?: number;
  /** How often it has gone on after an end. */
  reopenings?: number;
  /** How it ended, in a word; and the cause, where that word leaves a question. */
  outcome?: string;
  detail?: string;
  imsi?: string;
  connections: BaseConnection[];
  /** The peer's number for a dialogue that spans several connections. */
  peerReference?: number;
  /** Due times by name. */
  timers: Record<string, number>;
  charge?: Charge;
  /** The version of the tariff that last priced or blocked its use. */
  pricedBy?: Source;
  /** The rate that blocked it, if one did. */
  blocked?: Pick<Blocked, "prefix" | "apn" | "name">;
  /** Why it let use through without a charge, if it did. */
  uncharged?: Uncharged;
  /** The posts that have yet to be answered, oldest first, and how many there have been. They outlast the end. */
  posts?: { count: number; waiting: Post[] };
}

/** A dialogue before its machine has added to it. */
export type Blank<D extends BaseDialogue> = Pick<D, "id" | "role" | "kind" | "state" | "startedAt" | "timers"> & {
  connections: [];
};

/** An id ends in eight random hex digits. The first seven are the key that the dialogue is stored under. */
export const keyOfDialogue = (id: string): string => id.slice(-8, -1);
