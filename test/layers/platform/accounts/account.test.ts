// One account on a store in memory, moved by hand.
import { describe, expect, test, vi } from "vitest";
import { availableIn, changeAccount, getAccount, reservedIn } from "../../../../layers/platform/accounts/account.ts";
import { adjust, finishAdjustment } from "../../../../layers/platform/accounts/adjustments.ts";
import { clearExpired, liveBundles, withdrawBundle } from "../../../../layers/platform/accounts/bundles.ts";
import { applyCharge } from "../../../../layers/platform/accounts/debits.ts";
import { copyToLedger, readLedger } from "../../../../layers/platform/accounts/ledger.ts";
import { closeAccount, openAccount } from "../../../../layers/platform/accounts/lifecycle.ts";
import { dropReservation, reserve } from "../../../../layers/platform/accounts/reservations.ts";
import { summarise } from "../../../../layers/platform/dialogues/records.ts";
import { createPlatform } from "../../../../layers/platform/platform.ts";
import { MemoryStore } from "../../../simulation/memory-store.ts";
import { IMSI } from "../../../support/cap.ts";
import { closedAt, hold, wishing } from "../../../support/charges.ts";

const NOON = Date.parse("2026-01-14T12:00:00Z");
const ANY = { roaming: false };

async function accountWith(amount) {
  const store = new MemoryStore();
  const it = { now: NOON, writes: [], store };
  const platform = createPlatform(store, { now: () => it.now });
  let requests = 0;
  const post = async (request, id = `r${++requests}`) =>
    (await adjust(platform, id, { imsi: IMSI, amount: 0, reference: id, ...request })).outcome;
  await openAccount(platform, IMSI, "EUR");
  if (amount) await post({ type: "topUp", amount });
  store.onWrite = (write) => write.sort === "account" && it.writes.push(structuredClone(write));
  const account = async () => (await getAccount(platform, IMSI)).value;
  return Object.assign(it, {
    platform,
    post,
    account,
    grant: (granted, lasts = 1000) =>
      post({ type: "bundle", bundle: { unit: "messages", granted, expiresAt: it.now + lasts, name: "some" } }),
    money: async () => [availableIn(await account()), reservedIn(await account())],
    hold: (...rest) => hold(platform, ...rest),
    reserve: (dialogueId, begin, charge = wishing(1)) => reserve(platform, { dialogueId, charge, now: it.now, begin }),
    apply: (id, charge) => applyCharge(platform, id, charge),
    /** The entries that the writes have carried. */
    entries: () =>
      it.writes.filter(({ notify }) => notify).map(({ value: { latest } }) => [latest.type, latest.amount]),
  });
}

const estimate = (charge, ...costs) => {
  const closed = closedAt(charge, ...costs);
  closed.bills[0].estimated = true;
  return closed;
};

test("a copy that was just read saves the first read of a change, unless others are in line", async () => {
  const it = await accountWith(100);
  const get = vi.spyOn(it.store, "get");
  const known = await getAccount(it.platform, IMSI);
  await Promise.all([1, 2].map(() => changeAccount(it.platform, IMSI, () => false, known)));
  expect(get).toHaveBeenCalledTimes(2);
});

