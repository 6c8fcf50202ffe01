// The one charging session, for calls, messages and data. A protocol's machine opens it, turns its messages into the
// reports and wishes of items, and turns their grants into its messages. The platform applies the charge to the account.
import { type Amounts, amountOf, isSame, least, minus, most, plus } from "./amounts.ts";
import { affordable, amountsFor, bill, type Terms } from "./bill.ts";
import { billable, type Charge, heldBy, type Item, owedFor, sumOver, totalOf, type Wish } from "./charge.ts";
import { fund, neededIn, trimLots } from "./funding.ts";
import { isFree } from "./rating/rate.ts";

/** Have the account `fund` the dialogue's charge. */
export interface ReserveQuestion {
  type: "reserve?";
}

export interface Reserved {
  type: "reserved";
  charge: Charge;
  /** The message that opened the dialogue is a copy of one whose dialogue is still open. Nothing is reserved. */
  repeated?: boolean;
}

/** The step of a dialogue that is charged. The answer to its question is the dialogue's next input. */
interface Payer {
  dialogue: { charge?: Charge };
  now: number;
  ask(question: ReserveQuestion): void;
}

export function open(imsi: string, currency: string): Charge {
  return { imsi, currency, items: {}, reserved: {}, debited: {}, freed: {} };
}

/** Begins an item. An earlier one of that name, which must have used nothing, gives way to it. */
export function begin(charge: Charge, name: string, terms: Pick<Item, keyof Terms | "scope">): Item {
  charge.items[name] = { ...terms, used: 0, granted: 0, funded: 0, settled: 0 };
  return charge.items[name];
}

/** Notes an item's whole use so far. Saying the same again changes nothing. */
export function report(charge: Charge, item: Item, used: number, estimated = false): void {
  item.estimated = estimated || undefined;
  if (used === item.used) return;
  item.used = used;
  const cost = amountOf(totalOf(charge).amounts);
  const short = used > item.funded || cost > amountOf(heldBy(charge));
  // Money pays only for what no bundle can, and a bundle may have more by now than it had for the grant.
  const coverable = cost > 0 && (item.offered || (item.scope && item.rate.unit === "octets"));
  if (short || coverable || charge.bills) item.wish ??= { period: 0 };
}

/** Asks for an item's next grant. It is decided by `consult`. */
export function request(item: Item, wish: Wish): void {
  item.wish = wish;
}

/** Has the wishes answered. Returns true if that takes the account, whose answer then replaces the dialogue's charge. */
export function consult(turn: Payer): boolean {
  const charge = turn.dialogue.charge as Charge;
  const wishing = Object.values(charge.items).filter(({ wish }) => wish);
  const asks = wishing.some(({ rate }) => !isFree(rate));
  if (asks) turn.ask({ type: "reserve?" });
  else if (wishing.length) fund(charge, { reserved: charge.reserved, free: {}, bundles: [] }, turn.now);
  return asks;
}

/** What an item may use beyond its latest report. */
export const grantOf = ({ granted, used }: Item): number => Math.max(0, granted - used);

/** Notes a grant that was given without the account, as an edge does in an outage. It is funded as far as can be. */
export function grantUnfunded(item: Item, amount: number): void {
  Object.assign(item, { granted: item.used + amount, last: undefined, wish: { period: 0 } });
}

/**
 * The seconds of a charge's one item have begun. Its first grant was priced before that, and a bundle may have expired
 * since. Returns whether the grant had to be cut back to what is paid for.
 */
export function start(charge: Charge, item: Item, at: number): boolean {
  item.startedAt = at;
  const held = amountOf(heldBy(charge));
  if (bill(item, item.granted).cost <= held) return false;
  const paid = affordable(item, held, item.granted);
  Object.assign(item, { granted: paid, funded: paid, last: true });
  return true;
}

/** An item will use no more, so what was set aside for it may be freed. */
export function end(item: Item): void {
  item.ended = true;
  trimLots(item);
}

/** Keeps only what an item that has ended came to. */
export function forget(charge: Charge, name: string): void {
  const item = charge.items[name] as Item;
  const { amounts = {}, estimated = item.estimated } = charge.earlier ?? {};
  charge.earlier = { amounts: plus(amounts, owedFor(item)), estimated };
  delete charge.items[name];
}

/** No more is taken than is held, so that dialogues in parallel cannot overspend. */
function debit(charge: Charge, amounts: Amounts): void {
  charge.debited = most(charge.debited, least(amounts, heldBy(charge)));
}

/** While the dialogue goes on, has the use so far debited, and frees what no grant needs any longer. */
export function settleSoFar(charge: Charge, now: number): void {
  // What is debited here cannot be given back, so an estimate stays reserved until the end.
  for (const item of Object.values(charge.items)) if (!item.estimated) item.settled = billable(item);
  debit(
    charge,
    sumOver(charge, (item) => amountsFor(item, item.settled)),
  );
  charge.freed = most(charge.freed, minus(charge.reserved, neededIn(charge, now)));
}

/**
 * Closes the charge for the whole use, or corrects a closed one if its use has changed. Where the account must be
 * consulted first, the step that takes its answer calls this again.
 */
export function close(turn: Payer): void {
  const charge = turn.dialogue.charge as Charge;
  if (consult(turn)) return;
  for (const item of Object.values(charge.items)) {
    end(item);
    item.settled = billable(item);
  }
  const total = totalOf(charge);
  const latest = charge.bills?.at(-1);
  if (!latest) debit(charge, total.amounts);
  else if (isSame(latest.amounts, total.amounts) && latest.estimated === total.estimated) return;
  charge.bills = [...(charge.bills ?? []), total];
}
