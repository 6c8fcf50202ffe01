// What a prepaid call costs in the end, with its last report or without.
import type { RatedUse } from "../../../../charging/bill.ts";
import { covered, type Draw, type Use } from "../../../../charging/bundles.ts";
import { type Charge, type Cost, settleCharge } from "../../../../charging/charge.ts";
import { billed, type CallRate, type Covered, callCost } from "../../../../charging/rating/call-rate.ts";
import { callWorkings } from "../../../../charging/rating/workings.ts";
import type { Invoke } from "../../../../ss7/tcap/component.ts";
import { isInvoke, phaseOf } from "../../../common/operations.ts";
import { peerOf } from "../../../common/turn.ts";
import { ENDINGS } from "../detection-points.ts";
import type { CallTurn, PrepaidCall, ScfCall } from "../dialogue.ts";
import { readMeter } from "./meter.ts";

export const callOf = ({ dialogue }: CallTurn): PrepaidCall => dialogue.prepaid as PrepaidCall;
export const timedByUs = (turn: CallTurn): boolean => phaseOf(peerOf(turn)) === 1;

export const coveredBy =
  (draw: Draw | undefined): Covered =>
  (time) =>
    covered(draw, 0, time / 1000) * 1000;

export const costOf =
  (rate: CallRate, answeredAt: number, duration: number): Cost =>
  (draw) =>
    callCost(rate, answeredAt, duration, coveredBy(draw));

/** A stretch of the call, as a bundle counts it: in the rate's increments. */
export function usesOf({ rate, scope }: PrepaidCall, startedAt: number, from: number, to: number): Use[] {
  if (!scope) return [];
  return [
    { part: 0, unit: "seconds", ...scope, startedAt, from: billed(rate, from) / 1000, to: billed(rate, to) / 1000 },
  ];
}

/** For an answered call, the time elapsed, up to the grant; and never less than was reported. */
export function knownUse(turn: CallTurn): number {
  const { answeredAt, used, granted, last, ending } = callOf(turn);
  if (answeredAt === undefined) return 0;
  const elapsed = Math.floor(((ending?.at ?? turn.now) - answeredAt) / 100) * 100;
  // A disconnect can overtake a renewal of our own, or wait in a spool behind one. It alone tells the call's length.
  if (ending && timedByUs(turn)) return Math.max(0, last ? Math.min(granted, elapsed) : elapsed);
  return Math.max(used, Math.min(granted, elapsed));
}

/** Settles a dialogue that has ended, if its last report has not done so. */
export function settleUnreported(turn: CallTurn): void {
  const { prepaid, charge } = turn.dialogue;
  if (prepaid) settle(turn);
  // A first attempt failed, and the call went on to a number that is free.
  else if (charge && charge.debit === undefined) settleCharge(turn, [], () => 0, false, true);
}

/** `asked` is set once the account has been asked for whatever the reservation lacks. */
export function settle(turn: CallTurn, asked = false): void {
  const call = callOf(turn);
  const charge = turn.dialogue.charge as Charge;
  if (charge.debit !== undefined && !asked) return;
  if (charge.debit === undefined && !call.final) call.used = knownUse(turn);
  chargeForUse(turn, asked);
}

function chargeForUse(turn: CallTurn, asked: boolean): void {
  const call = callOf(turn);
  const { rate, answeredAt, used, final } = call;
  const start = answeredAt ?? 0;
  const estimated = !final && answeredAt !== undefined;
  settleCharge(turn, usesOf(call, start, 0, used), costOf(rate, start, used), estimated, asked);
}

/** A report that comes after the dialogue has ended corrects an estimate. */
export function onLateReports(turn: CallTurn, invokes: Invoke[]): void {
  const { prepaid: call, charge } = turn.dialogue;
  if (!call || !charge) return;
  if (timedByUs(turn)) {
    onLateDisconnect(turn, invokes);
    return;
  }
  const reports = call.final ? [] : invokes.filter((invoke) => isInvoke(invoke, "applyChargingReport"));
  for (const invoke of reports) {
    if (call.final) break;
    const result = invoke.argument.timeDurationChargingResult;
    call.final = result.legActive === false;
    // A final report may show less than we estimated.
    if (call.final) call.used = 0;
    readMeter(call, result, turn.now);
  }
  if (reports.length) chargeForUse(turn, false);
}

/** In phase 1 our timers may have ended a call, and billed it, while its disconnect waited in a spool. */
function onLateDisconnect(turn: CallTurn, invokes: Invoke[]): void {
  const call = callOf(turn);
  const over = invokes.some((each) => isInvoke(each, "eventReportBCSM") && each.argument.eventTypeBCSM in ENDINGS);
  if (!over || call.answeredAt === undefined || turn.now >= call.answeredAt + call.used) return;
  call.ending = { outcome: "completed", at: turn.now };
  Object.assign(call, { used: knownUse(turn), final: true });
  chargeForUse(turn, false);
}

export function ratedCall({ prepaid: call }: ScfCall, { draw }: Charge): RatedUse {
  return { items: call ? [callWorkings(call.rate, call.answeredAt ?? 0, call.used, coveredBy(draw))] : [] };
}