describe("a reservation", () => {
  test("is made once, however often it is asked for, and raised under the same serial", async () => {
    const it = await accountWith(100);
    const first = await it.hold("d", 30);
    expect([await it.hold("d", 30), it.writes.length]).toEqual([first, 1]);
    const raised = await it.hold("d", 30, { count: 9, reservation: first.reservation });
    expect([raised.reservation, raised.items.message.granted, await it.money()]).toEqual([
      first.reservation,
      3,
      [10, 90],
    ]);
  });

  test.each([
    ["in another currency", { currency: "USD" }],
    ["under a serial that is gone", { reservation: 1 }],
    ["for more than there is", {}, 101],
  ])("is not made %s", async (_, more, price = 30) => {
    const it = await accountWith(100);
    await it.grant(5);
    const { items, reserved, reservation } = await it.hold("d", price, {
      scope: price === 30 ? ANY : undefined,
      ...more,
    });
    expect(reservation).toBe(more.reservation);
    expect([items.message.granted, reserved, (await it.account()).reservations]).toEqual([0, {}, {}]);
  });

  test("is not raised under another serial, or where there is no account", async () => {
    const it = await accountWith(100);
    const { reservation } = await it.hold("d", 30);
    expect((await it.hold("d", 40, { reservation: reservation + 1 })).items.message.granted).toBe(0);
    const { charge, repeated } = await it.reserve("e", undefined, wishing(1, { imsi: "001019999999999" }));
    expect([charge.items.message.granted, repeated]).toEqual([0, false]);
  });

  test("is one of at most 256, which can still be raised", async () => {
    const it = await accountWith(1000);
    for (let count = 0; count < 257; count++) await it.hold(`d${count}`, 1);
    expect(await it.money()).toEqual([744, 256]);
    await it.hold("d0", 2);
    expect(await it.money()).toEqual([743, 257]);
  });

  test("takes units of a bundle that no other holds, until it expires", async () => {
    const it = await accountWith(100);
    await it.grant(2);
    const next = async (id) => (await it.hold(id, 30, { scope: ANY })).reserved;
    expect([await next("a"), await next("b"), await next("c")]).toEqual([{ 2: 1 }, { 2: 1 }, { money: 30 }]);
    await dropReservation(it.platform, IMSI, "a");
    await dropReservation(it.platform, IMSI, "a");
    it.now += 1000;
    expect([it.writes.length, await next("d")]).toEqual([6, { money: 30 }]);
  });

  test("takes again what its dialogue has freed, though the account has yet to hear of that", async () => {
    const it = await accountWith(100);
    const { reservation, reserved } = await it.hold("d", 100);
    const retry = wishing(80, { reservation, reserved, freed: reserved });
    const { charge } = await reserve(it.platform, { dialogueId: "d", charge: retry, now: it.now, freed: reserved });
    expect([charge.items.message.granted, await it.money()]).toEqual([1, [20, 80]]);
  });

  test("lists the account for the sweep, by its oldest reservation or first expiry", async () => {
    const it = await accountWith(100);
    await it.hold("d", 1);
    await it.grant(1, 5000);
    await dropReservation(it.platform, IMSI, "d");
    await withdrawBundle(it.platform, IMSI, "2");
    const at = (time) => ({ list: "reserving", position: `00${time}#${IMSI}` });
    expect(it.writes.map(({ listing }) => listing)).toEqual([at(NOON), at(NOON), at(NOON), at(NOON + 5000), undefined]);
  });

  test("knows a copy of its Begin while it is held, and suspects one among the latest 16 afterwards", async () => {
    const it = await accountWith(100);
    await it.reserve("other", 99);
    const { charge } = await it.reserve("d0", 0);
    const answers = [
      await it.reserve("copy", 0),
      await it.reserve("d0", 0),
      await it.reserve("plain"),
      await it.reserve("plainer"),
    ];
    expect(answers.map((each) => [each.repeated, each.charge.reserved.money])).toEqual([
      [true, undefined],
      [false, 1],
      [false, 1],
      [false, 1],
    ]);
    await it.apply("d0", closedAt(charge, 1));
    await it.apply("plain", closedAt(answers[2].charge, 1));
    for (let begin = 1; begin < 16; begin++)
      await it.apply(`d${begin}`, closedAt((await it.reserve(`d${begin}`, begin)).charge, 1));
    const suspects = async (...begins) =>
      Promise.all(begins.map(async (begin) => (await it.reserve(`late${begin}`, begin)).charge.suspect));
    expect(await suspects(0, 15, 50)).toEqual([true, true, undefined]);
    await it.apply("d16", closedAt((await it.reserve("d16", 16)).charge, 1));
    expect(await suspects(0, 1)).toEqual([undefined, true]);
  });

  test("is not made for a closed charge, which is only told what the bundles would cover", async () => {
    const it = await accountWith(100);
    await it.grant(2);
    const { items } = await it.hold("d", 30, { scope: ANY, reservation: 1, bills: [{ amounts: {} }] });
    expect([items.message.lots, it.writes.length]).toMatchObject([[{ bundle: "2", units: 1 }], 2]);
  });
});

