import { describe, expect, test } from "vitest";
import { withdrawBundle } from "../../../../../layers/platform/accounts/bundles.ts";
import { sweepReservations } from "../../../../../layers/platform/follow-up/reservations.ts";
import { BASIC, event, grantOf, hangUp, IMSI, operationsOf, report } from "../../../../support/cap.ts";
import { shortMessage, smsEvent, summary, TERMINATING } from "../../../../support/sms.ts";
import { bundleRig, TARIFF } from "./rig.ts";

describe("minutes", () => {
  test("let a subscriber with no money call, up to the last second", async () => {
    const rig = await bundleRig();
    await rig.grant({ minutes: 2 });
    const call = await rig.answered();
    expect(grantOf(call.first)).toMatchObject({
      maxCallPeriodDuration: 1200,
      releaseIfdurationExceeded: { tone: true },
    });
    expect([await rig.units(), operationsOf((await rig.answered()).first)]).toEqual([["0 120"], ["releaseCall"]]);
    await call.continue(...hangUp(44.2));
    expect(await rig.audit()).toEqual(["bundle 0 #1:120", "charge 0 #1:-45"]);
    expect((await rig.records()).find(({ outcome }) => outcome === "completed")).toMatchObject({
      charge: "0.00",
      bundles: [{ id: "1", unit: "seconds", units: 45 }],
    });
  });

  test("go soonest to expire first, from one bundle to the next and on into money", async () => {
    const rig = await bundleRig({ credit: "5.00" });
    await rig.grant({ minutes: 3 }, 7200);
    await rig.grant({ minutes: 1 }, 3600);
    const call = await rig.answered();
    // A period of 180 s and a tail of 30 s.
    expect([await rig.units(), await rig.balance()]).toEqual([
      ["0 60", "30 150"],
      ["5.00", "0.00"],
    ]);
    expect(grantOf(await call.continue(report(180, true))).releaseIfdurationExceeded).toBeUndefined();
    expect([await rig.units(), await rig.balance()]).toEqual([
      ["0 60", "0 180"],
      ["3.50", "1.50"],
    ]);
    await call.continue(...hangUp(300));
    expect((await rig.audit()).at(-1)).toBe("charge -0.6 #2:-180 #3:-60");
  });

  test("cover no second after their expiry, and the rest is cleared away", async () => {
    const rig = await bundleRig({ credit: "5.00" });
    await rig.grant({ minutes: 10 }, 100);
    const call = await rig.answered();
    await rig.clock.run(130_000);
    await sweepReservations(rig.platform, rig.clock.now());
    await call.continue(...hangUp(130));
    await sweepReservations(rig.platform, rig.clock.now());
    expect((await rig.audit()).slice(2)).toEqual(["expiry 0 #2:-500", "charge -0.3 #2:-100"]);
    expect((await rig.account()).bundles).toBeUndefined();
  });

  test.each([
    [0, "charge -0.3 #2:-100"],
    [40, "charge -0.7 #2:-60"],
    [100, "charge -1.3"],
  ])("that expire after 100 s are counted from an answer after %i s", async (ringing, entry) => {
    const rig = await bundleRig({ credit: "5.00" });
    await rig.grant({ minutes: 10 }, 100);
    const call = rig.call();
    await call.begin();
    await call.wait(ringing);
    await call.continue(event("oAnswer"));
    await call.continue(...hangUp(130));
    expect((await rig.audit()).at(-1)).toBe(entry);
  });

  test("that expire while the call rings have it cut at their expiry, if there is no credit", async () => {
    const rig = await bundleRig();
    await rig.grant({ minutes: 10 }, 100);
    const call = rig.call();
    await call.begin();
    await call.wait(40);
    await call.continue(event("oAnswer"));
    expect([await call.wait(59.9), operationsOf(await call.wait(0.1))]).toEqual([undefined, ["releaseCall"]]);
    const [{ outcome, unpaid, bundles }] = await rig.records();
    expect([outcome, unpaid, bundles[0].units]).toEqual(["creditExhausted", undefined, 60]);
  });

  test("granted in mid-call cover what follows the next report", async () => {
    const rig = await bundleRig({ credit: "5.00" });
    const call = await rig.answered();
    await rig.grant({ minutes: 10 });
    await call.continue(report(180, true));
    await call.continue(...hangUp(200));
    expect((await rig.audit()).at(-1)).toBe("charge -1.8 #2:-20");
  });

  test("are counted in the rate's increments, and waive the set-up fee", async () => {
    const voice = [{ ...BASIC.voice[0], firstIncrement: 60, increment: 60, setupFee: "0.10" }];
    const rig = await bundleRig({ tariff: { ...TARIFF, voice }, credit: "5.00" });
    await rig.grant({ minutes: 3 });
    for (const seconds of [61, 61, 1]) await (await rig.answered()).continue(...hangUp(seconds));
    expect((await rig.audit()).slice(2)).toEqual(["charge 0 #2:-120", "charge -0.6 #2:-60", "charge -0.7"]);
  });

  const abroad = { mscAddress: "+33600000001" };
  test.each([
    [{ prefixes: ["+4930"] }, {}, true],
    [{ prefixes: ["+4915", "+33"] }, {}, false],
    [{ roaming: false }, abroad, false],
    [{ roaming: true }, {}, false],
    [{ roaming: true }, abroad, true],
    [{}, { eventTypeBCSM: "termAttemptAuthorized" }, false],
  ])("limited to %j, for the call %j, are used: %s", async (limits, fields, used) => {
    const rig = await bundleRig({ tariff: { ...TARIFF, incoming: BASIC.voice }, credit: "5.00" });
    await rig.grant({ minutes: 10, ...limits });
    await rig.grant({ messages: 500 }, 90_000);
    await rig.call().begin(fields);
    expect(await rig.units()).toEqual([used ? "390 210" : "600 0", "500 0"]);
  });

  test.each([
    [30, "correction 0.4 #2:30"],
    [70, "correction 0.3"],
    [200, "correction -0.4 #4:-60"],
  ])("estimated at 100 s are corrected once by a late report of %i s", async (seconds, correction) => {
    const rig = await bundleRig({ credit: "5.00" });
    await rig.grant({ minutes: 1 });
    const call = await rig.answered();
    await call.wait(100);
    await call.send("abort", []);
    await rig.grant({ minutes: 1 });
    await call.end(report(seconds, false));
    await call.end(report(seconds, false));
    expect((await rig.audit()).slice(2)).toEqual(["charge -0.4 #2:-60", "bundle 0 #4:60", correction]);
    const [{ bundles }] = await rig.records();
    expect(bundles.map(({ units }) => units)).toEqual(seconds === 200 ? [60, 60] : [Math.min(60, seconds)]);
  });

  test("that are withdrawn stay with the call that holds them", async () => {
    const rig = await bundleRig();
    const id = await rig.grant({ minutes: 10 });
    const call = await rig.answered();
    await withdrawBundle(rig.platform, IMSI, id);
    expect(grantOf(await call.continue(report(180, true))).maxCallPeriodDuration).toBe(300);
    await call.continue(...hangUp(200));
    await sweepReservations(rig.platform, rig.clock.now() + 1);
    expect((await rig.audit()).slice(1)).toEqual(["expiry 0 #1:-390", "charge 0 #1:-200", "expiry 0 #1:-10"]);
  });

  // A reservation and a dialogue; the answer; a renewal and a dialogue; the dialogue and the debit.
  test.each(
    [1, 2, 3, 4, 5, 6, 7].flatMap((nth) => [
      [nth, false],
      [nth, true],
    ]),
  )("are taken exactly when write %i fails, having taken effect: %s", async (nth, takesEffect) => {
    const rig = await bundleRig({ credit: "5.00" });
    await rig.grant({ minutes: 4 });
    const put = rig.store.put.bind(rig.store);
    let writes = 0;
    rig.store.put = async (write) => {
      if (++writes !== nth || takesEffect) await put(write);
      if (writes === nth) throw new Error("the store is gone");
    };
    const call = await rig.answered();
    await call.continue(report(180, true));
    await call.continue(...hangUp(250));
    expect([(await rig.audit()).slice(2), writes >= nth]).toEqual([["charge -0.1 #2:-240"], true]);
  });
});

