// Sets funds aside for what a charge's items have used and wish to use: bundles first, and then money. The platform
// runs this inside its write to the account, so that a grant and the funds for it are one decision.
import { type Amounts, amountOf, least, MONEY, minus, most, plus } from "./amounts.ts";
import { affordable, amountsFor, bill, type Lot, type Terms, withoutGrace } from "./bill.ts";
import { bundlesFor, type Offer } from "./bundles.ts";
import { billable, type Charge, type Item, sumOver, type Wish } from "./charge.ts";
import type { Money } from "./money.ts";
import { billed, dearest } from "./rating/rate.ts";

/** An account, as one dialogue finds it. */
export interface Funds {
  /** All that the account has ever reserved for the dialogue. After a crash that may be more than the dialogue knows. */
  reserved: Amounts;
  /** What no dialogue holds. */
  free: Amounts;
  bundles: Offer[];
}

/** Seconds that have yet to begin are priced for a start up to this many milliseconds away. */
export const LONGEST_WAIT = 180_000;
/** A grant that shares may take this much, though it is over half, so that the last of the credit can be used. */
const SMALLEST_SHARE: Money = 10_000;
/** Keeps a dialogue small, however long it lasts. */
const MOST_LOTS = 256;

/** Answers the items' wishes, and raises `reserved` to what they then need. A closed charge reserves nothing. */
export function fund(charge: Charge, funds: Funds, now: number): void {
  const closed = charge.bills?.at(-1)?.amounts;
  const limit = plus(closed ?? minus(funds.reserved, charge.freed), funds.free);
  const cover = (item: Item, use: number): void => {
    for (const offer of bundlesFor(funds.bundles, item.rate.unit, item.scope)) {
      for (const terms of outlooksOf(item, use, now)) {
        const room = amountOf(limit, offer.id) - amountOf(sumOver(charge, unitsHeldBy), offer.id);
        if (room <= 0) break;
        const lot = { bundle: offer.id, units: room, from: openFrom(item, offer, charge), expiresAt: offer.expiresAt };
        if (addLot(item, terms, lot, use)) charge.units = { ...charge.units, [offer.id]: offer.unit };
      }
    }
  };
  const wishing = Object.values(charge.items).filter(({ wish }) => wish);
  // Use that has happened, or is granted, goes before any that is wished for.
  for (const item of wishing) {
    const promised = item.ended || item.wish?.period ? 0 : item.granted;
    cover(item, Math.max(billable(item), promised));
    item.funded = Math.max(item.funded, promised);
  }
  for (const item of wishing) {
    const wish = item.wish as Wish;
    if (wish.period) {
      const others = sumOver(charge, (each) => (each === item ? {} : neededBy(each, now)));
      const horizon = Math.ceil(item.used + wish.period * (wish.shares ? 2 : 1) + (wish.tail ?? 0));
      cover(item, horizon);
      const [terms] = outlooksOf(item, horizon, now);
      grant(item, wish, affordable(terms, Math.max(0, amountOf(limit) - amountOf(others)), horizon), horizon);
    }
    item.wish = undefined;
    if (!isAhead(item)) trimLots(item);
  }
  if (closed) return;
  const needed = least(limit, neededIn(charge, now));
  charge.reserved = most(funds.reserved, plus(charge.freed, needed));
}

/** `reach` is the use that the funds pay for, as far as the `horizon` up to which they were looked at. */
function grant(item: Item, { period, shares }: Wish, reach: number, horizon: number): void {
  const { rate, used } = item;
  const smallest = (): number => Math.max(1, affordable({ rate }, SMALLEST_SHARE, period));
  const share = shares ? Math.min(period, Math.max(Math.floor((reach - used) / 2), smallest())) : Infinity;
  item.funded = Math.min(reach, used + share);
  item.last = (item.funded === reach && reach < horizon) || undefined;
  // Seconds come in tenths, which doubles do not add exactly.
  if (reach > used) item.granted = item.last ? reach : Math.round(Math.min(item.funded, used + period) * 10) / 10;
  else item.granted = Math.min(item.granted, used);
}