describe("a charge", () => {
  test("is applied as far as its sums have grown, in whatever order its versions come", async () => {
    const it = await accountWith(100);
    const held = { ...(await it.reserve("d", 7, wishing(50))).charge };
    const versions = [
      held,
      { ...held, debited: { money: 10 } },
      { ...held, debited: { money: 10 }, freed: { money: 15 } },
    ];
    for (const charge of [...versions, ...versions.toReversed()]) await it.apply("d", charge);
    expect([await it.money(), it.writes.length, (await it.account()).begins]).toEqual([[65, 25], 3, undefined]);
    for (const charge of [closedAt(held, 30), versions[2], closedAt(held, 30)]) await it.apply("d", charge);
    expect([await it.money(), it.entries(), it.writes.length]).toEqual([
      [70, 0],
      [
        ["charge", -10],
        ["charge", -20],
      ],
      4,
    ]);
  });

  test("costs no read until it has something to apply, and one for an ordinary end", async () => {
    const it = await accountWith(100);
    const held = await it.hold("d", 50);
    const get = vi.spyOn(it.store, "get");
    await it.apply("d", held);
    await it.apply("free", closedAt(wishing(0), 0));
    expect(get).not.toHaveBeenCalled();
    await it.apply("d", closedAt(held, 30));
    expect(get).toHaveBeenCalledTimes(1);
  });

  test("that has only freed is applied, and one that cost nothing leaves no entry", async () => {
    const it = await accountWith(100);
    const held = await it.hold("d", 50);
    await it.apply("d", { ...held, freed: { money: 20 } });
    expect(await it.money()).toEqual([70, 30]);
    await it.apply("d", estimate(held, 0));
    expect([await it.money(), it.entries(), (await it.account()).estimates]).toEqual([[100, 0], [], undefined]);
  });

  test("takes nothing from a reservation that is not its own, and drops that when it closes", async () => {
    const it = await accountWith(100);
    const other = { ...(await it.hold("d", 50)), reservation: 99 };
    await it.apply("d", { ...other, debited: { money: 10 } });
    expect([await it.money(), it.writes.length]).toEqual([[50, 50], 1]);
    await it.apply("d", closedAt(other, 10));
    expect(await it.money()).toEqual([100, 0]);
  });

  test("moves units and money under one entry, and so does its correction", async () => {
    const it = await accountWith(100);
    await it.grant(2);
    const held = await it.hold("d", 30, { count: 3, scope: ANY });
    const bills = [{ amounts: { money: 30, 2: 2 } }, { amounts: { 2: 1 } }];
    expect(await it.apply("d", { ...held, debited: bills[0].amounts, bills })).toEqual({ 2: 1 });
    const entry = { at: NOON, currency: "EUR", reference: "d" };
    expect(it.writes.filter(({ notify }) => notify).map(({ value }) => value.latest)).toEqual([
      {
        ...entry,
        reference: "r2",
        number: 2,
        type: "bundle",
        amount: 0,
        balance: 100,
        note: "some",
        bundles: [{ id: "2", unit: "messages", units: 2, remaining: 2 }],
      },
      {
        ...entry,
        number: 3,
        type: "charge",
        amount: -30,
        balance: 70,
        bundles: [{ id: "2", unit: "messages", units: -2, remaining: 0 }],
      },
      {
        ...entry,
        number: 4,
        type: "correction",
        amount: 30,
        balance: 100,
        bundles: [{ id: "2", unit: "messages", units: 1, remaining: 1 }],
      },
    ]);
  });

  test.each([
    ["more takes the difference", 30, [30, 45], [-15], 45],
    ["more takes what there is", 30, [30, 500], [-70], 100],
    ["more does not collect what was unpaid", 30, [50, 55], [-5], 35],
    ["less first cancels what was unpaid", 30, [50, 40], [], 30],
    ["less gives back what was taken beyond it", 30, [50, 20], [10], 20],
    ["more and then less", 30, [30, 500, 40], [-70, 60], 40],
  ])("is corrected once: %s", async (_, debited, costs, corrections, taken) => {
    const it = await accountWith(100);
    const charge = { ...closedAt(await it.hold("d", 30), ...costs), debited: { money: debited } };
    expect([await it.apply("d", charge), await it.apply("d", charge)]).toEqual([{ money: taken }, { money: taken }]);
    expect(it.entries()).toEqual([["charge", -30], ...corrections.map((amount) => ["correction", amount])]);
    expect(it.store.all("adjustment#dialogue")).toHaveLength(corrections.length);
  });
});

