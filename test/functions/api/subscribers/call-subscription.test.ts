import { expect, test } from "vitest";
import { IMSI, MSISDN, refusal, SUBSCRIBER, startWithSubscriber } from "../support.ts";

const logic = { gsmScfAddress: "+999000001", serviceKey: 1, defaultHandling: "release" };
const short = { ...logic, phase: 3 };
const at = (phase, ...points) => ({ phase, triggers: points.map((point) => ({ ...logic, point })) });
const numbers = (count) => ({ destination: { match: "enabling", numbers: Array(count).fill("+49") } });

test("a subscriber's data for calls reads back as given", async () => {
  const api = await startWithSubscriber();
  const dialled = { phase: 3, services: [{ dialledNumber: "*100", ...logic }] };
  const subscriber = {
    imsi: IMSI,
    msisdn: MSISDN,
    tariff: "basic",
    csi: {
      o: { ...short, criteria: numbers(10), active: false },
      t: at(3, "tBusy", "tNoAnswer"),
      vt: short,
      d: dialled,
      n: dialled,
    },
    callForwarding: [{ service: "cfnry", to: "+4940100000005", noReplySeconds: 20 }],
    callBarring: [{ service: "boic", basicService: { "ext-Teleservice": "10" } }],
    odb: ["plmn-SpecificBarringType1"],
    cug: { groups: [{ index: 1, interlock: "00490001" }], preferential: 1 },
    carrier: "0288",
  };
  await api.put(SUBSCRIBER, subscriber);
  expect(await api.get(SUBSCRIBER)).toEqual(subscriber);
});

test.each([
  [{ csi: { o: { ...short, criteria: numbers(11) } } }, "csi.o.criteria.destination.numbers", "10"],
  [{ csi: { o: { ...short, phase: 1, criteria: numbers(1) } } }, "csi.o.criteria.destination", "needs phase 2"],
  [{ csi: { t: { ...short, criteria: numbers(1) } } }, "csi.t.criteria.destination", "does not apply at termAttempt"],
  [{ csi: { t: at(2, "tBusy") } }, "csi.t.triggers[0].point", "needs phase 3"],
  [{ csi: { t: at(3, "tBusy", "tBusy") } }, "csi.t.triggers", "same point twice"],
  [{ csi: { t: { ...at(3, "tBusy"), serviceKey: 1 } } }, "csi.t.serviceKey", "belongs in each"],
  [{ csi: { vt: { ...short, phase: 2 } } }, "csi.vt.phase", "3 or 4"],
  [{ callForwarding: [{ service: "cfu" }] }, "callForwarding[0].to", "is required"],
  [
    { cug: { groups: [{ index: 1, interlock: "00490001" }], preferential: 2 } },
    "cug.preferential",
    "one of the groups",
  ],
])("TS 29.002 17.7.1: mistake %# is refused by its field", async (data, field, detail) => {
  const api = await startWithSubscriber();
  expect(await api.send("PUT", SUBSCRIBER, { msisdn: MSISDN, tariff: "basic", ...data })).toMatchObject(
    refusal(422, field, detail),
  );
});
