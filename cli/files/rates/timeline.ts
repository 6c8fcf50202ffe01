// The rates of one prefix or APN over time, from the moment `start` at which an import takes effect.
import { effectiveAt, endOf, startOf } from "../../../layers/charging/rating/tariff.ts";
import { type Rate, showMoment, tidyAmount } from "./rate.ts";

export const holding = (rates: readonly Rate[], time: number): Rate | undefined => effectiveAt(rates, time)[0];

/** `start`, and each later moment at which another of the rates may hold. */
export function momentsOf(rates: readonly Rate[], start: number): number[] {
  const moments = new Set([start]);
  for (const rate of rates) {
    for (const moment of [startOf(rate), endOf(rate)]) if (moment > start && moment < Infinity) moments.add(moment);
  }
  return [...moments].sort((one, other) => one - other);
}

/** Without those that can never hold again. */
export function live(rates: readonly Rate[], start: number): Rate[] {
  if (rates.length <= 1) return rates.filter((rate) => endOf(rate) > start);
  const held = momentsOf(rates, start).map((moment) => holding(rates, moment));
  return rates.filter((rate) => held.includes(rate));
}

/** None of them holds from `end` on. */
export function endedAt(rates: readonly Rate[], end: number, start: number): Rate[] {
  return rates
    .filter((rate) => end > start && startOf(rate) < end)
    .map((rate) => (endOf(rate) > end ? { ...rate, effectiveTo: showMoment(end) } : rate));
}

const AMOUNTS = ["pricePerMinute", "pricePerMegabyte", "price", "maxCost"] as const;

export const sameAmount = (one: string | undefined, other: string | undefined): boolean =>
  one === other || (Number(one) === Number(other) && tidyAmount(one as string) === tidyAmount(other as string));

/** Whatever their names and dates. */
export function billsAlike(one: Rate, other: Rate): boolean {
  const bands = Object.keys({ ...one.bandPrices, ...other.bandPrices });
  return (
    AMOUNTS.every((field) => sameAmount(one[field], other[field])) &&
    sameAmount(one.setupFee ?? "0", other.setupFee ?? "0") &&
    one.firstIncrement === other.firstIncrement &&
    one.increment === other.increment &&
    (one.graceSeconds ?? 0) === (other.graceSeconds ?? 0) &&
    !one.blocked === !other.blocked &&
    bands.every((band) => sameAmount(one.bandPrices?.[band], other.bandPrices?.[band]))
  );
}

export const sameRate = (one: Rate | undefined, other: Rate | undefined): boolean =>
  one === other || Boolean(one && other && one.name === other.name && billsAlike(one, other));

export const sameTimeline = (one: readonly Rate[], other: readonly Rate[], start: number): boolean =>
  momentsOf([...one, ...other], start).every((moment) => sameRate(holding(one, moment), holding(other, moment)));
