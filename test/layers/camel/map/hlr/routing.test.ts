import { expect, test } from "vitest";
import { ABROAD, EVERY_CSI, IMSI, LOGIC, MSISDN, number, O_CSI, phases, startHlr, VLR } from "../support.ts";

const GMSC = "+4917000000008";
const MSRN = "+4917099000001";
const TO = "+4930100000009";
const call = (camelInfo = { supportedCamelPhases: phases(2) }, more = {}) => ({
  msisdn: MSISDN,
  interrogationType: "basicCall",
  "gmsc-OrGsmSCF-Address": GMSC,
  ...(camelInfo && { camelInfo }),
  ...more,
});
const SECOND = { supportedCamelPhases: phases(2), "suppress-T-CSI": null };
const camelOf = ({ result }) => result.extendedRoutingInfo.camelRoutingInfo;
const causeOf = ({ errorCode, parameter }) => `${errorCode} ${parameter.extensibleCallBarredParam.callBarringCause}`;

test("the first interrogation gives T-CSI and O-CSI with the subscriber's state, and the second a roaming number", async () => {
  const hlr = await startHlr({
    csi: { o: O_CSI, t: O_CSI },
    subscriberInfoInRouting: ["locationInformation", "subscriberState"],
  });
  await hlr.register();
  const first = await hlr.begin("sendRoutingInfo", call());
  const enquiry = await hlr.called();
  expect(enquiry.read().argument).toEqual({
    imsi: IMSI,
    requestedInfo: { locationInformation: null, subscriberState: null },
  });
  await enquiry.result(
    { subscriberInfo: { locationInformation: { ageOfLocationInformation: 3 }, subscriberState: { camelBusy: null } } },
    "end",
  );
  const answer = first.read();
  expect(Object.keys(camelOf(answer).gmscCamelSubscriptionInfo)).toEqual(["t-CSI", "o-CSI"]);
  expect(answer.result).toMatchObject({
    imsi: IMSI,
    basicService: { "ext-Teleservice": "11" },
    subscriberInfo: {
      locationInformation: { ageOfLocationInformation: 3, "vlr-number": number(VLR) },
      subscriberState: { camelBusy: null },
    },
  });

  const second = await hlr.begin(
    "sendRoutingInfo",
    call(SECOND, { suppressionOfAnnouncement: null, callReferenceNumber: "0102" }),
  );
  const vlr = await hlr.called();
  expect(vlr.read().argument).toEqual({
    imsi: IMSI,
    "msc-Number": number(VLR),
    msisdn: number(MSISDN),
    suppressionOfAnnouncement: null,
    "gmsc-Address": number(GMSC),
    callReferenceNumber: "0102",
    supportedCamelPhasesInInterrogatingNode: phases(2),
  });
  await vlr.result({ roamingNumber: MSRN }, "end");
  expect(second.read().result).toEqual({
    imsi: IMSI,
    extendedRoutingInfo: { routingInfo: { roamingNumber: number(MSRN) } },
  });
});

test("T-CSI comes before forwarding, and a forwarded call has O-CSI and D-CSI", async () => {
  const hlr = await startHlr({
    csi: { o: O_CSI, t: O_CSI, d: EVERY_CSI.d },
    callForwarding: [{ service: "cfu", to: TO }],
  });
  const forwardingData = { forwardedToNumber: number(TO), forwardingOptions: "0c" };
  expect(camelOf(await hlr.ask("sendRoutingInfo", call()))).toMatchObject({
    forwardingData,
    gmscCamelSubscriptionInfo: { "t-CSI": {} },
  });
  const second = camelOf(await hlr.ask("sendRoutingInfo", call({ ...SECOND, supportedCamelPhases: phases(3) })));
  expect([second.forwardingData, Object.keys(second.gmscCamelSubscriptionInfo)]).toEqual([
    forwardingData,
    ["o-CSI", "d-csi"],
  ]);
  expect((await hlr.ask("sendRoutingInfo", call(SECOND, { numberOfForwarding: 5 }))).errorCode).toBe(
    "forwardingViolation",
  );
});

test("the HLR judges T-CSI's basic service criteria", async () => {
  const hlr = await startHlr({ csi: { t: { ...O_CSI, criteria: { basicServices: [{ "ext-Teleservice": "60" }] } } } });
  const fax = await hlr.ask("sendRoutingInfo", call(undefined, { basicServiceGroup: { "ext-Teleservice": "62" } }));
  expect(Object.keys(camelOf(fax).gmscCamelSubscriptionInfo)).toEqual(["t-CSI"]);
  expect((await hlr.ask("sendRoutingInfo", call())).errorCode).toBe("absentSubscriber");
});

