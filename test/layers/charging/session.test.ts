// The session over an account in memory. A second costs 0.01, and so do 100,000 octets.
import { describe, expect, test } from "vitest";
import { minus, plus } from "../../../layers/charging/amounts.ts";
import { standingOf } from "../../../layers/charging/charge.ts";
import { fund } from "../../../layers/charging/funding.ts";
import * as session from "../../../layers/charging/session.ts";
import { statementOf } from "../../../layers/charging/workings.ts";

const NOON = Date.parse("2026-01-14T12:00:00Z");
const [CENT, MB] = [10_000, 1_000_000];
const SECOND = { unit: "seconds", price: 600_000 };
const OCTET = { unit: "octets", price: 100_000 };
const HOME = { destination: "+4930", roaming: false };
const CALL = { period: 180, tail: 30 };
const DATA = { period: 5 * MB, shares: true };
const banded = (rate, price, from) => ({
  ...rate,
  schedule: { timeZone: "UTC", bands: [{ from, to: "18:00", price }] },
});

/** `funds` is all that this one dialogue can have of the account. */
function sessionOn(cents) {
  const charge = session.open("001010000000001", "EUR");
  const it = {
    charge,
    funds: { money: cents * CENT },
    bundles: [],
    asked: 0,
    turn: {
      dialogue: { charge },
      now: NOON,
      ask(question) {
        expect(question).toEqual({ type: "reserve?" });
        it.asked++;
        const taken = charge.bills?.at(-1).amounts ?? minus(charge.reserved, charge.freed);
        fund(charge, { reserved: charge.reserved, free: minus(it.funds, taken), bundles: it.bundles }, it.turn.now);
      },
    },
    bundle(id, unit, units, { lasts = 86_400, ...limits } = {}) {
      it.bundles.push({ id, unit, expiresAt: NOON + lasts * 1000, ...limits });
      it.funds = plus(it.funds, { [id]: units });
    },
    begin: (name, rate, scope = HOME) => session.begin(charge, name, { rate, scope }),
    /** Reports the use, and resolves to the next grant. */
    renew(item, wish, used = item.used) {
      session.report(charge, item, used);
      session.request(item, wish);
      session.consult(it.turn);
      return session.grantOf(item);
    },
    answered(rate = SECOND, at = NOON) {
      const item = it.begin("call", rate);
      it.renew(item, CALL);
      session.start(charge, item, at);
      return item;
    },
    close(item, used, estimated?) {
      session.report(charge, item, used, estimated);
      for (const _ of [1, 2]) session.close(it.turn);
      return charge.bills.at(-1).amounts;
    },
    settleSoFar: () => session.settleSoFar(charge, it.turn.now),
    held: () => minus(minus(charge.reserved, charge.freed), charge.debited),
  };
  return it;
}

describe("a grant with a tail", () => {
  test.each([
    [1000, 180, undefined, 210],
    [210, 180, undefined, 210],
    [209, 209, true, 209],
    [1, 1, true, 1],
    [0, 0, true, undefined],
  ])("on %i cents is %i s", (cents, seconds, last, held) => {
    const it = sessionOn(cents);
    const item = it.begin("call", SECOND);
    expect([it.renew(item, CALL), item.last, it.held().money]).toEqual([seconds, last, held && held * CENT]);
  });

  test("follows a report in tenths, and the call is debited once", () => {
    const it = sessionOn(1000);
    const item = it.answered();
    it.renew(item, CALL, 180.1);
    expect([item.granted, standingOf(it.charge)]).toEqual([360.1, { held: 391 * CENT, spent: 0 }]);
    expect([it.close(item, 391), it.asked]).toEqual([{ money: 391 * CENT }, 2]);
    expect([it.charge.bills.length, standingOf(it.charge)]).toEqual([1, { held: 0, spent: 391 * CENT }]);
  });

  test("is priced for the dearest band that an answer within 3 minutes could meet", () => {
    const heldWith = (from) => {
      const it = sessionOn(1000);
      it.answered(banded(SECOND, 1_200_000, from));
      return it.held().money / CENT;
    };
    expect(["12:06", "12:07"].map(heldWith)).toEqual([420, 210]);
  });

  test("is priced by its own bands once it is answered", () => {
    const it = sessionOn(1000);
    it.renew(it.answered(banded(SECOND, 1_200_000, "12:06")), CALL, 180);
    expect(it.held()).toEqual({ money: 420 * CENT });
  });

  test("that is refused reserves no fee", () => {
    const it = sessionOn(10);
    it.renew(it.begin("call", banded({ ...SECOND, setupFee: 50 * CENT }, 0, "13:00")), CALL);
    expect(it.held()).toEqual({});
  });

  test("reserves the fee once, with bands too", () => {
    const it = sessionOn(1000);
    it.answered(banded({ ...SECOND, setupFee: 50 * CENT }, 0, "13:00"));
    expect(it.held()).toEqual({ money: 260 * CENT });
  });

  test("is not cut at the answer for a cost that was rounded down", () => {
    expect(sessionOn(20).answered({ ...SECOND, price: 130_000 }).granted).toBe(92);
  });

  test("that is refused after an overrun is still the one that the overrun is measured from", () => {
    const it = sessionOn(50);
    const item = it.answered();
    it.funds.money = 59 * CENT;
    expect([it.renew(item, CALL, 60), it.close(item, 60)]).toEqual([0, { money: 60 * CENT }]);
  });

  test("at a free rate asks nobody", () => {
    const it = sessionOn(0);
    const item = it.begin("call", { ...SECOND, price: 0 });
    expect([it.renew(item, CALL), it.close(item, 500), it.asked]).toEqual([180, {}, 0]);
  });
});

