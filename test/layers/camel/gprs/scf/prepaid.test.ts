// Prepaid data for an outside SGSN, through the real edge and store. A megabyte costs 0.10, and a grant is 5.
import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { putTariff } from "../../../../../layers/platform/tariffs/changes.ts";
import { BASIC, grantOf } from "../../../../support/cap.ts";
import {
  ACK,
  DATA,
  disconnect,
  EST,
  event,
  initialDPGPRS,
  MB,
  MOVED,
  sgsnOn,
  time,
  volume,
} from "../../../../support/gprs.ts";
import { createRig } from "../../../../support/rig.ts";

const GRANTED = "requestReportGPRSEvent applyChargingGPRS continueGPRS";
const RENEWED = ["continue: result applyChargingGPRS"];
const RELEASED = ["continue: result releaseGPRS"];
const BY_APN = {
  currency: "EUR",
  data: [
    { apn: "*", pricePerMegabyte: "0.10" },
    { apn: "Cheap.example", pricePerMegabyte: "0.01" },
    { apn: "timed", pricePerMinute: "0.60" },
  ],
  roaming: [{ visited: ["+44"], data: [{ apn: "*", pricePerMegabyte: "2.00" }] }],
};

async function open(point = ACK, options = {}, fields = {}) {
  const rig = await createRig({ tariff: DATA, ...options });
  const sgsn = sgsnOn(rig);
  return { rig, sgsn, first: await sgsn.say(initialDPGPRS(point, fields)) };
}

describe("a context's own dialogue", () => {
  test.each([EST, ACK, MOVED])("from %s is debited at each report, and billed exactly", async (point) => {
    const { rig, sgsn, first } = await open(point);
    expect([first, sgsn.granted(), await rig.balance()]).toEqual([[`continue: ${GRANTED}`], 5 * MB, ["9.50", "0.50"]]);
    if (point === EST)
      expect(await sgsn.say(event(ACK, { apn: "internet" }))).toEqual(["continue: result continueGPRS"]);
    expect([await sgsn.say(volume(5 * MB + 10)), await rig.balance()]).toEqual([RENEWED, ["8.999999", "0.50"]]);
    expect(await sgsn.say(...disconnect(7_654_321))).toEqual(["continue: result result continueGPRS"]);
    expect(await rig.ledger()).toEqual(["topUp 10.00 10.00", "charge -0.500001 9.499999", "charge -0.265431 9.234568"]);
    expect(await rig.balance()).toEqual(["9.234568", "0.00"]);
    expect(await rig.records()).toMatchObject([
      { kind: "data", outcome: "completed", octets: 7_654_321, charge: "0.765432" },
    ]);
  });

  test("may be held in one TCAP dialogue, and end in either order", async () => {
    const rig = await createRig({ tariff: DATA });
    const sgsn = sgsnOn(rig);
    await sgsn.begin(initialDPGPRS(ACK));
    expect(await sgsn.next("continue", volume(5 * MB))).toEqual(RENEWED);
    expect(await sgsn.next("continue", event("disconnect"))).toEqual(["continue: result continueGPRS"]);
    await sgsn.next("end", volume(6 * MB, { active: false }));
    expect(await rig.records()).toMatchObject([{ outcome: "completed", charge: "0.60" }]);
  });

  test("a last report with no event is paid at once, and the dialogue closes 10 s later", async () => {
    const { rig, sgsn } = await open();
    await sgsn.say(volume(MB, { active: false }));
    expect([await rig.balance(), await sgsn.wait(10)]).toEqual([["9.90", "0.00"], []]);
    expect(await rig.records()).toMatchObject([{ outcome: "completed", charge: "0.10" }]);
  });

  test("a repeated report counts once, and gets the same grant again; a change of QoS gets a new one", async () => {
    const { rig, sgsn } = await open();
    await sgsn.say(volume(5 * MB));
    for (const octets of [5 * MB, MB]) {
      expect([await sgsn.say(volume(octets)), sgsn.granted()]).toEqual([RENEWED, 5 * MB]);
      expect(await rig.balance()).toEqual(["9.00", "0.50"]);
    }
    const qualityOfService = { "negotiated-QoS": { "short-QoS-format": "010203" } };
    expect([await sgsn.say(volume(5 * MB, { qualityOfService })), await rig.balance()]).toEqual([
      RENEWED,
      ["9.00", "0.50"],
    ]);
  });

  test("an SGSN that takes each grant and shows no more use is released, unlike one that refuses them", async () => {
    const { rig, sgsn } = await open();
    await sgsn.say(volume(5 * MB));
    for (const _ of [1, 2, 3, 4]) {
      expect(await sgsn.begin(volume(5 * MB))).toEqual(RENEWED);
      const { invokeId } = sgsn.last.components.at(-1);
      await sgsn.next("end", { type: "returnError", invokeId, errorCode: "taskRefused", parameter: "generic" });
    }
    for (const answer of [RENEWED, RENEWED, RELEASED]) expect(await sgsn.say(volume(5 * MB))).toEqual(answer);
    await sgsn.wait(10);
    expect([await rig.balance(), await rig.records()]).toMatchObject([
      ["9.50", "0.00"],
      [{ outcome: "protocolError" }],
    ]);
  });

  test("outlives the abort that our answer to a repeated Begin meets", async () => {
    const { rig, sgsn } = await open();
    const begin = sgsn.peer.begin([volume(5 * MB)]);
    await sgsn.inject(begin);
    await sgsn.next("end");
    await sgsn.inject(begin);
    const abort = { ...sgsn.peer.next("abort"), pAbortCause: "unrecognizedTransactionID" };
    expect(await sgsn.inject(abort)).toEqual(["begin: activityTestGPRS"]);
    await sgsn.next("end", { type: "returnResultLast", invokeId: sgsn.last.components[0].invokeId });
    expect([await sgsn.say(volume(10 * MB)), await rig.balance()]).toEqual([RENEWED, ["8.50", "0.50"]]);
  });

  test("rollovers count 2^32 octets each", async () => {
    const { rig, sgsn } = await open(ACK, { credit: "1000.00", service: { type: "prepaid", grantMegabytes: 4000 } });
    await sgsn.say(volume(4000 * MB));
    const chargingRollOver = { transferredVolumeRollOver: { "rO-VolumeIfNoTariffSwitch": 1 } };
    await sgsn.say(volume(705_032_704, { active: false, chargingRollOver }), event("disconnect"));
    expect(await rig.records()).toMatchObject([{ octets: 5000 * MB, charge: "500.00" }]);
  });
});

