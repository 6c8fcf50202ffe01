import { expect, test } from "vitest";
import { closePeriod, openPeriod, switchTariff } from "../../../../../layers/camel/common/counter.ts";
import { arm, GO_ON, grant, notify, released, request, ringing } from "./rig.ts";

const HANG_UP = arm(request("oDisconnect", 1));
const TONE = { type: "warningTone", leg: 1 };
/** Reports count tenths of a second. */
const plain = (timeIfNoTariffSwitch) => ({ timeIfNoTariffSwitch });
const switched = (timeSinceTariffSwitch, tariffSwitchInterval?) => ({
  timeIfTariffSwitch: { timeSinceTariffSwitch, tariffSwitchInterval },
});
const timesOf = ({ reports }) => reports.map(({ timeInformation }) => timeInformation);

/** Answered at 5 s. */
function talking(first, options = {}) {
  const ssf = ringing(options.call === "mt" ? [first] : [HANG_UP, first], options);
  ssf.until(5);
  ssf.event("answer");
  return ssf;
}

test("TS 29.078 11.3.1.1: time counts from the answer, and is reported ahead of the disconnect", () => {
  const ssf = talking(grant(60, {}, { partyToCharge: { sendingSideID: "02" } }));
  ssf.until(47.38);
  const { sent, reports } = ssf.event("disconnect", { leg: 1 });
  expect(sent).toEqual(["continue applyChargingReport eventReportBCSM"]);
  expect(reports).toEqual([
    { partyToCharge: { receivingSideID: "02" }, timeInformation: plain(423), legActive: false },
  ]);
});

test("TS 29.078 11.3.1.1: a call that is not answered reports 0", () => {
  const ssf = ringing([arm(notify("oCalledPartyBusy")), grant(60)]);
  ssf.until(3);
  const busy = ssf.event("busy");
  expect(busy).toMatchObject({ sent: ["end applyChargingReport eventReportBCSM"], told: [GO_ON] });
  expect(timesOf(busy)).toEqual([plain(0)]);
});

test("TS 29.078 11.2.2.1: a first grant after the answer starts at once", () => {
  const ssf = ringing([HANG_UP]);
  ssf.event("answer");
  ssf.until(20);
  ssf.scf(grant(60));
  expect(ssf.until(79.999).sent).toEqual([]);
  expect(timesOf(ssf.until(80))).toEqual([plain(800)]);
});

test("TS 22.078 15.4: a period begins when the one before ends, however late its grant", () => {
  const ssf = talking(grant(60));
  expect(ssf.until(65).reports).toMatchObject([{ timeInformation: plain(600), legActive: true }]);
  ssf.until(69);
  ssf.scf(grant(60));
  expect(ssf.until(124.999).sent).toEqual([]);
  expect(timesOf(ssf.until(125))).toEqual([plain(1200)]);
});

test("TS 22.078 15.4: a hang-up between a report and the next grant is reported", () => {
  const ssf = talking(grant(60));
  ssf.until(67);
  expect(timesOf(ssf.event("disconnect", { leg: 1 }))).toEqual([plain(620)]);
});

test("TS 22.078 15.4: without a new grant the call is released, whatever its default handling", () => {
  const ssf = talking(grant(60), { defaultHandling: "continue" });
  expect(ssf.until(74.999).told).toEqual([]);
  expect(ssf.until(75)).toMatchObject({ sent: ["abort"], told: [released(31)] });
  expect(ssf.dialogue.outcome).toBe("noGrant");
});

test("TS 22.078 15.4, figure 1: periods and tariff switches", () => {
  // The switches fall at 25 s and 155 s, which is 20 s and 150 s after the answer.
  const ssf = talking(grant(60, { tariffSwitchInterval: 25 }));
  expect(timesOf(ssf.until(65))).toEqual([switched(400, 200)]);
  ssf.scf(grant(60));
  expect(timesOf(ssf.until(125))).toEqual([switched(1000)]);
  ssf.scf(grant(60, { tariffSwitchInterval: 30 }));
  ssf.until(165);
  expect(timesOf(ssf.event("disconnect", { leg: 1 }))).toEqual([switched(100, 1300)]);
});

