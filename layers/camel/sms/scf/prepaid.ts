// The prepaid service for short messages: reserve at the trigger, charge on success, and free the money on failure.
import type { RatedUse } from "../../../charging/bill.ts";
import { covered, type Use } from "../../../charging/bundles.ts";
import type { Charge, Cost, Reserved } from "../../../charging/charge.ts";
import { claimed, reserve, settleCharge, takeReservation } from "../../../charging/charge.ts";
import { passesFree } from "../../../charging/free-numbers.ts";
import type { Money } from "../../../charging/money.ts";
import { rateSms, type SmsRate } from "../../../charging/rating/sms-rate.ts";
import { smsWorkings } from "../../../charging/rating/workings.ts";
import { hangUp } from "../../common/scf/relationship.ts";
import type { Profile } from "../../subscription/profile.ts";
import { POINTS, RP_CAUSE } from "../protocol.ts";
import { CONTINUE, caseOf, release, type ScfSms, type SmsTurn, say } from "./dialogue.ts";
import type { SmsFacts } from "./facts.ts";

export const ESTIMATE_TIMER = "estimate";
/** How long a reservation waits for the message's result. */
const ESTIMATE_AFTER = 180_000;

/** Bundles are for messages from the subscriber. */
function usesOf({ sms, connected }: ScfSms): Use[] {
  const destination = (connected ?? sms?.called)?.number ?? "";
  return sms?.case === "mo" ? [{ part: 0, unit: "messages", destination, roaming: Boolean(sms.roaming), to: 1 }] : [];
}

const costOf =
  ({ rate }: ScfSms): Cost =>
  (draw) =>
    covered(draw, 0, 1) ? 0 : (rate as SmsRate).price;

/** Prices the message, which is let go once the price is reserved. */
export function start(turn: SmsTurn, { service, subscriber, tariff }: Profile): void {
  const { dialogue } = turn;
  const { case: smsCase, tpdu, calling, called, roaming, servingNode } = dialogue.sms as SmsFacts;
  const party = smsCase === "mo" ? (dialogue.connected ?? called) : calling;
  const rate = tariff && rateSms(tariff, smsCase, party?.number ?? "", roaming ? servingNode : undefined);
  // A status report is the network's receipt for a message that has been paid for.
  const free = smsCase === "mo" ? passesFree(service, party?.dialled, party?.number) : tpdu === "sms-STATUS-REPORT";
  if (free || rate?.price === 0) {
    say(turn, dialogue.held ?? CONTINUE);
    if (dialogue.mirror.at === "over") hangUp(turn, "free");
  } else if (!subscriber) {
    release(turn, RP_CAUSE.transferRejected, "refused", "prepaid has no subscriber with this IMSI");
  } else if (!rate) {
    release(turn, RP_CAUSE.transferRejected, "noRate");
  } else {
    dialogue.rate = rate;
    dialogue.charge = { imsi: subscriber.imsi, currency: tariff.currency, reserved: 0 };
    reserve(turn, usesOf(dialogue), costOf(dialogue), costOf(dialogue));
  }
}

export function onReserved(turn: SmsTurn, answer: Reserved): void {
  const { dialogue, now } = turn;
  takeReservation(turn, answer);
  const { debit, reserved, draw } = dialogue.charge as Charge;
  if (debit !== undefined) return;
  if (reserved < costOf(dialogue)(draw)) {
    release(turn, RP_CAUSE.transferRejected, "noCredit");
    return;
  }
  // What a web service has armed stays as it is.
  const sMSEvents = (["success", "failure"] as const)
    .filter((point) => !dialogue.mirror.edps[point])
    .map((point) => ({ eventTypeSMS: POINTS[caseOf(dialogue)][point], monitorMode: "notifyAndContinue" as const }));
  if (sMSEvents.length) say(turn, { operation: "requestReportSMSEvent", argument: { sMSEvents } });
  say(turn, dialogue.held ?? CONTINUE);
  turn.startTimer(ESTIMATE_TIMER, now + ESTIMATE_AFTER);
}

/** Nearly every message that is let go succeeds, so silence counts as success until a report says otherwise. */
export function estimate(turn: SmsTurn): void {
  const { dialogue } = turn;
  if (dialogue.charge && dialogue.charge.debit === undefined)
    settleCharge(turn, usesOf(dialogue), costOf(dialogue), true, true);
}

/** Brings the charge into line with what is known. A dialogue that ends early, without a result, costs nothing. */
export function settle(turn: SmsTurn, asked: boolean): void {
  const { dialogue } = turn;
  const { charge, result, mirror, endedAt } = dialogue;
  if (!charge) return;
  const unknown = mirror.at === "transfer";
  const due = charge.debit === undefined ? result || endedAt !== undefined : charge.estimated && !unknown;
  if (!due) return;
  const went = result?.point === "success" && mirror.verdict !== "released";
  settleCharge(turn, went ? usesOf(dialogue) : [], went ? costOf(dialogue) : (): Money => 0, unknown, asked);
}

/** A message with no result may have been charged on an estimate, so it is the charge that tells whether it went. */
export function rated({ rate }: ScfSms, charge: Charge): RatedUse {
  const { debit, unpaid, draw } = charge;
  const used = Number(debit !== undefined && Boolean(claimed(charge) || unpaid || covered(draw, 0, 1)));
  return { items: rate ? [smsWorkings(rate, used, covered(draw, 0, used))] : [] };
}
