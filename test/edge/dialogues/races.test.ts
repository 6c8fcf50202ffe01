// Inputs that come twice, or by two ways. A second of talk costs 0.01, a message 0.05 and a megabyte 0.10.
import { expect, test, vi } from "vitest";
import { createSupervisorHandler } from "../../../functions/supervisor/handler.ts";
import { advanceAndTell } from "../../../layers/platform/dialogues/advance.ts";
import { encodeTcap } from "../../../layers/ss7/tcap/message.ts";
import { lambdaContext } from "../../../local/invoke.ts";
import { event, initialDP, operationsOf, ROUTE, report } from "../../support/cap.ts";
import * as gprs from "../../support/gprs.ts";
import { cutOff, down } from "../../support/outage.ts";
import { createRig } from "../../support/rig.ts";
import { initialDPSMS, SMS_TARIFF, shortMessage, smsEvent } from "../../support/sms.ts";

const { ACK, DATA, EST, MB, initialDPGPRS, sgsnOn, volume } = gprs;

async function answered(phase, options?) {
  const rig = await createRig(options);
  const call = rig.call(phase);
  await call.begin();
  await call.continue(event("oAnswer"));
  return { rig, call };
}

/** Fires a timer as the supervisor does. */
async function fireElsewhere(rig, name) {
  const [{ value }] = (await rig.store.list("dialogues", { limit: 1 })).items;
  const { id, timers } = value.dialogue;
  rig.clock.skip(timers[name] + 10_000 - rig.clock.now());
  const input = { type: "timer", name, due: timers[name] };
  await advanceAndTell(rig.platform, {
    key: id.slice(-8, -1),
    dialogueId: id,
    inputId: name,
    at: rig.clock.now(),
    input,
  });
  await rig.settled();
}

test("a Begin that comes twice is answered and billed once, though the copy comes to another edge", async () => {
  const rig = await createRig({ tariff: SMS_TARIFF });
  const sms = shortMessage(rig);
  const begin = sms.dialogue.message("begin", [initialDPSMS()]);
  const [answer] = await rig.inject(begin);
  await rig.restart();
  expect(await rig.inject(begin)).toEqual([]);
  sms.dialogue.dtid = answer.otid;
  await sms.end(smsEvent("o-smsSubmission"));
  await rig.clock.run(600_000);
  expect([await rig.balance(), (await rig.records()).length]).toEqual([["9.95", "0.00"], 1]);
});

test.each([
  ["10.00", 0, ["7.90", "2.10"]],
  ["1.00", 0, ["0.00", "1.00"]],
  ["10.00", 100, ["7.90", "2.10"]],
])(
  "on %s, a call's Begin that comes again after %i s gets no answer, and reserves nothing",
  async (credit, wait, balance) => {
    const rig = await createRig({ credit });
    const begin = rig.call().dialogue.message("begin", [initialDP()]);
    expect(await rig.inject(begin)).toHaveLength(1);
    await rig.clock.run(wait * 1000);
    expect([await rig.inject(begin), await rig.balance(), rig.counters["tcap.repeatedBegin"]]).toEqual([
      [],
      balance,
      1,
    ]);
  },
);

test.each([1, 2])("a report that is forwarded twice gets one grant, though %i invokes then fail", async (failures) => {
  const { rig, call } = await answered(2, { fallback: {} });
  const hex = encodeTcap(call.dialogue.message("continue", [report(180, true)])).toString("hex");
  const packet = { inputId: "forwarded", at: rig.clock.now(), hex, route: ROUTE, forwarded: true };
  rig.edge.onPacket(packet);
  await rig.settled();
  rig.signal = failures === 1 ? vi.fn(rig.signal).mockImplementationOnce(down) : down;
  rig.edge.onPacket(packet);
  await rig.settled();
  expect(rig.take(call.dialogue.context).map(operationsOf)).toEqual([["applyCharging"]]);
});

test("a notice is read again when the store fails", async () => {
  const { rig, call } = await answered(2);
  const { tell } = rig.platform.edges;
  rig.platform.edges.tell = (notice) => {
    vi.spyOn(rig.store, "get").mockImplementationOnce(down);
    return tell(notice);
  };
  await rig.restart(0, false);
  await fireElsewhere(rig, "report");
  expect(rig.sent).toEqual([]);
  expect(operationsOf(await call.wait(1))).toEqual(["releaseCall"]);
});