describe("when the credit ends", () => {
  test("each grant is half of what is left, down to a cent's worth, and then comes the release", async () => {
    const { rig, sgsn } = await open(ACK, { credit: "0.16" });
    const grants = [];
    for (let used = 0; used < 1_500_000; await sgsn.say(volume(used))) {
      grants.push(sgsn.granted());
      used += sgsn.granted();
    }
    expect([...grants, sgsn.granted()]).toEqual([800_000, 400_000, 200_000, 100_000, 100_000]);
    expect(await sgsn.say(volume(1_600_900))).toEqual(RELEASED);
    expect(await rig.records()).toMatchObject([{ outcome: "creditExhausted", charge: "0.16", unpaid: "0.00009" }]);
    expect(await rig.balance()).toEqual(["0.00", "0.00"]);
  });

  test.each([ACK, "attach"])("a report that comes again gets the release again (from %s)", async (point) => {
    const { rig, sgsn } = await open(point, { credit: "0.20" });
    const pDPID = point === "attach" ? "01" : undefined;
    if (pDPID) await sgsn.say(event(ACK, { pDPID, apn: "internet" }));
    for (const _ of [1, 2]) expect(await sgsn.say(volume(2 * MB, { pDPID }))).toEqual(RELEASED);
    expect(await rig.ledger()).toEqual(["topUp 0.20 0.20", "charge -0.20 0.00"]);
  });

  test("a top-up before the report lets it go on", async () => {
    const { rig, sgsn } = await open(ACK, { credit: "0.20" });
    await rig.topUp("0.15");
    expect([await sgsn.say(volume(2 * MB)), sgsn.granted()]).toEqual([RENEWED, 0.75 * MB]);
  });

  const service = { type: "prepaid", topUpApn: "topup" };
  test("a new context goes to the top-up APN, which is free", async () => {
    const { rig, sgsn, first } = await open(EST, { credit: "0", service });
    expect([first, sgsn.argument("connectGPRS")]).toEqual([
      ["continue: requestReportGPRSEvent applyChargingGPRS connectGPRS"],
      { accessPointName: "topup" },
    ]);
    await sgsn.say(event(ACK, { apn: "topup.mnc001.mcc001.gprs" }));
    expect(await sgsn.say(volume(5 * MB))).toEqual(RENEWED);
    await sgsn.say(...disconnect(9 * MB));
    expect(await rig.records()).toMatchObject([{ outcome: "sentToTopUp", octets: 9 * MB, charge: "0.00" }]);
  });

  test("so does one whose mobile names no APN, unless the SGSN may choose a free one", async () => {
    const first = async (tariff) =>
      (await open(EST, { credit: "0", service, tariff }, { accessPointName: undefined })).first.join();
    for (const tariff of [DATA, BY_APN]) expect(await first(tariff)).toContain("connectGPRS");
    expect(await first({ ...DATA, data: [...DATA.data, { apn: "ims", pricePerMegabyte: "0" }] })).toBe(
      "continue: requestReportGPRSEvent continueGPRS",
    );
  });

  test.each([
    [EST, { type: "prepaid" }, {}],
    [ACK, service, {}],
    [EST, service, { "secondaryPDP-context": null }],
  ])("one that cannot go there is released (%#)", async (point, given, fields) => {
    const { rig, first } = await open(point, { credit: "0", service: given }, fields);
    expect([first, await rig.records()]).toMatchObject([["continue: releaseGPRS"], [{ outcome: "noCredit" }]]);
  });

  test("a call and a context draw on one balance", async () => {
    const { rig, sgsn } = await open(ACK, { credit: "0.80", tariff: { ...BASIC, ...DATA } });
    expect(grantOf(await rig.call().begin()).maxCallPeriodDuration).toBe(400);
    expect([await sgsn.say(volume(4 * MB)), await rig.balance()]).toEqual([RELEASED, ["0.00", "0.40"]]);
  });
});

