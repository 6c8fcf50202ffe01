// The gsmSCF's side of a short message: it takes the InitialDPSMS, picks the service by its key, and hears the result.
import { passesFree } from "../../../charging/free-numbers.ts";
import { formatMoney } from "../../../charging/money.ts";
import { hasCriticalExtension } from "../../../ss7/cap/extensions.ts";
import type { Invoke } from "../../../ss7/tcap/component.ts";
import type { Indication } from "../../../ss7/tcap/receive.ts";
import { type InvokeOf, invokesOf, isInvoke, phaseOf } from "../../common/operations.ts";
import {
  abortAtExtension,
  answeredByEdge,
  contextsOf,
  dropCopy,
  GSM_SCF,
  hangUp,
  onAborted,
  openedBy,
  refuse,
  selectService,
} from "../../common/scf/relationship.ts";
import { awaitService, describeLink, isServed, onLinkEvent, stopWaiting, tell } from "../../common/scf/web-service.ts";
import type { Event, FallbackEvent, Received } from "../../common/signals.ts";
import type { TcapMachine } from "../../common/tcap.ts";
import { peerOf } from "../../common/turn.ts";
import type { Profile } from "../../subscription/profile.ts";
import { armedPoints, outcomeAt, POINTS, pointOf, RP_CAUSE } from "../protocol.ts";
import { CONTINUE, caseOf, isHeld, letGo, outcomeOf, release, type ScfSms, type SmsTurn, say } from "./dialogue.ts";
import { partyText, smsFacts } from "./facts.ts";
import { fallback } from "./fallback.ts";
import { fromFormat1 } from "./format-1.ts";
import * as prepaid from "./prepaid.ts";
import { SMS_PROCEDURES } from "./service.ts";

const SILENCE_TIMER = "silence";
/** The longest that MAP lets a transfer take (TS 29.002 17.1.2, timer ml). SMS control has no ActivityTest. */
const LONGEST_TRANSFER = 600_000;

export const smsScf: TcapMachine<ScfSms> = {
  ...GSM_SCF,
  kind: "sms",
  contexts: contextsOf("sms"),
  create: (blank) => ({ ...blank, mirror: { at: "trigger", edps: {} } }),
  handle,
  describe,
  armed: (dialogue) => armedPoints(dialogue.mirror.edps, caseOf(dialogue)),
  fallback,
  fromFormat1,
};

function handle(turn: SmsTurn, event: Event): void {
  const { dialogue } = turn;
  const heard = onLinkEvent(turn, event, SMS_PROCEDURES) ? [] : (onEvent(turn, event) ?? []);
  if (turn.asking) return;
  dialogue.held = undefined;
  if (dialogue.endedAt === undefined) carryOn(turn);
  prepaid.settle(turn);
  tell(turn, heard, () => describeSms(dialogue));
  awaitService(turn, dialogue.state === "Waiting_For_Instructions");
}