test("the sweep has a release sent whose notice was lost", async () => {
  const { rig, call } = await answered(2);
  await rig.restart(0, false);
  vi.spyOn(rig.platform.edges, "tell").mockResolvedValueOnce(false);
  await fireElsewhere(rig, "report");
  const sweep = async () => {
    await createSupervisorHandler(rig.platform)({ action: "sweep" }, lambdaContext("supervisor"));
    await rig.settled();
    return rig.take(call.dialogue.context).map(operationsOf);
  };
  expect([rig.sent.length, await sweep(), await sweep()]).toEqual([0, [["releaseCall"]], []]);
});

test.each([
  ["renewed", "10.00", "9.70"],
  ["ended", "1.00", "0.70"],
])("a phase 1 call that the supervisor has %s is billed by the disconnect in the spool", async (_, credit, left) => {
  const { rig, call } = await answered(1, { credit, fallback: {} });
  await call.wait(30);
  const { signal } = rig;
  rig.signal = down;
  await call.continue(event("oDisconnect", "request", "01"));
  rig.signal = signal;
  await fireElsewhere(rig, "period");
  await rig.replay();
  expect(await rig.balance()).toEqual([left, "0.00"]);
});

test("an edge with an old copy finds the TCAP dialogue that its sibling has answered since", async () => {
  const rig = await createRig({ tariff: DATA });
  const sgsn = sgsnOn(rig);
  await sgsn.say(initialDPGPRS(ACK));
  const former = rig.edge;
  await rig.restart();
  await sgsn.begin(volume(5 * MB));
  await rig.edge.dialogues.close();
  rig.edge = former;
  expect(await sgsn.next("continue", ...gprs.disconnect(6 * MB))).toEqual(["continue: result result continueGPRS"]);
  expect(await rig.balance()).toEqual(["9.40", "0.00"]);
});

test("an establishment that comes twice is one context", async () => {
  const rig = await createRig({ tariff: DATA });
  const sgsn = sgsnOn(rig);
  const pDPID = "01";
  await sgsn.say(initialDPGPRS("attach"));
  const establishment = sgsn.peer.begin([gprs.event(EST, { pDPID, apn: "internet" })]);
  await sgsn.inject(establishment);
  await sgsn.next("end");
  await sgsn.say(gprs.event(ACK, { pDPID }));
  await sgsn.say(volume(5 * MB, { pDPID }));
  await sgsn.wait(1);
  await sgsn.inject(establishment);
  await sgsn.say(...gprs.disconnect(6 * MB, pDPID));
  expect(await rig.balance()).toEqual(["9.40", "0.00"]);
});

test("so is one that waited in a spool while a sibling served the context", async () => {
  const rig = await createRig({ tariff: DATA, fallback: { handling: "continue" } });
  const sgsn = sgsnOn(rig);
  const pDPID = "01";
  await sgsn.say(initialDPGPRS("attach"));
  const { signal } = rig;
  const mend = cutOff(rig, "Lambda");
  await sgsn.say(gprs.event(EST, { pDPID, apn: "internet" }));
  // A sibling knows nothing of this spool.
  rig.spool.holds = () => false;
  rig.signal = signal;
  await sgsn.wait(1);
  await sgsn.say(gprs.event(ACK, { pDPID, apn: "internet" }));
  await sgsn.say(volume(5 * MB, { pDPID }));
  await mend();
  await sgsn.say(...gprs.disconnect(6 * MB, pDPID));
  expect(await rig.balance()).toEqual(["9.40", "0.00"]);
});

test("a session that owes more than its credit is still tested when its last End is lost", async () => {
  const rig = await createRig({ tariff: DATA, credit: "0.50" });
  const sgsn = sgsnOn(rig);
  const pDPID = "01";
  await sgsn.say(initialDPGPRS("attach"));
  await sgsn.say(gprs.event(EST, { pDPID, apn: "internet" }));
  await sgsn.say(gprs.event(ACK, { pDPID }));
  await sgsn.begin(...gprs.disconnect(6 * MB, pDPID));
  expect(await sgsn.wait(902)).toEqual(["begin: activityTestGPRS"]);
});
