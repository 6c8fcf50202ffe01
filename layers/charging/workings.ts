// How a bill comes about, line by line, for people to check.
import { amountOf } from "./amounts.ts";
import { bill, costOf, type Stretch, type Terms } from "./bill.ts";
import { billable, type Charge } from "./charge.ts";
import { formatMoney } from "./money.ts";
import type { Rate, Unit } from "./rating/rate.ts";
import { type Band, bandAt } from "./rating/time-bands.ts";

/** Some use at one price, which is for a minute, a message or a megabyte. */
interface Line {
  units: number;
  price: string;
  amount: string;
  /** Where the rate has bands: when the line began, and the band that held then, if one did. */
  from?: string;
  band?: Band & { timeZone: string };
}

/** Of a call, a message or a PDP context. */
export interface Workings extends Pick<Rate, "prefix" | "apn" | "name" | "tariff" | "firstIncrement" | "increment"> {
  /** Outside any bands. */
  price: string;
  unit: Unit;
  used: number;
  /** The use in whole increments, and how much of that bundles covered. The lines hold the rest. */
  billed: number;
  covered: number;
  lines: Line[];
  setupFee?: string;
  /** Each only where it has lowered the cost. */
  graceSeconds?: number;
  maxCost?: string;
  cost: string;
}

/** A dialogue's charge, worked through from its use. */
export interface Statement {
  items: Workings[];
  /** What the contexts cost that a long session has forgotten. */
  earlier?: string;
  /** What was taken at the end, and what each late report changed. The items are as of the latest. */
  corrected?: { from: string; by: string[] };
}

export function workingsOf(terms: Terms, use: number): Workings {
  const { prefix, apn, name, tariff, unit, price, firstIncrement, increment, grace } = terms.rate;
  const { billed, drawn, uncovered, setupFee, cost } = bill(terms, use);
  return {
    prefix,
    apn,
    name,
    tariff,
    price: formatMoney(price),
    unit,
    used: use,
    billed,
    covered: drawn.reduce((sum, units) => sum + units, 0),
    firstIncrement,
    increment,
    lines: linesOf(terms.rate, uncovered),
    setupFee: setupFee ? formatMoney(setupFee) : undefined,
    graceSeconds: use > 0 && !billed ? grace : undefined,
    maxCost: cost < setupFee + costOf(terms.rate, uncovered) ? formatMoney(cost) : undefined,
    cost: formatMoney(cost),
  };
}

function linesOf(rate: Rate, stretches: Stretch[]): Line[] {
  const { schedule } = rate;
  let sum = 0;
  return [...Map.groupBy(stretches, ({ at }) => at)].map(([at, parts]) => {
    // The use is rounded once, so a line is what it adds to the rounded sum.
    const before = sum;
    sum = costOf(
      rate,
      stretches.filter((stretch) => stretch.at <= at),
    );
    const band = schedule && bandAt(schedule.bands, schedule.timeZone, at);
    return {
      units: parts.reduce((units, { from, to }) => units + to - from, 0),
      price: formatMoney((parts[0] as Stretch).price),
      amount: formatMoney(sum - before),
      from: schedule && new Date(at).toISOString(),
      band: band && { days: band.days, dates: band.dates, from: band.from, to: band.to, timeZone: schedule.timeZone },
    };
  });
}

export function statementOf({ items, earlier, debited, bills = [] }: Charge): Statement {
  const costs = bills.map(({ amounts }) => amountOf(amounts));
  const changes = costs.slice(1).map((cost, index) => cost - (costs[index] as number));
  const forgotten = amountOf(earlier?.amounts);
  return {
    items: Object.values(items).map((item) => ({ ...workingsOf(item, billable(item)), used: item.used })),
    earlier: forgotten ? formatMoney(forgotten) : undefined,
    corrected: changes.some(Boolean)
      ? { from: formatMoney(amountOf(debited)), by: changes.filter(Boolean).map(formatMoney) }
      : undefined,
  };
}
