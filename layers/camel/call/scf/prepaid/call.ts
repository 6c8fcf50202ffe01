// The prepaid service for calls: reserve, grant, renew on each report, and settle.
//
// Each reservation covers one period and a tail beyond it. While the tail can be had, the period is an ordinary one.
// When it cannot, the period is the last and takes in all that is left. So even a call that loses the rest of the
// credit to another has time for its warning tone.
import { type Charge, type Reserved, reserve, takeReservation } from "../../../../charging/charge.ts";
import { formatMoney } from "../../../../charging/money.ts";
import { affordable, type CallRate, dearest, nextSwitch, rateCall } from "../../../../charging/rating/call-rate.ts";
import type { Tariff } from "../../../../charging/rating/tariff.ts";
import type { TimerInput } from "../../../../machine/signals.ts";
import type { Invoke } from "../../../../ss7/tcap/component.ts";
import { CAUSE, isInvoke, phaseOf } from "../../../common/operations.ts";
import { hangUp } from "../../../common/scf/relationship.ts";
import { isServed } from "../../../common/scf/web-service.ts";
import type { Action } from "../../../common/signals.ts";
import { peerOf } from "../../../common/turn.ts";
import { DEFAULT_GRANT_SECONDS, type PrepaidSettings, type Subscriber } from "../../../subscription/profile.ts";
import { ENDINGS } from "../detection-points.ts";
import type { CallTurn, ScfCall } from "../dialogue.ts";
import { awaitLastReports, CLOSING_TIMER, letGo, mirrorOf, outcomeOf, release, resume, say } from "../dialogue.ts";
import { isForwarded, type Sent, waitsForScf } from "../mirror.ts";
import { ANNOUNCEMENT_TIMER, announce, endAnnouncement } from "./announcement.ts";
import { applyCharging, eventsToArm } from "./instructions.ts";
import { readMeter } from "./meter.ts";
import { callOf, costOf, coveredBy, knownUse, onLateReports, settle, timedByUs, usesOf } from "./settlement.ts";

/** A gsmSSF plays its warning tone this long before it releases (TS 23.078 4.6.2.2). */
const TAIL = 30_000;
/** A call is priced for an answer this far off until the answer comes. */
const LONGEST_RINGING = 180_000;
/** How long after the end of a period its report may take. */
const REPORT_GRACE = 20_000;

/** What one message said. */
export interface News {
  answered?: boolean;
  periodOver?: boolean;
  /** The gsmSSF waits for instructions. */
  suspended?: boolean;
  /** The gsmSSF has nothing more to report. */
  complete?: boolean;
}

/** `route` is a service's decision. Without `to`, the call is an incoming one. A failed attempt may be started anew. */
export function start(
  turn: CallTurn,
  { grantSeconds = DEFAULT_GRANT_SECONDS, lowCredit }: PrepaidSettings,
  { imsi }: Subscriber,
  tariff: Tariff | undefined,
  { routing, to }: { routing?: Sent; to?: string },
): void {
  const { dialogue } = turn;
  const { call } = dialogue;
  // An incoming call is sent elsewhere from its home network, wherever the subscriber is.
  const visited = call?.roaming && (call.case !== "mt" || !to) ? call.servingNode : undefined;
  const rate = tariff && rateCall(tariff, to ? "voice" : "incoming", to ?? call?.from ?? "", visited);
  if (!rate || tariff.currency !== (dialogue.charge ?? tariff).currency) {
    release(turn, CAUSE.callRejected, "noRate");
    return;
  }
  // Only a subscriber who calls would hear it, and only once.
  const heard = call?.case === "mo" && call.resource && !dialogue.charge && !timedByUs(turn);
  dialogue.charge ??= { imsi, currency: tariff.currency, reserved: 0 };
  dialogue.prepaid = { rate, period: grantSeconds * 1000, used: 0, granted: 0, routing };
  // Minutes are for outgoing calls, and are not spent on time that is free.
  if (to && (rate.pricePerMinute || rate.schedule))
    dialogue.prepaid.scope = { destination: to, roaming: Boolean(visited) };
  // What covered a failed attempt may not fit this one.
  if (dialogue.charge.draw) dialogue.charge.draw.covers = [];
  if (heard) dialogue.prepaid.lowCredit = lowCredit;
  renew(turn);
}

/** What the next grant is priced by. Before the answer, that is the dearest band that the call could meet. */
function outlook(turn: CallTurn): { rate: CallRate; answeredAt: number; horizon: number } {
  const { rate, answeredAt, used, period } = callOf(turn);
  const horizon = Math.ceil((used + period + TAIL) / 1000) * 1000;
  if (answeredAt !== undefined) return { rate, answeredAt, horizon };
  return { rate: dearest(rate, turn.now, turn.now + LONGEST_RINGING + horizon), answeredAt: turn.now, horizon };
}

