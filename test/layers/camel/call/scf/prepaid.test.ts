// The usual tariff here is 0.60 a minute by the second, so a second costs 0.01.
import { describe, expect, test } from "vitest";
import { putTariff } from "../../../../../layers/platform/tariffs/changes.ts";
import { addressOf } from "../../../../../layers/ss7/sccp/address.ts";
import {
  argumentOf,
  BASIC,
  event,
  grantOf,
  hangUp,
  initialDP,
  operationsOf,
  ROUTE,
  report,
} from "../../../../support/cap.ts";
import { createRig } from "../../../../support/rig.ts";

async function answered(options, phase = 2, fields = {}) {
  const rig = await createRig(options);
  const call = rig.call(phase);
  const first = await call.begin(fields);
  await call.continue(event(fields.eventTypeBCSM ? "tAnswer" : "oAnswer"));
  return { rig, call, first };
}

const armed = (message) =>
  argumentOf(message, "requestReportBCSMEvent").bcsmEvents.map(
    ({ eventTypeBCSM, legID, monitorMode }) => `${eventTypeBCSM} ${legID.sendingSideID} ${monitorMode}`,
  );

const MT = {
  eventTypeBCSM: "termAttemptAuthorized",
  calledPartyBCDNumber: undefined,
  calledPartyNumber: "+4915100000001",
};
const rate = (prefix, pricePerMinute, more) => ({ prefix, pricePerMinute, firstIncrement: 1, increment: 1, ...more });

describe.each([2, 3, 4])("phase %i", (phase) => {
  test("grants in the first answer, and ends the dialogue at the disconnect", async () => {
    const { rig, call, first } = await answered({}, phase);
    expect(first.message).toBe("continue");
    expect(first.dialogue.dialogueResponse.result).toBe("accepted");
    expect(operationsOf(first)).toEqual(["requestReportBCSMEvent", "applyCharging", "continue"]);
    expect(grantOf(first)).toEqual({ maxCallPeriodDuration: 1800 });
    // The period and the 30 s tail.
    expect(await rig.balance()).toEqual(["7.90", "2.10"]);

    const last = await call.continue(...hangUp(42.3));
    expect([last.message, operationsOf(last)]).toEqual(["end", ["continue"]]);
    expect(await rig.balance()).toEqual(["9.57", "0.00"]);
    expect(await rig.ledger()).toEqual(["topUp 10.00 10.00", "charge -0.43 9.57"]);
    expect(await rig.records()).toMatchObject([
      { outcome: "completed", case: "mo", phase, called: "+4930100000002", durationSeconds: 42.3, charge: "0.43" },
    ]);
    expect([rig.edge.dialogues.size, rig.clock.pending]).toEqual([0, 0]);
  });

  test("renews on each report, and has the last period warn", async () => {
    const { rig, call } = await answered({ credit: "4.00" }, phase);
    expect(grantOf(await call.continue(report(180, true)))).toEqual({ maxCallPeriodDuration: 1800 });
    expect(grantOf(await call.continue(report(360, true)))).toEqual({
      maxCallPeriodDuration: 400,
      ...{
        2: { releaseIfdurationExceeded: { tone: true } },
        3: { tone: true },
        4: { audibleIndicator: { tone: true } },
      }[phase],
    });
    expect(await call.end(report(400, false))).toBeUndefined();
    expect(await rig.balance()).toEqual(["0.00", "0.00"]);
    expect(await rig.records()).toMatchObject([{ outcome: "creditExhausted", charge: "4.00" }]);
  });

  test.each([
    ["oCalledPartyBusy", "busy"],
    ["oNoAnswer", "noAnswer"],
    ["oAbandon", "abandoned"],
    ["routeSelectFailure", "routeSelectFailure"],
  ])("refunds on %s", async (name, outcome) => {
    const rig = await createRig({ tariff: { ...BASIC, voice: [rate("", "0.60", { setupFee: "0.15" })] } });
    const call = rig.call(phase);
    await call.begin();
    expect((await call.continue(report(0, false), event(name))).message).toBe("end");
    expect(await rig.balance()).toEqual(["10.00", "0.00"]);
    expect(await rig.ledger()).toHaveLength(1);
    expect(await rig.records()).toMatchObject([{ outcome, charge: "0.00" }]);
  });
});

