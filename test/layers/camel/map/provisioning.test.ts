import { expect, test } from "vitest";
import { MSISDN, refusal, SUBSCRIBER, startWithSubscriber } from "../../../functions/api/support.ts";
import { EVERY_CSI, EVERYTHING, SCF } from "./support.ts";

const BASE = { msisdn: MSISDN, tariff: "basic" };
const { m, ss } = EVERY_CSI;

test("every CSI and service is kept as it was given", async () => {
  const api = await startWithSubscriber();
  const body = {
    ...BASE,
    ...EVERYTHING,
    csi: {
      ...EVERY_CSI,
      n: EVERY_CSI.d,
      m: { ...m, active: false, notificationToCSE: true },
      u: { services: [{ serviceCode: "*12", gsmScfAddress: SCF }] },
    },
    roamingPolicy: { whenLower: "bar", whenNone: "refuse" },
    notifiedGsmScfs: [SCF],
  };
  await api.put(SUBSCRIBER, body);
  expect(await api.get(SUBSCRIBER)).toEqual({ imsi: "001010000000001", ...body });
});

test.each([
  [{ callForwarding: [{ service: "cfu", to: "333" }] }, "callForwarding[0].to", "csi.tif"],
  [{ csi: { m: { ...m, events: ["imsiAttach", "imsiAttach"] } } }, "csi.m.events", "same event twice"],
  [{ csi: { m: { ...m, serviceKey: 2 ** 31 } } }, "csi.m.serviceKey", "2147483647"],
  [{ csi: { ss: { ...ss, events: [] } } }, "csi.ss.events", "1"],
  [{ csi: { u: { services: [{ serviceCode: "*12" }] } } }, "csi.u.services[0]", "either"],
  [{ csi: { u: { services: [{ serviceCode: "*12#", serviceKey: 1 }] } } }, "csi.u.services[0].serviceCode", '"*123"'],
  [{ roamingPolicy: { whenNone: "lowerPhase" } }, "roamingPolicy.whenNone", "refuse"],
  [{ notifiedGsmScfs: [1, 2, 3, 4, 5, 6].map((each) => SCF + each) }, "notifiedGsmScfs", "5"],
  [{ otherData: { vlr: { category: "0a0a" } } }, "otherData.vlr.category", "1"],
  [{ otherData: { vlr: { subscriberStatus: "serviceGranted" } } }, "otherData.vlr.subscriberStatus", "own fields"],
])("%j is refused whole", async (fields, field, detail) => {
  const api = await startWithSubscriber();
  expect(await api.send("PUT", SUBSCRIBER, { ...BASE, odb: ["allOG-CallsBarred"], ...fields })).toMatchObject(
    refusal(422, field, detail),
  );
  expect((await api.get(SUBSCRIBER)).odb).toBeUndefined();
});

test("the settings start empty, and faulty ones are refused", async () => {
  const api = await startWithSubscriber();
  const path = "/v1/map-settings";
  expect(await api.get(path)).toEqual({});
  const settings = { gsmScfs: [{ address: SCF, rights: ["ussd"] }], balanceCode: null };
  await api.put(path, settings);
  expect(await api.send("PUT", path, { roamingNumbers: { first: "+99999", count: 2 } })).toMatchObject(
    refusal(422, "roamingNumbers", "one length"),
  );
  expect(await api.get(path)).toEqual(settings);
});