describe("use beyond the grant", () => {
  test.each([
    [50, 52, 50, 50],
    [50, 52.1, 53, 50],
    [50, 49, 49, 49],
    [1000, 182, 182, 182],
    [1000, 300, 300, 300],
  ])("on %i cents, %d s are billed as %i cents, and %i are debited", (cents, used, billed, debited) => {
    const it = sessionOn(cents);
    expect([it.close(it.answered(), used), it.charge.debited]).toEqual([
      { money: billed * CENT },
      { money: debited * CENT },
    ]);
    expect([standingOf(it.charge).spent, statementOf(it.charge)]).toMatchObject([
      debited * CENT,
      { items: [{ used, billed }] },
    ]);
  });

  test("gets no further grant, and octets are never forgiven", () => {
    const it = sessionOn(1);
    const item = it.begin("1", { ...OCTET, price: 1_000_000 });
    expect([it.renew(item, DATA), it.renew(item, DATA, 10_002), item.granted]).toEqual([10_000, 0, 10_000]);
    expect(it.close(item, 10_002)).toEqual({ money: 10_002 });
  });

  test("is drawn from a bundle, though enough money is held", () => {
    const it = sessionOn(1000);
    const item = it.answered(banded(SECOND, 1_200_000, "12:06"));
    it.bundle("7", "seconds", 600);
    expect(it.close(item, 220)).toEqual({ money: 180 * CENT, 7: 40 });
  });

  test("that costs more than was thought is paid, though it is within the grant", () => {
    const it = sessionOn(1000);
    const item = it.answered(banded(SECOND, 1_200_000, "12:10"));
    item.startedAt += 600_000;
    it.close(item, 150);
    expect(it.charge.debited).toEqual({ money: 300 * CENT });
  });

  test("that an edge granted is funded as far as can be", () => {
    const it = sessionOn(100);
    const item = it.begin("1", OCTET);
    it.bundle("7", "octets", MB);
    session.report(it.charge, item, MB);
    session.grantUnfunded(item, 2 * MB);
    session.consult(it.turn);
    it.settleSoFar();
    expect([session.grantOf(item), it.held(), it.charge.debited]).toEqual([2 * MB, { money: 20 * CENT }, { 7: MB }]);
  });
});

