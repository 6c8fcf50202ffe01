// The gsmSCF's side of packet data: it takes the InitialDPGPRS, picks the service by its key, and keeps watch on the
// SGSN. Each input changes its picture of the relationship, and `conclude` then does all that follows from that.

import { countriesAt } from "../../../charging/countries.ts";
import type { Measure } from "../../../charging/rating/rate.ts";
import { close, forget } from "../../../charging/session.ts";
import type { Blank } from "../../../machine/dialogue.ts";
import type { Review, TimerInput } from "../../../machine/signals.ts";
import type { Route } from "../../../ss7/sccp/route.ts";
import { invokesOf, isInvoke } from "../../common/operations.ts";
import { heardFromPeer, SILENCE_TIMER } from "../../common/scf/activity-test.ts";
import { answeredByEdge, dropCopy, GSM_SCF, openedBy, refuse, selectService } from "../../common/scf/relationship.ts";
import { awaitService, describeLink, onLinkEvent, tell } from "../../common/scf/web-service.ts";
import type { Event, Received, TcapInput } from "../../common/signals.ts";
import type { TcapMachine } from "../../common/tcap.ts";
import type { Profile } from "../../subscription/profile.ts";
import { FROM_SSF, pruneConnections, referenceInformation } from "../references.ts";
import { forgetEnded, hasEnded, isOver, isSession, isWaiting, ownOf } from "../relationship.ts";
import { GPRS_END } from "../tcap.ts";
import { chargeOf, reportUse } from "./credit.ts";
import { type DataTurn, release, type ScfData, type ScfEntity } from "./dialogue.ts";
import { fallback } from "./fallback.ts";
import { fromFormat1 } from "./format-1.ts";
import { onFallback, onLate, onMessage, onUndeliverable, postable, SILENCE } from "./messages.ts";
import {
  ANSWER_TIMER,
  closeStale,
  establishedOf,
  flush,
  isSending,
  onLateErrors,
  PAUSE_TIMER,
  probe,
} from "./outbox.ts";
import { describeCharge, reportDeadline, serve, termsOf } from "./prepaid.ts";
import { giveUp, newScfEntity, readInitialDP } from "./reports.ts";
import { letGo, PROCEDURES, startPrepaid } from "./service.ts";

/** How long the last reports of a session or context may take. */
const CLOSING_GRACE = 10_000;
const WATCH_TIMER = "report";

export const gprsScf: TcapMachine<ScfData, Review> = {
  ...GSM_SCF,
  ...GPRS_END,
  contexts: [FROM_SSF],
  joiningIdOf: ({ message, otid }) => (message === "begin" ? otid : undefined),
  takesReviews: true,
  supersedes: ({ trigger, prepaid }) => trigger?.point === "attach" && prepaid !== undefined,
  create,
  handle,
  describe,
  fallback,
  fromFormat1,
};

function create(blank: Blank<ScfData>, { route }: Extract<TcapInput, { route: Route }>): ScfData {
  const empty = { outbox: [], sent: [], owed: [], earlier: { volume: 0, time: 0 } };
  return { ...blank, scenario: 2, entities: [newScfEntity("disconnect")], route, ...empty };
}

function handle(turn: DataTurn, event: Event | Review): void {
  const { dialogue } = turn;
  const open = dialogue.endedAt === undefined;
  closeStale(dialogue);
  if (event.type === "reserved" && event.repeated) dropCopy(turn);
  else if (event.type === "undeliverable") onUndeliverable(turn, event.connection);
  else if (event.type === "profile") onProfile(turn, event);
  else if (event.type === "review") onReview(turn, event);
  else if (onLinkEvent(turn, event, PROCEDURES)) {
    if (turn.effects.some(({ type }) => type === "refuse")) return;
  } else if (event.type === "received") {
    const invokes = invokesOf(event.indications);
    if (!open) {
      onLate(turn, invokes, event.connection);
      onLateErrors(turn, event);
    } else if (!dialogue.trigger) onBegin(turn, event);
    else onMessage(turn, event);
    if (dialogue.trigger) dialogue.untold = postable(event);
  } else if (event.type === "fallback" && isInvoke(event.invokes[0], "initialDPGPRS")) {
    readInitialDP(turn, event.invokes[0]);
    answeredByEdge(turn, event.action);
  } else if (event.type === "fallback" && open) {
    onFallback(turn, event.invokes, event.action);
    dialogue.untold = postable({ indications: event.invokes });
  } else if (event.type === "fallback" || event.type === "late") {
    // Their results can no longer be sent.
    if (open) onFallback(turn, event.invokes, { closed: true });
    else onLate(turn, event.invokes);
  } else if (event.type === "timer") onTimer(turn, event);
  if (!turn.asking) conclude(turn);
  // The step that takes an answer does not know what the one before it has sent.
  if (event.type !== "reserved" && event.type !== "profile") pruneConnections(turn);
}

function onBegin(turn: DataTurn, received: Received): void {
  const { dialogue } = turn;
  received.connection.userInformation = referenceInformation(dialogue);
  const first = openedBy(turn, received, "initialDPGPRS");
  if (!first) return;
  if (!readInitialDP(turn, first)) {
    refuse(turn, first.invokeId, "unexpectedDataValue", `${first.argument.gPRSEventType} is no trigger`);
  } else {
    dialogue.answering = true;
    heardFromPeer(turn, SILENCE);
    turn.ask({ type: "profile?", imsi: dialogue.imsi, serviceKey: first.argument.serviceKey });
  }
}

