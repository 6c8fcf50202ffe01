// Which bundles a leg could draw on, and what is left to pay once they have covered their part.
import { TAIL_SECONDS } from "./bounds.ts";
import { capped, dearestFirst, priceOf, sum, without } from "./rating.ts";

const LISTS = { seconds: "voice", messages: "sms", octets: "data" };
/** No run comes this close to the expiry of a bundle that is meant to last. */
const LASTING = 12 * 3_600_000;

const fits = ({ unit, prefixes, apns, roaming }, terms) =>
  terms.unit === unit &&
  terms.list === LISTS[unit] &&
  (prefixes?.some((prefix) => terms.to.startsWith(prefix)) ?? true) &&
  (apns?.includes(terms.to) ?? true) &&
  (roaming === undefined || roaming === Boolean(terms.visited));

/** Whether one leg had surely settled before the other began. */
export const precedes = (one, other) => one.wire.quiet && one.wire.until < other.wire.from;

/** How far beyond its use a dialogue may reserve. */
function aheadOf({ unit, rate }, { grantSeconds, grantMegabytes }) {
  const seconds = grantSeconds + TAIL_SECONDS + Math.max(rate.firstIncrement ?? 1, rate.increment ?? 1);
  return { seconds, messages: 1, octets: grantMegabytes * 1e6 }[unit];
}

/** From how much use on a bundle that came meanwhile must have been drawn on. */
function owedFrom({ answeredAt }, { wire }, terms) {
  if (answeredAt < wire.from) return 0;
  const renewal = wire.quiet && wire.reports.find(({ sentAt, last }) => sentAt > answeredAt && !last);
  if (!renewal) return Infinity;
  // The increment that is running has been paid for.
  const { firstIncrement = 0, increment = 0 } = terms.rate;
  return renewal.used + Math.max(firstIncrement, increment);
}

/**
 * The bundles that fit, in the order of their use. Each has the `units` that the leg can have had at most, and must
 * have been used before money from `owedFrom` on, which is never if others competed for it.
 */
export function offersTo(bill, terms, { bills, bundles, service }) {
  const { wire, clocks, stepped } = bill;
  const offers = bundles.flatMap((bundle) => {
    if (!fits(bundle, terms) || (wire.quiet && bundle.sentAt > wire.until)) return [];
    const isCall = terms.unit === "seconds";
    // The last moment, by the run's own clock, at which the dialogue can have drawn on it.
    const expiry = bundle.expiresAt - Math.min(...clocks);
    if (expiry < wire.from && !stepped) return [];
    // An earlier attempt under a web service may have been to a number that fits.
    const mayFit = (each) =>
      (each.leg.use.service && each.leg.use.kind === bill.leg.use.kind) || each.terms.some((own) => fits(bundle, own));
    const users = bills.filter((each) => each.wire.openings && mayFit(each));
    const others = users.filter((each) => each !== bill && !precedes(bill, each));
    const earlier = others.filter((each) => precedes(each, bill));
    const left = bundle.units - sum(earlier, ({ taken }) => taken.units[bundle.id] ?? 0);
    const appetite = (each) => (each.lengths[0].most + 2 * aheadOf(terms, service) + 300) * each.wire.openings;
    const alone = (others.length === earlier.length && wire.openings === 1) || sum(users, appetite) <= bundle.units;
    const lasts = expiry > wire.from + LASTING;
    const steady = lasts || (wire.quiet && !stepped && (isCall || expiry > wire.until));
    // A context may use what it held at the expiry, and gets no more.
    const reported = Math.max(0, ...wire.reports.map(({ sentAt, used }) => (sentAt <= expiry ? used : 0)));
    // A grant counts from the report that asked for it.
    const askedAt = ({ sentAt }) => wire.reports.findLast((report) => report.sentAt <= sentAt)?.sentAt ?? sentAt;
    const grantedAlone = sum(wire.grants, (grant) => (grant.alone && askedAt(grant) <= expiry ? grant.units : 0));
    const held =
      terms.unit === "octets" && expiry < wire.until && !stepped
        ? reported + aheadOf(terms, service) + grantedAlone
        : Infinity;
    // The first second is paid for before the call is let through. Only a correction can come back to it.
    const atStart =
      !wire.smooth ||
      bundle.sentAt <= (wire.passes.findLast(({ sentAt }) => sentAt <= bill.beganAt)?.sentAt ?? Infinity);
    const owed = alone && steady ? owedFrom(bundle, bill, terms) : Infinity;
    return { ...bundle, units: Math.min(left, held), owedFrom: owed, atStart, lasts };
  });
  return offers.sort((one, other) => one.expiresAt - other.expiresAt);
}

/** A call holds a second bundle in case the first expires before the answer, and what it holds goes first. */
export const isSplitOpen = ({ unit }, offers) =>
  offers.some(({ owedFrom, lasts }) => owedFrom > 0 || (unit === "seconds" && !lasts && offers.length > 1));

const inTime =
  ({ expiresAt }) =>
  ({ at = 0 }) =>
    at < expiresAt;
const unitsIn = (pieces) => sum(pieces, ({ units }) => units);

/** Each bundle covers the earliest use that it can, up to `limitOf` it. */
function cover(pieces, offers, limitOf) {
  const units = {};
  let rest = pieces;
  for (const offer of offers) {
    const before = unitsIn(rest);
    rest = without(rest, limitOf(offer), inTime(offer));
    if (before > unitsIn(rest)) units[offer.id] = before - unitsIn(rest);
  }
  return { units, rest };
}

/** The one right bill, where the leg had each bundle to itself from the start. */
export function expectedBill(terms, pieces, offers) {
  const { units, rest } = cover(pieces, offers, (offer) => offer.units);
  const fee = pieces.length && rest[0].units === pieces[0].units ? terms.fee : 0;
  return { units, money: capped(terms, priceOf(terms, rest) + fee) };
}

/** Holds a split that the docs leave open against their rules. Returns whether it keeps them, and costs `money`. */
export function allowsSplit(terms, pieces, offers, { units: claimed, money }) {
  const claimOf = ({ id }) => claimed[id] ?? 0;
  const total = sum(Object.values(claimed));
  const { units } = cover(pieces, offers, (offer) => Math.min(claimOf(offer), offer.units));
  if (Object.entries(claimed).some(([id, count]) => units[id] !== count)) return false;
  const dueTo = (offer) =>
    sum(pieces.filter(inTime(offer)), ({ offset, units, price }) =>
      price ? Math.max(0, Math.min(units, offset + units - offer.owedFrom)) : 0,
    );
  if (offers.some((offer) => claimOf(offer) < offer.units && total < dueTo(offer))) return false;

  const [first] = pieces;
  const early = offers.filter((offer) => first?.price && offer.atStart && inTime(offer)(first));
  const fees = [];
  if (early.some(claimOf) || !first) fees.push(0);
  if (first && !early.some((offer) => offer.owedFrom === 0 && offer.units > 0)) fees.push(terms.fee);
  // Units that came meanwhile cover a later stretch, so in a call of several prices it is open which.
  const order = dearestFirst(pieces);
  const [least, most] = [order, order.toReversed()].map((each) => priceOf(terms, without(each, total)));
  return fees.some((fee) => money >= capped(terms, least + fee) && money <= capped(terms, most + fee));
}