describe("a grant that shares", () => {
  test.each([
    [OCTET, DATA, 1000, 5 * MB, undefined],
    [OCTET, DATA, 100, 5 * MB, undefined],
    [OCTET, DATA, 50, 2.5 * MB, undefined],
    [OCTET, DATA, 1.5, 100_000, undefined],
    [OCTET, DATA, 0.5, 50_000, true],
    [OCTET, { ...DATA, period: 1000 }, 1, 1000, undefined],
    [{ ...SECOND, price: 6_000_000 }, { period: 180, shares: true }, 10, 1, true],
  ])("at %j, for %j, on %d cents is %i", (rate, wish, cents, grant, last) => {
    const it = sessionOn(cents);
    const item = it.begin("1", rate);
    expect([it.renew(item, wish), item.last]).toEqual([grant, last]);
  });

  test("holds only what it grants, of a bundle too", () => {
    const it = sessionOn(25);
    it.bundle("7", "octets", 7 * MB);
    expect([it.renew(it.begin("1", OCTET), DATA), it.held(), it.charge.units]).toEqual([
      4.75 * MB,
      { 7: 4.75 * MB },
      { 7: "octets" },
    ]);
  });

  test("leaves the other items' grants alone, is debited as it goes, and frees what an ended item held", () => {
    const it = sessionOn(80);
    const [one, other] = [it.begin("1", OCTET), it.begin("2", OCTET)];
    for (const item of [one, other]) session.request(item, DATA);
    session.consult(it.turn);
    expect([one.granted, other.granted]).toEqual([4 * MB, 2 * MB]);
    session.report(it.charge, one, MB);
    session.consult(it.turn);
    session.end(one);
    it.settleSoFar();
    expect(standingOf(it.charge)).toEqual({ held: 20 * CENT, spent: 10 * CENT });
    expect([it.renew(other, DATA, 2 * MB), it.held()]).toEqual([2.5 * MB, { money: 45 * CENT }]);
  });

  test("asked for by two items at once does not count their old grants", () => {
    const it = sessionOn(80);
    const items = [it.begin("1", OCTET), it.begin("2", OCTET)];
    for (const _ of [1, 2]) {
      for (const item of items) session.request(item, DATA);
      session.consult(it.turn);
    }
    expect(items.map(session.grantOf)).toEqual([4 * MB, 2 * MB]);
  });

  test("that is refused in the middle of a period leaves nothing of the one before", () => {
    const it = sessionOn(20);
    const item = it.begin("1", OCTET);
    it.renew(item, DATA);
    it.funds = { money: 5 * CENT };
    expect(it.renew(item, DATA, 0.5 * MB)).toBe(0);
  });

  test("is asked for beside one at a free rate", () => {
    const it = sessionOn(100);
    const [free, paid] = [it.begin("1", { ...OCTET, price: 0 }), it.begin("2", OCTET)];
    session.request(free, DATA);
    expect([it.renew(paid, DATA), free.granted, session.consult(it.turn)]).toEqual([5 * MB, 5 * MB, false]);
  });
});

