// What holds for calls, messages and data alike: barring, roaming, and the count of use that goes uncharged.
import { describe, expect, test } from "vitest";
import { SETTINGS_ID } from "../../../layers/platform/subscribers/map-settings.ts";
import { changeSubscriber } from "../../../layers/platform/subscribers/subscribers.ts";
import { changeWhereabouts } from "../../../layers/platform/subscribers/whereabouts.ts";
import { argumentOf, BASIC, event, IMSI, report } from "../../support/cap.ts";
import { ACK, DATA, EST, event as gprsEvent, initialDPGPRS, sgsnOn } from "../../support/gprs.ts";
import { createRig } from "../../support/rig.ts";
import { CONTINUE, createServiceRig, RELEASE } from "../../support/service.ts";
import { SMS_TARIFF, shortMessage, TERMINATING } from "../../support/sms.ts";

const rate = (pricePerMinute) => [{ prefix: "", pricePerMinute, firstIncrement: 1, increment: 1 }];
const tariff = {
  ...BASIC,
  ...SMS_TARIFF,
  ...DATA,
  roaming: [{ visited: [""], voice: rate("1.80"), incoming: rate("0.69") }],
};
const service = {
  type: "prepaid",
  freeNumbers: ["+49800"],
  barredPrefixes: { premiumRateInformationOGCallsBarred: ["118"] },
};

async function rigWith(fields, options = {}) {
  const rig = await createRig({ tariff, service, ...options });
  await changeSubscriber(rig.platform, IMSI, (subscriber) => ({ ...subscriber, ...fields }));
  return rig;
}

const to = (calledPartyBCDNumber) => ({ calledPartyBCDNumber });
const MT = { eventTypeBCSM: "termAttemptAuthorized" };
const MF = { calledPartyBCDNumber: undefined, calledPartyNumber: "+33100000002", redirectingPartyID: "+4915100000001" };
const FRANCE = { locationInformation: { "vlr-number": "+33600000001" } };
const barring = (programme, more = {}) => ({ callBarring: [{ service: programme, ...more }] });
const odb = (category) => ({ odb: [category] });

describe("barring", () => {
  test.each([
    [odb("allOG-CallsBarred"), {}, "allOG-CallsBarred"],
    [barring("baoc"), to("08001234567"), "baoc"],
    [barring("baoc"), to("b31b112"), undefined],
    [barring("baoc"), MF, "baoc"],
    [barring("baoc"), MT, undefined],
    [barring("baoc", { active: false }), {}, undefined],
    [barring("baoc", { basicService: { "ext-Teleservice": "22" } }), {}, undefined],
    [barring("boic"), to("0033100000002"), "boic"],
    [barring("boic"), to("030100000002"), undefined],
    [barring("boic"), MF, undefined],
    [barring("baic"), MT, "baic"],
    [barring("bicRoam"), MT, undefined],
    [barring("bicRoam"), { ...MT, ...FRANCE }, "bicRoam"],
    [odb("roamingOutsidePLMN-CountryBarred"), FRANCE, "roamingOutsidePLMN-CountryBarred"],
    [odb("premiumRateInformationOGCallsBarred"), to("b31b11880"), "premiumRateInformationOGCallsBarred"],
  ])("%j meets the call %j as %s", async (subscription, fields, barredBy) => {
    const rig = await rigWith(subscription);
    const answer = await rig.call().begin(fields);
    const [record] = await rig.records();
    expect([argumentOf(answer, "releaseCall")?.value, record?.barredBy]).toEqual([barredBy && 21, barredBy]);
  });

  test.each([
    ["boic", {}],
    ["baoc", MT],
  ])("%s is judged by where a service sends the call %j", async (barredBy, fields) => {
    const { rig, begin } = await createServiceRig({ charging: "prepaid" });
    await changeSubscriber(rig.platform, IMSI, (subscriber) => ({ ...subscriber, ...barring(barredBy) }));
    await (await begin(2, fields)).send({
      operation: "connect",
      argument: { destinationRoutingAddress: ["+33100000002"] },
    });
    expect(await rig.records()).toMatchObject([{ outcome: "barred", barredBy }]);
  });

  // RP-Causes 8, 10 and 111.
  test.each([
    [odb("allOG-CallsBarred"), {}, "08"],
    [barring("baoc"), { destinationSubscriberNumber: "08001234567" }, "0a"],
    [barring("baoc"), { destinationSubscriberNumber: "112" }, undefined],
    [barring("baic"), TERMINATING, "6f"],
    [barring("baic"), {}, undefined],
  ])("%j meets the message %j with the cause %s", async (subscription, fields, cause) => {
    expect(argumentOf(await shortMessage(await rigWith(subscription)).begin(fields), "releaseSMS")).toBe(cause);
  });

  test.each(["attach", EST, ACK])("keeps data from beginning at %s", async (point) => {
    const rig = await rigWith(odb("allPacketOrientedServicesBarred"));
    expect(await sgsnOn(rig).say(initialDPGPRS(point))).toEqual(["continue: releaseGPRS"]);
    expect(await rig.records()).toMatchObject([{ outcome: "barred", barredBy: "allPacketOrientedServicesBarred" }]);
  });

  test("that comes during a session meets its next context", async () => {
    const rig = await rigWith({});
    const sgsn = sgsnOn(rig);
    await sgsn.say(initialDPGPRS("attach"));
    await changeSubscriber(rig.platform, IMSI, (subscriber) => ({
      ...subscriber,
      ...odb("allPacketOrientedServicesBarred"),
    }));
    expect(await sgsn.say(gprsEvent(EST, { pDPID: "01", apn: "internet" }))).toEqual(["continue: result releaseGPRS"]);
  });
});

