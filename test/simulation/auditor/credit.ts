// That nothing is granted beyond the credit, and that what a record calls unpaid could not have been paid.
import { precedes } from "./bundles.ts";
import { capped, dearestFirst, piecesOf, priceOf, sum, without } from "./rating.ts";

/** No increment of a drawn tariff costs more, with its fee. */
const DEAREST_START = 1_000_000;

/** Returns the first grant that is worth more, even at its cheapest, than the account had set aside by then. */
export function overdraft({ wire, terms, moments, clocks, beganAt }) {
  // A copy of a report gets the same grant again, also if that was an edge's own.
  const isEdges = ({ units, sentAt }) =>
    wire.grants.some((each) => each.alone && each.sentAt <= sentAt && each.units === units);
  const own = wire.grants.filter((grant) => !isEdges(grant));
  // Grants to earlier attempts were for other numbers.
  const since = wire.passes.findLast(({ operation }) => operation === "connect")?.sentAt ?? 0;
  if (since && !(since <= beganAt && wire.smooth)) return undefined;
  const grants = own.filter(({ sentAt }) => sentAt >= since);
  return grants.find(({ until, held, sentAt }, index) => {
    // What an edge granted alone is not reserved.
    const length = Math.min(
      until,
      sum(grants.slice(0, index + 1), ({ units }) => units),
    );
    const starts = sentAt > beganAt ? moments : clocks.flatMap((offset) => [wire.from + offset, sentAt + offset]);
    const worth = (each, start) =>
      capped(
        each,
        priceOf(each, without(dearestFirst(piecesOf(each, length, start)), held.units)) +
          (held.units ? 0 : (each.fee ?? 0)),
      );
    // Each dialogue that a repeated Begin opens rounds its own part.
    const most = held.money + wire.openings - 1;
    return terms.every((each) => starts.every((start) => worth(each, start) > most));
  });
}

/** What the account surely had free throughout a leg, to judge by what is left of it. */
export function spareCredit(bill, { bills, requests, balance }) {
  const alone = bills.every((each) => each === bill || precedes(each, bill) || precedes(bill, each));
  const toppedUp = sum(requests, ({ money, answeredAt }) => (money > 0 && answeredAt > bill.wire.from ? money : 0));
  return alone && bill.wire.openings === 1 ? balance - toppedUp : 0;
}

/** Returns what is wrong with letting a leg through, or with turning it away. */
export function admissionFault(bill, books) {
  const {
    wire,
    leg,
    terms: [terms],
  } = bill;
  const forbidden = terms.barred || !(terms.rate || terms.free || terms.list.startsWith("incoming"));
  if (forbidden)
    return (
      wire.smooth && !leg.use.rest && leg.use.witness.happened && "a use was let through that is barred or has no rate"
    );
  const refused = wire.quiet && wire.releases.length && !leg.use.service;
  return (
    refused && (!terms.rate || spareCredit(bill, books) >= DEAREST_START) && "a use was released that could be paid for"
  );
}

/** Returns what is wrong with a bill's unpaid part. `pieces` are those of the use that it was billed for. */
export function unpaidFault(bill, { terms, pieces, offers }, books) {
  const { wire, taken, leg } = bill;
  if (spareCredit(bill, books) > 0) return "use went unpaid while there was credit";
  // An estimate frees the credit that a late report then needs. A bundle that expires pays for less than was granted.
  const lastHeard = Math.max(...wire.said.flatMap(({ arrivals }) => arrivals));
  const endedEarly = [...wire.up, ...wire.down].some(
    ({ message, sentAt }) =>
      /abort|end/.test(message.message) &&
      sentAt < lastHeard &&
      (leg.use.kind !== "data" || message.message === "abort"),
  );
  const corrected =
    !wire.smooth && (endedEarly || wire.calmUntil < wire.until || wire.said.some(({ disturbed }) => disturbed));
  const lapsed = offers.some(({ expiresAt }) => expiresAt <= pieces.at(-1)?.at);
  if (corrected || lapsed) return undefined;
  if (leg.use.phase === 1) return wire.quiet ? "granted use went unpaid" : undefined;
  const granted = Math.max(0, ...wire.grants.map(({ alone, until }) => (alone ? 0 : until)));
  const beyond = pieces.map((piece) => ({
    ...piece,
    units: Math.max(0, Math.min(piece.units, piece.offset + piece.units - granted)),
  }));
  // A split may move the answer after the grants were priced.
  const prices = wire.reports.some(({ split }) => split)
    ? bill.moments.map((start) => priceOf(terms, piecesOf(terms, granted, start)))
    : [0];
  const moved = Math.max(...prices) - Math.min(...prices);
  // The two parts are rounded as one.
  return taken.unpaid > priceOf(terms, beyond) + moved + 1 ? "granted use went unpaid" : undefined;
}
