// Works out what each leg should have cost and what each account should hold, and compares. It follows docs/charging.md
// and shares no code with the product. Only `taken` and `account` come from the product, and they are what is judged.
import { isDeepStrictEqual } from "node:util";
import { CUT_SECONDS, lengthOf, momentsOf } from "./bounds.ts";
import { allowsSplit, expectedBill, isSplitOpen, offersTo } from "./bundles.ts";
import { admissionFault, overdraft, spareCredit, unpaidFault } from "./credit.ts";
import { featuresOf } from "./features.ts";
import { piecesOf, sum } from "./rating.ts";
import { possibleTerms } from "./terms.ts";
import { readWire } from "./wire.ts";

function billOf(leg, { faults, setting, bundles }) {
  const wire = readWire(leg, faults);
  const terms = possibleTerms(leg, wire, setting);
  const offsetAt = (time) => sum(faults.steps, ({ at, by }) => (at <= time ? by : 0));
  const opened = [wire.from, ...wire.up[0].arrivals, wire.down[0]?.sentAt ?? wire.until];
  const clocks = [...new Set(opened.map(offsetAt))];
  const expiring = bundles.some(({ expiresAt }) => expiresAt < wire.until + Math.max(...clocks));
  return {
    leg,
    wire,
    terms,
    clocks,
    taken: leg.taken,
    stepped: faults.steps.some(({ at }) => at >= wire.from),
    beganAt: leg.use.witness.began?.from ?? Infinity,
    moments: momentsOf(leg, wire, clocks),
    lengths: terms.map((each) => lengthOf(leg, wire, each, { ...setting.service, expiring })),
  };
}

/** The lengths just short of `length` at which a call may have been cut back, as its bundle paid for no more. */
function cutsOf(bill, { terms: billed, offers, start, length }, books) {
  if (bill.leg.use.kind !== "call" || !offers.length) return [];
  // A grace time pays for no grant.
  const terms = { ...billed, rate: { ...billed.rate, graceSeconds: 0 } };
  const [first] = piecesOf(terms, 1, start);
  if (first.price && offers.every(({ lasts }) => lasts)) return [];
  const held = offers.filter(({ answeredAt, lasts, owedFrom }) => answeredAt < bill.wire.from && (!lasts || !owedFrom));
  const cost = (seconds) => expectedBill(terms, piecesOf(terms, seconds, start), held).money;
  const shorter = Array.from({ length: Math.min(CUT_SECONDS, length) }, (_, step) => length - 1 - step);
  return shorter.filter((cut) => cost(cut + 1) > Math.max(cost(cut), spareCredit(bill, books)));
}

/** Each way in which the docs allow the use to be read. */
function* readingsOf(bill, books) {
  for (const [index, terms] of bill.terms.entries()) {
    const { least, most, why } = bill.lengths[index];
    const offers = offersTo(bill, terms, books);
    // A split that moves the answer draws no more from a bundle that has expired by then.
    const moved = bill.wire.reports.some(({ split }) => split) && offers.some(({ lasts }) => !lasts);
    const expiries = moved ? [offers, offers.map((each) => ({ ...each, expiresAt: each.expiresAt - 1000 }))] : [offers];
    const timely = terms.rate?.bandPrices || offers.length;
    // A call counts each second begun. A volume is always one that was reported.
    const [first, last] = [least, most].map(Math.ceil);
    const lengths =
      terms.unit === "octets"
        ? [first, last, ...bill.wire.reports.map(({ used }) => used).filter((used) => used > first && used < last)]
        : Array.from({ length: last - first + 1 }, (_, step) => first + step);
    const starts = timely ? bill.moments : bill.moments.slice(0, 1);
    const reading = (length, start, each) => ({
      terms,
      offers: each,
      why,
      length,
      pieces: piecesOf(terms, length, start),
    });
    for (const length of lengths)
      for (const start of starts) for (const each of expiries) yield reading(length, start, each);
    for (const start of starts) {
      for (const cut of cutsOf(bill, { terms, offers, start, length: first }, books))
        yield { ...reading(cut, start, offers), why: "a grant cut back at the answer" };
    }
  }
}

