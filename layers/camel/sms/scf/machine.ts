// The gsmSCF's side of a short message: it takes the InitialDPSMS, picks the service by its key, and hears the result.
// Errors and rejects always leave in an End (TS 29.078 14.1.2.2.3).
import { passesFree } from "../../../charging/free-numbers.ts";
import { formatMoney } from "../../../charging/money.ts";
import type { ErrorName } from "../../../ss7/cap/errors.ts";
import { hasCriticalExtension } from "../../../ss7/cap/extensions.ts";
import type { Invoke } from "../../../ss7/tcap/component.ts";
import type { Indication } from "../../../ss7/tcap/receive.ts";
import type { BaseDialogue } from "../../common/dialogue.ts";
import { type InvokeOf, isInvoke, phaseOf } from "../../common/operations.ts";
import { abortAtExtension, openedBy } from "../../common/scf/opening.ts";
import {
  describeLink,
  isServed,
  onLinkEvent,
  openLink,
  startWaiting,
  stopWaiting,
  tell,
} from "../../common/scf/web-service.ts";
import type { Event, Received } from "../../common/signals.ts";
import type { Profile } from "../../subscription/profile.ts";
import { outcomeAt, POINTS, pointOf, RP_CAUSE } from "../protocol.ts";
import {
  CONTINUE,
  caseOf,
  hangUp,
  isHeld,
  letGo,
  peerOf,
  release,
  type ScfSms,
  type SmsTurn,
  say,
} from "./dialogue.ts";
import { partyText, smsFacts } from "./facts.ts";
import * as prepaid from "./prepaid.ts";
import { SMS_PROCEDURES } from "./service.ts";

const SILENCE_TIMER = "silence";
/** The longest that MAP lets a transfer take (TS 29.002 17.1.2, timer ml). SMS control has no ActivityTest. */
const LONGEST_TRANSFER = 600_000;

type Fallback = Extract<Event, { type: "fallback" }>;

export function newScfSms(base: BaseDialogue): ScfSms {
  return { ...base, role: "gsmSCF", kind: "sms", mirror: { at: "trigger", edps: {} } };
}

export function smsScf(turn: SmsTurn, event: Event): void {
  const { dialogue } = turn;
  const heard = onLinkEvent(turn, event, SMS_PROCEDURES) ? [] : (onEvent(turn, event) ?? []);
  if (turn.asking) return;
  dialogue.held = undefined;
  if (dialogue.endedAt === undefined) carryOn(turn);
  prepaid.settle(turn, event.type === "reserved");
  tell(turn, heard, () => describeSms(dialogue));
  if (dialogue.state === "Waiting_For_Instructions") startWaiting(turn);
}

/** Answers an EDP that no web service will, and ends a dialogue that has nothing left. */
function carryOn(turn: SmsTurn): void {
  const { dialogue, now } = turn;
  const { mirror, timers } = dialogue;
  if (mirror.at === "edp" && !isServed(dialogue)) say(turn, CONTINUE);
  if (mirror.at === "over" || peerOf(turn).state === "idle") {
    hangUp(turn, mirror.at === "transfer" && dialogue.charge ? "unreported" : undefined);
    return;
  }
  dialogue.state = isHeld(mirror) ? "Waiting_For_Instructions" : "Monitoring";
  if (isHeld(mirror)) turn.stopTimer(SILENCE_TIMER);
  else timers[SILENCE_TIMER] ??= now + LONGEST_TRANSFER;
}

/** Returns what a web service is to hear of the event. */
function onEvent(turn: SmsTurn, event: Event): object[] | undefined {
  const { dialogue } = turn;
  const { opening } = dialogue;
  switch (event.type) {
    case "received":
      if (dialogue.sms) return onMessage(turn, event);
      onBegin(turn, event);
      break;
    case "profile":
      dialogue.opening = undefined;
      if (opening) selectService(turn, opening, event);
      else prepaid.start(turn, event);
      return opening && [opening];
    case "reserved":
      prepaid.onReserved(turn, event);
      break;
    case "fallback":
      return onFallback(turn, event);
    case "late":
      readReports(turn, event.invokes);
      break;
    case "timer":
      prepaid.estimate(turn);
      if (event.name === SILENCE_TIMER) giveUp(turn, "unreported", "no result was reported");
      break;
    case "undeliverable":
      giveUp(turn, "lost", `the smsSSF cannot be reached: ${event.cause}`);
  }
  return undefined;
}

function giveUp(turn: SmsTurn, outcome: string, detail: string): void {
  turn.abort(peerOf(turn), "application-timer-expired");
  turn.finish(outcome, detail);
}

function onBegin(turn: SmsTurn, received: Received): void {
  const opening = openedBy(turn, received, "initialDPSMS");
  if (!opening) return;
  noteMessage(turn.dialogue, opening);
  turn.dialogue.opening = opening;
  turn.ask({ type: "profile?", imsi: turn.dialogue.imsi, serviceKey: opening.argument.serviceKey });
}

function noteMessage(dialogue: ScfSms, { argument }: InvokeOf<"initialDPSMS">, msisdn?: string): void {
  dialogue.imsi = typeof argument.iMSI === "string" ? argument.iMSI : undefined;
  dialogue.sms = smsFacts(argument, msisdn);
}