function onProfile(turn: DataTurn, profile: Profile): void {
  const { dialogue } = turn;
  const { trigger, prepaid } = dialogue;
  const { service, subscriber, tariff } = profile;
  if (prepaid) Object.assign(prepaid, termsOf(turn, profile));
  if (prepaid || !trigger) return;
  trigger.roaming = countriesAt(subscriber?.msisdn, trigger.servingNode, profile.homePrefixes).roaming;
  if (tariff) dialogue.offer = { terms: { ...termsOf(turn, profile), items: 0 }, currency: tariff.currency };
  const charged = service?.type === "prepaid" || service?.charging === "prepaid";
  if (charged && !tariff) {
    refuse(turn, trigger.invokeId, "missingCustomerRecord", "no subscriber with a tariff has this IMSI");
    return;
  }
  if (charged) startPrepaid(dialogue);
  if (selectService(turn, trigger, service)) letGo(turn, ownOf(dialogue));
}

/** An SGSN that has restarted says nothing of the sessions that it lost, and a test frees their grants (13.1.1). */
function onReview(turn: DataTurn, { cause }: Review): void {
  const { dialogue } = turn;
  const { imsi, trigger, endedAt } = dialogue;
  if (!trigger || endedAt !== undefined) turn.refuse("the dialogue has ended");
  else if (cause === "subscription") turn.ask({ type: "profile?", imsi, serviceKey: trigger.serviceKey });
  else if (!isSending(dialogue) && !establishedOf(dialogue)) probe(turn);
}

function onTimer(turn: DataTurn, { name, due }: TimerInput): void {
  const { dialogue } = turn;
  if (name === PAUSE_TIMER) {
    dialogue.paused = true;
  } else if (name === WATCH_TIMER) {
    for (const entity of dialogue.entities) {
      if ((closingDeadline(entity) ?? Infinity) <= due) giveUp(entity, due);
      else if ((reportDeadline(dialogue, entity) ?? Infinity) <= due) release(turn, entity, "lost");
    }
  } else if ((name === SILENCE_TIMER || name === ANSWER_TIMER) && !probe(turn)) {
    turn.finish("lost", "the gprsSSF did not answer");
  }
}

/** The charging reports and the event report may come in several messages, in any order. */
function closingDeadline(entity: ScfEntity): number | undefined {
  const { inactiveAt, endedAt = inactiveAt, pending, waiting } = entity;
  const done = hasEnded(entity) && !pending.length;
  return endedAt === undefined || done || waiting.length ? undefined : endedAt + CLOSING_GRACE;
}

function conclude(turn: DataTurn): void {
  const { dialogue } = turn;
  if (dialogue.endedAt === undefined) {
    if (dialogue.prepaid) serve(turn);
    if (turn.asking) return;
    flush(turn);
    keepWatch(turn);
  }
  // However the dialogue ended, its use is paid for.
  if (dialogue.endedAt !== undefined && dialogue.prepaid) {
    reportUse(turn);
    close(turn);
  }
  if (turn.asking) return;
  tell(turn, dialogue.untold ?? [], () => describe(dialogue));
  dialogue.untold = undefined;
  awaitService(turn, isWaiting(dialogue) || dialogue.owed.length > 0);
}

function keepWatch(turn: DataTurn): void {
  const { dialogue } = turn;
  const own = ownOf(dialogue);
  if (!own.waiting.length) dialogue.offer = undefined;
  for (const entity of forgetEnded(dialogue)) {
    if (entity.metered) forget(chargeOf(dialogue), entity.metered.item);
    for (const measure of ["volume", "time"] as const) dialogue.earlier[measure] += entity.meters[measure]?.used ?? 0;
  }
  dialogue.state = isWaiting(dialogue) ? "Waiting_For_Instructions" : "Monitoring";
  const dues = dialogue.entities.map(
    (entity) => closingDeadline(entity) ?? reportDeadline(dialogue, entity) ?? Infinity,
  );
  if (Math.min(...dues) < Infinity) turn.startTimer(WATCH_TIMER, Math.min(...dues));
  else turn.stopTimer(WATCH_TIMER);
  if (isOver(dialogue) && !isSending(dialogue) && !dialogue.owed.length) {
    turn.finish(own.outcome ?? (hasEnded(own) ? "completed" : "continued"));
  }
}

function describe(dialogue: ScfData): Record<string, unknown> {
  const { trigger, scenario, entities, earlier, emergency } = dialogue;
  const contexts = entities.filter((entity) => trigger && !isSession(dialogue, entity));
  const total = (measure: Measure): number =>
    contexts.reduce((sum, { meters }) => sum + (meters[measure]?.used ?? 0), earlier[measure]);
  return {
    kind: "data",
    phase: 3,
    serviceKey: trigger?.serviceKey,
    scenario: trigger && scenario,
    trigger: trigger?.point,
    servingNode: trigger?.servingNode,
    roaming: trigger?.roaming,
    barredBy: dialogue.barredBy,
    octets: total("volume"),
    seconds: total("time"),
    sessionSeconds: scenario === 1 ? ownOf(dialogue).meters.time?.used : undefined,
    emergencyOctets: emergency?.volume,
    emergencySeconds: emergency?.time,
    contexts: contexts.map((entity) => ({
      pDPID: entity.pDPID,
      apn: entity.apn,
      octets: entity.meters.volume?.used,
      seconds: entity.meters.time?.used,
      outcome: entity.outcome ?? (hasEnded(entity) ? "completed" : undefined),
      ...describeCharge(dialogue, entity),
    })),
    ...describeLink(dialogue),
  };
}
