import { describe, expect, test } from "vitest";
import { getAccount } from "../../../../layers/platform/accounts/account.ts";
import { adjust } from "../../../../layers/platform/accounts/adjustments.ts";
import { applyCharge } from "../../../../layers/platform/accounts/debits.ts";
import { sweepReservations } from "../../../../layers/platform/follow-up/reservations.ts";
import { createPlatform } from "../../../../layers/platform/platform.ts";
import { event, hangUp, IMSI, report } from "../../../support/cap.ts";
import { closedAt, hold, wishing } from "../../../support/charges.ts";
import { createRig } from "../../../support/rig.ts";

/** Makes the store's nth write from now fail, before or after it takes effect. */
function failWrite({ store }, nth, when) {
  const put = store.put.bind(store);
  let count = 0;
  const fault = { happened: false };
  store.put = async (write) => {
    if (++count !== nth) return put(write);
    fault.happened = true;
    if (when === "after") await put(write);
    throw new Error("the store is gone");
  };
  return fault;
}

const faults = (writes) => ["before", "after"].flatMap((when) => writes.map((nth) => [nth, when]));

describe("a top-up", () => {
  test("repeated from many processes at once counts once", async () => {
    const rig = await createRig({ credit: "0" });
    const request = { imsi: IMSI, type: "topUp", amount: 5e6, reference: "k" };
    const results = await Promise.all([
      ...Array.from({ length: 12 }, () => adjust(createPlatform(rig.store), "k", request)),
      rig.followUp().then(() => rig.topUp("5.00", "k")),
    ]);
    expect(new Set(results.map(({ outcome }) => outcome.entry.number))).toEqual(new Set([1]));
    expect(await rig.ledger()).toEqual(["topUp 5.00 5.00"]);
  });

  test.each([[1, "after"], ...faults([2, 3, 4])])(
    "cut off at write %i, %s it, is finished by the stream",
    async (nth, when) => {
      const rig = await createRig({ credit: "0" });
      failWrite(rig, nth, when);
      await expect(rig.topUp("5.00")).rejects.toThrow("the store is gone");
      expect(await rig.ledger()).toEqual(["topUp 5.00 5.00"]);
      expect((await getAccount(rig.platform, IMSI)).value.markers).toEqual({});
      expect((await rig.topUp("5.00")).repeated).toBe(true);
      expect(await rig.balance()).toEqual(["5.00", "0.00"]);
    },
  );
});

// A reservation and a dialogue; the answer; a renewal and a dialogue; the dialogue and the debit.
test.each(faults([1, 2, 3, 4, 5, 6, 7]))("a call whose write %i fails, %s it, is billed exactly", async (nth, when) => {
  const rig = await createRig();
  const fault = failWrite(rig, nth, when);
  const call = rig.call();
  expect((await call.begin()).message).toBe("continue");
  await call.continue(event("oAnswer"));
  expect((await call.continue(report(180, true))).message).toBe("continue");
  expect((await call.continue(...hangUp(200))).message).toBe("end");
  expect(fault.happened).toBe(true);
  expect(await rig.ledger()).toEqual(["topUp 10.00 10.00", "charge -2.00 8.00"]);
  expect(await rig.balance()).toEqual(["8.00", "0.00"]);
  expect(await rig.records()).toHaveLength(1);
});

test("reservations from many processes at once stay within the balance", async () => {
  const rig = await createRig({ credit: "1.00" });
  const answers = await Promise.all(
    Array.from({ length: 12 }, (_, index) => hold(createPlatform(rig.store), `d${index}`, 100_000, { count: 3 })),
  );
  expect(
    answers
      .map(({ reserved }) => reserved.money)
      .filter(Boolean)
      .sort(),
  ).toEqual([100_000, 300_000, 300_000, 300_000]);
});

test("a stray retry after settlement cannot bring a second debit", async () => {
  const { platform, ...rig } = await createRig();
  const charge = closedAt(await hold(platform, "d", 2e6), 1e6);
  await applyCharge(platform, "d", charge);
  expect((await hold(platform, "d", 3e6, { reservation: charge.reservation })).reserved).toEqual({});
  await hold(platform, "d", 2e6);
  await applyCharge(platform, "d", charge);
  expect(await rig.balance()).toEqual(["9.00", "0.00"]);
});

test("a correction takes no more than is available, and the record shows the rest", async () => {
  const rig = await createRig({ credit: "1.00" });
  const call = rig.call();
  await call.begin();
  await call.continue(event("oAnswer"));
  await call.wait(40);
  await call.send("abort", []);
  await call.end(report(130, false));
  expect(await rig.ledger()).toEqual(["topUp 1.00 1.00", "charge -0.40 0.60", "correction -0.60 0.00"]);
  expect(await rig.records()).toMatchObject([{ charge: "1.00", unpaid: "0.30" }]);
});

test("the sweep drops a reservation without a dialogue, and keeps one that has its own", async () => {
  const rig = await createRig();
  await rig.call().begin();
  await hold(rig.platform, "000000000-0000000-00000000", 1e6);
  expect(await sweepReservations(rig.platform, rig.clock.now())).toBe(0);
  expect(await sweepReservations(rig.platform, rig.clock.now() + 1)).toBe(1);
  expect(await rig.balance()).toEqual(["7.90", "2.10"]);
  expect((await rig.store.list("reserving", { limit: 9 })).items).toEqual([]);
});

test("a transaction id that is taken is drawn again, and nothing stays reserved for the first draw", async () => {
  const rig = await createRig();
  const taken = (await rig.call().begin()).otid;
  const { signal } = rig;
  rig.signal = (move) => {
    rig.signal = signal;
    return signal({ ...move, key: taken.slice(0, 7), dialogueId: move.dialogueId.slice(0, -8) + taken });
  };
  expect((await rig.call().begin()).otid).not.toBe(taken);
  expect(rig.counters["dialogue.clash"]).toBe(1);
  expect(await rig.balance()).toEqual(["5.80", "4.20"]);
});

test("a correction is not posted to an account that has moved to another currency", async () => {
  const rig = await createRig();
  await applyCharge(rig.platform, "d", closedAt(wishing(1e6, { currency: "USD" }), 0, 1e6));
  expect(await rig.balance()).toEqual(["10.00", "0.00"]);
});

test("a debit that fails while its dialogue is still open is made by the stream", async () => {
  const rig = await createRig();
  const call = rig.call();
  await call.begin();
  await call.continue(event("oAnswer"));
  await rig.followUp();
  failWrite(rig, 2, "before");
  await call.continue(report(20, false));
  expect(await rig.balance()).toEqual(["7.90", "2.10"]);
  await rig.followUp();
  expect([await rig.balance(), rig.edge.dialogues.size]).toEqual([["9.80", "0.00"], 1]);
});