describe("who pays what", () => {
  const tariff = {
    currency: "EUR",
    voice: [rate("+49", "0.60"), rate("+33", "1.20"), rate("+3361", "2.40")],
    roaming: [{ visited: ["+33"], voice: [rate("+49", "1.80")], incoming: [rate("", "0.30")] }],
  };
  const france = { locationInformation: { "vlr-number": "+33600000001" } };

  test.each([
    ["a national number", { calledPartyBCDNumber: "030100000002" }, "+4930100000002", "0.10"],
    ["00", { calledPartyBCDNumber: "0033100000002" }, "+33100000002", "0.20"],
    ["the longest prefix", { calledPartyBCDNumber: "+33610000002" }, "+33610000002", "0.40"],
    ["a call home from abroad", france, "+4930100000002", "0.30"],
    [
      "a national number abroad, at the ordinary rate",
      { ...france, calledPartyBCDNumber: "0100000002" },
      "+33100000002",
      "0.20",
    ],
    [
      "a forwarded call",
      { calledPartyBCDNumber: undefined, calledPartyNumber: "+33100000002", redirectingPartyID: "+4915100000001" },
      "+33100000002",
      "0.20",
    ],
    ["an incoming call at home", MT, "+4915100000001", "0.00"],
    ["an incoming call abroad", { ...MT, ...france }, "+4915100000001", "0.05"],
  ])("ten seconds of %s", async (_, fields, called, charge) => {
    const { rig, call } = await answered({ tariff }, 3, fields);
    await call.end(report(10, false));
    expect(await rig.records()).toMatchObject([{ called, charge }]);
  });

  test("a switch that does not name itself is where its global title says", async () => {
    const rig = await createRig({ tariff });
    const { dialogue } = rig.call(3);
    const route = { ...ROUTE, remote: addressOf("+33600000001", 146) };
    await rig.inject(dialogue.message("begin", [initialDP({ mscAddress: undefined })]), dialogue.context, route);
    // The period and its tail, at 1.80 a minute.
    expect((await rig.balance())[1]).toBe("6.30");
  });

  test("a terminating call is watched in the T-BCSM", async () => {
    const { first } = await answered({}, 2, MT);
    expect(armed(first)).toEqual([
      "tBusy 02 notifyAndContinue",
      "tNoAnswer 02 notifyAndContinue",
      "tAbandon 01 notifyAndContinue",
      "tAnswer 02 notifyAndContinue",
      "tDisconnect 01 interrupted",
      "tDisconnect 02 interrupted",
    ]);
  });

  test.each([
    ["112 without credit", { calledPartyBCDNumber: "112" }, "emergency"],
    [
      "911 from a stranger, with an unknown key",
      { calledPartyBCDNumber: "911", iMSI: "001019999999999", serviceKey: 7 },
      "emergency",
    ],
    ["a configured emergency number", { calledPartyBCDNumber: "110" }, "emergency"],
    ["a free number", { calledPartyBCDNumber: "08001234567" }, "free"],
    ["an incoming call about to be forwarded", { ...MT, "callForwardingSS-Pending": null }, "notChargeable"],
  ])("%s passes", async (_, fields, outcome) => {
    const service = { type: "prepaid", emergencyNumbers: ["110"], freeNumbers: ["+49800"] };
    const rig = await createRig({ credit: "0", service });
    const answer = await rig.call().begin(fields);
    expect([answer.message, operationsOf(answer)]).toEqual(["end", ["continue"]]);
    expect(await rig.records()).toMatchObject([{ outcome }]);
  });

  test.each([
    ["less than a second's credit", { credit: "0.009" }, {}, "noCredit"],
    ["a number that only begins with 112", { credit: "0" }, { calledPartyBCDNumber: "1125550000" }, "noCredit"],
    ["no rate", { tariff }, { calledPartyBCDNumber: "+44100000002" }, "noRate"],
  ])("%s is released", async (_, options, fields, outcome) => {
    const rig = await createRig(options);
    const answer = await rig.call().begin(fields);
    expect([answer.message, argumentOf(answer, "releaseCall").value]).toEqual(["end", 21]);
    expect((await rig.balance())[1]).toBe("0.00");
    expect(await rig.records()).toMatchObject([{ outcome }]);
  });

  test.each([
    [{ iMSI: "001019999999999" }, "missingCustomerRecord"],
    [{ serviceKey: 7 }, "missingCustomerRecord"],
    [{ iMSI: undefined }, "missingParameter"],
    [{ calledPartyBCDNumber: undefined }, "missingParameter"],
  ])("%j gets %s in an End", async (fields, errorCode) => {
    const answer = await (await createRig()).call().begin(fields);
    expect(answer).toMatchObject({ message: "end", components: [{ type: "returnError", invokeId: 1, errorCode }] });
  });

  test("a call keeps the tariff that it began with", async () => {
    const { rig, call } = await answered();
    await putTariff(rig.platform, "basic", { ...BASIC, voice: [rate("", "6.00")] });
    await call.continue(...hangUp(10));
    const next = rig.call();
    await next.begin();
    await next.continue(...hangUp(10));
    expect(await rig.ledger()).toEqual(["topUp 10.00 10.00", "charge -0.10 9.90", "charge -1.00 8.90"]);
  });
});