describe("bundles", () => {
  test.each([
    [{}, HOME, true],
    [{}, null, false],
    [{ prefixes: ["+33", "+49"] }, HOME, true],
    [{ prefixes: ["+33"] }, HOME, false],
    [{ prefixes: ["+33"] }, { roaming: false }, true],
    [{ apns: ["video"] }, { destination: "video", roaming: false }, true],
    [{ apns: ["video"] }, { destination: "internet", roaming: false }, false],
    [{ roaming: true }, HOME, false],
    [{ roaming: false }, HOME, true],
    [{ roaming: false }, { ...HOME, roaming: true }, false],
    [{}, { ...HOME, roaming: true }, true],
    [{ unit: "messages" }, HOME, false],
  ])("limited to %j fit %j: %s", (limits, scope, fits) => {
    const it = sessionOn(0);
    it.bundle("7", "seconds", 600, limits);
    expect(it.renew(it.begin("call", SECOND, scope), CALL)).toBe(fits ? 180 : 0);
  });

  test("go in the order of their expiry, and only as many as are needed", () => {
    const it = sessionOn(100);
    for (const [id, lasts] of [
      ["7", 9000],
      ["8", 7000],
      ["9", 8000],
    ])
      it.bundle(id, "seconds", 120, { lasts });
    const item = it.answered();
    expect([it.held(), Object.keys(it.charge.units), it.close(item, 130)]).toEqual([
      { 8: 120, 9: 90 },
      ["8", "9"],
      { 8: 120, 9: 10 },
    ]);
  });

  test("granted in mid-call cover what follows the next report, and leave the set-up fee", () => {
    const it = sessionOn(1000);
    const item = it.answered({ ...SECOND, setupFee: 50 * CENT });
    it.bundle("7", "seconds", 600);
    it.renew(item, CALL, 180);
    expect(it.close(item, 200)).toEqual({ money: 230 * CENT, 7: 20 });
  });

  test.each([
    [30, { 7: 200 }],
    [0, { money: 180 * CENT, 7: 20 }],
  ])("of which others had left %i s, and which come free in mid-call, make it cost %j", (left, amounts) => {
    const it = sessionOn(1000);
    it.bundle("7", "seconds", left);
    const item = it.answered();
    it.funds[7] = 600;
    it.renew(item, CALL, 180);
    expect(it.close(item, 200)).toEqual(amounts);
  });

  test("cover the seconds that turn out not to have been free, though money is held for the fee", () => {
    const it = sessionOn(1000);
    it.bundle("7", "seconds", 600);
    const item = it.answered(banded({ ...SECOND, setupFee: 50 * CENT }, 0, "12:04"));
    it.renew(item, CALL, 180);
    item.startedAt -= 1000;
    expect(it.close(item, 300)).toEqual({ 7: 241 });
  });

  test("that expire while a call rings are backed by the next bundle, and by money", () => {
    const it = sessionOn(1000);
    it.bundle("7", "seconds", 600, { lasts: 200 });
    it.bundle("8", "seconds", 100);
    const item = it.answered(SECOND, NOON + 150_000);
    expect([it.held(), item.granted]).toEqual([{ money: 90 * CENT, 7: 200, 8: 100 }, 180]);
    expect(it.close(item, 180)).toEqual({ money: 30 * CENT, 7: 50, 8: 100 });
  });

  test("that expire before the answer are backed by one that expires soon after it", () => {
    const it = sessionOn(1000);
    it.bundle("7", "seconds", 60, { lasts: 3 });
    it.bundle("8", "seconds", 60, { lasts: 10 });
    const item = it.answered({ ...SECOND, firstIncrement: 30 }, NOON + 4_000);
    it.bundles = [];
    expect(it.close(item, 12)).toEqual({ 8: 30 });
  });

  test.each([
    [0, false, 100],
    [40, true, 60],
  ])(
    "that end after 100 s, with no money and an answer after %i s, have the grant cut: %s",
    (ringing, cut, granted) => {
      const it = sessionOn(0);
      it.bundle("7", "seconds", 600, { lasts: 100 });
      const item = it.begin("call", SECOND);
      it.renew(item, CALL);
      expect([session.start(it.charge, item, NOON + ringing * 1000), item.granted]).toEqual([cut, granted]);
    },
  );

  test("that cut an ordinary period make it the last", () => {
    const it = sessionOn(0);
    it.bundle("7", "seconds", 600, { lasts: 220 });
    expect(it.close(it.answered(SECOND, NOON + 100_000), 121)).toEqual({ 7: 120 });
  });

  test.each([
    [banded(SECOND, 0, "12:01"), { money: 50 * CENT, 7: 210 }],
    [SECOND, { 7: 210 }],
  ])("leave the fee reserved only where the answer may fall in a free band (%#)", (rate, held) => {
    const it = sessionOn(1000);
    it.bundle("7", "seconds", 600);
    it.answered({ ...rate, setupFee: 50 * CENT });
    expect(it.held()).toEqual(held);
  });

  test("that cover a whole call are not asked for again at its end, and keep only what it used", () => {
    const it = sessionOn(0);
    it.bundle("7", "seconds", 600);
    const item = it.answered();
    expect([it.close(item, 20), it.asked, item.lots]).toMatchObject([{ 7: 20 }, 1, [{ units: 20 }]]);
  });

  test("that were held for time which turns out to be free are not held on to", () => {
    const it = sessionOn(0);
    it.bundle("7", "seconds", 600);
    const item = it.answered(banded(SECOND, 0, "12:01"));
    it.renew(item, CALL, 180);
    expect(item.lots).toMatchObject([{ units: 60 }]);
  });

  test("go to the use of an item that has ended, not to its grant; and to a new grant, not to the old", () => {
    const it = sessionOn(1000);
    const [ended, going] = [it.begin("1", OCTET), it.begin("2", OCTET)];
    for (const item of [ended, going]) it.renew(item, DATA);
    it.bundle("7", "octets", 3 * MB);
    session.end(ended);
    session.report(it.charge, ended, MB);
    const fresh = it.begin("3", OCTET);
    it.charge.items = { a: fresh, b: going, c: ended };
    session.request(fresh, DATA);
    it.renew(going, DATA);
    expect(fresh.lots).toMatchObject([{ units: 2 * MB }]);
  });

  test("are freed with the money when an attempt fails", () => {
    const it = sessionOn(1000);
    it.bundle("7", "seconds", 60);
    const item = it.begin("call", banded({ ...SECOND, setupFee: CENT }, 0, "13:00"));
    it.renew(item, CALL);
    session.end(item);
    it.settleSoFar();
    expect([it.held(), item.lots]).toEqual([{}, []]);
  });

  test("cover all the octets that have not been debited, and no others", () => {
    const it = sessionOn(1000);
    const item = it.begin("1", OCTET);
    it.renew(item, DATA);
    it.renew(item, DATA, 5 * MB);
    it.settleSoFar();
    it.bundle("7", "octets", 100 * MB);
    expect(it.close(item, 7 * MB)).toEqual({ money: 50 * CENT, 7: 2 * MB });
  });

  test("are one lot, however many grants draw on them", () => {
    const it = sessionOn(0);
    it.bundle("7", "octets", 100 * MB);
    const item = it.begin("1", OCTET);
    for (let count = 0; count < 4; count++) {
      it.renew(item, DATA, item.granted);
      it.settleSoFar();
    }
    expect(item.lots).toMatchObject([{ from: 0, units: 20 * MB }]);
  });

  test.each([
    [1, 2],
    [255, 256],
    [256, 256],
  ])("that come free after money has paid add a lot to %i, up to 256", (count, after) => {
    const it = sessionOn(1000);
    it.bundle("7", "octets", MB);
    const item = it.begin("1", OCTET);
    const lots = Array.from({ length: count }, (_, from) => ({ bundle: "7", from, units: 1 }));
    Object.assign(item, { lots, used: 1000, settled: 1000 });
    it.renew(item, DATA);
    expect(item.lots).toHaveLength(after);
  });
});