test("a subscriber who is not reachable is forwarded, or else absent", async () => {
  const hlr = await startHlr({ callForwarding: [{ service: "cfnrc", to: TO }] });
  const forwarded = { routingInfo: { forwardingData: { forwardedToNumber: number(TO), forwardingOptions: "00" } } };
  expect((await hlr.ask("sendRoutingInfo", call())).result.extendedRoutingInfo).toEqual(forwarded);
  await hlr.register();
  const attempt = async (answer) => {
    const gmsc = await hlr.begin("sendRoutingInfo", call());
    const vlr = await hlr.called();
    vlr.take();
    await answer(vlr);
    return gmsc.read();
  };
  expect((await attempt((vlr) => vlr.error("absentSubscriber"))).result.extendedRoutingInfo).toEqual(forwarded);
  expect((await attempt(() => hlr.wait(20))).errorCode).toBe("systemFailure");
  await hlr.put({});
  await hlr.pushed();
  expect((await attempt((vlr) => vlr.error("absentSubscriber"))).errorCode).toBe("absentSubscriber");
});

test("a short forwarded-to number is used only by a GMSC of phase 2", async () => {
  const hlr = await startHlr({ csi: { o: O_CSI, tif: {} }, callForwarding: [{ service: "cfu", to: "333" }] });
  expect(camelOf(await hlr.ask("sendRoutingInfo", call())).forwardingData.forwardedToNumber).toEqual(number("333"));
  expect((await hlr.ask("sendRoutingInfo", call({ supportedCamelPhases: phases(1) }))).errorCode).toBe(
    "absentSubscriber",
  );
});

test("barring of incoming calls comes before T-CSI", async () => {
  const hlr = await startHlr({ csi: { t: O_CSI }, callBarring: [{ service: "bicRoam" }] });
  await hlr.register();
  expect(camelOf(await hlr.ask("sendRoutingInfo", call()))).toBeDefined();
  await hlr.register({ at: ABROAD });
  expect(causeOf(await hlr.ask("sendRoutingInfo", call()))).toBe("callBarred barringServiceActive");
  await hlr.put({ odb: ["allIC-CallsBarred"] });
  expect(causeOf(await hlr.ask("sendRoutingInfo", call()))).toBe("callBarred operatorBarring");
  expect((await hlr.ask("sendRoutingInfo", { msisdn: MSISDN }, { version: 2 })).parameter).toEqual({
    callBarringCause: "operatorBarring",
  });
});

test("the roaming policy holds at a GMSC too, and for a VLR that cannot take VT-CSI", async () => {
  const csi = { t: { ...LOGIC, phase: 3 } };
  const hlr = await startHlr({ csi });
  expect(
    camelOf(await hlr.ask("sendRoutingInfo", call())).gmscCamelSubscriptionInfo["t-CSI"].camelCapabilityHandling,
  ).toBe(2);
  expect(causeOf(await hlr.ask("sendRoutingInfo", call(null)))).toBe("callBarred operatorBarring");
  await hlr.put({ csi, roamingPolicy: { whenNone: "noCamel" } });
  expect((await hlr.ask("sendRoutingInfo", call(null))).errorCode).toBe("absentSubscriber");
  await hlr.put({ csi: { vt: EVERY_CSI.vt }, roamingPolicy: { whenLower: "bar" } });
  await hlr.register();
  expect(causeOf(await hlr.ask("sendRoutingInfo", call()))).toBe("callBarred operatorBarring");
});

test("closed user groups", async () => {
  const hlr = await startHlr({ csi: { t: O_CSI }, cug: { groups: [{ index: 1, interlock: "00490001" }] } });
  const member = { "cug-CheckInfo": { "cug-Interlock": "00490001" } };
  expect((await hlr.ask("sendRoutingInfo", call(undefined, member))).result).toMatchObject({
    ...member,
    cugSubscriptionFlag: null,
  });
  expect((await hlr.ask("sendRoutingInfo", call())).parameter).toEqual({
    "cug-RejectCause": "subscriberNotMemberOfCUG",
  });
});

test("a call that must stay in its group reaches T-CSI, but no subscriber who is in none", async () => {
  const hlr = await startHlr({ csi: { t: O_CSI } });
  await hlr.register();
  const inGroup = { "cug-CheckInfo": { "cug-Interlock": "00490001" } };
  expect(camelOf(await hlr.ask("sendRoutingInfo", call(undefined, inGroup)))).toBeDefined();
  expect((await hlr.ask("sendRoutingInfo", call(SECOND, inGroup))).parameter).toEqual({
    "cug-RejectCause": "subscriberNotMemberOfCUG",
  });
});

test("version 2 at both ends, an unknown number, and optimal routing", async () => {
  const hlr = await startHlr();
  await hlr.register({ version: 2 });
  const gmsc = await hlr.begin("sendRoutingInfo", { msisdn: MSISDN }, { version: 2 });
  const vlr = await hlr.called();
  expect(vlr.read().argument).toEqual({ imsi: IMSI, "msc-Number": number(VLR), msisdn: number(MSISDN) });
  await vlr.result({ roamingNumber: MSRN }, "end");
  expect(gmsc.read().result.extendedRoutingInfo.routingInfo.roamingNumber).toEqual(number(MSRN));
  expect((await hlr.ask("sendRoutingInfo", call(undefined, { msisdn: TO }))).errorCode).toBe("unknownSubscriber");
  expect((await hlr.ask("sendRoutingInfo", call(undefined, { "or-Interrogation": null }))).errorCode).toBe(
    "or-NotAllowed",
  );
});
