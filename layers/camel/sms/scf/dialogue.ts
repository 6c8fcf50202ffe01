// The gsmSCF's dialogue about one short message. It keeps a mirror of the smsSSF, which all that it says moves along.

import type { Uncharged } from "../../../machine/dialogue.ts";
import { hexOctet } from "../../../ss7/hex.ts";
import type { InvokeOf, OneOf } from "../../common/operations.ts";
import { aheadOfRejects, hangUp } from "../../common/scf/relationship.ts";
import type { Served } from "../../common/scf/web-service.ts";
import { peerOf, type TcapTurn } from "../../common/turn.ts";
import { armed, type Edps, outcomeAt, type Point, releaseCause, type SmsCase } from "../protocol.ts";
import type { Party, SmsFacts } from "./facts.ts";

/** An operation of ours, as the smsSSF will read it. */
export type Sent = OneOf<
  | "connectSMS"
  | "continueSMS"
  | "furnishChargingInformationSMS"
  | "releaseSMS"
  | "requestReportSMSEvent"
  | "resetTimerSMS"
>;
export const CONTINUE: Sent = { operation: "continueSMS", argument: undefined };

export interface Mirror {
  /** Held at its trigger, on its way, held at an EDP, or no longer the smsSSF's concern. */
  at: "trigger" | "transfer" | "edp" | "over";
  edps: Edps;
  /** What decided it at the trigger. */
  verdict?: "continued" | "connected" | "released";
}

export interface ScfSms extends Served {
  role: "gsmSCF";
  kind: "sms";
  /** Absent if no sound InitialDPSMS opened the dialogue. */
  sms?: SmsFacts;
  /** The InitialDPSMS, until the service has been chosen. */
  opening?: InvokeOf<"initialDPSMS">;
  mirror: Mirror;
  /** The mirror before each operation of a web service's latest batch, by invoke id. */
  undo?: Record<number, Mirror>;
  /** The ContinueSMS or ConnectSMS that waits for prepaid. */
  held?: Sent;
  /** Where a ConnectSMS sent it. */
  connected?: Party;
  result?: { point: Point; cause?: string | number };
}

export type SmsTurn = TcapTurn<ScfSms>;

export const caseOf = ({ sms }: ScfSms): SmsCase => sms?.case ?? "mo";
export const isHeld = ({ at }: Mirror): boolean => at === "trigger" || at === "edp";

/** By the postconditions of TS 29.078 clause 12. */
export function noteSent(mirror: Mirror, sent: Sent, smsCase: SmsCase): void {
  if (sent.operation === "requestReportSMSEvent") {
    mirror.edps = armed(mirror.edps, smsCase, sent.argument) ?? mirror.edps;
  } else if (sent.operation === "releaseSMS") {
    Object.assign(mirror, { at: "over", verdict: "released" });
  } else if (sent.operation === "connectSMS" || sent.operation === "continueSMS") {
    const { at, edps } = mirror;
    mirror.verdict ??= sent.operation === "connectSMS" ? "connected" : "continued";
    mirror.at = at === "trigger" && (edps.success || edps.failure) ? "transfer" : "over";
  }
}

export function say(turn: SmsTurn, sent: Sent): number {
  noteSent(turn.dialogue.mirror, sent, caseOf(turn.dialogue));
  return turn.invoke(peerOf(turn), sent.operation, sent.argument);
}

/** Lets the message go on without us, and uncharged. */
export function letGo(turn: SmsTurn, reason: Uncharged): void {
  turn.letThrough(reason);
  say(turn, CONTINUE);
  hangUp(turn, reason);
}

/** `moCause` is the RP-Cause for a message from the subscriber. */
export function release(turn: SmsTurn, moCause: number, outcome: string, detail?: string): void {
  const argument = hexOctet(releaseCause(caseOf(turn.dialogue), moCause));
  aheadOfRejects(peerOf(turn), () => say(turn, { operation: "releaseSMS", argument }));
  hangUp(turn, outcome, detail);
}

export function outcomeOf(dialogue: ScfSms): string {
  const { result, mirror } = dialogue;
  return result ? outcomeAt(caseOf(dialogue), result.point) : (mirror.verdict ?? "abandoned");
}
