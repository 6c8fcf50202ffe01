// The prepaid service for calls: reserve, grant, renew on each report, and settle.
//
// Each reservation covers one period and a tail beyond it. While the tail can be had, the period is an ordinary one.
// When it cannot, the period is the last and takes in all that is left. So even a call that loses the rest of the
// credit to another has time for its warning tone.
import { LONGEST_WAIT } from "../../../../charging/funding.ts";
import { formatMoney } from "../../../../charging/money.ts";
import { FREE_CALL, rateCall } from "../../../../charging/rating/lookup.ts";
import { isFree, nextSwitch } from "../../../../charging/rating/rate.ts";
import type { TariffVersion } from "../../../../charging/rating/tariff.ts";
import * as session from "../../../../charging/session.ts";
import { noteRate } from "../../../../machine/rated.ts";
import type { TimerInput } from "../../../../machine/signals.ts";
import type { Invoke } from "../../../../ss7/tcap/component.ts";
import { CAUSE, phaseOf } from "../../../common/operations.ts";
import { isServed } from "../../../common/scf/web-service.ts";
import type { Action } from "../../../common/signals.ts";
import { peerOf } from "../../../common/turn.ts";
import { O_TRIGGER_POINTS, type OCsi, triggersOf } from "../../../subscription/call.ts";
import { DEFAULT_GRANT_SECONDS, type PrepaidSettings, type Subscriber } from "../../../subscription/profile.ts";
import type { CallTurn, ScfCall } from "../dialogue.ts";
import { forwardsFree, isAnswered, isHeldForService, itemOf, mirrorOf, outcomeOf, resume, say } from "../dialogue.ts";
import { breakOff, CLOSING_TIMER, release, windUp, withdraw } from "../ending.ts";
import { type Sent, waitsForScf } from "../mirror.ts";
import { ANNOUNCEMENT_TIMER, announce, endAnnouncement } from "./announcement.ts";
import { applyCharging, eventsToArm } from "./instructions.ts";
import { type News, readReports } from "./reports.ts";
import { callOf, chargeOf, reportUse, settle, stopClock, timedByUs } from "./settlement.ts";

/** A gsmSSF plays its warning tone this many seconds before the period ends (TS 23.078 4.6.2.2). */
const TAIL = 30;
/** How long after the end of a period its report may take. */
const REPORT_GRACE = 20_000;

/**
 * `routing` is a service's decision. Without `to`, the call is an incoming one, which the service may send `elsewhere`
 * on a leg that has a dialogue of its own. A failed attempt may be started anew.
 */
export function start(
  turn: CallTurn,
  { grantSeconds = DEFAULT_GRANT_SECONDS, lowCredit }: PrepaidSettings,
  { imsi, csi }: Subscriber,
  tariff: TariffVersion | undefined,
  { routing, to, elsewhere }: { routing?: Sent; to?: string; elsewhere?: boolean },
): void {
  const { dialogue } = turn;
  const { call } = dialogue;
  // An incoming call is sent elsewhere from its home network, wherever the subscriber is.
  const visited = call?.roaming && (call.case !== "mt" || !to) ? call.servingNode : undefined;
  const unreached = elsewhere && !to && !call?.switchAbroad && triggersOnForwarding(csi?.o);
  const destination = { type: to ? "voice" : "incoming", number: to ?? call?.from ?? "", visited } as const;
  const rate = tariff && (unreached ? FREE_CALL : rateCall(tariff, destination, turn.now));
  if (!rate || tariff.currency !== (dialogue.charge ?? tariff).currency) {
    release(turn, CAUSE.callRejected, "noRate");
    return;
  }
  noteRate(dialogue, rate);
  if (rate.blocked) {
    release(turn, CAUSE.callRejected, "barred");
    return;
  }
  // Only a subscriber who calls would hear it, and only once.
  const heard = call?.case === "mo" && call.resource && !dialogue.charge && !timedByUs(turn);
  const retry = dialogue.charge !== undefined || undefined;
  dialogue.prepaid = { period: grantSeconds, reported: 0, retry, routing, lowCredit: heard ? lowCredit : undefined };
  // An earlier attempt may have been to a free number.
  dialogue.uncharged = unreached ? "notChargeable" : undefined;
  dialogue.charge ??= session.open(imsi, tariff.currency);
  // Minutes are for outgoing calls.
  const scope = to ? { destination: to, roaming: Boolean(visited) } : undefined;
  session.begin(dialogue.charge, "call", { rate, scope });
  renew(turn);
}

