// Offers calls at a set rate, or keeps a number of them in flight.
import { setTimeout as delay } from "node:timers/promises";
import { type ConnectOptions, Network } from "../../edge/links/network.ts";
import { type CallPlan, Calls, type Outcome } from "./calls.ts";
import type { Percentiles } from "./latencies.ts";

export interface LoadPlan extends CallPlan {
  link: ConnectOptions;
  /** Calls a second. Without it, `inFlight` are kept open. */
  rate?: number;
  inFlight: number;
  /** Whichever comes first ends the offering. */
  duration: number;
  calls: number;
}

export interface Report {
  /** From the first call to the end of the last. */
  seconds: number;
  offered: number;
  offeredPerSecond: number;
  completedPerSecond: number;
  outcomes: Record<Outcome, number>;
  callGaps: number;
  /** Milliseconds. */
  setUp?: Percentiles;
  hangUp?: Percentiles;
  /** The generator's own: its processor time, and the most milliseconds by which it sent a call late. */
  cpuSeconds: number;
  mostLate: number;
}

/** Calls that are begun before the answers get a turn. */
const BURST = 1000;
/** More are counted as unsent, which bounds the memory. */
const MAX_OPEN = 1_000_000;

export async function runLoad(plan: LoadPlan, stop?: AbortSignal): Promise<Report> {
  const { rate, inFlight, duration, route } = plan;
  const calls = new Calls(plan, (data, way) => calls.open <= MAX_OPEN && network.send(data, way));
  const network: Network = new Network({
    subsystems: [route.local.ssn as number],
    onMessage: (data, from) => calls.onMessage(data, from),
    onReturn: (data) => calls.onReturn(data),
    count: () => {},
  });
  await using _closing = { [Symbol.asyncDispose]: () => network.close() };
  await network.connect(plan.link);

  const cpu = process.cpuUsage();
  const start = performance.now();
  const most = Math.min(plan.calls, rate ? Math.ceil((rate * duration) / 1000) : Infinity);
  let [offeredUntil, mostLate] = [start, 0];
  const isOffering = (now: number): boolean =>
    !stop?.aborted && calls.offered < most && (rate !== undefined || now < start + duration);
  // A call is timed from when it was due, so that a stall at either end counts against every call that it held up.
  const offer = (): void => {
    const now = performance.now();
    for (let left = BURST; left > 0 && isOffering(now); left--) {
      const due = rate ? start + (calls.offered * 1000) / rate : now;
      if (rate ? due > now : calls.open >= inFlight) return;
      mostLate = Math.max(mostLate, now - due);
      offeredUntil = now;
      calls.begin(due);
    }
  };
  if (!rate) calls.onEnded = offer;
  while (isOffering(performance.now()) || calls.open) {
    offer();
    calls.attend(performance.now());
    await delay(1);
  }

  const seconds = (performance.now() - start) / 1000;
  const { user, system } = process.cpuUsage(cpu);
  const rounded = (value: number): number => Math.round(value * 100) / 100;
  const offering = rate ? (offeredUntil - start) / 1000 + 1 / rate : seconds;
  return {
    seconds: rounded(seconds),
    offered: calls.offered,
    offeredPerSecond: rounded(calls.offered / offering),
    completedPerSecond: rounded(calls.outcomes.completed / seconds),
    outcomes: calls.outcomes,
    callGaps: calls.callGaps,
    setUp: calls.setUps.percentiles(),
    hangUp: calls.hangUps.percentiles(),
    cpuSeconds: rounded((user + system) / 1e6),
    mostLate: rounded(mostLate),
  };
}