describe("rating", () => {
  test.each([
    ["any other APN", { accessPointName: "internet" }, "0.30"],
    ["its APN, in any case", { accessPointName: "cheap.EXAMPLE.mnc001.mcc001.gprs" }, "0.03"],
    [
      "the roaming zone",
      { accessPointName: "cheap.example", locationInformationGPRS: { "sgsn-Number": "+447000000001" } },
      "6.00",
    ],
    ["the ordinary rate where no zone fits", { locationInformationGPRS: { "sgsn-Number": "+337000000001" } }, "0.30"],
  ])("is by %s", async (_, fields, charge) => {
    const { rig, sgsn } = await open(ACK, { tariff: BY_APN }, fields);
    await sgsn.say(...disconnect(3 * MB));
    expect(await rig.records()).toMatchObject([{ charge }]);
  });

  test("an APN with no rate is released", async () => {
    const { rig, first } = await open(EST, { tariff: { ...DATA, data: [BY_APN.data[1]] } });
    expect([first, await rig.records()]).toMatchObject([["continue: releaseGPRS"], [{ outcome: "noRate" }]]);
  });

  test("waits for the acknowledgement where the mobile names no APN, unless all cost the same", async () => {
    expect((await open(EST, {}, { accessPointName: undefined })).first).toEqual([`continue: ${GRANTED}`]);
    const { sgsn, first } = await open(EST, { tariff: BY_APN }, { accessPointName: undefined });
    expect(first).toEqual(["continue: requestReportGPRSEvent continueGPRS"]);
    expect(await sgsn.say(event(ACK, { apn: "timed" }))).toEqual(["continue: result applyChargingGPRS continueGPRS"]);
    expect(sgsn.argument("applyChargingGPRS").chargingCharacteristics).toEqual({ maxElapsedTime: 180 });
  });

  test("follows an acknowledgement that is only notified", async () => {
    const { sgsn } = await open(EST, { tariff: BY_APN }, { accessPointName: undefined });
    const answer = await sgsn.say(event(ACK, { apn: "timed", messageType: "notification" }));
    expect([answer, sgsn.granted()]).toEqual([RENEWED, 180]);
  });

  test("follows the APN that the SGSN chose, if that is not the one asked for", async () => {
    const { rig, sgsn } = await open(EST, { tariff: BY_APN }, { accessPointName: "cheap.example" });
    expect(await sgsn.say(event(ACK, { apn: "internet" }))).toEqual([`continue: result cancelGPRS ${GRANTED}`]);
    await sgsn.say(...disconnect(MB));
    expect(await rig.records()).toMatchObject([{ charge: "0.10", contexts: [{ apn: "internet" }] }]);
  });

  test("by time is by the second", async () => {
    const { rig, sgsn } = await open(ACK, { tariff: BY_APN, credit: "2.00" }, { accessPointName: "timed" });
    await sgsn.wait(100);
    expect([await sgsn.say(time(100)), sgsn.granted()]).toEqual([RENEWED, 50]);
    await sgsn.say(time(137, { active: false }), event("disconnect"));
    expect(await rig.records()).toMatchObject([{ seconds: 137, charge: "1.37" }]);
  });

  test("a period whose report does not come is released and charged; a late report corrects that", async () => {
    const { rig, sgsn } = await open(ACK, { tariff: BY_APN }, { accessPointName: "timed" });
    expect([await sgsn.wait(199), await sgsn.wait(1)]).toEqual([[], ["begin: releaseGPRS"]]);
    await sgsn.next("end");
    await sgsn.wait(10);
    expect(await rig.records()).toMatchObject([{ outcome: "lost", charge: "1.80", estimated: true }]);
    expect(await sgsn.say(time(100, { active: false }))).toEqual(["continue: result"]);
    expect([await rig.balance(), (await rig.records())[0].estimated]).toEqual([["9.00", "0.00"], undefined]);
  });
});