describe("credit", () => {
  test("parallel calls are granted no more than there is", async () => {
    const rig = await createRig({ credit: "5.00" });
    const calls = Array.from({ length: 20 }, () => rig.call().dialogue);
    const answers = (await Promise.all(calls.map((each) => rig.inject(each.message("begin", [initialDP()]))))).flat();
    // Two of 180 s, each with its tail of 30 s, then the last 80 s.
    expect(answers.flatMap((answer) => grantOf(answer)?.maxCallPeriodDuration ?? []).sort()).toEqual([1800, 1800, 800]);
    expect(answers.filter((answer) => argumentOf(answer, "releaseCall"))).toHaveLength(17);
    expect(await rig.balance()).toEqual(["0.00", "5.00"]);
  });

  test("a call that lost the rest to another still has its tail for the warning", async () => {
    const { rig, call } = await answered({ credit: "3.00" });
    expect(grantOf(await rig.call().begin()).maxCallPeriodDuration).toBe(900);
    expect(grantOf(await call.continue(report(180, true)))).toMatchObject({
      maxCallPeriodDuration: 300,
      releaseIfdurationExceeded: { tone: true },
    });
  });

  test("the last grant is whole increments, after the set-up fee", async () => {
    const voice = [rate("", "0.60", { firstIncrement: 60, increment: 30, setupFee: "0.15" })];
    // 1.50 - 0.15 - 0.60 leaves 0.75: two more increments of 0.30.
    const { first } = await answered({ tariff: { ...BASIC, voice }, credit: "1.50" });
    expect(grantOf(first).maxCallPeriodDuration).toBe(1200);
  });

  test("a switch that overruns its last grant takes the balance to zero and no further", async () => {
    const { rig, call } = await answered({ credit: "0.50" });
    const answer = await call.continue(report(52.1, true));
    expect([answer.message, operationsOf(answer)]).toEqual(["end", ["releaseCall"]]);
    expect(await rig.balance()).toEqual(["0.00", "0.00"]);
    expect(await rig.records()).toMatchObject([{ charge: "0.50", unpaid: "0.03", outcome: "creditExhausted" }]);
  });

  test("use beyond the reservation is charged where there is credit", async () => {
    const { rig, call } = await answered();
    await call.continue(...hangUp(300));
    expect(await rig.balance()).toEqual(["7.00", "0.00"]);
  });

  test("a repeated report counts once", async () => {
    const { rig, call } = await answered();
    expect(grantOf(await call.continue(report(180, true)))).toBeDefined();
    expect(await call.continue(report(180, true))).toBeUndefined();
    await call.continue(...hangUp(200));
    expect(await call.continue(...hangUp(200))).toMatchObject({ pAbortCause: "unrecognizedTransactionID" });
    expect(await rig.ledger()).toEqual(["topUp 10.00 10.00", "charge -2.00 8.00"]);
  });
});