/** A Connect's oCSIApplicable applies an O-CSI only if there is one (TS 23.078 4.6.2.6). */
function triggersOnForwarding(csi: OCsi | undefined): boolean {
  if (!csi || csi.active === false) return false;
  return triggersOf(csi, O_TRIGGER_POINTS).some(
    ({ point, criteria }) => point === "collectedInfo" && criteria?.callType !== "notForwarded",
  );
}

/** The first grant of a call that is being forwarded leaves half of the credit to its forwarded leg. */
function sharesCredit(turn: CallTurn): boolean {
  const { reported, routing } = callOf(turn);
  const { call } = turn.dialogue;
  if (routing?.operation === "connect") return call?.connected !== call?.to && !itemOf(turn.dialogue).scope;
  return Boolean(mirrorOf(turn).forwarding) && !reported;
}

function renew(turn: CallTurn): void {
  reportUse(turn);
  session.request(itemOf(turn.dialogue), { period: callOf(turn).period, tail: TAIL, shares: sharesCredit(turn) });
  if (!session.consult(turn)) grant(turn);
}

export function onReserved(turn: CallTurn): void {
  const { endedAt, prepaid } = turn.dialogue;
  if (!prepaid || prepaid.ending || prepaid.final || endedAt !== undefined) settle(turn);
  else grant(turn);
}

function grant(turn: CallTurn): void {
  const { dialogue, now } = turn;
  const call = callOf(turn);
  const item = itemOf(dialogue);
  const first = !call.running;
  const length = Math.round(session.grantOf(item) * 1000);
  if (!length) {
    call.final = true;
    release(turn, first ? CAUSE.callRejected : CAUSE.normalUnspecified, first ? "noCredit" : "creditExhausted");
    return;
  }
  if (first && announce(turn, call, length)) return;
  if (sharesCredit(turn)) session.settleSoFar(chargeOf(turn), now);

  const phase = phaseOf(peerOf(turn));
  const terminating = dialogue.call?.case === "mt";
  if (first) arm(turn, phase, terminating);
  if (phase > 1) {
    // Only a switch inside this period is announced: one still pending would get the next grant refused (11.2.2.2).
    const from = (item.startedAt ?? now) + call.reported;
    call.switchAt = nextSwitch(item.rate, Math.max(now, from), from + length - 1000);
    const switchIn = call.switchAt && call.switchAt - Math.max(now, from);
    // The subscriber is no party to a forwarded leg, so it has no tone (TS 23.078 4.6.2.2).
    const silent = dialogue.call?.case === "mf";
    // A period that ends with the gsmSSF's release cannot be extended by whoever hears the tone and tops up. Only phase 2
    // has no tone without that release.
    const period = { length, switchIn, warns: item.last && !silent, releases: item.last && (silent || phase === 2) };
    say(turn, "applyCharging", applyCharging(phase, terminating, period));
  }
  if (first) say(turn, call.routing?.operation ?? "continue", call.routing?.argument);
  Object.assign(call, { running: true, routing: undefined, cut: undefined });
  watchPeriod(turn);
}

