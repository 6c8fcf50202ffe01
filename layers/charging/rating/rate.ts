// The price of one kind of use. Use is counted in the rate's unit, and times are milliseconds since 1970.
import type { Money } from "../money.ts";
import type { Source } from "./tariff.ts";
import { type Band, bandAt, nextEdge } from "./time-bands.ts";

export const UNITS = ["seconds", "messages", "octets"] as const;
export type Unit = (typeof UNITS)[number];

export const MEGABYTE = 1_000_000;
/** A price is for a minute, a message or a megabyte. */
export const PRICED_PER: Record<Unit, number> = { seconds: 60, messages: 1, octets: MEGABYTE };

/** What a data session is counted by. */
export type Measure = "volume" | "time";
export const measureOf = ({ unit }: Rate): Measure => (unit === "octets" ? "volume" : "time");

interface Match {
  /** What it was matched by. An APN is in lower case, and "*" is any. */
  prefix?: string;
  apn?: string;
  name?: string;
  tariff?: Source;
}

/** A destination that its tariff does not allow. */
export interface Blocked extends Match {
  blocked: true;
}

/** All that one use needs of its tariff. It is kept with the dialogue, so a later edit reprices nothing. */
export interface Rate extends Match {
  blocked?: undefined;
  unit: Unit;
  /** Outside any bands. */
  price: Money;
  /** Each is one unit unless given. */
  firstIncrement?: number;
  increment?: number;
  setupFee?: Money;
  /** Use up to this much costs nothing. Any more is billed from its start. */
  grace?: number;
  /** The most money that one use costs, with its set-up fee. */
  maxCost?: Money;
  /** Only for seconds. */
  schedule?: { timeZone: string; bands: (Band & { price: Money })[] };
}

export const isFree = ({ price, setupFee, schedule }: Rate): boolean => !price && !setupFee && !schedule;

/** Use rounded up to whole increments. */
export function billed({ firstIncrement = 1, increment = 1 }: Rate, use: number): number {
  return use > 0 ? firstIncrement + Math.ceil(Math.max(0, use - firstIncrement) / increment) * increment : 0;
}

export function priceAt({ price, schedule }: Rate, time: number): Money {
  return (schedule && bandAt(schedule.bands, schedule.timeZone, time))?.price ?? price;
}

/** The first change of price after `from` and before `until`. */
export function nextSwitch(rate: Rate, from: number, until: number): number | undefined {
  if (!rate.schedule) return undefined;
  const { bands, timeZone } = rate.schedule;
  const price = priceAt(rate, from);
  for (let edge = nextEdge(bands, timeZone, from); edge < until; edge = nextEdge(bands, timeZone, edge)) {
    if (priceAt(rate, edge) !== price) return edge;
  }
  return undefined;
}

/** The rate with one price: the highest that holds between two times. */
export function dearest(rate: Rate, from: number, until: number): Rate {
  let price = 0;
  for (let at: number | undefined = from; at !== undefined; at = nextSwitch(rate, at, until)) {
    price = Math.max(price, priceAt(rate, at));
  }
  return { ...rate, price, schedule: undefined };
}