describe("the end of a call", () => {
  test("the report and the disconnect in two messages", async () => {
    const { rig, call } = await answered();
    expect(await call.continue(report(20, false))).toBeUndefined();
    expect(await rig.balance()).toEqual(["9.80", "0.00"]);
    expect((await call.continue(event("oDisconnect", "request"))).message).toBe("end");
    expect(await rig.ledger()).toHaveLength(2);
  });

  test("a last report with nothing after it", async () => {
    const { call } = await answered();
    await call.continue(report(20, false));
    expect((await call.wait(3)).message).toBe("end");
  });

  test("a notified disconnect waits for its report", async () => {
    const { rig, call } = await answered();
    expect(await call.continue(event("oDisconnect"))).toBeUndefined();
    await call.end(report(20, false));
    expect(await rig.ledger()).toEqual(["topUp 10.00 10.00", "charge -0.20 9.80"]);
  });

  test("an abort is charged the time elapsed, and a late report corrects that once", async () => {
    const { rig, call } = await answered();
    await call.wait(50);
    await call.send("abort", []);
    expect(await rig.records()).toMatchObject([{ outcome: "aborted", charge: "0.50", estimated: true }]);
    await call.end(report(47, false));
    await call.end(report(47, false));
    expect(await rig.ledger()).toEqual(["topUp 10.00 10.00", "charge -0.50 9.50", "correction 0.03 9.53"]);
    const [record] = await rig.records();
    expect([record.charge, record.durationSeconds, record.estimated]).toEqual(["0.47", 47, undefined]);
  });

  test("a report that never comes releases the call, which is charged its grant", async () => {
    const { rig, call } = await answered();
    expect(await call.wait(199)).toBeUndefined();
    expect(operationsOf(await call.wait(1))).toEqual(["releaseCall"]);
    expect(await rig.balance()).toEqual(["8.20", "0.00"]);
  });

  test("a silent peer is tested, and given up after two tests", async () => {
    const rig = await createRig({ service: { type: "prepaid", grantSeconds: 600 } });
    const call = rig.call();
    await call.begin();
    const first = await call.wait(240);
    await call.continue({ type: "returnResultLast", invokeId: first.components[0].invokeId });
    expect(operationsOf(await call.wait(240))).toEqual(["activityTest"]);
    expect(operationsOf(await call.wait(10))).toEqual(["activityTest"]);
    expect(operationsOf(await call.wait(10))).toEqual(["releaseCall"]);
    expect(await rig.balance()).toEqual(["10.00", "0.00"]);
  });

  test("a result after its invoke timer is discarded, and the dialogue lives", async () => {
    const rig = await createRig();
    const call = rig.call();
    await call.begin();
    const { invokeId } = (await call.wait(240)).components[0];
    await call.wait(11);
    expect(await call.continue({ type: "returnResultLast", invokeId })).toBeUndefined();
    expect(await call.wait(60)).toBeUndefined();
    expect(rig.edge.dialogues.size).toBe(1);
  });

  test("a refused ApplyCharging releases the call", async () => {
    const rig = await createRig();
    const call = rig.call();
    await call.begin();
    const answer = await call.continue({
      type: "returnError",
      invokeId: 2,
      errorCode: "taskRefused",
      parameter: "generic",
    });
    expect([answer.message, operationsOf(answer)]).toEqual(["end", ["releaseCall"]]);
    expect(await rig.records()).toMatchObject([{ detail: "applyCharging failed with taskRefused", charge: "0.00" }]);
  });
});

