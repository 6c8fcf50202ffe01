// Use is billed to the attempt, leg and period that it belongs to. A second costs 0.01, or 0.05 to +44.
import { describe, expect, test } from "vitest";
import { putTariff } from "../../../../../layers/platform/tariffs/changes.ts";
import { BASIC, event, grantOf, hangUp, initialDP, report } from "../../../../support/cap.ts";
import { createRig } from "../../../../support/rig.ts";
import { arm, connect, createServiceRig, said } from "../../../../support/service.ts";

const rate = (prefix, pricePerMinute, more?) => ({ prefix, pricePerMinute, firstIncrement: 1, increment: 1, ...more });
const tariff = { ...BASIC, voice: [rate("", "0.60"), rate("+44", "3.00")] };
const [BERLIN, LONDON] = [connect("+4930100000003"), connect("+442000000001")];
const BUSY = event("oCalledPartyBusy", "request");

describe("a retry after a busy line", () => {
  async function ringing() {
    const made = await createServiceRig({ charging: "prepaid", freeNumbers: ["+49800"] }, { tariff, credit: "20.00" });
    const call = await made.begin(3);
    await call.send(arm("oCalledPartyBusy R"), BERLIN);
    const message = (...parts) => call.dialogue.message("continue", parts);
    return { ...made, call, message, inject: (each) => made.rig.inject(each, call.dialogue.context) };
  }

  test.each([
    "before the event",
    "before the Connect",
    "before the answer",
    "after the answer",
    "at the hang-up",
    "never",
  ])("is billed when the busy attempt's report comes %s", async (when) => {
    const { rig, call } = await ringing();
    const reportIf = (now) => now === when && call.continue(report(0, false));
    await reportIf("before the event");
    await call.wait(5);
    await call.continue(BUSY);
    expect(await rig.balance()).toEqual(["20.00", "0.00"]);
    await reportIf("before the Connect");
    await call.send(LONDON);
    await reportIf("before the answer");
    await call.continue(event("oAnswer"));
    await reportIf("after the answer");
    expect([await call.wait(5), await rig.balance()]).toEqual([undefined, ["9.50", "10.50"]]);
    await call.continue(...(when === "at the hang-up" ? [report(0, false)] : []), ...hangUp(60));
    expect(await rig.records()).toMatchObject([{ outcome: "completed", charge: "3.00" }]);
  });

  async function retryOn(london) {
    const { rig, call } = await ringing();
    await call.continue(report(0, false), BUSY);
    await putTariff(rig.platform, "basic", { ...tariff, voice: [rate("+44", "3.00", london)] });
    await call.send(LONDON);
    return { rig, call };
  }

  test("is priced by the version that is in force by then", async () => {
    const { rig, call } = await retryOn({ maxCost: "2.00" });
    await call.continue(event("oAnswer"));
    await call.continue(...hangUp(60));
    expect(await rig.records()).toMatchObject([{ charge: "2.00", tariffVersion: 2 }]);
  });

  test("is released where its number is blocked, and holds nothing", async () => {
    const { rig } = await retryOn({ blocked: true });
    expect([await rig.records(), await rig.balance()]).toMatchObject([
      [{ outcome: "barred", barredBy: "tariff", rate: { prefix: "+44" }, charge: "0.00" }],
      ["20.00", "0.00"],
    ]);
  });

  test("is not ended by a copy of the busy attempt's message, before its answer or after", async () => {
    const { rig, call, message, inject } = await ringing();
    const busy = message(report(0, false), BUSY);
    await inject(busy);
    await call.send(LONDON);
    expect(await inject(busy)).toEqual([]);
    await call.continue(event("oAnswer"));
    expect([await inject(busy), await call.continue(BUSY), await call.wait(60)]).toEqual([[], undefined, undefined]);
    await call.continue(...hangUp(60));
    expect(await rig.records()).toMatchObject([{ outcome: "completed", charge: "3.00" }]);
  });

  test("can fail in the same words, at a switch that gives all its reports one invoke id", async () => {
    const { rig, call, message, inject } = await ringing();
    const busy = message(report(0, false), BUSY);
    for (const component of busy.components) component.invokeId = 1;
    await inject(busy);
    await call.send(arm("oCalledPartyBusy R"), LONDON);
    await inject(busy);
    expect([(await call.show()).state, await rig.balance()]).toEqual(["Waiting_For_Instructions", ["20.00", "0.00"]]);
  });

  test("to a free number holds no credit, and prepaid answers the EDP that it had armed", async () => {
    const { rig, call } = await ringing();
    await call.continue(report(0, false), BUSY);
    await call.send(connect("+498000000001"));
    expect(await rig.balance()).toEqual(["20.00", "0.00"]);
    expect(said(await call.continue(event("oDisconnect", "request", "01")))).toEqual(["end: continue"]);
    expect(await rig.records()).toMatchObject([{ charge: "0.00", uncharged: "free" }]);
  });
});

test.each([
  ["the same edge, before the service has answered", false],
  ["another edge, after the grant", true],
])("the copy of a Begin that comes to %s is not put to the service", async (_, elsewhere) => {
  const { rig, rest, begin } = await createServiceRig({ charging: "prepaid" });
  const call = await begin();
  const [{ data }] = rig.wire;
  if (elsewhere) await call.send(BERLIN).then(() => rig.restart());
  expect([await rig.inject(data), rig.counters["tcap.repeatedBegin"]]).toEqual([[], 1]);
  expect((await rest("GET", "/v1/dialogues")).body.items).toHaveLength(1);
});

