import { describe, expect, test } from "vitest";
import { callSsf } from "../../../../../layers/camel/call/ssf/machine.ts";
import {
  advise,
  arm,
  askAbout,
  CONTINUE,
  connect,
  furnish,
  GO_ON,
  grant,
  notify,
  request,
  ringing,
  Ssf,
} from "./rig.ts";

describe("call information", () => {
  const valuesOf = ({ argumentsOf }) =>
    argumentsOf("callInformationReport").map(({ legID, requestedInformationList: list }) => [
      legID.receivingSideID,
      ...list
        .map(({ requestedInformationValue }) => Object.values(requestedInformationValue)[0])
        .map((each) => each.value ?? each),
    ]);

  test("TS 29.078 11.7.1.1: each leg has its own times", () => {
    const ssf = new Ssf();
    ssf.until(2);
    ssf.scf(askAbout(1), askAbout(2), CONTINUE);
    ssf.until(9);
    ssf.event("answer");
    ssf.until(39.5);
    // Leg 2 rang for 7 s and talked for 30.5. Leg 1 counts from the InitialDP.
    expect(valuesOf(ssf.event("disconnect", { leg: 2, cause: 16 }))).toEqual([
      ["02", 7, "2026-03-02T12:00:39", 305, 16],
      ["01", 0, "2026-03-02T12:00:39", 395, 16],
    ]);
    expect(ssf.dialogue.state).toBe("Idle");
  });

  test("TS 29.078 11.6.2.1: a failure or ReleaseCall brings the report, and a follow-on call must ask again", () => {
    const ssf = ringing([
      askAbout(2),
      askAbout(1, ["releaseCause"]),
      arm(request("oCalledPartyBusy"), request("oDisconnect", 1)),
    ]);
    ssf.until(4);
    const busy = ssf.event("busy");
    expect(busy.sent).toEqual(["continue callInformationReport eventReportBCSM"]);
    expect(valuesOf(busy)).toEqual([["02", 4, "2026-03-02T12:00:04", 0, 17]]);
    ssf.scf(connect("+4940100000005"));
    expect(valuesOf(ssf.scf(["releaseCall", 21]))).toEqual([["01", 21]]);
  });

  test("TS 29.078 11.7.2: an item that is not known is a RequestedInfoError", () => {
    // The enumeration 30, releaseCause, becomes 7.
    const { sent } = new Ssf().receive("continue", [askAbout(2, ["releaseCause"])], { patch: ["0a011e", "0a0107"] });
    expect(sent).toEqual(["continue requestedInfoError"]);
  });

  test.each([
    [[askAbout(3)], "unknownLegID"],
    [[askAbout(2), askAbout(2)], "taskRefused"],
    [[arm(request("oDisconnect", 1)), CONTINUE, askAbout(2)], "unexpectedComponentSequence"],
  ])("TS 29.078 11.7.2: %j gets %s", (parts, error) => {
    expect(new Ssf().scf(...parts).sent).toEqual([`continue ${error}`]);
  });
});

test("TS 29.078 11.8.3.1: Cancel drops every EDP and report, and Monitoring gives way to Idle", () => {
  const [pending, cancel] = [
    [arm(notify("oDisconnect", 1)), grant(60), askAbout(2)],
    ["cancel", { allRequests: null }],
  ];
  const talking = ringing(pending);
  talking.event("answer");
  expect(talking.scf(cancel)).toMatchObject({ sent: ["end"], told: [] });
  expect(talking.dialogue.timers).toEqual({});

  const held = new Ssf();
  held.scf(...pending, cancel);
  expect(held.dialogue.state).toBe("Waiting_For_Instructions");
  expect(held.scf(CONTINUE).sent).toEqual(["end"]);
});

