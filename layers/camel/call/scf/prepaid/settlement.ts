// What a prepaid call has used, by its reports or by the clock, and the charge for it.
import type { Charge } from "../../../../charging/charge.ts";
import * as session from "../../../../charging/session.ts";
import { phaseOf } from "../../../common/operations.ts";
import { peerOf } from "../../../common/turn.ts";
import { type CallTurn, isAnswered, itemOf, type PrepaidCall } from "../dialogue.ts";

export const callOf = ({ dialogue }: CallTurn): PrepaidCall => dialogue.prepaid as PrepaidCall;
export const chargeOf = ({ dialogue }: CallTurn): Charge => dialogue.charge as Charge;
export const timedByUs = (turn: CallTurn): boolean => phaseOf(peerOf(turn)) === 1;

/** Tells the charge of the time that has been reported. */
export function reportUse(turn: CallTurn): void {
  session.report(chargeOf(turn), itemOf(turn.dialogue), callOf(turn).reported / 1000);
}

/** For an answered call, the time elapsed, up to the grant; and never less than was reported. */
function knownUse(turn: CallTurn): number {
  const { reported, ending } = callOf(turn);
  const { startedAt, granted, last } = itemOf(turn.dialogue);
  if (startedAt === undefined) return 0;
  const elapsed = Math.max(0, Math.floor(((ending?.at ?? turn.now) - startedAt) / 100) * 100);
  // A disconnect can overtake a renewal of our own, or wait in a spool behind one. It alone tells the call's length.
  if (ending && timedByUs(turn)) return last ? Math.min(granted * 1000, elapsed) : elapsed;
  return Math.max(reported, Math.min(granted * 1000, elapsed));
}

/** A phase 1 call has ended, and our clock has its length. */
export function stopClock(turn: CallTurn): void {
  Object.assign(callOf(turn), { reported: knownUse(turn), final: true });
}

/** Closes the charge, on an estimate if the last report has not come; or brings a closed one up to the reports. */
export function settle(turn: CallTurn): void {
  const { dialogue } = turn;
  const charge = chargeOf(turn);
  const item = itemOf(dialogue);
  if (dialogue.prepaid) {
    const { final, reported } = dialogue.prepaid;
    const estimated = !final && isAnswered(dialogue);
    // An estimate is made once.
    const estimate = (): number => (charge.bills ? Math.max(item.used, reported / 1000) : knownUse(turn) / 1000);
    session.report(charge, item, estimated ? estimate() : reported / 1000, estimated);
  }
  session.close(turn);
}
