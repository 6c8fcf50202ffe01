// What all state machines share. A dialogue is plain JSON, and its times are milliseconds since 1970.
import type { Draw } from "../../charging/bundles.ts";
import type { Money } from "../../charging/money.ts";
import type { Route } from "../../ss7/sccp/route.ts";
import type { Transaction } from "../../ss7/tcap/transaction.ts";

/** The gsmSSF's states (TS 23.078). A gsmSCF's dialogue bears the state that it has put its peer in. */
export type State =
  | "Idle"
  | "Waiting_For_Instructions"
  | "Waiting_For_End_Of_User_Interaction"
  | "Waiting_For_End_Of_Temporary_Connection"
  | "Monitoring";

/** One TCAP dialogue, and the way to its peer. */
export interface Connection extends Transaction {
  route: Route;
}

/** A dialogue's claim on an account. It only ever grows, so applying it again changes nothing. */
export interface Charge {
  imsi: string;
  currency: string;
  /** The serial number of its reservation, once it has one. */
  reservation?: number;
  reserved: Money;
  /** What a dialogue that goes on has so far had debited from its reservation, and has given back. */
  interim?: Interim;
  /** What to take when the reservation is removed. Set once, when the use has ended. */
  debit?: Money;
  /** The cost beyond the debit, for which there was no credit. */
  unpaid?: Money;
  /** No final report came, and the debit is for the use that we know of. */
  estimated?: boolean;
  /** What late reports added to the cost, or took from it. */
  corrections?: Money[];
  /** What it draws from bundles, if anything. */
  draw?: Draw;
}

/** Both are sums since the dialogue began. The final debit includes this one. */
export interface Interim {
  debit: Money;
  freed: Money;
}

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

export interface BaseDialogue {
  /** Unique for good. It names the dialogue's reservation, record and execution. */
  id: string;
  state: State;
  startedAt: number;
  endedAt?: number;
  /** How it ended, in a word; and the cause, where that word leaves a question. */
  outcome?: string;
  detail?: string;
  imsi?: string;
  connections: Connection[];
  /** The peer's GPRS reference number. */
  peerReference?: number;
  /** The peer writes the references with implicit tags, and is answered in kind. */
  implicitTags?: true;
  /** Due times by name. */
  timers: Record<string, number>;
  charge?: Charge;
  /** The posts that have yet to be answered, oldest first, and how many there have been. They outlast the end. */
  posts?: { count: number; waiting: Post[] };
}

// An id ends in eight random hex digits, which are the dialogue's first transaction id. The first seven are the key
// that it is stored under, and all its transaction ids begin with them: so any of those leads to it in one read.

export const keyOfDialogue = (id: string): string => id.slice(-8, -1);
export const keyOfTransaction = (localId: string): string => localId.slice(0, 7);

/** The local id for a dialogue's next TCAP dialogue. The sixteen ids are used in turn. */
export function nextLocalId({ id, connections }: Pick<BaseDialogue, "id" | "connections">): string {
  const latest = connections.at(-1)?.localId;
  if (!latest) return id.slice(-8);
  const after = (count: number): string =>
    keyOfDialogue(id) + ((Number.parseInt(latest.slice(7), 16) + count) % 16).toString(16);
  // One TCAP dialogue may stay open while fifteen others come and go.
  return after(connections.some(({ localId, state }) => localId === after(1) && state !== "idle") ? 2 : 1);
}
