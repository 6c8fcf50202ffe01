// A call costs 0.01 a second. Its report is due 20 s after its period, and its first ActivityTest after 240 s.
import { expect, test } from "vitest";
import { ORPHAN_AGE } from "../../../../layers/platform/follow-up/reservations.ts";
import { decodeTcap } from "../../../../layers/ss7/tcap/message.ts";
import { CONTEXTS, hangUp, operationsOf, report } from "../../../support/cap.ts";
import { hold } from "../../../support/charges.ts";
import { createRig } from "./rig.ts";

const sentIn = ({ log }) =>
  log.filter(({ direction }) => direction === "out").map(({ hex }) => decodeTcap(Buffer.from(hex, "hex"), CONTEXTS[2]));

test.each([0, 5, 60])("an ordinary call that rings for %i s costs 6 transitions and 2 API calls", async (ringing) => {
  const rig = await createRig();
  const call = await rig.opened();
  await rig.wait(ringing);
  await call.answer();
  await rig.wait(90);
  await call.continue(...hangUp(90));

  expect(await rig.states(call.id)).toEqual(["Mirror", "Monitoring", "Mirror", "Ended"]);
  expect(await rig.transitions(call.id)).toBe(6);
  expect(rig.calls).toEqual(["startExecution", "sendTaskSuccess"]);
  expect(await rig.leftOf(call)).toEqual([]);
});

test("a hang-up that comes in two messages costs 8", async () => {
  const rig = await createRig();
  const call = await rig.opened();
  await call.answer();
  for (const part of hangUp(1)) await call.continue(part);
  expect([await rig.transitions(call.id), rig.calls.length, await rig.leftOf(call)]).toEqual([8, 3, []]);
});

test("a dialogue that ends in its first step has no execution", async () => {
  const rig = await createRig({ credit: "0.00" });
  const call = await rig.opened();
  expect([(await call.stored()).dialogue.outcome, rig.calls]).toEqual(["noCredit", []]);
});

test("once its waits are in step with its periods, a renewal costs one transition and no API call", async () => {
  const rig = await createRig({ credit: "100.00" });
  const call = await rig.opened();
  await call.answer();
  const renew = async (from, to) => {
    for (let period = from; period <= to; period++) {
      await rig.wait(180);
      await call.continue(report(period * 180, true));
    }
    return [await rig.transitions(call.id), rig.calls.length];
  };
  const [transitions, calls] = await renew(1, 3);
  // The start, and two new plans.
  expect(calls).toBe(3);
  expect(await renew(4, 23)).toEqual([transitions + 20, calls]);
  expect(rig.notices).toEqual([]);
});

test("with no edge, an answered call is closed and charged up to its grant", async () => {
  const rig = await createRig();
  const call = await rig.opened();
  await rig.wait(5);
  await call.answer();
  await rig.wait(244);
  expect(await rig.balance()).toEqual(["7.90", "2.10"]);
  await rig.wait(1);

  expect(await rig.balance()).toEqual(["8.20", "0.00"]);
  const stored = await call.stored();
  expect(stored.dialogue).toMatchObject({ outcome: "lost", charge: { bills: [{ estimated: true }] } });
  expect(operationsOf(sentIn(stored).at(-1))).toEqual(["releaseCall"]);
  // The release waits for the next edge that comes up.
  expect(stored.unsent).toBe(stored.log.at(-1).number);
  expect(rig.notices).toHaveLength(1);
  expect(await rig.leftOf(call)).toEqual([]);
});

test("a deadline that comes much nearer wakes the execution, and is met 10 s late", async () => {
  const rig = await createRig({ grantSeconds: 30 });
  const call = await rig.opened();
  await call.answer();
  await rig.wait(600);
  expect(rig.seconds((await call.stored()).dialogue.endedAt)).toBe(30 + 20 + 10);
  expect(await rig.balance()).toEqual(["9.70", "0.00"]);
});

test("with no edge, a silent dialogue is tested twice and given up", async () => {
  const rig = await createRig();
  const call = await rig.opened();
  await rig.wait(250);
  expect(operationsOf(sentIn(await call.stored()).at(-1))).toEqual(["activityTest"]);
  await rig.wait(600);

  const stored = await call.stored();
  const sent = sentIn(stored).slice(1);
  expect(sent.map((each) => operationsOf(each)[0] ?? each.message)).toEqual([
    "activityTest",
    "activityTest",
    "releaseCall",
  ]);
  expect(stored.dialogue).toMatchObject({ outcome: "lost", detail: "ActivityTest was not answered" });
  expect([await rig.balance(), await rig.leftOf(call)]).toEqual([["10.00", "0.00"], []]);
});

test("a timer that has only just fallen due is left to the edge", async () => {
  const rig = await createRig();
  const call = await rig.opened();
  await call.alter({ timers: { silence: rig.clock.now() + 246_000 } });
  await rig.wait(250);
  expect(rig.notices).toEqual([]);
  await rig.wait(6);
  expect(rig.notices).toHaveLength(1);
});

test("the execution follows the dialogue through each of the standard's states", async () => {
  const rig = await createRig();
  const call = await rig.opened();
  const states = [
    "Waiting_For_Instructions",
    "Waiting_For_End_Of_User_Interaction",
    "Waiting_For_End_Of_Temporary_Connection",
    "Idle",
    "Monitoring",
  ];
  for (const state of [...states, "Of_A_Later_Release"]) await call.alter({ state });
  const entered = (await rig.states(call.id)).filter((name) => name !== "Mirror");
  expect(entered).toEqual(["Monitoring", ...states, "Monitoring"]);
});

test("a dialogue with no timer is looked at once an hour", async () => {
  const rig = await createRig();
  const call = await rig.opened();
  await call.alter({ timers: {} });
  await rig.wait(250);
  const before = await rig.transitions(call.id);
  await rig.wait(3 * 3600);
  expect(await rig.transitions(call.id)).toBe(before + 3);
});

test("the sweep drops an old reservation that has no dialogue; another action is refused", async () => {
  const rig = await createRig();
  await hold(rig.platform, "000000000-0000000-00000000", 1_000_000);
  expect(await rig.supervisor({ action: "sweep" })).toEqual({ dropped: 0 });
  rig.clock.skip(ORPHAN_AGE + 1);
  expect(await rig.supervisor({ action: "sweep" })).toEqual({ dropped: 1 });
  expect(await rig.balance()).toEqual(["10.00", "0.00"]);
  await expect(rig.supervisor({})).rejects.toThrow('must be "watch" or "sweep"');
});
