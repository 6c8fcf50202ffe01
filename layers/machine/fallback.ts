// What an edge says in a machine's name when it sheds load, or cannot reach Lambda or the store. The edge has only its
// view of the dialogue. What it said in an outage is handed to the machine later, as a `fallback` input.
import type { Measure } from "../charging/rating/rate.ts";
import type { BaseConnection, BaseDialogue } from "./dialogue.ts";

export type Handling = "continue" | "release";

export interface Policy {
  /** For new use, which goes unpaid if it continues. */
  handling: Handling;
  emergencyNumbers: string[];
}

/** What an opening message asks for. */
export interface ServiceRequest {
  serviceKey: number;
  /** The destination, as it was dialled and as it was normalised. */
  dialled?: string;
  number?: string;
}

/** A running dialogue, as the edge that must answer for it has it. A fallback keeps that copy up to date. */
export interface Outage<D extends BaseDialogue, State = unknown> {
  view: Pick<D, "connections" | "timers">;
  state: State | undefined;
  at: number;
  policy: Policy & { emergencySeconds: number };
  /** Draws the emergency octets or seconds that answer a report, which may be 0. Gives nothing for a repeat. */
  grant(measure: Measure, report: unknown): { amount: number; last: boolean } | undefined;
}

/** What an edge did. The protocol adds to it. */
export interface BaseAction {
  /** How it disposed of the use, if it did. */
  handling?: Handling;
  /** The edge could say nothing, and the peer may still be waiting. */
  unanswered?: boolean;
  /** The connection is over. */
  closed: boolean;
}

export interface Reply<Message, Connection = never> {
  message?: Message;
  action: BaseAction;
  /** Where the message goes, if it is no answer on the connection that it was called for. */
  via?: Connection;
}

type ReplyFor<D extends BaseDialogue, Message> = Reply<Message, D["connections"][number]>;

export interface Fallback<D extends BaseDialogue, Message, State = unknown> {
  /** What the view must hold of a dialogue beside its connections and timers. */
  stateOf?(dialogue: D): State | undefined;
  /** Nothing for a message that the machine would not serve. */
  requestIn(opening: Message): ServiceRequest | undefined;
  onOpening(connection: BaseConnection, opening: Message, policy: Policy): Reply<Message>;
  onMessage(outage: Outage<D, State>, connection: BaseConnection, message: Message): ReplyFor<D, Message>;
  /** Timers are due that cannot be fired. `connection` is the dialogue's first, and is open. */
  onOverdue?(outage: Outage<D, State>, connection: BaseConnection): Reply<Message> | undefined;
}