test("a copy at another edge that the service routes too reserves nothing, and says nothing", async () => {
  const { rig, rest } = await createServiceRig({ charging: "prepaid" }, { credit: "1.00" });
  const begin = rig.call().dialogue.message("begin", [initialDP()]);
  for (const _ of [1, 2]) await rig.restart().then(() => rig.inject(begin));
  for (const { id } of (await rest("GET", "/v1/dialogues")).body.items) {
    await rest("POST", `/v1/dialogues/${id}/operations`, { operations: [BERLIN] });
  }
  expect(said(rig.take(begin.context))).toEqual(["continue: requestReportBCSMEvent applyCharging connect"]);
  expect([await rig.balance(), await rig.records()]).toMatchObject([["0.00", "1.00"], [{ outcome: "repeated" }]]);
});

describe("a call over several tariff switches, in periods of 1,800 s", () => {
  // From 12:00, with 0.06 a minute in the bands and 0.60 outside.
  async function answered(...spans) {
    const bands = spans.map(([from, to]) => ({ name: "happy", from, to }));
    const voice = [rate("", "0.60", { bandPrices: { happy: "0.06" } })];
    const service = { type: "prepaid", grantSeconds: 1800 };
    const rig = await createRig({ tariff: { ...BASIC, bands, voice }, service, credit: "200.00" });
    const call = rig.call(3);
    await call.begin();
    await call.continue(event("oAnswer"));
    return { rig, call };
  }
  const split = (since, interval, active = true) =>
    report(
      { timeIfTariffSwitch: { timeSinceTariffSwitch: since * 10, tariffSwitchInterval: interval && interval * 10 } },
      active,
    );

  test.each([
    ["only in its period", [undefined, undefined]],
    ["in every later report", [600, 3600]],
  ])("is billed whole, with each interval given %s", async (_, [second, fourth]) => {
    const { rig, call } = await answered(["12:10", "13:10"]);
    for (const part of [split(1200, 600), split(3000, second), split(1200, 3600), split(3000, fourth, false)]) {
      await call.continue(part);
    }
    await call.wait(3);
    expect(await rig.records()).toMatchObject([{ durationSeconds: 7200, charge: "39.60" }]);
  });

  test("is billed whole where the reports read alike, and a copy of one counts for nothing", async () => {
    const { rig, call } = await answered(["12:10", "12:40"], ["13:10", "13:40"]);
    await call.continue(split(1200, 600));
    const second = call.dialogue.message("continue", [split(1200, 1800)]);
    await rig.inject(second, call.dialogue.context);
    expect(await rig.inject(second, call.dialogue.context)).toEqual([]);
    expect(grantOf(await call.continue(split(1200, 1800)))).toEqual({
      maxCallPeriodDuration: 18000,
      tariffSwitchInterval: 600,
    });
    await call.end(split(60, 1800, false));
    // 3,600 s in the bands, and 600 + 1,800 + 60 s outside.
    expect(await rig.records()).toMatchObject([{ durationSeconds: 6060, charge: "28.20" }]);
  });

  test("is billed whole where the last report overtakes the one that has the interval", async () => {
    const { rig, call } = await answered(["12:10", "13:10"]);
    rig.clock.skip(1_805_000);
    await call.continue(split(1205, undefined, false));
    await call.end(split(1200, 600));
    expect(await rig.records()).toMatchObject([{ durationSeconds: 1805, charge: "7.205" }]);
  });
});

describe("the last period", () => {
  async function answered(phase, options = {}) {
    const voice = [rate("", "0.60", { firstIncrement: 60, increment: 60 })];
    const rig = await createRig({ tariff: { ...BASIC, voice }, credit: "1.50", ...options });
    const call = rig.call(phase);
    await call.begin();
    await call.continue(event("oAnswer"));
    return { rig, call };
  }

  test.each([
    [120.1, "1.20", undefined],
    [122, "1.20", undefined],
    [122.1, "1.50", "0.30"],
  ])("of 120 s, reported as %d s, costs %s", async (seconds, charge, unpaid) => {
    const { rig, call } = await answered(2);
    await call.continue(...hangUp(seconds));
    const [record] = await rig.records();
    expect([record.durationSeconds, record.charge, record.unpaid]).toEqual([seconds, charge, unpaid]);
  });

  test.each([3, 4])("is extended by a top-up in phase %i, and released at its report without one", async (phase) => {
    const { rig, call } = await answered(phase);
    await rig.topUp("0.30");
    expect(grantOf(await call.continue(report(120, true))).maxCallPeriodDuration).toBe(600);
    expect(said(await call.continue(report(180.1, true)))).toEqual(["end: releaseCall"]);
    expect(await rig.records()).toMatchObject([{ outcome: "creditExhausted", charge: "1.80" }]);
  });

  test("is not shortened at the answer because its cost was rounded down", async () => {
    const { call } = await answered(2, { tariff: { ...BASIC, voice: [rate("", "0.13")] }, credit: "0.20" });
    expect(await call.wait(92)).toBeUndefined();
  });

  test("is extended by a top-up in phase 1", async () => {
    const { rig, call } = await answered(1);
    await rig.topUp("0.30");
    expect([await call.wait(179.9), said(await call.wait(0.1))]).toEqual([undefined, ["end: releaseCall"]]);
  });

  test("is followed by no emergency time", async () => {
    const { rig, call } = await answered(3, { fallback: { emergencySeconds: 300 } });
    rig.signal = () => Promise.reject(new Error("unreachable"));
    expect(said(await call.continue(report(120, true)))).toEqual(["end: releaseCall"]);
  });
});