/** Returns the reading that the bill agrees with, if any, and whether another bill would have passed too. */
function judge(bill, books) {
  const { units, money, unpaid } = bill.taken;
  const claim = { units, money: money + unpaid };
  let [first, found, open] = [undefined, undefined, false];
  for (const reading of readingsOf(bill, books)) {
    const { terms, pieces, offers } = reading;
    const expected = expectedBill(terms, pieces, offers);
    const shared = pieces.length > 0 && isSplitOpen(terms, offers);
    first ??= expected;
    open ||= !isDeepStrictEqual(expected, first);
    if (!found && (shared ? allowsSplit(terms, pieces, offers, claim) : isDeepStrictEqual(expected, claim)))
      found = { ...reading, shared, owed: shared ? claim : expected };
    if (found && open) break;
  }
  return { found, open, first };
}

function checkBill(world, bill, books) {
  const { leg, wire, taken, lengths, terms } = bill;
  const check = (holds, what) => world.check(holds, () => `${what}: ${leg.name}`);
  check(taken.dialogues <= wire.openings, "one message opened two dialogues");
  check(taken.billed <= 1, "billed twice");
  const grant = overdraft(bill);
  check(!grant, `a grant exceeded the credit, up to ${grant?.until} on ${JSON.stringify(grant?.held)}`);
  const admission = admissionFault(bill, books);
  check(!admission, admission);
  // A copy of a grant that comes after the disconnect gets a last report of its own, of no time.
  const [last] = wire.reports.filter((report) => report.last).sort((one, other) => other.used - one.used);
  const truth = last && terms[0].unit && leg.use.witness.used(terms[0].unit, leg.use.forwardedTo && !leg.forwarded);
  // A node that speaks REST goes on until it learns of a release.
  const honest =
    !truth || (last.used <= truth.most && (last.used >= truth.least || (leg.use.rest && wire.releases.length)));
  check(honest, `an SSF reported ${last?.used} for a use of ${JSON.stringify(truth)}`);

  const { found, open, first } = judge(bill, books);
  if (!found) {
    const { tariff: _, ...rest } = terms[0];
    const facts = { taken, expected: first, lengths, terms: rest, offers: offersTo(bill, terms[0], books) };
    check(false, `billed wrongly, ${JSON.stringify(facts)}`);
    return { owed: { ...taken, money: taken.money + taken.unpaid }, judgement: "wrong", features: [] };
  }
  const fault = taken.unpaid && unpaidFault(bill, found, books);
  check(!fault, fault);
  const single = Math.ceil(lengths[0].least) === Math.ceil(lengths[0].most);
  const bound = terms.length > 1 ? "either of two rates" : single ? "the moment of the answer" : found.why;
  const judgement = open
    ? `bounded: ${bound}`
    : `${found.shared ? "exact, given the bundles' split" : "exact"}: ${found.why}`;
  return { owed: found.owed, judgement, features: featuresOf(bill, found) };
}

function checkAccount(world, { imsi }, { bundles, requests, balance, remaining, expired }, verdicts) {
  const expected = sum(requests, ({ money }) => money) - sum(verdicts, ({ owed, unpaid }) => owed.money - unpaid);
  world.check(balance === expected, () => `a balance is not what was billed: ${imsi} has ${balance}, not ${expected}`);
  for (const { id, units, expiresAt } of bundles) {
    const left = units - sum(verdicts, ({ owed }) => owed.units[id] ?? 0);
    const [has, lost] = [remaining[id] ?? 0, expired[id] ?? 0];
    const right = has + lost === left && (!lost || expiresAt <= world.latestWall);
    world.check(
      right,
      () => `a bundle is not what was billed: ${imsi} has ${has} in ${id}, and lost ${lost}, of ${left}`,
    );
  }
}

/** Returns how each bill was judged, and the features that the bills had. */
export function audit(world, { legs, requests, accounts, faults, setting }) {
  const verdicts = setting.subscribers.flatMap((subscriber) => {
    const granted = requests.filter((each) => each.subscriber === subscriber && each.status === 200);
    const bundles = granted.flatMap(({ bundle, answer, sentAt, answeredAt }) =>
      bundle ? { ...bundle, id: answer.bundles[0].id, sentAt, answeredAt } : [],
    );
    const bills = legs
      .filter(({ use }) => use.subscriber === subscriber)
      .map((leg) => billOf(leg, { faults, setting, bundles }));
    const books = { ...accounts[subscriber.imsi], bills, bundles, requests: granted, service: setting.service };
    const own = bills.map((bill) => ({ ...checkBill(world, bill, books), unpaid: bill.taken.unpaid }));
    checkAccount(world, subscriber, books, own);
    return own;
  });
  return { bills: verdicts.map(({ judgement }) => judgement), features: verdicts.flatMap(({ features }) => features) };
}
