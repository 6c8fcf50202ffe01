// What a rate's fields do to calls, messages and data, through the real edge and store.
import { describe, expect, test } from "vitest";
import { putTariff } from "../../../layers/platform/tariffs/changes.ts";
import { grantOf, hangUp, operationsOf, report } from "../../support/cap.ts";
import { ACK, disconnect, EST, event, initialDPGPRS, MB, sgsnOn } from "../../support/gprs.ts";
import { summary, TERMINATING } from "../../support/sms.ts";
import { bundleRig } from "../platform/accounts/bundles/rig.ts";

const voice = (more) => ({ prefix: "", pricePerMinute: "0.60", firstIncrement: 1, increment: 1, ...more });
const rigWith = (lists, options = {}) =>
  bundleRig({ tariff: { currency: "EUR", ...lists }, credit: "10.00", ...options });
const BARRED = { outcome: "barred", barredBy: "tariff", tariff: "basic", tariffVersion: 1 };

test("each record names the version and the destination that priced it", async () => {
  const lists = (name) => ({
    voice: [voice({ name })],
    sms: [{ prefix: "", price: "0.05", name }],
    data: [{ apn: "*", pricePerMegabyte: "1", name }],
  });
  const rig = await rigWith(lists("Old"));
  const call = await rig.answered();
  await putTariff(rig.platform, "basic", { currency: "EUR", ...lists("New") });
  await call.continue(...hangUp(10));
  await rig.text();
  const sgsn = sgsnOn(rig);
  await sgsn.say(initialDPGPRS(ACK));
  await sgsn.say(...disconnect(MB));
  const { call: called, sms, data } = Object.groupBy(await rig.records(), ({ kind }) => kind);
  expect([called[0], sms[0], data[0]]).toMatchObject([
    { tariff: "basic", tariffVersion: 1, rate: { name: "Old" } },
    { tariff: "basic", tariffVersion: 2, rate: { name: "New" } },
    { tariff: "basic", tariffVersion: 2, contexts: [{ tariffVersion: 2, rate: { name: "New" } }] },
  ]);
});

describe("a blocked rate", () => {
  test("releases a call before any credit or bundle is held", async () => {
    const rig = await rigWith({ voice: [voice(), voice({ prefix: "+49", pricePerMinute: "0", blocked: true })] });
    await rig.grant({ minutes: 5 });
    expect(operationsOf((await rig.answered()).first)).toEqual(["releaseCall"]);
    expect([await rig.records(), await rig.balance(), await rig.units()]).toMatchObject([
      [{ ...BARRED, rate: { prefix: "+49" } }],
      ["10.00", "0.00"],
      ["300 0"],
    ]);
  });

  test("lets emergency and free numbers pass", async () => {
    const rig = await rigWith(
      { voice: [voice({ blocked: true })] },
      { service: { type: "prepaid", freeNumbers: ["+49"] } },
    );
    for (const fields of [{}, { calledPartyBCDNumber: "112" }]) {
      expect(operationsOf((await rig.answered(fields)).first)).toEqual(["continue"]);
    }
  });

  test.each([
    ["sms", {}],
    ["incomingSms", TERMINATING],
  ])("in %s releases a message", async (list, fields) => {
    const rig = await rigWith({ [list]: [{ prefix: "", price: "0", blocked: true }] });
    expect([summary(await rig.text(fields)), await rig.records()]).toMatchObject(["end releaseSMS", [BARRED]]);
  });

  test("releases a context, also where only the acknowledgement names its APN", async () => {
    const data = [
      { apn: "*", pricePerMegabyte: "0.10" },
      { apn: "internet", blocked: true },
    ];
    const rig = await rigWith({ data }, { service: { type: "prepaid", topUpApn: "top-up" } });
    expect(String(await sgsnOn(rig).say(initialDPGPRS(ACK)))).toContain("releaseGPRS");
    expect(await rig.records()).toMatchObject([BARRED]);
    const late = sgsnOn(rig);
    expect(String(await late.say(initialDPGPRS(EST, { accessPointName: undefined })))).toContain("applyChargingGPRS");
    expect(String(await late.say(event(ACK, { apn: "internet" })))).toContain("releaseGPRS");
  });

  test("for all other APNs waits for the acknowledgement, which may name one that is allowed", async () => {
    const data = [
      { apn: "*", blocked: true },
      { apn: "internet", pricePerMegabyte: "0.10" },
    ];
    const sgsn = sgsnOn(await rigWith({ data }, { service: { type: "prepaid", topUpApn: "top-up" } }));
    expect(String(await sgsn.say(initialDPGPRS(EST, { accessPointName: undefined })))).not.toContain("releaseGPRS");
    expect(String(await sgsn.say(event(ACK, { apn: "internet" })))).toContain("applyChargingGPRS");
  });
});

describe("a grace time", () => {
  const lists = { voice: [voice({ graceSeconds: 60, setupFee: "0.10" })] };

  test.each([
    [60, "10.00"],
    [60.1, "9.29"],
  ])("leaves a call of %d s with %s", async (seconds, balance) => {
    const rig = await rigWith(lists);
    await (await rig.answered()).continue(...hangUp(seconds));
    expect(await rig.balance()).toEqual([balance, "0.00"]);
  });

  test("takes nothing of a bundle", async () => {
    const rig = await rigWith(lists);
    await rig.grant({ minutes: 5 });
    await (await rig.answered()).continue(...hangUp(60));
    expect([await rig.units(), await rig.balance()]).toEqual([["300 0"], ["10.00", "0.00"]]);
  });

  test("lets no empty account call", async () => {
    const rig = await rigWith(lists, { credit: "0" });
    expect([operationsOf((await rig.answered()).first), await rig.records()]).toMatchObject([
      ["releaseCall"],
      [{ outcome: "noCredit" }],
    ]);
  });

  test("that is longer than a grant still lets a bundle pay, from the call's start", async () => {
    const rig = await rigWith(lists, { credit: "0", service: { type: "prepaid", grantSeconds: 10 } });
    await rig.grant({ minutes: 5 });
    const call = await rig.answered();
    for (let seconds = 10; seconds <= 60; seconds += 10) {
      expect(grantOf(await call.continue(report(seconds, true))).maxCallPeriodDuration).toBe(100);
    }
    await call.continue(...hangUp(65));
    expect(await rig.audit()).toEqual(["bundle 0 #1:300", "charge 0 #1:-65"]);
  });
});

test("a call that has reached its highest cost goes on with no more credit, and holds no more", async () => {
  const rig = await rigWith({ voice: [voice({ maxCost: "1.00" })] }, { credit: "1.00" });
  const call = await rig.answered();
  expect(grantOf(await call.continue(report(180, true)))).toEqual(grantOf(call.first));
  expect([grantOf(call.first).releaseIfdurationExceeded, await rig.balance()]).toEqual([undefined, ["0.00", "1.00"]]);
  await call.continue(...hangUp(300));
  expect(await rig.records()).toMatchObject([{ charge: "1.00", durationSeconds: 300, rate: { maxCost: "1.00" } }]);
});
