// Messages that are lost, returned, repeated or late. A second of talk costs 0.01.
import { expect, test } from "vitest";
import { BASIC, event, grantOf, operationsOf, report } from "../../support/cap.ts";
import { createRig } from "../../support/rig.ts";

async function answered(phase, options) {
  const rig = await createRig(options);
  const call = rig.call(phase);
  await call.begin();
  await call.continue(event("oAnswer"));
  return { rig, call };
}

const down = () => Promise.reject(new Error("unreachable"));

test("an outage is not billed as talk in phase 1", async () => {
  const { rig, call } = await answered(1, { credit: "50.00" });
  await rig.restart(3_600_000);
  expect(operationsOf(await call.wait(0))).toEqual(["releaseCall"]);
  expect(await rig.records()).toMatchObject([{ outcome: "lost", charge: "1.80" }]);
});

test.each([1, 2])("in phase %i, a call whose answer was never reported is released", async (phase) => {
  const call = (await createRig()).call(phase);
  await call.begin();
  await call.continue({ type: "returnResultLast", invokeId: (await call.wait(240)).components[0].invokeId });
  expect(operationsOf(await call.wait(140))).toEqual(["releaseCall"]);
});

test("a grant waits a moment for a link", async () => {
  const { rig, call } = await answered(2);
  rig.linkUp = false;
  await call.continue(report(180, true));
  await call.wait(2);
  rig.linkUp = true;
  expect(grantOf(await call.wait(1))).toEqual({ maxCallPeriodDuration: 1800 });
  expect(await call.wait(60)).toBeUndefined();
});

test("a grant that never left is not billed", async () => {
  const { rig, call } = await answered(2);
  await call.wait(180);
  rig.linkUp = false;
  await call.continue(report(180, true));
  await call.wait(400);
  // The five seconds for which it was tried.
  expect(await rig.records()).toMatchObject([{ outcome: "lost", charge: "1.85" }]);
});

test("a release that waits for a link goes before the abort of a message on that link", async () => {
  const { rig, call } = await answered(2);
  rig.linkUp = false;
  await call.wait(200.5);
  rig.linkUp = true;
  const answers = await rig.inject(call.dialogue.message("continue", [report(180, true)]), call.dialogue.context);
  expect(answers).toMatchObject([{ components: [{ operation: "releaseCall" }] }, { message: "abort" }]);
});

test("a release that SCCP returns is sent again, and an End that we never sent is not", async () => {
  const { rig, call } = await answered(1, { credit: "0.30" });
  await call.wait(30);
  rig.edge.onReturn(rig.wire.at(-1).data, "mtpFailure");
  rig.edge.onReturn(Buffer.from("6403490101", "hex"), "mtpFailure");
  expect(operationsOf(await call.wait(1))).toEqual(["releaseCall"]);
  expect(await call.wait(60)).toBeUndefined();
});

test("a last report beyond the reservation, ahead of its disconnect, releases nothing", async () => {
  const { rig, call } = await answered(2);
  expect(await call.continue(report(215, false))).toBeUndefined();
  await call.continue(event("oDisconnect", "request"));
  expect(await rig.records()).toMatchObject([{ outcome: "completed", charge: "2.15" }]);
});

test("a report repeated after a later tariff switch is no third switch", async () => {
  const bands = [{ name: "peak", from: "12:01", to: "12:05" }];
  const tariff = { ...BASIC, bands, voice: [{ ...BASIC.voice[0], bandPrices: { peak: "1.20" } }] };
  const { rig, call } = await answered(2, { tariff });
  const split = (timeSinceTariffSwitch, tariffSwitchInterval, active = true) =>
    report({ timeIfTariffSwitch: { timeSinceTariffSwitch, tariffSwitchInterval } }, active);
  await call.continue(split(1200, 600));
  await call.continue(split(600, 2400));
  expect(await call.continue(split(1200, 600))).toBeUndefined();
  await call.end(split(700, undefined, false));
  // 130 s at 0.01 and 240 s at 0.02.
  expect(await rig.records()).toMatchObject([{ durationSeconds: 370, charge: "6.10" }]);
});

test("in fallback, a repeated report gets no second grant", async () => {
  const { rig, call } = await answered(2, { fallback: {} });
  rig.signal = down;
  expect(grantOf(await call.continue(report(180, true)))).toBeDefined();
  expect(await call.continue(report(180, true))).toBeUndefined();
});

test("in fallback, a phase 1 call is bounded though another timer is due first, and its release waits for a link", async () => {
  const { rig, call } = await answered(1, { fallback: { emergencySeconds: 20 } });
  await call.wait(200);
  rig.store.get = down;
  rig.linkUp = false;
  await call.wait(185);
  rig.linkUp = true;
  expect(operationsOf(await call.wait(1))).toEqual(["releaseCall"]);
});

test("a report that no edge could read gets its grant when the store is soon back", async () => {
  const { rig, call } = await answered(2, { fallback: {} });
  await rig.restart(0, false);
  rig.store.get = down;
  await call.continue(report(180, true));
  delete rig.store.get;
  await rig.replay();
  expect(rig.take(call.dialogue.context).map(grantOf)).toEqual([{ maxCallPeriodDuration: 1800 }]);
});
