// The prepaid service for short messages: reserve at the trigger, charge on success, and free the money on failure.
import type { Charge, Item } from "../../../charging/charge.ts";
import { countriesAt } from "../../../charging/countries.ts";
import { passesFree } from "../../../charging/free-numbers.ts";
import { rateSms } from "../../../charging/rating/lookup.ts";
import * as session from "../../../charging/session.ts";
import { noteRate } from "../../../machine/rated.ts";
import { hangUp } from "../../common/scf/relationship.ts";
import type { Profile } from "../../subscription/profile.ts";
import { barred, metBy } from "../barring.ts";
import { addressText, POINTS, RP_CAUSE, readAddress } from "../protocol.ts";
import { CONTINUE, caseOf, release, type ScfSms, type SmsTurn, say } from "./dialogue.ts";
import type { SmsFacts } from "./facts.ts";

export const ESTIMATE_TIMER = "estimate";
/** How long a reservation waits for the message's result. */
const ESTIMATE_AFTER = 180_000;

export const itemOf = ({ charge }: ScfSms): Item | undefined => charge?.items.message;

/** Releases a message that is barred, in case its node knows nothing of that, and returns whether it is. */
export function releaseIfBarred(turn: SmsTurn, { subscriber, homePrefixes }: Profile): boolean {
  const { dialogue } = turn;
  const { case: smsCase, servingNode, smscAddress } = dialogue.sms as SmsFacts;
  const countries = countriesAt(subscriber?.msisdn, servingNode, homePrefixes);
  // A ConnectSMS may be about to change the service centre (TS 23.078 7.5.2.1.3).
  const changed = dialogue.held?.operation === "connectSMS" ? dialogue.held.argument.sMSCAddress : undefined;
  const met = metBy(smsCase, countries, addressText(readAddress(changed)) ?? smscAddress);
  const found = barred(subscriber ?? {}, smsCase, met);
  dialogue.barredBy = found?.reason;
  if (found) release(turn, found.cause, "barred");
  return found !== undefined;
}

/** Prices the message, which is let go once the price is reserved. */
export function start(turn: SmsTurn, profile: Profile): void {
  const { service, subscriber, tariff } = profile;
  const { dialogue } = turn;
  const { case: smsCase, tpdu, calling, called, roaming, servingNode } = dialogue.sms as SmsFacts;
  const party = smsCase === "mo" ? (dialogue.connected ?? called) : calling;
  // A status report is the network's receipt for a message that has been paid for.
  const free = smsCase === "mo" ? passesFree(service, party?.dialled, party?.number) : tpdu === "sms-STATUS-REPORT";
  if (free !== "emergency" && releaseIfBarred(turn, profile)) return;
  const type = smsCase === "mo" ? "sms" : "incomingSms";
  const destination = { type, number: party?.number ?? "", visited: roaming ? servingNode : undefined } as const;
  const rate = tariff && !free ? rateSms(tariff, destination, turn.now) : undefined;
  noteRate(dialogue, rate);
  if (rate?.blocked) {
    release(turn, RP_CAUSE.transferRejected, "barred");
  } else if (free || rate?.price === 0) {
    turn.letThrough(free === "emergency" ? free : "free");
    say(turn, dialogue.held ?? CONTINUE);
    if (dialogue.mirror.at === "over") hangUp(turn, "free");
  } else if (!subscriber) {
    release(turn, RP_CAUSE.transferRejected, "refused", "prepaid has no subscriber with this IMSI");
  } else if (!tariff || !rate) {
    release(turn, RP_CAUSE.transferRejected, "noRate");
  } else {
    // Bundles are for messages from the subscriber.
    const scope = smsCase === "mo" ? { destination: party?.number ?? "", roaming: Boolean(roaming) } : undefined;
    dialogue.charge = session.open(subscriber.imsi, tariff.currency);
    session.request(session.begin(dialogue.charge, "message", { rate, scope }), { period: 1 });
    session.consult(turn);
  }
}

export function onReserved(turn: SmsTurn): void {
  const { dialogue, now } = turn;
  if (dialogue.charge?.bills) return;
  if (!itemOf(dialogue)?.granted) {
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

/**
 * Nearly every message that is let go succeeds, so silence counts as success until a report says otherwise. But nobody
 * reports to the copy of a Begin.
 */
export function estimate(turn: SmsTurn): void {
  const { charge } = turn.dialogue;
  if (charge && !charge.bills) charged(turn, !charge.suspect, true);
}

/** Brings the charge into line with what is known. A dialogue that ends early, without a result, costs nothing. */
export function settle(turn: SmsTurn): void {
  const { charge, result, mirror, endedAt } = turn.dialogue;
  const unknown = mirror.at === "transfer";
  const due = charge?.bills ? !unknown : result || endedAt !== undefined;
  if (charge && due) charged(turn, result?.point === "success" && mirror.verdict !== "released", unknown);
}

function charged(turn: SmsTurn, went: boolean, estimated: boolean): void {
  const { dialogue } = turn;
  session.report(dialogue.charge as Charge, itemOf(dialogue) as Item, Number(went), estimated);
  session.close(turn);
}