describe("an adjustment", () => {
  test.each([
    [{ type: "adjustment", amount: -71 }, "only 0.00007 is available"],
    [{ type: "topUp", amount: 9e15 - 99 }, "a balance cannot exceed 9000000000.00"],
    [{ type: "topUp", amount: 1, currency: "USD" }, "the account is now in EUR"],
    [{ type: "topUp", amount: 1, imsi: "001019999999999" }, "there is no such account"],
    [{ type: "correction", amount: 0 }, "only 0.00007 is available"],
    [{ type: "bundle", bundle: { expiresAt: NOON } }, "it has already expired"],
  ])("%j is refused, as %s", async (request, refused) => {
    const it = await accountWith(100);
    await it.hold("d", 30);
    expect([await it.post(request), await it.money(), (await it.account()).markers]).toEqual([
      { refused },
      [70, 30],
      {},
    ]);
  });

  test.each([-100, 9e15 - 100])("of %i may go to the very limit", async (amount) => {
    expect((await (await accountWith(100)).post({ type: "adjustment", amount })).entry.balance).toBe(100 + amount);
  });

  test("is handed to the stream before it is applied, and a repeat writes nothing", async () => {
    const it = await accountWith(0);
    const writes = [];
    it.store.onWrite = ({ sort, notify }) => writes.push([sort, notify]);
    const request = { imsi: IMSI, type: "topUp", amount: 1, reference: "k" };
    const answers = [await adjust(it.platform, "k", request), await adjust(it.platform, "k", request)];
    expect(answers.map(({ repeated }) => repeated)).toEqual([false, true]);
    expect(writes).toEqual([
      ["adjustment#k", ["settlement"]],
      ["account", ["settlement"]],
      ["adjustment#k", undefined],
      ["account", undefined],
    ]);
    await expect(finishAdjustment(it.platform, IMSI, "other")).rejects.toThrow("other is not stored");
  });

  test("that was cut off once it was applied counts once", async () => {
    const it = await accountWith(0);
    const put = it.store.put.bind(it.store);
    it.store.put = (write) => (write.value.outcome ? Promise.reject(new Error("gone")) : put(write));
    await expect(it.post({ type: "topUp", amount: 5 }, "k")).rejects.toThrow("gone");
    it.store.put = put;
    await it.post({ type: "topUp", amount: 5 }, "k");
    await it.post({ type: "topUp", amount: 5 }, "k");
    expect([await it.money(), it.writes.length]).toEqual([[5, 0], 2]);
  });

  test("that fails on the way is said to be pending, with the cause", async () => {
    const it = await accountWith(0);
    const cause = new Error("gone");
    it.store.get = () => Promise.reject(cause);
    await expect(it.post({ type: "topUp", amount: 1 })).rejects.toMatchObject({
      name: "PendingError",
      cause,
      message: expect.stringContaining("gone"),
    });
  });
});

describe("bundles", () => {
  test("are at most 32, and those that are used up make room only then", async () => {
    const it = await accountWith(0);
    await it.grant(1);
    const held = await it.hold("d", 1, { scope: ANY });
    await it.apply("d", { ...held, debited: { 1: 1 }, bills: [{ amounts: { 1: 1 } }] });
    for (let count = 0; count < 31; count++) await it.grant(1);
    expect((await it.account()).bundles[0]).toMatchObject({ id: "1", remaining: 0 });
    expect([await it.grant(1), await it.grant(1)]).toMatchObject([
      { entry: {} },
      { refused: "an account holds at most 32 bundles" },
    ]);
  });

  test("are written off at their expiry, but for what a dialogue holds", async () => {
    const it = await accountWith(0);
    await it.grant(5, 2000);
    await it.grant(3, 1000);
    const held = await it.hold("d", 1, { scope: ANY });
    const clear = async () => {
      it.writes.length = 0;
      await clearExpired(it.platform, IMSI);
      return [it.writes.length, it.entries(), (await it.account()).bundles?.map(({ remaining }) => remaining)];
    };
    it.now += 999;
    expect(await clear()).toEqual([0, [], [5, 3]]);
    it.now += 1;
    expect([await clear(), (await it.account()).latest.reference]).toEqual([[1, [["expiry", 0]], [5, 1]], "expiry"]);
    await it.apply("d", { ...held, debited: { 2: 1 }, bills: [{ amounts: { 2: 1 } }] });
    expect(await clear()).toEqual([1, [], [5]]);
    it.now += 1000;
    expect([await clear(), await clear()]).toEqual([
      [1, [["expiry", 0]], undefined],
      [0, [], undefined],
    ]);
  });

  test("are withdrawn one by one, apart from those that have expired", async () => {
    const it = await accountWith(0);
    for (const lasts of [1, 3000, 2000]) await it.grant(5, lasts);
    expect(liveBundles(await it.account(), it.now).map(({ id }) => id)).toEqual(["1", "3", "2"]);
    it.now += 1;
    const withdraw = (id) => withdrawBundle(it.platform, IMSI, id);
    expect([await withdraw("2"), await withdraw("2"), await withdraw("1"), it.writes.length]).toEqual([
      true,
      false,
      false,
      8,
    ]);
    expect(await it.account()).toMatchObject({
      bundles: [{ id: "3" }],
      latest: { reference: "withdrawal", bundles: [{ id: "2" }] },
    });
  });
});