function selectService(turn: SmsTurn, opening: InvokeOf<"initialDPSMS">, profile: Profile): void {
  const { dialogue } = turn;
  const { service, subscriber } = profile;
  const { serviceKey, eventTypeSMS } = opening.argument;
  // The smsSSF answers an error with its default SMS handling (TS 29.078 10.1.5.4, 10.1.6.6).
  const refuse = (error: ErrorName, detail: string): void => {
    turn.returnError(peerOf(turn), opening.invokeId, error);
    hangUp(turn, "refused", detail);
  };
  noteMessage(dialogue, opening, subscriber?.msisdn);
  const mo = caseOf(dialogue) === "mo";
  const called = dialogue.sms?.called;
  const free = mo && passesFree(service, called?.dialled, called?.number);
  const webhook = service?.type === "webhook" ? service : undefined;
  if (eventTypeSMS !== undefined && eventTypeSMS !== POINTS[caseOf(dialogue)].trigger) {
    refuse("unexpectedDataValue", `${eventTypeSMS} is no trigger`);
  } else if (free === "emergency" || (free && !webhook)) letGo(turn, free);
  else if (webhook) openLink(turn, serviceKey, webhook);
  else if (!service) refuse("missingCustomerRecord", `no service has the key ${serviceKey}`);
  else if (!dialogue.imsi) refuse("missingParameter", "the InitialDPSMS has no IMSI");
  else if (!subscriber) refuse("missingCustomerRecord", "no subscriber has this IMSI");
  else if (mo && !called) refuse("missingParameter", "the InitialDPSMS has no destination");
  else prepaid.start(turn, profile);
}

function onMessage(turn: SmsTurn, { indications, aborted }: Received): object[] {
  const invokes = indications.filter((indication) => indication.type === "invoke");
  readReports(turn, invokes);
  const trouble = indications.map((indication) => troubleWith(turn, indication)).find(Boolean);
  if (invokes.some(({ argument }) => hasCriticalExtension(argument))) abortAtExtension(turn, peerOf(turn));
  else if (aborted) turn.finish("aborted", aborted);
  else if (trouble && turn.dialogue.mirror.at === "trigger") {
    release(turn, RP_CAUSE.temporaryFailure, "protocolError", trouble);
  } else if (trouble) hangUp(turn, turn.dialogue.result ? undefined : "protocolError", trouble);
  return indications.filter(({ type }) => type !== "stray" && type !== "fault");
}

/** The first result stands. */
function readReports(turn: SmsTurn, invokes: Invoke[]): void {
  const { dialogue } = turn;
  for (const { argument } of invokes.filter((invoke) => isInvoke(invoke, "eventReportSMS"))) {
    const point = pointOf(caseOf(dialogue), argument.eventTypeSMS);
    if (!point || dialogue.result) continue;
    const { "o-smsFailureSpecificInfo": mo, "t-smsFailureSpecificInfo": mt } =
      argument.eventSpecificInformationSMS ?? {};
    dialogue.result = { point, cause: mt?.failureCause ? Number.parseInt(mt.failureCause, 16) : mo?.failureCause };
    const at = argument.miscCallInfo?.messageType === "notification" ? "over" : "edp";
    Object.assign(dialogue.mirror, { at, edps: {} });
    dialogue.undo = undefined;
    turn.stopTimer(prepaid.ESTIMATE_TIMER);
    stopWaiting(turn);
    if (dialogue.outcome === "unreported")
      Object.assign(dialogue, { outcome: outcomeAt(caseOf(dialogue), point), detail: undefined });
  }
}

/** Why the message can no longer be controlled, if this component shows that. A stray result or error is let pass. */
function troubleWith(turn: SmsTurn, indication: Indication): string | undefined {
  const { dialogue } = turn;
  if (indication.type === "fault") {
    if (indication.reject) peerOf(turn).pending.push(indication.reject);
    return indication.reason;
  }
  if (isInvoke(indication, "initialDPSMS")) {
    turn.returnError(peerOf(turn), indication.invokeId, "unexpectedComponentSequence");
    return "a second InitialDPSMS came";
  }
  const failed = (indication.type === "returnError" || indication.type === "reject") && indication.operation;
  if (!failed || dialogue.result) return undefined;
  // The smsSSF has discarded the rest of our message (14.1.1.2), so it still waits at the trigger.
  const before = indication.invokeId === null ? undefined : dialogue.undo?.[indication.invokeId];
  Object.assign(dialogue, { mirror: before ?? { at: "trigger", edps: {} }, undo: undefined, connected: undefined });
  if (before && isServed(dialogue) && !dialogue.charge) return undefined;
  return `${failed} ${indication.type === "reject" ? "was rejected" : `failed with ${indication.errorCode}`}`;
}

/** What an edge said in our name stands, whatever an invoke that it had given up on went on to store. */
function onFallback(turn: SmsTurn, { invokes, opening, deed }: Fallback): object[] {
  const { dialogue } = turn;
  const [first] = invokes;
  if (!dialogue.sms && isInvoke(first, "initialDPSMS")) noteMessage(dialogue, first);
  if (!opening) readReports(turn, invokes);
  if (opening) dialogue.outcome = dialogue.detail = undefined;
  if (opening || deed.handling) {
    dialogue.mirror.at = "over";
    turn.finish("fallback", `the edge answered alone, with ${deed.handling ?? "an abort"}`);
  }
  return opening ? [] : invokes;
}

function describeSms({ sms, connections, connected }: ScfSms): Record<string, unknown> {
  const { calling, called, home: _, ...facts } = sms ?? {};
  return {
    kind: "sms",
    phase: connections[0] && phaseOf(connections[0]),
    ...facts,
    calling: partyText(calling),
    called: partyText(called),
    connected: partyText(connected),
  };
}

export function describeScfSms(dialogue: ScfSms): Record<string, unknown> {
  const { result, rate } = dialogue;
  return {
    ...describeSms(dialogue),
    ...describeLink(dialogue),
    result: result && outcomeAt(caseOf(dialogue), result.point),
    failureCause: result?.cause,
    rate: rate && { prefix: rate.prefix, price: formatMoney(rate.price) },
  };
}