/** What a service has armed stays as it is, where that tells prepaid enough. */
function arm(turn: CallTurn, phase: number, terminating: boolean): void {
  const { edps } = mirrorOf(turn);
  // The forwarded leg needs the credit that this one holds, so it must wait until that is free.
  const holdsForwarding = terminating && !isFree(itemOf(turn.dialogue).rate);
  const bcsmEvents = eventsToArm(phase, terminating, holdsForwarding).flatMap((wanted) => {
    const armed = edps.find(({ event, leg }) => event === wanted.eventTypeBCSM && leg === wanted.legID?.sendingSideID);
    if (armed && (armed.request || wanted.monitorMode !== "interrupted")) return [];
    const applicationTimer = armed?.applicationTimer;
    return applicationTimer ? { ...wanted, dpSpecificCriteria: { applicationTimer } } : wanted;
  });
  if (bcsmEvents.length) say(turn, "requestReportBCSMEvent", { bcsmEvents });
}

function watchPeriod(turn: CallTurn): void {
  const { reported, cut } = callOf(turn);
  const { startedAt, granted: seconds } = itemOf(turn.dialogue);
  const granted = Math.round(seconds * 1000);
  turn.stopTimer("report");
  turn.stopTimer("period");
  if (startedAt === undefined) {
    // The answer's report may be lost, and the call must not then run on unwatched.
    turn.startTimer("report", turn.now + LONGEST_WAIT + (timedByUs(turn) ? LONGEST_WAIT : granted) + REPORT_GRACE);
  } else if (timedByUs(turn) || cut) {
    turn.startTimer("period", startedAt + granted);
  } else {
    turn.startTimer("report", Math.max(startedAt + granted, turn.now + granted - reported) + REPORT_GRACE);
  }
}

/** A message of ours has not reached the gsmSSF. If it may have held a grant, that time was never given. */
export function onUndeliverable(turn: CallTurn, cause: string): void {
  const call = callOf(turn);
  const granting = peerOf(turn).invocations.some(
    ({ operation, due }) => operation === "applyCharging" && due > turn.now,
  );
  if (!granting || call.ending || call.final) return;
  call.ending = { outcome: "lost", at: turn.now };
  breakOff(turn, CAUSE.temporaryFailure, "lost", `a grant could not be delivered: ${cause}`);
}

/** Answers a message after which the TCAP dialogue is still open. */
export function act(turn: CallTurn, { answered, periodOver }: News): void {
  const { dialogue } = turn;
  const call = callOf(turn);
  const held = isHeldForService(dialogue);
  const failed = call.final && !isAnswered(dialogue);
  // A service that holds the call at its forwarding routes it anew.
  if (isForwardedUnmetered(turn) && !(held && mirrorOf(turn).at === "setUp")) {
    followForwarding(turn);
    return;
  }
  if (failed) free(turn);
  if (call.announcing && !call.ending) {
    if (waitsForScf(mirrorOf(turn))) afterAnnouncement(turn);
  } else if (!call.ending && !call.final) {
    if (!held) resume(turn);
    if (periodOver) renew(turn);
    else if (answered) watchPeriod(turn);
  } else if (held) {
    stopTimers(turn);
  } else if (call.ending || !failed || !isServed(dialogue) || mirrorOf(turn).state === "Idle") {
    windUp(turn);
    // Until a failure's event has come, the call may yet be forwarded, or a service try another number.
    if (call.final && (call.ending || !failed) && dialogue.endedAt === undefined) settle(turn);
  }
}

function stopTimers(turn: CallTurn): void {
  for (const timer of ["report", "period", CLOSING_TIMER]) turn.stopTimer(timer);
}

/** Some switches keep the period of a call that they forward. Others report it, before the event, with it or after. */
function isForwardedUnmetered(turn: CallTurn): boolean {
  const { over, reported, ending } = callOf(turn);
  return Boolean(mirrorOf(turn).forwarding && over && !reported && !ending && !chargeOf(turn).bills);
}

/** The report of no time was not the call's last, after all. */
function reopen(turn: CallTurn): void {
  Object.assign(callOf(turn), { over: undefined, final: undefined });
  itemOf(turn.dialogue).ended = undefined;
}

