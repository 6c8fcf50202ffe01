// How a price comes about, line by line, for people to check. Every sum here is made by the code that charges.
import type { Unit } from "../bundles.ts";
import { formatMoney } from "../money.ts";
import type { CallRate, Covered } from "./call-rate.ts";
import { billed, callCost, costOfStretches, setupFeeOf, stretchesOf } from "./call-rate.ts";
import { type DataRate, dataCost } from "./data-rate.ts";
import type { SmsRate } from "./sms-rate.ts";
import { type Band, bandAt } from "./time-bands.ts";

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
export interface Workings {
  /** What the rate matched by. */
  prefix?: string;
  apn?: string;
  /** Outside any bands. */
  price: string;
  unit: Unit;
  used: number;
  /** The use in whole increments, and how much of that bundles covered. The lines hold the rest. */
  billed: number;
  covered: number;
  firstIncrement?: number;
  increment?: number;
  lines: Line[];
  setupFee?: string;
  cost: string;
}

export function callWorkings(rate: CallRate, answeredAt: number, duration: number, covered: Covered): Workings {
  const { prefix, schedule, firstIncrement, increment } = rate;
  const stretches = stretchesOf(rate, answeredAt, duration, covered).filter(({ paid }) => paid > 0);
  const lines = stretches.map((stretch, index): Line => {
    const band = schedule && bandAt(schedule.bands, schedule.timeZone, stretch.from);
    return {
      units: stretch.paid / 1000,
      price: formatMoney(stretch.price),
      // The call is rounded once, so a line is what it adds to the rounded sum.
      amount: formatMoney(costOfStretches(stretches.slice(0, index + 1)) - costOfStretches(stretches.slice(0, index))),
      from: schedule && new Date(stretch.from).toISOString(),
      band: band && { days: band.days, from: band.from, to: band.to, timeZone: schedule.timeZone },
    };
  });
  const setupFee = duration > 0 ? setupFeeOf(rate, covered) : 0;
  return {
    prefix,
    price: formatMoney(rate.pricePerMinute),
    unit: "seconds",
    used: duration / 1000,
    billed: billed(rate, duration) / 1000,
    covered: covered(billed(rate, duration)) / 1000,
    firstIncrement: firstIncrement / 1000,
    increment: increment / 1000,
    lines,
    setupFee: setupFee ? formatMoney(setupFee) : undefined,
    cost: formatMoney(callCost(rate, answeredAt, duration, covered)),
  };
}

function flat(used: number, covered: number, price: number, amount: number): Omit<Workings, "unit"> {
  const cost = formatMoney(amount);
  const lines = used > covered ? [{ units: used - covered, price: formatMoney(price), amount: cost }] : [];
  return { price: formatMoney(price), used, billed: used, covered, lines, cost };
}

export function smsWorkings({ prefix, price }: SmsRate, used: number, covered: number): Workings {
  return { prefix, unit: "messages", ...flat(used, covered, price, (used - covered) * price) };
}

export function dataWorkings(rate: DataRate, used: number, covered: number): Workings {
  const unit = rate.measure === "volume" ? "octets" : "seconds";
  return { apn: rate.apn, unit, ...flat(used, covered, rate.price, dataCost(rate, used - covered)) };
}