/** Whether an item is funded for seconds that have yet to begin. */
const isAhead = ({ rate, startedAt, funded, ended }: Item): boolean =>
  rate.unit === "seconds" && startedAt === undefined && funded > 0 && !ended;

/**
 * The terms that may turn out to hold. Seconds that have yet to begin may start in any band: at once, just as a bundle
 * that they hold expires, or late.
 */
function outlooksOf(item: Item, use: number, now: number): [Terms, ...Terms[]] {
  if (item.rate.unit !== "seconds" || item.startedAt !== undefined) return [withoutGrace(item)];
  const latest = now + LONGEST_WAIT;
  const rate = dearest(withoutGrace(item).rate, now, latest + use * 1000);
  const startingAt = (startedAt: number): Terms => ({ rate, lots: item.lots, startedAt });
  const expiries = (item.lots ?? []).map(({ expiresAt = latest }) => expiresAt).filter((at) => at > now && at < latest);
  return [startingAt(now), ...expiries.map(startingAt), startingAt(latest)];
}

/** The use that an item's funds must stay set aside for. One that wishes for more has done with its grant. */
const committed = (item: Item): number => Math.max(billable(item), item.ended || item.wish?.period ? 0 : item.funded);

function unitsHeldBy({ lots = [] }: Item): Amounts {
  return lots.reduce((sum: Amounts, { bundle, units }) => plus(sum, { [bundle]: units }), {});
}

function neededBy(item: Item, now: number): Amounts {
  const use = committed(item);
  const { cost, setupFee } = bill(outlooksOf(item, use, now).at(-1) as Terms, use);
  // A start in a free band is no start on a bundle, and so owes the fee.
  const fee = isAhead(item) && item.rate.schedule ? (item.rate.setupFee ?? 0) - setupFee : 0;
  return { ...unitsHeldBy(item), [MONEY]: cost + fee };
}

/** What must stay reserved, with all that has been debited. */
export const neededIn = (charge: Charge, now: number): Amounts => sumOver(charge, (item) => neededBy(item, now));

/**
 * The use from which a bundle covers an item. Seconds that were granted before the bundle came have passed without it.
 * Nobody knows when octets flowed, so it covers all that have not been debited.
 */
function openFrom(item: Item, { id }: Offer, { bills }: Charge): number {
  const { rate, used, granted, funded, settled } = item;
  if (rate.unit !== "seconds" || bills) return billed(rate, settled);
  item.offered = { [id]: billed(rate, Math.min(used, granted, funded)), ...item.offered };
  return item.offered[id] as number;
}

/** Adds as much of a lot as the use can take on these terms, and returns whether that is any. */
function addLot(item: Item, terms: Terms, lot: Lot, use: number): boolean {
  const lots = item.lots ?? [];
  const units = bill({ ...terms, lots: [...lots, lot] }, use).drawn.at(-1) as number;
  if (!units) return false;
  const latest = lots.at(-1);
  const joined = latest?.bundle === lot.bundle && [...lots.slice(0, -1), { ...latest, units: latest.units + units }];
  const coveredBefore = (by: Lot[]): number => amountOf(amountsFor({ ...terms, lots: by }, lot.from), lot.bundle);
  // It joins the latest lot, unless that would then cover use which was left to money.
  if (joined && coveredBefore(joined) === coveredBefore(lots)) item.lots = joined;
  else if (lots.length < MOST_LOTS) item.lots = [...lots, { ...lot, units }];
  return true;
}

/** Keeps of each lot only what the item can still use. */
export function trimLots(item: Item): void {
  const { drawn } = bill(withoutGrace(item), committed(item));
  item.lots = item.lots?.map((lot, index) => ({ ...lot, units: drawn[index] as number })).filter(({ units }) => units);
}
