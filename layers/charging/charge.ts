// A dialogue's claim on an account, as it is stored with the dialogue. Its sums count from the dialogue's start and
// only grow, so applying the charge again, or applying an older copy, changes nothing.
import { type Amounts, amountOf, minus, plus } from "./amounts.ts";
import { amountsFor, type Terms } from "./bill.ts";
import type { Scope } from "./bundles.ts";
import type { Money } from "./money.ts";
import type { Unit } from "./rating/rate.ts";

/** How much more an item would like to use. With a period of 0, only its use and its grant are to be funded. */
export interface Wish {
  period: number;
  /** To be set aside beyond the period. Where it cannot be had, the period is the last and takes all there is. */
  tail?: number;
  /** The grant may lie idle, so it leaves half of the funds to others. */
  shares?: boolean;
}

/** A call attempt, a message or a PDP context. Its counts are in its rate's unit, from its start. */
export interface Item extends Terms {
  /** Set where a bundle may cover it. */
  scope?: Scope;
  /** Of seconds: for each bundle that it could have had, the use at which it first could. */
  offered?: Record<string, number>;
  used: number;
  /** No report says so: `used` is what we take it to be. */
  estimated?: boolean;
  /** It may run up to here. With `last`, the funds went no further. */
  granted: number;
  last?: boolean;
  /** Funds were set aside up to here. They are needed no longer once it has `ended`. */
  funded: number;
  ended?: boolean;
  /** The use that has been debited. */
  settled: number;
  /** Until the account has answered. */
  wish?: Wish;
}

export interface Charge {
  imsi: string;
  currency: string;
  /** By names that the dialogue's machine gives them. */
  items: Record<string, Item>;
  /** What the items came to that a long session has forgotten, and whether one of them was estimated. */
  earlier?: { amounts: Amounts; estimated?: boolean };
  /** The unit of each bundle that it has drawn on. */
  units?: Record<string, Unit>;

  /** The serial number of its reservation, once it has one. */
  reservation?: number;
  reserved: Amounts;
  /** What has been taken of the reservation, and what has been given back. */
  debited: Amounts;
  freed: Amounts;
  /** Set once the charge is closed: what the use came to then, and after each late report. */
  bills?: Total[];
  /** The account has settled a dialogue that the very same message opened, so this may be a late copy of that. */
  suspect?: boolean;
}

export interface Total {
  amounts: Amounts;
  estimated?: boolean;
}

/** A switch may take this many seconds to cut a call. */
const CUTTING_TIME = 2;

/** The use that is billed. */
export function billable({ rate, used, granted, last }: Item): number {
  return last && rate.unit === "seconds" && used <= granted + CUTTING_TIME ? Math.min(used, granted) : used;
}

/** Adds up what the items come to, the forgotten ones included. */
export function sumOver({ items, earlier }: Charge, amountsOf: (item: Item) => Amounts): Amounts {
  return Object.values(items).reduce((sum, item) => plus(sum, amountsOf(item)), earlier?.amounts ?? {});
}

export const owedFor = (item: Item): Amounts => amountsFor(item, billable(item));

/** What all the use so far comes to. */
export function totalOf(charge: Charge): Total {
  const estimated = charge.earlier?.estimated || Object.values(charge.items).some((item) => item.estimated);
  return { amounts: sumOver(charge, owedFor), estimated: estimated || undefined };
}

/** What the dialogue may spend in all. */
export const heldBy = ({ reserved, freed }: Charge): Amounts => minus(reserved, freed);

/** The money that it still keeps from others, and the money that it has spent. */
export function standingOf(charge: Charge): { held: Money; spent: Money } {
  const { debited, bills } = charge;
  if (!bills) return { held: amountOf(heldBy(charge)) - amountOf(debited), spent: amountOf(debited) };
  return { held: 0, spent: amountOf(bills.length > 1 ? bills.at(-1)?.amounts : debited) };
}