test("TS 29.078 11.3.1.1: a tariff switch before the answer has no interval", () => {
  expect(timesOf(talking(grant(60, { tariffSwitchInterval: 3 })).until(65))).toEqual([switched(600)]);
});

test("TS 22.078 15.4: a tariff switch that has not come by the end of its period is discarded", () => {
  const ssf = talking(grant(60, { tariffSwitchInterval: 90 }));
  ssf.until(65);
  ssf.scf(grant(60));
  expect(timesOf(ssf.until(125))).toEqual([plain(1200)]);
});

test("TS 29.078 11.2.2.2: a grant while another is pending is refused", () => {
  expect(talking(grant(60)).scf(grant(60)).components).toMatchObject([
    { errorCode: "taskRefused", parameter: "generic" },
  ]);
});

test.each([
  [2, { releaseIfdurationExceeded: { tone: true } }, undefined],
  [3, { releaseIfdurationExceeded: true, tone: true }, null],
  [4, { releaseIfdurationExceeded: true, audibleIndicator: { tone: true } }, null],
])("TS 23.078 4.6.2.2: in phase %i the tone comes 30 s before the release", (phase, last, atTcpExpiry) => {
  const ssf = talking(grant(60, last), { phase });
  expect(ssf.until(34.999).told).toEqual([]);
  expect(ssf.until(35).told).toEqual([TONE]);
  const end = ssf.until(65);
  expect(end).toMatchObject({ sent: ["end applyChargingReport"], told: [released(31)] });
  expect(end.reports[0]).toMatchObject({ timeInformation: plain(600), legActive: false });
  expect(end.reports[0].callLegReleasedAtTcpExpiry).toBe(atTcpExpiry);
});

test.each([
  ["mo", [TONE]],
  ["mt", [{ type: "warningTone", leg: 2 }]],
  ["mf", []],
])("TS 23.078 4.6.2.2: in %s only the served subscriber is warned, at once in a short period", (call, told) => {
  expect(talking(grant(10, { releaseIfdurationExceeded: { tone: true } }), { call }).until(5).told).toEqual(told);
});

test("TS 29.078 11.2.1.1: a burst list sets its own warning period", () => {
  const burstList = { warningPeriod: 10, bursts: { numberOfBursts: 2 } };
  const ssf = talking(grant(60, { audibleIndicator: { burstList } }), { phase: 4 });
  expect(ssf.until(54.999).told).toEqual([]);
  expect(ssf.until(55).told).toEqual([{ ...TONE, bursts: { numberOfBursts: 2 } }]);
});

test("TS 29.078 11.26.2.1: ReleaseCall is followed by the pending report", () => {
  const ssf = talking(grant(60));
  ssf.until(17);
  expect(ssf.scf(["releaseCall", 16])).toMatchObject({
    sent: ["end applyChargingReport"],
    reports: [{ timeInformation: plain(120), legActive: false }],
  });
});

test("a timer that is delivered late, or overtaken by a hang-up, changes no bill", () => {
  for (const late of [(ssf) => ssf.input(ssf.nextTimer()), (ssf) => ssf.event("disconnect", { leg: 1 })]) {
    const ssf = talking(grant(60, { releaseIfdurationExceeded: {} }));
    ssf.jumpTo(72);
    expect(late(ssf)).toMatchObject({ reports: [{ timeInformation: plain(600) }], told: [released(31)] });
  }
});

test("TS 23.078 6.5.8: the counter counts octets as it does time, delta and all", () => {
  const counter = {};
  openPeriod(counter, 1000, 0);
  switchTariff(counter, 400);
  expect(closePeriod(counter, 1000)).toEqual({ used: 600, switched: true, interval: 400 });
  openPeriod(counter, 1000, 1250);
  expect(counter.limit).toBe(2000);
});