function renew(turn: CallTurn): void {
  const { rate, answeredAt, horizon } = outlook(turn);
  const call = callOf(turn);
  const uses = usesOf(call, answeredAt, call.used, horizon);
  if (!reserve(turn, uses, costOf(rate, answeredAt, horizon), costOf(rate, answeredAt, call.used + 1))) grant(turn);
}

export function onReserved(turn: CallTurn, answer: Reserved): void {
  takeReservation(turn, answer);
  const { state, charge } = turn.dialogue;
  const { ending, final } = callOf(turn);
  if (ending || final || state === "Idle" || charge?.debit !== undefined) settle(turn, true);
  else grant(turn);
}

function grant(turn: CallTurn): void {
  const { dialogue, now } = turn;
  const call = callOf(turn);
  const first = call.granted === 0;
  const { rate, answeredAt, horizon } = outlook(turn);
  const { reserved, draw } = dialogue.charge as Charge;
  const paid = affordable(rate, answeredAt, reserved, horizon, coveredBy(draw));
  if (paid <= call.used) {
    call.final = true;
    release(turn, first ? CAUSE.callRejected : CAUSE.normalUnspecified, first ? "noCredit" : "creditExhausted");
    return;
  }
  if (first && announce(turn, call, paid)) return;
  call.last = paid < horizon;
  call.granted = call.last ? paid : call.used + call.period;

  const phase = phaseOf(peerOf(turn));
  const terminating = dialogue.call?.case === "mt";
  if (first) arm(turn, phase, terminating);
  if (phase > 1) {
    const length = call.granted - call.used;
    // Only a switch inside this period is announced: one still pending would get the next grant refused (11.2.2.2).
    const from = answeredAt + call.used;
    const switchAt = nextSwitch(call.rate, Math.max(now, from), from + length - 1000);
    call.switchAt = switchAt;
    const switchIn = switchAt && switchAt - Math.max(now, from);
    say(turn, "applyCharging", applyCharging(phase, terminating, { length, last: call.last, switchIn }));
  }
  if (first) say(turn, call.routing?.operation ?? "continue", call.routing?.argument);
  call.routing = undefined;
  watchPeriod(turn);
}

/** What a service has armed stays as it is, where that tells prepaid enough. */
function arm(turn: CallTurn, phase: number, terminating: boolean): void {
  const { edps } = mirrorOf(turn);
  const bcsmEvents = eventsToArm(phase, terminating).filter(({ eventTypeBCSM, legID, monitorMode }) => {
    const armed = edps.find(({ event, leg }) => event === eventTypeBCSM && leg === legID?.sendingSideID);
    return !armed || (monitorMode === "interrupted" && !armed.request);
  });
  if (bcsmEvents.length) say(turn, "requestReportBCSMEvent", { bcsmEvents });
}