describe("a session's dialogue", () => {
  async function activate(sgsn, pDPID, apn = "internet") {
    const answer = await sgsn.say(event(EST, { pDPID, apn }));
    const granted = sgsn.granted();
    if (granted) await sgsn.say(event(ACK, { pDPID, apn }));
    return granted ?? answer;
  }

  test("costs nothing, shares the credit among its contexts, and frees what each leaves", async () => {
    const { rig, sgsn, first } = await open("attach", { credit: "0.80" });
    expect([first, await rig.balance()]).toEqual([["continue: requestReportGPRSEvent continueGPRS"], ["0.80", "0.00"]]);
    expect([await activate(sgsn, "01"), await activate(sgsn, "02"), await activate(sgsn, "03")]).toEqual([
      4 * MB,
      2 * MB,
      MB,
    ]);
    await sgsn.say(...disconnect(MB, "01"));
    expect(await rig.balance()).toEqual(["0.40", "0.30"]);
    await sgsn.say(volume(2 * MB, { pDPID: "02" }));
    expect(sgsn.argument("applyChargingGPRS")).toEqual({
      chargingCharacteristics: { maxTransferredVolume: 2 * MB },
      pDPID: "02",
    });
    await sgsn.say(
      volume(3.5 * MB, { pDPID: "02", active: false }),
      volume(0, { pDPID: "03", active: false }),
      event("detached"),
    );
    expect(await rig.balance()).toEqual(["0.35", "0.00"]);
    expect(await rig.records()).toMatchObject([
      { scenario: 1, charge: "0.45", contexts: [{ cost: "0.10" }, { cost: "0.35" }, { cost: "0.00" }] },
    ]);
  });

  test("charges the contexts that come from another SGSN", async () => {
    const { sgsn } = await open("attachChangeOfPosition");
    expect(sgsn.argument("requestReportGPRSEvent").gPRSEvent).toContainEqual({
      gPRSEventType: MOVED,
      monitorMode: "interrupted",
    });
    expect(await sgsn.say(event(MOVED, { pDPID: "01", apn: "internet" }))).toEqual([`continue: result ${GRANTED}`]);
  });

  test("charges a context of which it is only notified", async () => {
    const { rig, sgsn } = await open("attachChangeOfPosition");
    const notified = event(MOVED, { pDPID: "01", apn: "internet", messageType: "notification" });
    expect(await sgsn.say(notified)).toEqual(RENEWED);
    await sgsn.say(volume(MB, { pDPID: "01", active: false }), [
      "entityReleasedGPRS",
      { gPRSCause: "00", pDPID: "01" },
    ]);
    expect(await rig.balance()).toEqual(["9.90", "0.00"]);
  });

  test("rates each new context by the tariff of its day, and stays small over many that share a PDP ID", async () => {
    const { rig, sgsn } = await open("attach");
    for (let count = 0; count < 40; count++) {
      if (count === 30) {
        await putTariff(rig.platform, "basic", { ...DATA, data: [{ apn: "*", pricePerMegabyte: "0.20" }] });
      }
      await activate(sgsn, "01");
      await sgsn.say(...disconnect(MB, "01"));
    }
    await sgsn.say(event("detached"));
    const [record] = await rig.records();
    expect([record.charge, record.octets, record.contexts.length]).toEqual(["5.00", 40 * MB, 8]);
  });

  test("whatever its contexts use of their grants, the balance is never overdrawn and the bill is exact", async () => {
    const turn = fc.record({ context: fc.constantFrom("01", "02", "03"), share: fc.integer({ min: 0, max: 14 }) });
    const property = fc.asyncProperty(
      fc.integer({ min: 1, max: 300 }),
      fc.array(turn, { maxLength: 20, size: "max" }),
      async (cents, turns) => {
        const { rig, sgsn } = await open("attach", { credit: (cents / 100).toFixed(2) });
        const live = new Map();
        let total = 0;
        for (const { context: pDPID, share } of turns) {
          const { used, granted } = live.get(pDPID) ?? {};
          const more = granted && Math.floor((granted * Math.min(share, 10)) / 10);
          if (granted)
            await (share < 10 ? sgsn.say(...disconnect(used + more, pDPID)) : sgsn.say(volume(used + more, { pDPID })));
          const next = granted ? sgsn.granted() : await activate(sgsn, pDPID);
          // Ten octets cost a millionth, and each context is rounded on its own.
          const cost = (octets) => Math.round(octets / 10);
          if (granted) total += cost(used + more) - cost(used);
          if (typeof next === "number") live.set(pDPID, { used: granted ? used + more : 0, granted: next });
          else live.delete(pDPID);
          const promised = [...live.values()].reduce(
            (sum, each) => sum + cost(each.used + each.granted) - cost(each.used),
            0,
          );
          const [available, reserved] = (await rig.balance()).map((amount) => Math.round(amount * 1e6));
          expect([reserved, available]).toEqual([promised, cents * 10_000 - total - promised]);
          expect(available).toBeGreaterThanOrEqual(0);
        }
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 15 });
  });
});