describe("phase 1", () => {
  test("is timed from answer to disconnect", async () => {
    const rig = await createRig();
    const call = rig.call(1);
    const first = await call.begin();
    expect(operationsOf(first)).toEqual(["requestReportBCSMEvent", "continue"]);
    expect(armed(first)).toEqual([
      "oAnswer 02 notifyAndContinue",
      "oDisconnect 01 interrupted",
      "oDisconnect 02 interrupted",
    ]);
    await call.wait(8);
    await call.continue(event("oAnswer"));
    expect(await call.wait(200.5)).toBeUndefined();
    expect((await call.continue(event("oDisconnect", "request"))).message).toBe("end");
    expect(await rig.balance()).toEqual(["7.99", "0.00"]);
  });

  test("is released when the credit ends", async () => {
    const { rig, call } = await answered({ credit: "2.30" }, 1);
    expect(await call.wait(229.9)).toBeUndefined();
    expect(operationsOf(await call.wait(0.1))).toEqual(["releaseCall"]);
    expect(await rig.records()).toMatchObject([{ outcome: "creditExhausted", durationSeconds: 230, charge: "2.30" }]);
  });

  test("a late timer changes no bill, and its release waits for a link and is sent once", async () => {
    const { rig, call } = await answered({ credit: "0.30" }, 1);
    rig.linkUp = false;
    await rig.restart(45_000);
    expect(await call.wait(5)).toBeUndefined();
    expect(await rig.records()).toMatchObject([{ durationSeconds: 30, charge: "0.30" }]);
    await rig.restart();
    rig.linkUp = true;
    expect(operationsOf(await call.wait(1))).toEqual(["releaseCall"]);
    await rig.restart();
    expect(await call.wait(5)).toBeUndefined();
  });

  test("a call that ends unanswered costs nothing", async () => {
    const rig = await createRig();
    const call = rig.call(1);
    await call.begin();
    await call.wait(30);
    await call.send("abort", []);
    expect(await rig.balance()).toEqual(["10.00", "0.00"]);
  });
});

describe("time bands", () => {
  // Berlin is at UTC+1 in January, so the peak ends at 17:00 UTC.
  const tariff = {
    currency: "EUR",
    timeZone: "Europe/Berlin",
    bands: [{ name: "peak", from: "08:00", to: "18:00" }],
    voice: [rate("", "0.60", { bandPrices: { peak: "1.20" } })],
  };
  const switched = (timeSinceTariffSwitch, tariffSwitchInterval) => ({
    timeIfTariffSwitch: { timeSinceTariffSwitch, tariffSwitchInterval },
  });

  test.each([
    ["left out after its period (TS 29.078)", undefined],
    ["repeated (TS 22.078)", 500],
  ])("a switch splits the call, with its interval %s", async (_, interval) => {
    const { rig, call, first } = await answered({ tariff, at: "2026-01-14T16:59:00Z" });
    expect(grantOf(first)).toEqual({ maxCallPeriodDuration: 1800, tariffSwitchInterval: 60 });
    // Answered 50 s before the switch, whatever our own clock made of it.
    expect(grantOf(await call.continue(report(switched(1300, 500), true)))).toEqual({ maxCallPeriodDuration: 1800 });
    await call.end(report(switched(1500, interval), false));
    // 50 s at 0.02 and 150 s at 0.01.
    expect(await rig.records()).toMatchObject([{ durationSeconds: 200, charge: "2.50" }]);
  });

  test("a switch while it rings", async () => {
    const { rig, call } = await answered({ tariff, at: "2026-01-14T16:59:55Z" });
    await call.end(report(switched(400), false));
    expect(await rig.records()).toMatchObject([{ charge: "0.40" }]);
  });

  test("a later switch is announced with the period that it falls in", async () => {
    const { call, first } = await answered({ tariff, at: "2026-01-14T16:56:00Z" });
    expect(grantOf(first).tariffSwitchInterval).toBeUndefined();
    await call.wait(180);
    expect(grantOf(await call.continue(report(180, true))).tariffSwitchInterval).toBe(60);
  });

  test("a grant made before the answer allows for a dearer band ahead", async () => {
    const { first } = await answered({ tariff, credit: "1.00", at: "2026-01-14T06:59:30Z" });
    expect(grantOf(first).maxCallPeriodDuration).toBe(500);
  });

  test("the interval is real time across a daylight saving jump", async () => {
    // At 01:00 UTC on 29 March 2026 Berlin goes from 02:00 to 03:00, so 01:59 to 03:01 takes two minutes.
    const bands = [{ name: "peak", from: "03:01", to: "18:00" }];
    const { first } = await answered({ tariff: { ...tariff, bands }, at: "2026-03-29T00:59:00Z" });
    expect(grantOf(first).tariffSwitchInterval).toBe(120);
  });
});
