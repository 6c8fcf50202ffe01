// GPRS while Lambda and the store cannot be reached. A megabyte costs 0.10.
import { expect, test } from "vitest";
import { ACK, DATA, disconnect, EST, event, initialDPGPRS, MB, sgsnOn, volume } from "../../support/gprs.ts";
import { cutOff } from "../../support/outage.ts";
import { createRig } from "../../support/rig.ts";

async function running(fallback = {}, point = ACK) {
  const rig = await createRig({ tariff: DATA, fallback });
  const sgsn = sgsnOn(rig);
  await sgsn.say(initialDPGPRS(point));
  return { rig, sgsn };
}

test.each(["release", "continue"])("a new dialogue gets the fallback %s, and later its record", async (handling) => {
  const rig = await createRig({ tariff: DATA, fallback: { handling } });
  const mend = cutOff(rig);
  expect(await sgsnOn(rig).say(initialDPGPRS())).toEqual([`end: ${handling}GPRS`]);
  await mend();
  expect(await rig.records()).toMatchObject([{ kind: "data", outcome: "fallback", imsi: "001010000000001" }]);
});

test("a running context gets emergency grants up to the bound, then its release, and all is billed", async () => {
  const { rig, sgsn } = await running({ emergencyMegabytes: 3 });
  const mend = cutOff(rig);
  const answers = [];
  for (const used of [5, 5, 7, 8]) answers.push([...(await sgsn.say(volume(used * MB))), sgsn.granted()]);
  expect(answers).toEqual([
    ["continue: result applyChargingGPRS", 2 * MB],
    ["continue: result", undefined],
    ["continue: result applyChargingGPRS", MB],
    ["continue: result releaseGPRS", undefined],
  ]);
  await mend();
  expect(await rig.records()).toMatchObject([{ outcome: "fallback", charge: "0.80", emergencyOctets: 3 * MB }]);
  expect([await rig.balance(), sgsn.take()]).toEqual([["9.20", "0.00"], []]);
});

test("ordinary grants take over when the gsmSCF is back", async () => {
  const { rig, sgsn } = await running();
  const mend = cutOff(rig);
  await sgsn.say(volume(5 * MB));
  await mend();
  expect([await rig.balance(), sgsn.take()]).toEqual([["9.30", "0.20"], []]);
  await sgsn.say(volume(7 * MB));
  expect(sgsn.granted()).toBe(5 * MB);
  await sgsn.say(...disconnect(8 * MB));
  expect(await rig.records()).toMatchObject([{ outcome: "completed", charge: "0.80" }]);
});

test("in a session, a new context gets the fallback and one that ends is let go and billed", async () => {
  const { rig, sgsn } = await running({}, "attach");
  await sgsn.say(event(ACK, { pDPID: "01" }));
  const mend = cutOff(rig);
  expect(await sgsn.say(event(EST, { pDPID: "02" }))).toEqual(["continue: result releaseGPRS"]);
  expect(await sgsn.say(...disconnect(MB, "01"))).toEqual(["continue: result result continueGPRS"]);
  await mend();
  expect([await rig.balance(), sgsn.take(), await rig.records()]).toEqual([["9.90", "0.00"], [], []]);
});

test.each([
  [5, ["continue: result applyChargingGPRS"]],
  [60, ["begin: applyChargingGPRS"]],
])("a report whose dialogue cannot be read is kept, and answered %i s later", async (span, answer) => {
  const { rig, sgsn } = await running();
  await rig.restart(0, false);
  const mend = cutOff(rig);
  expect([await sgsn.say(volume(5 * MB)), await sgsn.wait(span)]).toEqual([[], []]);
  await mend();
  expect([sgsn.take(), await rig.balance()]).toEqual([answer, ["9.00", "0.50"]]);
});

test("with the spool full, a repeated report leaves its grant standing, and a new one gets no more", async () => {
  const { rig, sgsn } = await running({ spoolEntries: 100 });
  cutOff(rig);
  for (let count = 0; count < 100; count++) await sgsn.say(volume(5 * MB));
  expect(rig.spool.hasRoom()).toBe(false);
  expect(await sgsn.say(volume(5 * MB))).toEqual(["continue: result"]);
  expect(await sgsn.say(volume(7 * MB))).toEqual(["continue: result releaseGPRS"]);
});

test("a Begin that has no InitialDPGPRS is aborted", async () => {
  const rig = await createRig({ tariff: DATA, fallback: {} });
  cutOff(rig);
  expect(await sgsnOn(rig).say()).toEqual(["abort: abnormal-processing"]);
});

test("a second InitialDPGPRS ends the dialogue by the fallback", async () => {
  const rig = await createRig({ tariff: DATA, fallback: { handling: "continue" } });
  const sgsn = sgsnOn(rig);
  await sgsn.begin(initialDPGPRS());
  const mend = cutOff(rig);
  expect(await sgsn.next("continue", initialDPGPRS())).toEqual(["end: continueGPRS"]);
  await mend();
  expect(await rig.records()).toMatchObject([
    { outcome: "fallback", detail: "the edge answered alone, with continue" },
  ]);
});