describe("a context is never left without a threshold", () => {
  const refuse = (sgsn, parameter) => {
    const { invokeId } = sgsn.last.components.findLast(({ operation }) => /applyCharging|release/.test(operation));
    return sgsn.next("continue", { type: "returnError", invokeId, errorCode: "taskRefused", parameter });
  };

  test.each(["congestion", "generic"])(
    "a grant that is refused as %s is given twice more, and then released",
    async (reason) => {
      const { rig, sgsn } = await open();
      await sgsn.begin(volume(5 * MB));
      for (const _ of [1, 2])
        expect([await refuse(sgsn, reason), sgsn.granted()]).toEqual([["continue: applyChargingGPRS"], 5 * MB]);
      expect([await refuse(sgsn, reason), await rig.balance()]).toEqual([["continue: releaseGPRS"], ["9.00", "0.50"]]);
    },
  );

  test("a release that meets congestion is given again", async () => {
    const { sgsn } = await open("attach", { credit: "0" });
    await sgsn.begin(event(EST, { pDPID: "01", apn: "internet" }));
    expect(await refuse(sgsn, "congestion")).toEqual(["continue: releaseGPRS"]);
  });

  test("a grant that SCCP returns is followed by a release", async () => {
    const { rig, sgsn } = await open();
    await sgsn.begin(volume(5 * MB));
    rig.edge.onReturn(rig.wire.at(-1).data, "subsystem failure");
    await rig.settled();
    expect(await sgsn.wait(1)).toEqual(["begin: releaseGPRS"]);
  });
});