/** Answers an EDP that no web service will. The dialogue ends only once no report is due (TS 29.078 14.1.2.1.4). */
function carryOn(turn: SmsTurn): void {
  const { dialogue, now } = turn;
  const { mirror, timers } = dialogue;
  if (mirror.at === "edp" && !isServed(dialogue)) say(turn, CONTINUE);
  if (mirror.at === "over" || peerOf(turn).state === "idle") {
    hangUp(turn, mirror.at === "transfer" && dialogue.charge ? "unreported" : outcomeOf(dialogue));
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
      if (opening) onProfile(turn, opening, event);
      else prepaid.start(turn, event);
      return opening && [opening];
    case "reserved":
      if (event.repeated) dropCopy(turn);
      else prepaid.onReserved(turn);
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

function noteMessage(dialogue: ScfSms, { argument }: InvokeOf<"initialDPSMS">, profile?: Profile): void {
  dialogue.imsi = typeof argument.iMSI === "string" ? argument.iMSI : undefined;
  dialogue.sms = smsFacts(argument, dialogue.connections[0]?.route.remote.globalTitle, profile);
}

function onProfile(turn: SmsTurn, opening: InvokeOf<"initialDPSMS">, profile: Profile): void {
  const { dialogue } = turn;
  const { service, subscriber } = profile;
  const { invokeId, argument } = opening;
  const { serviceKey, eventTypeSMS } = argument;
  noteMessage(dialogue, opening, profile);
  const mo = caseOf(dialogue) === "mo";
  const called = dialogue.sms?.called;
  const free = mo ? passesFree(service, called?.dialled, called?.number) : undefined;
  if (eventTypeSMS !== undefined && eventTypeSMS !== POINTS[caseOf(dialogue)].trigger) {
    refuse(turn, invokeId, "unexpectedDataValue", `${eventTypeSMS} is no trigger`);
    return;
  }
  const taker = selectService(turn, { invokeId, serviceKey }, service, free);
  if (!taker || (taker === "free" && prepaid.releaseIfBarred(turn, profile))) return;
  if (taker !== "prepaid") letGo(turn, taker);
  else if (!dialogue.imsi) refuse(turn, invokeId, "missingParameter", "the InitialDPSMS has no IMSI");
  else if (!subscriber) refuse(turn, invokeId, "missingCustomerRecord", "no subscriber has this IMSI");
  else if (mo && !called) refuse(turn, invokeId, "missingParameter", "the InitialDPSMS has no destination");
  else prepaid.start(turn, profile);
}

function onMessage(turn: SmsTurn, { indications, aborted }: Received): object[] {
  const invokes = invokesOf(indications);
  readReports(turn, invokes);
  const trouble = indications.map((indication) => troubleWith(turn, indication)).find(Boolean);
  if (invokes.some(({ argument }) => hasCriticalExtension(argument))) abortAtExtension(turn, peerOf(turn));
  else if (aborted) onAborted(turn, aborted);
  else if (trouble) endInTrouble(turn, trouble);
  return indications.filter(({ type }) => type !== "stray" && type !== "fault");
}

/** An End must carry a release, an error or a reject, or follow the last report. Else it is an abort (14.1.1.2). */
function endInTrouble(turn: SmsTurn, trouble: string): void {
  const { dialogue } = turn;
  const peer = peerOf(turn);
  if (dialogue.mirror.at === "trigger") {
    release(turn, RP_CAUSE.temporaryFailure, "protocolError", trouble);
    return;
  }
  if (dialogue.mirror.at !== "over" && !peer.pending.length) turn.abort(peer, "abnormal-processing");
  hangUp(turn, dialogue.result ? outcomeOf(dialogue) : "protocolError", trouble);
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

function onFallback(turn: SmsTurn, { invokes, opening, action }: FallbackEvent): object[] {
  const { dialogue } = turn;
  const [first] = invokes;
  if (!dialogue.sms && isInvoke(first, "initialDPSMS")) noteMessage(dialogue, first);
  if (!opening) readReports(turn, invokes);
  if (opening || action.handling) {
    dialogue.mirror.at = "over";
    answeredByEdge(turn, action, opening);
  }
  return opening ? [] : invokes;
}

function describeSms({ sms, connections, connected, barredBy }: ScfSms): Record<string, unknown> {
  const { calling, called, home: _, ...facts } = sms ?? {};
  return {
    kind: "sms",
    phase: connections[0] && phaseOf(connections[0]),
    ...facts,
    calling: partyText(calling),
    called: partyText(called),
    connected: partyText(connected),
    barredBy,
  };
}

function describe(dialogue: ScfSms): Record<string, unknown> {
  const { result } = dialogue;
  const rate = prepaid.itemOf(dialogue)?.rate;
  return {
    ...describeSms(dialogue),
    ...describeLink(dialogue),
    result: result && outcomeAt(caseOf(dialogue), result.point),
    failureCause: result?.cause,
    rate: rate && { prefix: rate.prefix, name: rate.name, price: formatMoney(rate.price) },
  };
}