/** A forwarded call that costs something needs a new period. Prepaid has no more to do with one that is free. */
function followForwarding(turn: CallTurn): void {
  const { dialogue } = turn;
  const held = isHeldForService(dialogue);
  stopTimers(turn);
  if (!forwardsFree(dialogue)) {
    reopen(turn);
    if (!held) resume(turn);
    renew(turn);
    return;
  }
  free(turn);
  dialogue.prepaid = undefined;
  if (!isServed(dialogue)) withdraw(turn, "notChargeable");
  else if (!held) resume(turn);
}

/** Gives back at once what was held for an attempt that has failed. */
function free(turn: CallTurn): void {
  session.end(itemOf(turn.dialogue));
  if (!chargeOf(turn).bills) session.settleSoFar(chargeOf(turn), turn.now);
}

function afterAnnouncement(turn: CallTurn): void {
  endAnnouncement(turn, callOf(turn));
  renew(turn);
}

export function onTimer(turn: CallTurn, { name, due }: TimerInput): void {
  const call = callOf(turn);
  const item = itemOf(turn.dialogue);
  if (call.ending && name !== "report") return;
  if (name === ANNOUNCEMENT_TIMER) {
    afterAnnouncement(turn);
  } else if (name === "report") {
    breakOff(turn, CAUSE.recoveryOnTimerExpiry, "lost", "a report did not come");
  } else if (!timedByUs(turn)) {
    release(turn, CAUSE.normalUnspecified, "creditExhausted");
  } else if (turn.now - due > TAIL * 1000 && !item.last) {
    // We have been away, and may have missed the disconnect. Renewing would bill the outage as talk.
    breakOff(turn, CAUSE.recoveryOnTimerExpiry, "lost", "the period was not renewed in time");
  } else {
    call.reported = Math.round(item.granted * 1000);
    renew(turn);
  }
}

/** Someone else has released the call. */
export function onReleased(turn: CallTurn): void {
  const call = callOf(turn);
  call.ending ??= { outcome: mirrorOf(turn).outcome ?? "released", at: turn.now };
  if (timedByUs(turn)) stopClock(turn);
}

/** Takes in reports that an edge has already answered. */
export function onFallback(turn: CallTurn, invokes: Invoke[], { granted, closed, handling }: Action): void {
  const call = callOf(turn);
  if (granted) call.emergency = (call.emergency ?? 0) + granted;
  // We may have taken the call for released, in an answer that never left.
  if (granted) call.final = call.over;
  const { answered } = readReports(turn, invokes);
  if (turn.dialogue.state === "Idle") return;
  if (handling === "release" || (handling && closed)) call.ending ??= { outcome: "fallback", at: turn.now };
  if (granted) {
    if (isForwardedUnmetered(turn)) reopen(turn);
    mirrorOf(turn).forwarding = undefined;
    reportUse(turn);
    session.grantUnfunded(itemOf(turn.dialogue), granted / 1000);
    Object.assign(call, { switchAt: undefined, cut: undefined });
  }
  if (peerOf(turn).state === "idle") turn.finish(outcomeOf(turn.dialogue));
  else act(turn, { answered: answered || Boolean(granted) });
}

export function describe(dialogue: ScfCall): Record<string, unknown> {
  if (!dialogue.prepaid) return {};
  const { running, emergency } = dialogue.prepaid;
  const { startedAt, used, granted, rate } = itemOf(dialogue);
  return {
    answeredAt: startedAt && new Date(startedAt).toISOString(),
    durationSeconds: used,
    grantedSeconds: running ? granted : 0,
    emergencySeconds: emergency && emergency / 1000,
    rate: {
      prefix: rate.prefix,
      name: rate.name,
      pricePerMinute: formatMoney(rate.price),
      firstIncrement: rate.firstIncrement,
      increment: rate.increment,
      setupFee: formatMoney(rate.setupFee ?? 0),
      graceSeconds: rate.grace,
      maxCost: rate.maxCost && formatMoney(rate.maxCost),
      bands: rate.schedule?.bands.map(({ price, ...band }) => ({ ...band, pricePerMinute: formatMoney(price) })),
    },
  };
}
