// Prepaid beside a service or an operator, and its low-credit announcement. A second costs 0.01, or 0.05 to +44.
import { describe, expect, test } from "vitest";
import { argumentOf, BASIC, event, grantOf, hangUp, report } from "../../../../support/cap.ts";
import { arm, CONTINUE, connect, createServiceRig, grant, op, RELEASE, said } from "../../../../support/service.ts";

const tariff = {
  ...BASIC,
  voice: [...BASIC.voice, { prefix: "+44", pricePerMinute: "3.00", firstIncrement: 1, increment: 1 }],
};
const LONDON = connect("+442000000001");
const GRANTED = "continue: requestReportBCSMEvent applyCharging";
const rigFor = (settings, credit = "20.00") => createServiceRig(settings, { tariff, credit });

describe("a service leaves the charging to prepaid", () => {
  test.each([
    ["on the service", { charging: "prepaid" }, { end: true }],
    ["in its answer", {}, { charging: "prepaid" }],
  ])("%s: the rate is that of the number connected", async (_, settings, more) => {
    const { rig, begin } = await rigFor(settings);
    const call = await begin();
    expect(said(await call.reply({ operations: [LONDON], ...more }))).toEqual([`${GRANTED} connect`]);
    await call.continue(event("oAnswer"));
    expect(said(await call.continue(report(180, true)))).toEqual(["continue: applyCharging"]);
    expect(said(await call.continue(...hangUp(200)))).toEqual(["end: continue"]);
    expect(await rig.records()).toMatchObject([{ outcome: "completed", connected: "+442000000001", charge: "10.00" }]);
    expect(await rig.balance()).toEqual(["10.00", "0.00"]);
  });

  test.each([
    [connect("+4930100000003"), "0.10"],
    [connect("+498000000001"), "0.00"],
  ])("after a busy line, the rate is that of the number finally connected (%#)", async (second, charge) => {
    const { rig, begin } = await rigFor({ charging: "prepaid", freeNumbers: ["+49800"] });
    const call = await begin();
    const [first] = await call.reply({ operations: [arm("oCalledPartyBusy R"), LONDON] });
    const prepaids = first.components[1].argument.bcsmEvents.map(({ eventTypeBCSM }) => eventTypeBCSM);
    expect(prepaids).not.toContain("oCalledPartyBusy");
    await call.continue(report(0, false));
    await call.continue(event("oCalledPartyBusy", "request"));
    await call.reply();
    expect(await call.wait(3.5)).toBeUndefined();
    await call.reply({ operations: [second], end: true });
    await call.continue(event("oAnswer"));
    await call.continue(...hangUp(10));
    expect(await rig.records()).toMatchObject([{ charge }]);
    expect((await rig.balance())[1]).toBe("0.00");
  });

  test("an incoming call that is sent elsewhere costs what calling there would, unless the O-CSI applies", async () => {
    for (const [more, pricePerMinute] of [
      [{}, "3.00"],
      [{ oCSIApplicable: null }, "0.00"],
    ]) {
      const call = await (await rigFor({ charging: "prepaid" })).begin(2, { eventTypeBCSM: "termAttemptAuthorized" });
      await call.reply({ operations: [connect("+442000000001", more)] });
      expect((await call.show()).rate).toMatchObject({ pricePerMinute });
    }
  });

  test("an incoming call stays metered when it is forwarded at a busy line", async () => {
    const call = await (await rigFor({ type: "prepaid" })).begin(2, { eventTypeBCSM: "termAttemptAuthorized" });
    const [name, argument] = event("tBusy");
    const eventSpecificInformationBCSM = { tBusySpecificInfo: { callForwarded: null } };
    await call.continue([name, { ...argument, eventSpecificInformationBCSM }]);
    expect(await call.wait(10)).toBeUndefined();
    expect((await call.show()).armed).toContainEqual(expect.objectContaining({ eventTypeBCSM: "tAnswer" }));
  });

  test.each([
    ["0.00", {}, "noCredit"],
    ["5.00", { iMSI: "001019999999999" }, "refused"],
  ])("with the credit %s and %j the call is released, and the service hears why", async (credit, fields, outcome) => {
    const call = await (await rigFor({ charging: "prepaid" }, credit)).begin(2, fields);
    expect(said(await call.reply({ operations: [LONDON] }))).toEqual(["end: releaseCall"]);
    expect((await call.heard()).dialogue.outcome).toBe(outcome);
  });

  test("a connection to an emergency number needs no credit", async () => {
    const call = await (await rigFor({ charging: "prepaid" }, "0.00")).begin();
    expect(said(await call.reply({ operations: [connect("112")] }))).toEqual(["end: connect"]);
  });

  test("the fallback continue charges for the number dialled", async () => {
    const { rig, begin } = await rigFor({ charging: "prepaid", fallback: "continue" });
    const call = await begin();
    expect(said(await call.wait(4))).toEqual([`${GRANTED} continue`]);
    await call.continue(event("oAnswer"));
    await call.continue(...hangUp(10));
    expect(await rig.records()).toMatchObject([{ outcome: "completed", fallback: "continue", charge: "0.10" }]);
  });

  test("the service answers its own EDP-Rs, and the call is paid for", async () => {
    const { rig, begin } = await rigFor({ charging: "prepaid" });
    const call = await begin();
    await call.reply({ operations: [arm("oAnswer R", "oDisconnect R 02"), CONTINUE] });
    expect(await call.continue(event("oAnswer", "request"))).toBeUndefined();
    expect(said(await call.reply({ operations: [CONTINUE] }))).toEqual(["continue: continue"]);
    expect(await call.continue(report(30, false), event("oDisconnect", "request", "02"))).toBeUndefined();
    expect((await call.post({ operations: [LONDON] })).body.detail).toContain("no follow-on call");
    expect(said(await call.reply({ operations: [CONTINUE] }))).toEqual(["end: continue"]);
    expect(await rig.balance()).toEqual(["19.70", "0.00"]);
  });

  test("the service cannot disturb prepaid's EDPs or grants", async () => {
    const call = await (await rigFor({ charging: "prepaid" })).begin();
    expect((await call.post({ operations: [grant(), CONTINUE] })).body.detail).toContain(
      "the call periods are its own",
    );
    expect((await call.post({ operations: [CONTINUE, arm("oAnswer T")] })).status).toBe(422);
    await call.reply({ operations: [arm("oDisconnect N 01"), CONTINUE] });
    for (const sent of [arm("oAnswer T"), arm("oDisconnect N 01"), op("cancel", { allRequests: null })]) {
      expect(await call.post({ operations: [sent] })).toMatchObject({
        status: 409,
        body: { detail: expect.stringContaining("prepaid charges") },
      });
    }
    expect([(await call.post({ end: true })).status, call.take()]).toEqual([200, []]);
    const { armed, pendingReports } = await call.show();
    expect(armed).toContainEqual({ eventTypeBCSM: "oDisconnect", legID: "01", monitorMode: "interrupted" });
    expect(pendingReports).toEqual(["applyChargingReport"]);
  });
});