describe("a late report", () => {
  function estimated() {
    const it = sessionOn(1000);
    it.bundle("7", "seconds", 60);
    const item = it.answered({ ...SECOND, setupFee: 50 * CENT });
    it.close(item, 100, true);
    it.bundle("8", "seconds", 60);
    return { it, item };
  }

  test.each([
    [30, { 7: 30 }, "-0.40"],
    [101, { money: 40 * CENT, 7: 60, 8: 1 }, undefined],
    [200, { money: 80 * CENT, 7: 60, 8: 60 }, "0.40"],
  ])("of %i s, after an estimate of 100, moves only the difference", (seconds, amounts, by) => {
    const { it, item } = estimated();
    const before = structuredClone([it.charge.reserved, it.charge.debited]);
    it.close(item, seconds);
    it.close(item, seconds);
    expect(it.charge.bills).toEqual([{ amounts: { money: 40 * CENT, 7: 60 }, estimated: true }, { amounts }]);
    expect([it.charge.reserved, it.charge.debited]).toEqual(before);
    expect([standingOf(it.charge).spent, statementOf(it.charge).corrected]).toEqual([
      amounts.money ?? 0,
      by && { from: "0.40", by: [by] },
    ]);
  });

  test("that bears the estimate out ends the doubt, and asks nobody", () => {
    const { it, item } = estimated();
    const { asked } = it;
    it.close(item, 100);
    expect([it.charge.bills.map((each) => each.estimated), it.asked]).toEqual([[true, undefined], asked]);
  });

  test("that is no last one is listed with those after it, unless it changes nothing", () => {
    const { it, item } = estimated();
    for (const [seconds, more] of [
      [170, true],
      [180, true],
      [180, false],
    ])
      it.close(item, seconds, more);
    expect(statementOf(it.charge).corrected).toEqual({ from: "0.40", by: ["0.10", "0.10"] });
    expect(standingOf(it.charge).spent).toBe(60 * CENT);
  });
});

test("an item's estimate is held but not debited while the session goes on, and makes the bill an estimate", () => {
  const it = sessionOn(1000);
  const [timed, other] = [it.begin("1", SECOND, null), it.begin("2", OCTET)];
  it.renew(timed, { period: 180, shares: true }, 10);
  it.settleSoFar();
  session.report(it.charge, timed, 100, true);
  session.end(timed);
  it.settleSoFar();
  expect(standingOf(it.charge)).toEqual({ held: 90 * CENT, spent: 10 * CENT });
  it.close(other, 0);
  expect(it.charge.bills).toEqual([{ amounts: { money: 100 * CENT }, estimated: true }]);
});

test("a session keeps what its forgotten items came to, and that one was estimated", () => {
  const it = sessionOn(1000);
  it.bundle("7", "octets", MB);
  for (const [name, estimated] of [
    ["1", true],
    ["2", false],
  ]) {
    const item = it.begin(name, OCTET);
    it.renew(item, DATA);
    session.report(it.charge, item, 2 * MB, estimated);
    session.consult(it.turn);
    session.end(item);
    it.settleSoFar();
    session.forget(it.charge, name);
  }
  expect(it.close(it.begin("3", OCTET), MB)).toEqual({ money: 40 * CENT, 7: MB });
  expect([it.charge.bills[0].estimated, statementOf(it.charge)]).toMatchObject([
    true,
    { items: [{ cost: "0.10" }], earlier: "0.30" },
  ]);
  expect(statementOf(session.open("", ""))).toEqual({ items: [] });
});
