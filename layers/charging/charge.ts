// How a service moves its dialogue's charge along. The platform applies the charge to the account.
import type { Draw, Offer, Use } from "./bundles.ts";
import { allot, claimedUnits, countsOf, difference, settleUnits, upTo } from "./bundles.ts";
import { MAX_MONEY, type Money } from "./money.ts";

/** A dialogue's claim on an account. It only ever grows, so applying it again changes nothing. */
export interface Charge {
  imsi: string;
  currency: string;
  /** The serial number of its reservation, once it has one. */
  reservation?: number;
  reserved: Money;
  /** What a dialogue that goes on has so far had debited from its reservation, and has given back. */
  interim?: Interim;
  /** What to take when the reservation is removed. Set once, when the use has ended. */
  debit?: Money;
  /** The cost beyond the debit, for which there was no credit. */
  unpaid?: Money;
  /** No final report came, and the debit is for the use that we know of. */
  estimated?: boolean;
  /** What late reports added to the cost, or took from it. */
  corrections?: Money[];
  /** What it draws from bundles, if anything. */
  draw?: Draw;
}

/** Both are sums since the dialogue began. The final debit includes this one. */
export interface Interim {
  debit: Money;
  freed: Money;
}

/** Raise the dialogue's reservation to `want`, or as far as the credit goes; but not if that is under `atLeast`. */
export interface ReserveQuestion {
  type: "reserve?";
  imsi: string;
  currency: string;
  reservation?: number;
  want: Money;
  atLeast: Money;
  /** What to hold instead, where the account has bundles. It is a function so that both are held in one write. */
  withBundles?(offers: Offer[]): { draw?: Draw; want: Money; atLeast: Money };
  /** The charge is closed: hold nothing, and only answer what the bundles would cover. */
  settled?: boolean;
}

export interface Reserved {
  type: "reserved";
  reservation?: number;
  amount: Money;
  draw?: Draw;
}

/** The step of a dialogue that is charged. The answer to its question is the dialogue's next input. */
interface Payer {
  dialogue: { charge?: Charge };
  ask(question: ReserveQuestion): void;
}

/** What the dialogue may spend in all. */
export const heldBy = ({ reserved, interim }: Charge): Money => reserved - (interim?.freed ?? 0);

/** What something costs in money, beside what the draw covers of it. */
export type Cost = (draw: Draw | undefined) => Money;

/**
 * Asks for `uses` to be covered from bundles, and for the reservation to be raised to what the rest costs. Returns
 * false, without asking, if the dialogue already holds enough.
 */
export function reserve(turn: Payer, uses: Use[], cost: Cost, least?: Cost): boolean {
  const charge = turn.dialogue.charge as Charge;
  if (cost(charge.draw) <= (charge.debit === undefined ? heldBy(charge) : claimed(charge))) return false;
  askAccount(turn, uses, cost, least);
  return true;
}

/** Asks whatever the dialogue holds, as a bundle goes before money that is already reserved. */
export function askAccount(turn: Payer, uses: Use[], cost: Cost, least: Cost = () => 0): void {
  const charge = turn.dialogue.charge as Charge;
  const { imsi, currency, reservation, interim } = charge;
  const settled = charge.debit !== undefined;
  const wanted = (draw: Draw | undefined): { draw?: Draw; want: Money; atLeast: Money } => ({
    draw,
    want: Math.min(cost(draw) + (interim?.freed ?? 0), MAX_MONEY),
    atLeast: least(draw),
  });
  const { want, atLeast } = wanted(charge.draw);
  const withBundles: ReserveQuestion["withBundles"] = (offers) => wanted(allot(charge.draw, uses, offers, settled));
  turn.ask({ type: "reserve?", imsi, currency, reservation, want, atLeast, withBundles, settled });
}

export function takeReservation(turn: Payer, { reservation, amount, draw }: Reserved): void {
  const charge = turn.dialogue.charge as Charge;
  if (draw) charge.draw = draw;
  if (charge.debit === undefined) Object.assign(charge, { reservation, reserved: amount });
}

/** While a dialogue goes on, has `cost` debited, and frees what is held beyond `needed`. Both count from its start. */
export function settleInterim(charge: Charge, cost: Money, needed: Money): void {
  const debit = Math.max(charge.interim?.debit ?? 0, Math.min(cost, heldBy(charge)));
  const freed = Math.max(charge.interim?.freed ?? 0, charge.reserved - Math.max(needed, debit));
  if (debit || freed) charge.interim = { debit, freed };
}

/** What the dialogue has claimed so far. */
export function claimed({ debit = 0, corrections = [] }: Charge): Money {
  return corrections.reduce((sum, correction) => sum + correction, debit);
}

/**
 * Closes the charge for the whole use, or corrects one that is closed. The account is first asked for whatever is
 * lacking, and `asked` is set in the step that takes its answer.
 */
export function settleCharge(turn: Payer, uses: Use[], cost: Cost, estimated: boolean, asked: boolean): void {
  const charge = turn.dialogue.charge as Charge;
  if (!asked && reserve(turn, uses, cost)) return;
  if (charge.debit === undefined) close(charge, uses, cost(charge.draw));
  else correct(charge, uses, cost(charge.draw));
  charge.estimated = estimated || undefined;
}

/** No more is taken than was reserved, so that calls in parallel cannot overspend. */
function close(charge: Charge, uses: Use[], cost: Money): void {
  charge.debit = Math.min(cost, heldBy(charge));
  charge.unpaid = cost - charge.debit || undefined;
  if (charge.draw) settleUnits(charge.draw, uses, uses);
}

function correct(charge: Charge, uses: Use[], cost: Money): void {
  const { draw, corrections = [] } = charge;
  const more = cost - claimed(charge);
  charge.unpaid = undefined;
  if (draw) draw.covers = upTo(draw, uses);
  if (!more && !(draw && Object.keys(difference(claimedUnits(draw), countsOf(draw))).length)) return;
  charge.corrections = [...corrections, more];
  // Corrections from before the draw began drew nothing.
  if (draw) draw.corrected = [...(draw.corrected ?? corrections.map(() => ({}))), countsOf(draw)];
}