describe("free format data", () => {
  const recorded = (ssf) => callSsf.describe(ssf.dialogue).relationships[0].chargingInformation;

  test("TS 23.078 4.6.2.12: it is overwritten or appended to, up to 160 octets a leg", () => {
    const ssf = new Ssf({ phase: 3 });
    ssf.scf(furnish(1, "aa"), furnish(1, "bb"), furnish(1, "cc", "append"), furnish(2, "11".repeat(150), "append"));
    ssf.scf(furnish(2, "22".repeat(20), "append"), CONTINUE);
    expect(recorded(ssf)).toEqual([
      { leg: 1, freeFormatData: "bbcc" },
      { leg: 2, attempt: 0, freeFormatData: "11".repeat(150) + "22".repeat(10) },
    ]);
  });

  test("TS 29.078 11.19.2.1: a follow-on call completes the called party's record, and begins another", () => {
    const ssf = ringing([furnish(2, "aa"), arm(request("oCalledPartyBusy"))]);
    ssf.event("busy");
    ssf.scf(furnish(2, "bb"), arm(notify("oAnswer")), connect("+4940100000005"), furnish(2, "cc"));
    expect(recorded(ssf).map(({ freeFormatData }) => freeFormatData)).toEqual(["bb", "cc"]);
    expect(ssf.scf(furnish(3, "dd")).sent).toEqual(["continue unknownLegID"]);
  });
});

describe("e-values", () => {
  const set = (e1, tariffSwitchInterval?) => ({ "cAI-GSM0224": { e1 }, tariffSwitchInterval });
  const two = (seconds?) => ({ aOCBeforeAnswer: { aOCInitial: { e1: 1 }, aOCSubsequent: set(2, seconds) } });
  const ONE = { aOCBeforeAnswer: { aOCInitial: { e1: 1 } } };
  const advice = (e1, leg = 1) => ({ type: "adviceOfCharge", leg, eValues: { e1 } });

  test("TS 22.078 15.1: answered before the switch, the first set applies and the second waits, with no relationship left", () => {
    const ssf = ringing([advise(two(30))]);
    ssf.until(10);
    expect(ssf.event("answer").told).toEqual([advice(1), GO_ON]);
    expect(ssf.until(29.9).told).toEqual([]);
    expect(ssf.until(30).told).toEqual([advice(2)]);
    expect(ssf.dialogue.endedAt).toBeDefined();
  });

  test("TS 22.078 15.1: answered after the switch, which ApplyCharging set, the first set is discarded", () => {
    const ssf = ringing([grant(60, { tariffSwitchInterval: 5 }), advise(two())]);
    expect(ssf.until(10).told).toEqual([]);
    expect(ssf.event("answer").told).toEqual([advice(2), GO_ON]);
  });

  test("TS 22.078 15.1 and 15.4: during the call a set goes at once or at its switch, unless its period ends first", () => {
    const ssf = ringing([grant(60)]);
    ssf.event("answer");
    expect(ssf.scf(advise({ aOCAfterAnswer: set(3) }), advise({ aOCAfterAnswer: set(4, 20) })).told).toEqual([
      advice(3),
    ]);
    expect(ssf.until(20).told).toEqual([advice(4)]);
    ssf.scf(advise({ aOCAfterAnswer: set(5, 45) }));
    expect(ssf.until(69).told).toEqual([]);
  });

  test("TS 22.078 18.7: they go to a visited MSC's called subscriber too, and to none without the service", () => {
    expect(ringing([advise(ONE, 2)], { call: "vt", phase: 3 }).event("answer").told).toEqual([advice(1, 2), GO_ON]);
    expect(ringing([advise(ONE)], { adviceOfCharge: false }).event("answer").told).toEqual([GO_ON]);
  });

  test.each([
    ["mt", advise(ONE, 2), "taskRefused"],
    ["mo", advise(ONE, 2), "unknownLegID"],
    ["mo", advise({ aOCAfterAnswer: set(3) }), "unexpectedDataValue"],
    ["mo", advise(two()), "missingParameter"],
  ])("TS 29.078 11.29.1.1: in %s, %j gets %s", (call, part, error) => {
    expect(new Ssf({ call }).scf(part).sent).toEqual([`continue ${error}`]);
  });
});