test("the ledger is read newest first, a page at a time", async () => {
  const it = await accountWith(0);
  await copyToLedger(it.platform, await it.account());
  for (const amount of [1, 2, 3, 4]) await it.post({ type: "topUp", amount });
  for (const { value } of it.writes) await copyToLedger(it.platform, value);
  const page = async (before) => {
    const { entries, next } = await readLedger(it.platform, IMSI, 3, before);
    return [entries.map(({ amount }) => amount), next];
  };
  expect([await page(), await page(2)]).toEqual([
    [[4, 3, 2], 2],
    [[1], undefined],
  ]);
});

describe("deletion, and a change of currency", () => {
  const CHANGES = [
    ["be deleted", (it) => closeAccount(it.platform, IMSI)],
    ["move to a tariff in USD", (it) => openAccount(it.platform, IMSI, "USD")],
  ];

  test.each(CHANGES)("an account cannot %s while anything is in it, or may come back to it", async (action, change) => {
    const it = await accountWith(100);
    const refusal = (why) =>
      expect(change(it)).rejects.toMatchObject({
        name: "AccountNotEmptyError",
        message: `Subscriber ${IMSI} cannot ${action} ${why}`,
      });
    await refusal("with a balance of 0.0001 EUR: adjust it to 0");
    const held = await it.hold("d", 100);
    await refusal("while a dialogue has a reservation");
    await it.apply("d", estimate(held, 100));
    it.now += 1_319_999;
    await refusal("before 2026-01-14T12:22:00.000Z, as a late report may refund the estimate for d");
    it.now += 1;
    await change(it);
    // Later still, the record keeps the amount.
    const charge = estimate(held, 100, 40);
    const dialogue = { id: "d", role: "gsmSCF", startedAt: NOON, connections: [], charge };
    const { charge: taken, unpaid, refundDue } = summarise({ dialogue }, await it.apply("d", charge));
    expect([taken, unpaid, refundDue, await it.money()]).toEqual(["0.0001", undefined, "0.00006", [0, 0]]);
  });

  test("an estimate is in doubt until its last report, and the latest 16 are kept", async () => {
    const it = await accountWith(100);
    const doubted = async () => Object.keys((await it.account()).estimates);
    const charges = [];
    for (let count = 0; count < 17; count++) {
      charges.push(await it.hold(`d${count}`, 1));
      await it.apply(`d${count}`, estimate(charges.at(-1), 1));
    }
    await it.apply("sure", closedAt(await it.hold("sure", 1), 1));
    expect(await doubted()).toEqual(charges.map((_, count) => `d${count}`).slice(1));
    const still = estimate(charges[1], 1, 2);
    still.bills[1].estimated = true;
    await it.apply("d1", still);
    await it.apply("d3", { ...still, bills: [...still.bills, { amounts: { money: 2 } }] });
    it.writes.length = 0;
    for (const _ of [1, 2]) await it.apply("d2", estimate(charges[2], 1, 1));
    expect([(await doubted()).slice(0, 2), it.writes.length]).toEqual([["d1", "d4"], 1]);
  });

  test("an account cannot be deleted with units left, and then takes nothing until it is opened again", async () => {
    const it = await accountWith(0);
    await it.grant(1);
    await expect(closeAccount(it.platform, IMSI)).rejects.toThrow("cannot be deleted with the bundle 1: withdraw it");
    const held = await it.hold("d", 1, { scope: ANY });
    await it.apply("d", { ...held, debited: { 1: 1 }, bills: [{ amounts: { 1: 1 } }] });
    await closeAccount(it.platform, IMSI);
    expect(await it.post({ type: "topUp", amount: 5 })).toEqual({ refused: "the subscriber has been deleted" });
    await openAccount(it.platform, IMSI, "EUR");
    await it.post({ type: "topUp", amount: 5 });
    it.writes.length = 0;
    await openAccount(it.platform, IMSI, "EUR");
    expect([await it.money(), it.writes]).toEqual([[5, 0], []]);
  });

  test.each([0, 1, 2, 3, 4, 5, 6, 8, 12, 16, 24])(
    "of a top-up and a deletion %i turns after it, exactly one succeeds",
    async (turns) => {
      const it = await accountWith(0);
      const topUp = it.post({ type: "topUp", amount: 5 });
      for (let left = turns; left > 0; left--) await undefined;
      const [closing] = await Promise.allSettled([closeAccount(createPlatform(it.store), IMSI)]);
      expect("entry" in (await topUp)).toBe(closing.status === "rejected");
    },
  );
});