describe("roaming", () => {
  async function minute(rig, fields) {
    const call = rig.call();
    await call.begin(fields);
    await call.end(report(60, false));
    return (await rig.records())[0].charge;
  }

  test.each([
    ["+1212000001", undefined, "0.60"],
    ["+1876000001", undefined, "1.80"],
    ["+1876000001", ["+1876"], "0.60"],
  ])(
    "a minute of a subscriber of the United States at %s, with the home nodes %j, costs %s",
    async (mscAddress, homePrefixes, charge) => {
      const rig = await rigWith({ msisdn: "+12025550100" });
      await rig.platform.catalogue.put("map", SETTINGS_ID, { homePrefixes });
      expect(await minute(rig, { mscAddress })).toBe(charge);
    },
  );

  test("an incoming call with no location is rated where our HLR has the subscriber", async () => {
    const rig = await rigWith({});
    await changeWhereabouts(rig.platform, IMSI, ({ registrations }) => {
      registrations.vlr = { number: "+447700900001", held: {} };
      return true;
    });
    expect(await minute(rig, MT)).toBe("0.69");
  });
});

describe("use that goes uncharged is recorded and counted", () => {
  const counted = (rig) => Object.entries(rig.counters).filter(([name]) => name.startsWith("uncharged."));
  async function aborted(rig) {
    const call = rig.call();
    await call.begin();
    await call.send("abort", []);
  }
  async function overrun(rig) {
    const call = rig.call();
    await call.begin();
    await call.continue(event("oAnswer"));
    for (const _ of [1, 2]) await call.end(report(2000, false));
  }
  async function cutOff(rig) {
    rig.signal = () => Promise.reject(new Error("unreachable"));
    await rig.call().begin();
    await rig.replay();
  }

  test.each([
    ["emergency", (rig) => rig.call().begin(to("112"))],
    ["free", (rig) => rig.call().begin(to("08001234567"))],
    ["free", (rig) => shortMessage(rig).begin(TERMINATING)],
    ["notChargeable", (rig) => rig.call().begin({ ...MT, "callForwardingSS-Pending": null })],
    ["defaultHandling", (rig) => sgsnOn(rig).say(initialDPGPRS(EST, { iMSI: "001019999999999" }))],
    ["defaultHandling", aborted],
    ["unpaid", overrun],
    ["fallback", cutOff],
  ])("as %s (%#)", async (reason, use) => {
    const rig = await rigWith({}, { fallback: { handling: "continue" } });
    await use(rig);
    expect([await rig.records(), counted(rig)]).toMatchObject([[{ uncharged: reason }], [[`uncharged.${reason}`, 1]]]);
  });

  test.each([
    [{}, (call) => call.send(CONTINUE), [["uncharged.service", 1]]],
    [{ fallback: "continue" }, (call) => call.wait(4), [["uncharged.fallback", 1]]],
    [{}, (call) => call.send(RELEASE), []],
    [{ charging: "prepaid" }, (call) => call.send(CONTINUE), []],
  ])("under the service %j (%#)", async (settings, act, counts) => {
    const { rig, begin } = await createServiceRig(settings);
    await act(await begin());
    expect(counted(rig)).toEqual(counts);
  });
});