function watchPeriod(turn: CallTurn): void {
  const { answeredAt, granted, used } = callOf(turn);
  if (answeredAt === undefined) {
    // The answer's report may be lost, and the call must not then run on unwatched.
    turn.startTimer(
      "report",
      turn.now + LONGEST_RINGING + (timedByUs(turn) ? LONGEST_RINGING : granted) + REPORT_GRACE,
    );
  } else if (timedByUs(turn)) {
    turn.stopTimer("report");
    turn.startTimer("period", answeredAt + granted);
  } else {
    turn.startTimer("report", Math.max(answeredAt + granted, turn.now + granted - used) + REPORT_GRACE);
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
  release(turn, CAUSE.temporaryFailure, "lost", `a grant could not be delivered: ${cause}`);
}

/** Notes what the gsmSSF reports. Nothing is decided before the whole message has been read. */
export function readReports(turn: CallTurn, invokes: Invoke[]): News {
  const call = callOf(turn);
  const news: News = {};
  for (const invoke of invokes) {
    if (isInvoke(invoke, "applyChargingReport") && !call.final) {
      const result = invoke.argument.timeDurationChargingResult;
      const advanced = readMeter(call, result, turn.now);
      const cut = result.callLegReleasedAtTcpExpiry !== undefined;
      call.final = result.legActive === false || cut;
      news.periodOver ||= advanced;
      // A call released at the end of its period is not reported as a disconnect (11.3.2.1).
      news.complete ||= cut;
      if (cut || (call.final && call.last && call.used >= call.granted)) {
        call.ending ??= { outcome: "creditExhausted", at: turn.now };
      }
    } else if (isInvoke(invoke, "eventReportBCSM")) {
      const { eventTypeBCSM: event, miscCallInfo } = invoke.argument;
      const outcome = isForwarded(invoke.argument) ? undefined : ENDINGS[event];
      news.suspended ||= miscCallInfo?.messageType !== "notification";
      if (outcome) {
        call.ending ??= { outcome, at: turn.now };
        // Without ApplyCharging, or without an answer, there is no report to wait for.
        if (timedByUs(turn) || (call.answeredAt === undefined && outcome !== "completed")) {
          call.used = knownUse(turn);
          call.final = true;
        }
        news.complete ||= call.final;
      } else if ((event === "oAnswer" || event === "tAnswer") && call.answeredAt === undefined) {
        call.answeredAt = turn.now;
        news.answered = true;
      }
    }
  }
  return news;
}

/** Answers a message after which the TCAP dialogue is still open. `deferred`: a service is to answer the request. */
export function act(turn: CallTurn, { answered, periodOver, suspended, complete }: News, deferred = false): void {
  const call = callOf(turn);
  if (call.announcing && !call.ending) {
    if (waitsForScf(mirrorOf(turn))) afterAnnouncement(turn);
  } else if (!call.ending && !call.final) {
    if (suspended && !deferred) resume(turn);
    if (periodOver) renew(turn);
    else if (answered) watchPeriod(turn);
  } else if (deferred) {
    for (const timer of ["report", "period", CLOSING_TIMER]) turn.stopTimer(timer);
  } else if (suspended) {
    letGo(turn, outcomeOf(turn.dialogue));
  } else if (complete || mirrorOf(turn).state === "Idle") {
    hangUp(turn, outcomeOf(turn.dialogue));
  } else {
    awaitLastReports(turn);
    // The reservation of a call that failed stays for as long as a service may try another number.
    if (call.final && !(isServed(turn.dialogue) && call.answeredAt === undefined)) settle(turn);
  }
}

function afterAnnouncement(turn: CallTurn): void {
  endAnnouncement(turn, callOf(turn));
  renew(turn);
}

export function onTimer(turn: CallTurn, { name, due }: TimerInput): void {
  const call = callOf(turn);
  if (call.ending && name !== "report") return;
  if (name === ANNOUNCEMENT_TIMER) {
    afterAnnouncement(turn);
  } else if (name === "report") {
    release(turn, CAUSE.recoveryOnTimerExpiry, "lost", "a report did not come");
  } else if (turn.now - due > TAIL && !call.last) {
    // We have been away, and may have missed the disconnect. Renewing would bill the outage as talk.
    release(turn, CAUSE.recoveryOnTimerExpiry, "lost", "the period was not renewed in time");
  } else {
    call.used = call.granted;
    renew(turn);
  }
}

/** Someone else has released the call. */
export function onReleased(turn: CallTurn): void {
  const call = callOf(turn);
  call.ending ??= { outcome: mirrorOf(turn).outcome ?? "released", at: turn.now };
  if (timedByUs(turn)) Object.assign(call, { used: knownUse(turn), final: true });
}

/** Takes in reports that an edge has already answered. */
export function onFallback(turn: CallTurn, invokes: Invoke[], { granted, closed, handling }: Action): void {
  const call = callOf(turn);
  if (granted) call.emergency = (call.emergency ?? 0) + granted;
  if (turn.dialogue.state === "Idle") {
    // We may have taken the call for released, in an answer that never left.
    if (granted) call.final = false;
    onLateReports(turn, invokes);
    return;
  }
  const { answered, complete } = readReports(turn, invokes);
  if (handling === "release" || (handling && closed)) call.ending ??= { outcome: "fallback", at: turn.now };
  if (granted) Object.assign(call, { granted: call.used + granted, last: false, switchAt: undefined });
  if (peerOf(turn).state === "idle") turn.finish(outcomeOf(turn.dialogue));
  else act(turn, { answered: answered || Boolean(granted), complete });
}

export function describe({ prepaid }: ScfCall): Record<string, unknown> {
  if (!prepaid) return {};
  const { answeredAt, used, granted, emergency, rate } = prepaid;
  return {
    answeredAt: answeredAt && new Date(answeredAt).toISOString(),
    durationSeconds: used / 1000,
    grantedSeconds: granted / 1000,
    emergencySeconds: emergency && emergency / 1000,
    rate: {
      prefix: rate.prefix,
      pricePerMinute: formatMoney(rate.pricePerMinute),
      firstIncrement: rate.firstIncrement / 1000,
      increment: rate.increment / 1000,
      setupFee: formatMoney(rate.setupFee),
      bands: rate.schedule?.bands.map((band) => ({ ...band, pricePerMinute: formatMoney(band.pricePerMinute) })),
    },
  };
}
