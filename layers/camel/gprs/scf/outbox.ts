// Gets the gsmSCF's operations to the gprsSSF: in the TCAP dialogue that is being answered, or else in one of our own,
// which gives way if the two overlap (TS 29.078 14.1.4.1.4). The gprsSSF ends them all.
import { close } from "../../../ss7/tcap/transaction.ts";
import type { Connection } from "../../common/dialogue.ts";
import { countTest } from "../../common/scf/activity-test.ts";
import type { Received } from "../../common/signals.ts";
import { FROM_SCF, isEstablished, openConnection } from "../references.ts";
import { entityOf, isWaiting } from "../relationship.ts";
import { type Order, pdpIdOf } from "../rules.ts";
import type { DataTurn, ScfData, ScfEntity } from "./dialogue.ts";

/** For the first answer to a Begin of ours, and for the gprsSSF's End before we send one. */
export const [ANSWER_TIMER, PAUSE_TIMER] = ["answer", "pause"];
const ANSWER_TIME = 20_000;
const PAUSE = 1_000;
const MOST_OVERLAPS = 60;
const SENT_KEPT = 8;

const TEST: Order = { operation: "activityTestGPRS", argument: undefined };

export const establishedOf = ({ connections }: ScfData): Connection | undefined => connections.findLast(isEstablished);

const unansweredOf = ({ connections }: ScfData): Connection | undefined =>
  connections.find(({ state }) => state === "new" || state === "initiationSent");

/** Whether some operation is not known to have arrived. */
export const isSending = (dialogue: ScfData): boolean => dialogue.outbox.length > 0 || Boolean(unansweredOf(dialogue));

export function flush(turn: DataTurn): void {
  const { dialogue, now } = turn;
  const { paused } = dialogue;
  dialogue.paused = undefined;
  const open = establishedOf(dialogue);
  // A TCAP dialogue that outlasts the pause and made ours overlap is one that the gprsSSF keeps open.
  if (open && (dialogue.answering || (paused && dialogue.overlaps))) {
    send(turn, open);
  } else if (dialogue.outbox.length && !unansweredOf(dialogue) && !(PAUSE_TIMER in dialogue.timers)) {
    if (open && !paused) {
      turn.startTimer(PAUSE_TIMER, now + PAUSE);
    } else {
      const connection = openConnection(dialogue, FROM_SCF, dialogue.route);
      dialogue.begun = dialogue.outbox.slice();
      send(turn, connection);
      turn.startTimer(ANSWER_TIMER, now + ANSWER_TIME);
    }
  }
  if (isWaiting(dialogue) || dialogue.owed.length) return;
  dialogue.answering = undefined;
  for (const entity of dialogue.entities) entity.reporting = undefined;
}

function send(turn: DataTurn, connection: Connection): void {
  const { dialogue } = turn;
  if (!dialogue.outbox.length) return;
  const { localId } = connection;
  const invokes = dialogue.outbox
    .splice(0)
    .map((each) => ({ ...each, invokeId: turn.invoke(connection, each.operation, each.argument as never) }));
  dialogue.sent = [...dialogue.sent.filter((each) => each.localId === localId), { localId, invokes }].slice(-SENT_KEPT);
  dialogue.overlaps = connection.state === "new" ? dialogue.overlaps : undefined;
  turn.stopTimer(PAUSE_TIMER);
}

/** The gprsSSF has one TCAP dialogue at a time, so the End of any but the latest has gone missing. */
export function closeStale(dialogue: ScfData): void {
  for (const stale of dialogue.connections.filter(isEstablished).slice(0, -1)) {
    close(stale);
    dialogue.owed = [];
  }
}

/** Our Begin was taken, so any TCAP dialogue before it has ended, whatever became of its End. */
export function onAnswered(turn: DataTurn, connection: Connection): void {
  const { dialogue } = turn;
  if (!(ANSWER_TIMER in dialogue.timers)) return;
  for (const earlier of dialogue.connections.slice(0, dialogue.connections.indexOf(connection))) close(earlier);
  dialogue.overlaps = dialogue.begun = undefined;
  turn.stopTimer(ANSWER_TIMER);
}

/** Takes back the operations of our Begin. A test is not among them, as a new one is due or none is needed. */
function takeBack(turn: DataTurn): void {
  const { dialogue } = turn;
  dialogue.outbox.unshift(...(dialogue.begun ?? []).filter(({ operation }) => operation !== TEST.operation));
  dialogue.begun = undefined;
  turn.stopTimer(ANSWER_TIMER);
}

/** Returns false if the gprsSSF never has room for us. */
export function onOverlap(turn: DataTurn): boolean {
  const { dialogue, now } = turn;
  takeBack(turn);
  dialogue.overlaps = dialogue.outbox.length ? (dialogue.overlaps ?? 0) + 1 : undefined;
  turn.startTimer(PAUSE_TIMER, now + PAUSE);
  return (dialogue.overlaps ?? 0) < MOST_OVERLAPS;
}

/** Tests a silent gprsSSF (13.1); operations that it did not answer do for a test. Returns false if it is gone. */
export function probe(turn: DataTurn): boolean {
  const { dialogue } = turn;
  const unanswered = unansweredOf(dialogue);
  if (unanswered) close(unanswered);
  // The Begin may have arrived, and only its answer be lost.
  for (const entity of granteesOf(dialogue, dialogue.begun ?? [])) if (entity.metered) entity.metered.doubled = true;
  takeBack(turn);
  if (!dialogue.outbox.length) dialogue.outbox.push(TEST);
  return countTest(turn);
}

/** The contexts that these operations give a grant. */
export const granteesOf = (dialogue: ScfData, orders: Order[]): ScfEntity[] =>
  orders.flatMap((each) => (each.operation === "applyChargingGPRS" && entityOf(dialogue, pdpIdOf(each))) || []);

/** The operation that failed. The gprsSSF has discarded those after it (14.1.1.2), so they are queued again. */
export function onFailed(dialogue: ScfData, invokeId: number | null): Order | undefined {
  const isIt = (each: { invokeId: number }): boolean => each.invokeId === invokeId;
  const { invokes = [] } = dialogue.sent.findLast((message) => message.invokes.some(isIt)) ?? {};
  const [failed, ...discarded] = invokes.splice(invokes.findIndex(isIt));
  dialogue.outbox.unshift(...discarded.map(({ invokeId: _, ...each }) => each));
  return failed;
}

/** The dialogue has ended with our last message, but the gprsSSF may wait for an operation that it discarded. */
export function onLateErrors(turn: DataTurn, { connection, indications }: Received): void {
  turn.dialogue.outbox = [];
  for (const each of indications) if (each.type === "returnError") onFailed(turn.dialogue, each.invokeId);
  if (isEstablished(connection)) send(turn, connection);
}
