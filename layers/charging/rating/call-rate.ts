// The price of one call. Times and durations are milliseconds.
import { type Money, parseMoney } from "../money.ts";
import { longestMatch, type Tariff, type VoiceRate, zoneOf } from "./tariff.ts";
import { type Band, bandAt, nextEdge } from "./time-bands.ts";

/** All that a call needs of its tariff. It is kept with the dialogue, so a later edit does not reprice the call. */
export interface CallRate {
  prefix: string;
  pricePerMinute: Money;
  firstIncrement: number;
  increment: number;
  setupFee: Money;
  schedule?: { timeZone: string; bands: (Band & { pricePerMinute: Money })[] };
}

const FREE: VoiceRate = { prefix: "", pricePerMinute: "0", firstIncrement: 1, increment: 1 };

/** `visited` is the serving node's address while abroad. An incoming call that no rate matches is free. */
export function rateCall(
  tariff: Tariff,
  direction: "voice" | "incoming",
  number: string,
  visited?: string,
): CallRate | undefined {
  const rate =
    longestMatch(zoneOf(tariff, visited)?.[direction], number) ??
    longestMatch(tariff[direction], number) ??
    (direction === "incoming" ? FREE : undefined);
  if (!rate) return undefined;
  const { prefix, pricePerMinute, firstIncrement, increment, setupFee = "0", bandPrices } = rate;
  const prices = new Map(Object.entries(bandPrices ?? {}));
  const bands = (bandPrices ? (tariff.bands ?? []) : []).map(({ name, ...band }) => ({
    ...band,
    pricePerMinute: parseMoney(prices.get(name) ?? pricePerMinute),
  }));
  return {
    prefix,
    pricePerMinute: parseMoney(pricePerMinute),
    firstIncrement: firstIncrement * 1000,
    increment: increment * 1000,
    setupFee: parseMoney(setupFee),
    schedule: bands.length ? { timeZone: tariff.timeZone ?? "UTC", bands } : undefined,
  };
}

function priceAt({ pricePerMinute, schedule }: CallRate, time: number): Money {
  return (schedule && bandAt(schedule.bands, schedule.timeZone, time))?.pricePerMinute ?? pricePerMinute;
}

/** The first change of price after `from` and before `until`. */
export function nextSwitch(rate: CallRate, from: number, until: number): number | undefined {
  if (!rate.schedule) return undefined;
  const { bands, timeZone } = rate.schedule;
  const price = priceAt(rate, from);
  for (let edge = nextEdge(bands, timeZone, from); edge < until; edge = nextEdge(bands, timeZone, edge)) {
    if (priceAt(rate, edge) !== price) return edge;
  }
  return undefined;
}

/** A duration rounded up to whole increments. */
export function billed({ firstIncrement, increment }: CallRate, duration: number): number {
  if (duration <= 0) return 0;
  return firstIncrement + Math.ceil(Math.max(0, duration - firstIncrement) / increment) * increment;
}

/** How much of the billed time up to a point bundles cover. */
export type Covered = (billedTime: number) => number;

/** A part of a call at one price, and how much of its billed time is paid in money. */
interface Stretch {
  from: number;
  price: Money;
  paid: number;
}

export function stretchesOf(rate: CallRate, answeredAt: number, duration: number, covered: Covered): Stretch[] {
  const paidUpTo = (time: number): number => billed(rate, time - answeredAt) - covered(billed(rate, time - answeredAt));
  const hangUp = answeredAt + duration;
  const stretches: Stretch[] = [];
  for (let from = answeredAt; from < hangUp; ) {
    const until = nextSwitch(rate, from, hangUp) ?? hangUp;
    stretches.push({ from, price: priceAt(rate, from), paid: paidUpTo(until) - paidUpTo(from) });
    from = until;
  }
  return stretches;
}

export function costOfStretches(stretches: Stretch[]): Money {
  const sum = stretches.reduce((total, { price, paid }) => total + BigInt(price) * BigInt(paid), 0n);
  return Number((sum + 30_000n) / 60_000n);
}

export const setupFeeOf = (rate: CallRate, covered: Covered): Money => (covered(1000) ? 0 : rate.setupFee);

/**
 * Each increment costs what the price was when it began. The sum is rounded once, half up, to a millionth. A call
 * that begins on a bundle has no set-up fee.
 */
export function callCost(rate: CallRate, answeredAt: number, duration: number, covered: Covered = () => 0): Money {
  if (duration <= 0) return 0;
  return setupFeeOf(rate, covered) + costOfStretches(stretchesOf(rate, answeredAt, duration, covered));
}

/** The rate with one price: the highest that holds between two times. */
export function dearest(rate: CallRate, from: number, until: number): CallRate {
  let pricePerMinute = 0;
  for (let at: number | undefined = from; at !== undefined; at = nextSwitch(rate, at, until)) {
    pricePerMinute = Math.max(pricePerMinute, priceAt(rate, at));
  }
  return { ...rate, pricePerMinute, schedule: undefined };
}

/** The longest call, in whole seconds and up to `limit`, that `credit` pays for. */
export function affordable(
  rate: CallRate,
  answeredAt: number,
  credit: Money,
  limit: number,
  covered?: Covered,
): number {
  let low = 0;
  for (let high = Math.floor(limit / 1000); low < high; ) {
    const middle = Math.ceil((low + high) / 2);
    if (callCost(rate, answeredAt, middle * 1000, covered) <= credit) low = middle;
    else high = middle - 1;
  }
  return low * 1000;
}
