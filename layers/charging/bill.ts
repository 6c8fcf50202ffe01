// The one charging function. A bill follows from the terms and the cumulative use alone, so a quote, a reservation, a
// grant, the settlement, a late report and the console's explanation cannot disagree.
import { type Amounts, amountOf, MONEY } from "./amounts.ts";
import type { Money } from "./money.ts";
import { billed, nextSwitch, PRICED_PER, priceAt, type Rate } from "./rating/rate.ts";

/** Some units of a bundle, as they were set aside for one use. */
export interface Lot {
  bundle: string;
  units: number;
  /** It covers no use before this much. */
  from: number;
  /** It covers no increment of time that begins at this moment or later. */
  expiresAt?: number;
}

export interface Terms {
  rate: Rate;
  /** When the seconds began to count. */
  startedAt?: number;
  /** In the order in which they are used. */
  lots?: Lot[];
}

/** A part of the billed use at one price. */
export interface Stretch {
  from: number;
  to: number;
  price: Money;
  /** When that price began to hold for this use. */
  at: number;
}

export interface Bill {
  /** The use in whole increments. */
  billed: number;
  /** What each of the lots covers of it. */
  drawn: number[];
  /** The rest, which is paid in money or is free. */
  uncovered: Stretch[];
  setupFee: Money;
  cost: Money;
}

export function bill({ rate, startedAt = 0, lots = [] }: Terms, used: number): Bill {
  const use = used > (rate.grace ?? 0) ? used : 0;
  let uncovered = stretchesOf(rate, startedAt, use);
  const drawn = lots.map(({ units, from, expiresAt = Infinity }) => {
    const until = rate.unit === "seconds" ? billed(rate, (expiresAt - startedAt) / 1000) : Infinity;
    let left = units;
    uncovered = uncovered.flatMap((stretch) => {
      const start = Math.max(stretch.from, from);
      const end = Math.min(stretch.to, until, start + left);
      if (!stretch.price || end <= start) return [stretch];
      left -= end - start;
      return [
        { ...stretch, to: start },
        { ...stretch, from: end },
      ].filter(isSome);
    });
    return units - left;
  });
  // Use that begins on a bundle has no set-up fee.
  const setupFee = uncovered[0]?.from === 0 ? (rate.setupFee ?? 0) : 0;
  const cost = Math.min(setupFee + costOf(rate, uncovered), rate.maxCost ?? Infinity);
  return { billed: billed(rate, use), drawn, uncovered, setupFee, cost };
}

const isSome = ({ from, to }: Stretch): boolean => to > from;

/** Each increment costs what the price was when it began. */
function stretchesOf(rate: Rate, startedAt: number, use: number): Stretch[] {
  const stretches: Stretch[] = [];
  for (let at: number | undefined = startedAt, from = 0; at !== undefined; ) {
    const next = nextSwitch(rate, at, startedAt + use * 1000);
    const to = billed(rate, next === undefined ? use : (next - startedAt) / 1000);
    stretches.push({ from, to, price: priceAt(rate, at), at });
    [at, from] = [next, to];
  }
  return stretches.filter(isSome);
}

/** The exact sum, times the units that a price is for. */
const sumOf = (stretches: Stretch[]): bigint =>
  stretches.reduce((sum, { from, to, price }) => sum + BigInt(price) * BigInt(to - from), 0n);

/** Rounded once, half up, to a millionth. */
export function costOf({ unit }: Rate, stretches: Stretch[]): Money {
  const per = BigInt(PRICED_PER[unit]);
  return Number((sumOf(stretches) + per / 2n) / per);
}

/** What some use takes of the money and of each bundle. */
export function amountsFor(terms: Terms, use: number): Amounts {
  const { cost, drawn } = bill(terms, use);
  const amounts: Amounts = { [MONEY]: cost };
  for (const [index, { bundle }] of (terms.lots ?? []).entries()) {
    amounts[bundle] = amountOf(amounts, bundle) + (drawn[index] as number);
  }
  return amounts;
}

/** The terms on which use is granted and funded. A grace time is no credit: it would let an empty account call. */
export const withoutGrace = (terms: Terms): Terms =>
  terms.rate.grace ? { ...terms, rate: { ...terms.rate, grace: undefined } } : terms;

/** The most whole units, up to `limit`, that the lots and `credit` pay for with nothing rounded away. */
export function affordable(terms: Terms, credit: Money, limit: number): number {
  if (credit >= (terms.rate.maxCost ?? Infinity)) return limit;
  const pays = (use: number): boolean => {
    const { setupFee, uncovered } = bill(withoutGrace(terms), use);
    return sumOf(uncovered) <= BigInt(credit - setupFee) * BigInt(PRICED_PER[terms.rate.unit]);
  };
  if (pays(limit)) return limit;
  let [low, high] = [0, limit];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (pays(middle)) low = middle;
    else high = middle;
  }
  return low;
}