test("an idle context leaves half of the credit to a call", async () => {
  const { rig } = await open(ACK, { credit: "0.50", tariff: { ...BASIC, ...DATA } });
  expect([await rig.balance(), grantOf(await rig.call().begin()).maxCallPeriodDuration]).toEqual([
    ["0.25", "0.25"],
    250,
  ]);
});

test("the late copy of a Begin is not estimated, though nobody aborts it", async () => {
  const rig = await createRig({ tariff: BY_APN });
  const sgsn = sgsnOn(rig);
  const begin = sgsn.peer.begin([initialDPGPRS(ACK, { accessPointName: "timed" })]);
  await sgsn.inject(begin);
  await sgsn.next("end");
  await sgsn.say(time(10, { active: false }), event("disconnect"));
  await rig.inject(begin);
  await rig.clock.run(3_600_000);
  expect(await rig.balance()).toEqual(["9.90", "0.00"]);
});

describe("a copy of a session's Begin", () => {
  const pDPID = "01";
  const ESTABLISHED = [[event(EST, { pDPID, apn: "internet" })], [event(ACK, { pDPID, apn: "internet" })]];
  const FIRST = [...ESTABLISHED, [volume(5 * MB, { pDPID })], disconnect(6 * MB, pDPID)];

  test.each([
    ["the establishment", 0],
    ["a report", 2],
    ["the disconnect", 3],
  ])("with %s of an earlier context is not taken for the next one with that PDP ID", async (_, index) => {
    const { rig, sgsn } = await open("attach");
    const begins = [];
    for (const parts of [...FIRST, ...ESTABLISHED]) {
      begins.push(sgsn.peer.begin(parts));
      await sgsn.inject(begins.at(-1));
      await sgsn.next("end");
    }
    await sgsn.wait(600);
    expect(await sgsn.inject(begins[index])).toEqual([]);
    await sgsn.say(...disconnect(MB, pDPID));
    expect(await rig.balance()).toEqual(["9.30", "0.00"]);
  });

  test("is not suspected of an SGSN that uses one transaction id again and again", async () => {
    const { rig, sgsn } = await open("attach");
    for (const parts of [...FIRST, ...FIRST]) {
      sgsn.peer.count = 0;
      await sgsn.wait(20);
      await sgsn.say(...parts);
    }
    expect(await rig.balance()).toEqual(["8.80", "0.00"]);
  });

  test("with a report releases nothing, however often its answer is aborted", async () => {
    const { sgsn } = await open();
    const begin = sgsn.peer.begin([volume(5 * MB)]);
    const { tc } = sgsn.peer;
    await sgsn.inject(begin);
    await sgsn.next("end");
    for (const _ of [1, 2, 3, 4]) {
      sgsn.peer.tc = tc;
      expect(await sgsn.inject(begin)).toEqual(RENEWED);
      await sgsn.inject({ ...sgsn.peer.next("abort"), pAbortCause: "unrecognizedTransactionID" });
      await sgsn.next("end", { type: "returnResultLast", invokeId: sgsn.last.components[0].invokeId });
    }
  });
});

test("a repeated change of QoS gets a grant that the SGSN may refuse", async () => {
  const { sgsn } = await open();
  const change = volume(MB, { qualityOfService: { "negotiated-QoS": { "short-QoS-format": "010203" } } });
  await sgsn.say(change);
  await sgsn.begin(change);
  const { invokeId } = sgsn.last.components.at(-1);
  expect(
    await sgsn.next("end", { type: "returnError", invokeId, errorCode: "taskRefused", parameter: "generic" }),
  ).toEqual([]);
});

test("a timed context of a session is not debited its estimate while its report may yet come", async () => {
  const { rig, sgsn } = await open("attach", { tariff: BY_APN });
  await sgsn.say(event(ACK, { pDPID: "01", apn: "timed" }));
  await sgsn.wait(100);
  await sgsn.say(event("disconnect", { pDPID: "01" }));
  await sgsn.wait(10);
  expect(await rig.balance()).toEqual(["9.00", "1.00"]);
  await sgsn.say(time(60, { pDPID: "01", active: false }));
  expect(await rig.balance()).toEqual(["9.40", "0.00"]);
});
