// The gsmSCF's dialogue about one call: how it speaks, and the ways in which it can end.
import type { ArgumentInput, OperationName } from "../../../ss7/cap/operations.ts";
import type { Invoke } from "../../../ss7/tcap/component.ts";
import { proceed } from "../../../ss7/tcap/transaction.ts";
import type { Connection } from "../../common/dialogue.ts";
import type { Tested } from "../../common/scf/activity-test.ts";
import type { Served } from "../../common/scf/web-service.ts";
import type { Turn } from "../../common/turn.ts";
import type { CallFacts } from "./facts.ts";
import { type Mirror, noteSent, type Sent } from "./mirror.ts";
import type { PrepaidCall } from "./prepaid/call.ts";

export interface ScfCall extends Tested, Served {
  role: "gsmSCF";
  /** Absent if no sound InitialDP opened the dialogue. */
  call?: CallFacts & {
    invokeId: number;
    /** The parties' numbers, normalised. */
    from?: string;
    to?: string;
    /** The number of the latest Connect. */
    connected?: string;
    /** The country in which numbers are understood. */
    country?: string;
    roaming?: boolean;
  };
  mirror?: Mirror;
  /** The mirror as it was before each operation of the latest batch, by invoke id, until the peer next reports. */
  undo?: Record<number, Mirror>;
  /** What the temporary connection's far end will name in its AssistRequestInstructions. */
  correlationID?: string;
  prepaid?: PrepaidCall;
  /** These two last only while the profile is read: the Begin's operations, and a routing that waits for its price. */
  opening?: Invoke[];
  held?: { routing: Sent; end?: boolean };
}

export type CallTurn = Turn<ScfCall>;

/** How long the other of a call's last reports may take. */
const CLOSING_GRACE = 3_000;
export const CLOSING_TIMER = "closing";

export const peerOf = ({ dialogue }: CallTurn): Connection => dialogue.connections[0] as Connection;
export const mirrorOf = ({ dialogue }: CallTurn): Mirror => dialogue.mirror as Mirror;

/** Queues an operation of the gsmSCF's own. */
export function say<Name extends OperationName>(turn: CallTurn, operation: Name, argument?: ArgumentInput<Name>): void {
  const invokeId = turn.invoke(peerOf(turn), operation, argument);
  noteSent(mirrorOf(turn), { operation, argument } as Sent, invokeId, turn.now, true);
}

/** Sends what is queued now, in a message of its own. */
export function sendQueued(turn: CallTurn): void {
  const peer = peerOf(turn);
  if (peer.pending.length) turn.send(peer, proceed(peer));
}

/** Answers every request that holds the call with a Continue. */
export function resume(turn: CallTurn): void {
  while (mirrorOf(turn).requests > 0) say(turn, "continue");
}

/** Lets the call go on without us. */
export function letGo(turn: CallTurn, outcome: string): void {
  turn.invoke(peerOf(turn), "continue");
  hangUp(turn, outcome);
}

export function release(turn: CallTurn, cause: number, outcome: string, detail?: string): void {
  const peer = peerOf(turn);
  // In front of any reject, after which a gsmSSF may read no further.
  const rejects = peer.pending.filter(({ type }) => type !== "invoke");
  peer.pending = peer.pending.filter(({ type }) => type === "invoke");
  turn.invoke(peer, "releaseCall", cause);
  peer.pending.push(...rejects);
  hangUp(turn, outcome, detail);
}

/** Sends what is queued in an End, if the TCAP dialogue is still open. */
export function hangUp(turn: CallTurn, outcome: string, detail?: string): void {
  turn.end(peerOf(turn));
  turn.finish(outcome, detail);
}

/** The call is over. Its charging report and its event report may come in two messages, in either order. */
export function awaitLastReports(turn: CallTurn): void {
  turn.stopTimer("report");
  turn.startTimer(CLOSING_TIMER, turn.dialogue.timers[CLOSING_TIMER] ?? turn.now + CLOSING_GRACE);
}

export function outcomeOf({ prepaid, mirror, link }: ScfCall): string {
  if (prepaid) return prepaid.ending?.outcome ?? (prepaid.answeredAt === undefined ? "unanswered" : "completed");
  if (link?.dismissed === "fallback") return "fallback";
  return mirror?.outcome ?? (mirror?.at === "setUp" ? "abandoned" : "routed");
}