describe("messages", () => {
  test("are used before money, given back on failure, and not spent on what is free or incoming", async () => {
    const rig = await bundleRig({ tariff: { ...TARIFF, incomingSms: TARIFF.sms }, credit: "0.10" });
    await rig.grant({ messages: 1 });
    await rig.text({}, "o-smsFailure");
    await rig.text({ destinationSubscriberNumber: "112" });
    await rig.text(TERMINATING, "t-smsDelivery");
    await rig.text();
    await rig.text();
    expect(summary(await rig.text())).toBe("end releaseSMS");
    expect((await rig.audit()).slice(2)).toEqual(["charge -0.05", "charge 0 #2:-1", "charge -0.05"]);
  });

  test.each([
    ["silence", (rig) => rig.clock.run(180_000), "o-smsFailure", ["charge 0 #1:-1", "correction 0 #1:1"]],
    ["an abort", (_, sms) => sms.send("abort", []), "o-smsSubmission", ["correction 0 #1:-1"]],
  ])("settled after %s are corrected by a late report", async (_, lose, late, entries) => {
    const rig = await bundleRig();
    await rig.grant({ messages: 1 });
    const sms = shortMessage(rig);
    await sms.begin();
    await lose(rig, sms);
    await sms.end(smsEvent(late));
    await sms.end(smsEvent(late));
    expect((await rig.audit()).slice(1)).toEqual(entries);
  });

  test("that a lost dialogue reserved are freed by the sweep", async () => {
    const rig = await bundleRig();
    await rig.grant({ messages: 2 });
    const put = rig.store.put.bind(rig.store);
    rig.store.put = (write) =>
      write.sort === "dialogue" ? Promise.reject(new Error("the store is gone")) : put(write);
    await shortMessage(rig).begin();
    expect(await rig.units()).toEqual(["1 1"]);
    await sweepReservations(rig.platform, rig.clock.now() + 1);
    expect(await rig.units()).toEqual(["2 0"]);
  });
});