describe("an operator releases a prepaid call", () => {
  async function talking(phase) {
    const { rig, begin } = await rigFor({ type: "prepaid" });
    const call = await begin(phase);
    await call.continue(event("oAnswer"));
    await call.wait(42);
    return { rig, call };
  }

  test("and it is billed by its last report", async () => {
    const { rig, call } = await talking(2);
    expect(said(await call.send(RELEASE))).toEqual(["continue: releaseCall"]);
    expect(said(await call.continue(report(43, false)))).toEqual(["end:"]);
    const [record] = await rig.records();
    expect([record.outcome, record.charge, record.estimated]).toEqual(["released", "0.43", undefined]);
  });

  test("again if no report comes, and it is billed for the time elapsed", async () => {
    const { rig, call } = await talking(2);
    await call.send(RELEASE);
    expect(said(await call.wait(3))).toEqual(["end: releaseCall"]);
    expect(await rig.records()).toMatchObject([{ outcome: "released", charge: "0.42", estimated: true }]);
  });

  test.each([1, 2])("in an End in phase %i, and it is billed for the time elapsed", async (phase) => {
    const { rig, call } = await talking(phase);
    await call.post({ operations: [RELEASE], end: true });
    expect([said(call.take()), await rig.balance()]).toEqual([["end: releaseCall"], ["19.58", "0.00"]]);
  });
});

describe("the low-credit announcement", () => {
  const lowCredit = { belowSeconds: 60, messageID: 7 };
  const RESOURCE = { iPSSPCapabilities: "00" };
  const ANNOUNCED = ["continue: disconnectForwardConnection", `${GRANTED} continue`];
  const error = (invokeId, errorCode) => ({ type: "returnError", invokeId, errorCode });

  test.each([
    ["is not configured", {}, "0.30", RESOURCE],
    ["finds enough credit", { lowCredit }, "0.60", RESOURCE],
    ["finds no gsmSRF", { lowCredit }, "0.30", {}],
    ["is for an incoming call", { lowCredit }, "0.30", { ...RESOURCE, eventTypeBCSM: "termAttemptAuthorized" }],
  ])("is left out where it %s", async (_, settings, credit, fields) => {
    const call = await (await rigFor({ type: "prepaid", ...settings }, credit)).begin(2, fields);
    expect(said(call.first)).toEqual([`${GRANTED} continue`]);
  });

  test.each([
    ["is played", [["specializedResourceReport", null]], ANNOUNCED],
    ["fails", [error(2, "unavailableResource")], ANNOUNCED],
    ["gets no connection", [error(1, "unexpectedDataValue")], ANNOUNCED.slice(1)],
    [
      "is rejected",
      [{ type: "reject", invokeId: 1, problem: { invoke: "unrecognizedOperation" } }],
      ANNOUNCED.slice(1),
    ],
    ["is ignored", undefined, ANNOUNCED],
  ])("%s, and the call goes on with all its credit", async (_, parts, expected) => {
    const { rig, begin } = await rigFor({ type: "prepaid", lowCredit }, "0.30");
    const call = await begin(2, RESOURCE);
    expect(said(call.first)).toEqual(["continue: connectToResource playAnnouncement"]);
    expect(argumentOf(call.first, "playAnnouncement").informationToSend.inbandInfo.messageID).toEqual({
      elementaryMessageID: 7,
    });
    const { dialogue } = call;
    const answers = parts
      ? await rig.inject(dialogue.message("continue", parts), dialogue.context)
      : await rig.clock.run(8_000).then(call.take);
    expect(said(answers)).toEqual(expected);
    expect(grantOf(answers.at(-1)).maxCallPeriodDuration).toBe(300);
    // Errors that trail behind cost nothing either.
    expect(await call.continue(error(2, "unexpectedComponentSequence"))).toBeUndefined();
    await call.continue(event("oAnswer"));
    await call.continue(...hangUp(10));
    expect(await rig.balance()).toEqual(["0.20", "0.00"]);
  });

  test("comes before a service's Connect, and a caller who hangs up during it pays nothing", async () => {
    const { rig, begin } = await rigFor({ charging: "prepaid", lowCredit }, "1.00");
    const call = await begin(2, RESOURCE);
    expect(said(await call.reply({ operations: [LONDON] }))).toEqual(["continue: connectToResource playAnnouncement"]);
    expect(await call.wait(7)).toBeUndefined();
    await call.abort();
    expect(await rig.balance()).toEqual(["1.00", "0.00"]);
  });
});
