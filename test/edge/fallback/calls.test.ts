// Lambda, or the store and with it Lambda, cannot be reached. A second of talk costs 0.01.
import { describe, expect, test } from "vitest";
import { argumentOf, event, grantOf, hangUp, initialDP, operationsOf, ROUTE, report } from "../../support/cap.ts";
import { cutOff, down } from "../../support/outage.ts";
import { createRig } from "../../support/rig.ts";

async function running(fallback = {}, phase = 2, credit = "10.00") {
  const rig = await createRig({ fallback, credit });
  const call = rig.call(phase);
  await call.begin();
  await call.continue(event("oAnswer"));
  return { rig, call };
}

describe("a new call", () => {
  test.each([
    ["release", {}, "releaseCall"],
    ["continue", {}, "continue"],
    ["release", { calledPartyBCDNumber: "112" }, "continue"],
    ["release", { calledPartyBCDNumber: "110" }, "continue"],
  ])("with the fallback %s and %j gets %s, and later its record", async (handling, fields, operation) => {
    const rig = await createRig({ fallback: { handling, emergencyNumbers: ["110"] } });
    const mend = cutOff(rig);
    const answer = await rig.call().begin(fields);
    expect([answer.message, operationsOf(answer)]).toEqual(["end", [operation]]);
    expect(answer.dialogue.dialogueResponse.result).toBe("accepted");
    await rig.replay();
    expect(rig.spool.size).toBe(1);
    await mend();
    expect(await rig.records()).toMatchObject([{ outcome: "fallback", imsi: "001010000000001", case: "mo" }]);
    expect([rig.spool.size, rig.take()]).toEqual([0, []]);
  });

  test.each(["before", "after"])(
    "whose invoke hangs, and takes effect %s the replay, leaves nothing reserved",
    async (when) => {
      const rig = await createRig({ fallback: {} });
      const { signal } = rig;
      const hung = [];
      rig.signal = (move) => new Promise(() => hung.push(move));
      const { dialogue } = rig.call();
      const answers = rig.inject(dialogue.message("begin", [initialDP()]));
      await expect.poll(() => hung).toHaveLength(1);
      await rig.clock.run(1_999);
      expect((await answers).flatMap(operationsOf)).toEqual(["releaseCall"]);

      if (when === "before") await signal(hung[0]);
      await rig.replay();
      if (when === "after") await signal(hung[0]);
      expect(await rig.balance()).toEqual(["10.00", "0.00"]);
      expect(await rig.records()).toMatchObject([{ outcome: "fallback" }]);
      await rig.clock.run(600_000);
      expect(rig.take()).toEqual([]);
    },
  );

  test("that reserved and then died leaves nothing reserved", async () => {
    const rig = await createRig({ fallback: {} });
    const put = rig.store.put.bind(rig.store);
    rig.store.put = (write) => (write.sort === "dialogue" ? down() : put(write));
    await rig.call().begin();
    expect(await rig.balance()).toEqual(["7.90", "2.10"]);
    delete rig.store.put;
    await rig.replay();
    expect(await rig.balance()).toEqual(["10.00", "0.00"]);
  });
});

describe("a running call", () => {
  test.each(["store", "lambda"])("gets bounded emergency periods without the %s, and is billed once", async (what) => {
    const { rig, call } = await running({ emergencySeconds: 100 });
    const mend = cutOff(rig, what);
    await call.wait(180);
    expect(grantOf(await call.continue(report(180, true)))).toEqual({ maxCallPeriodDuration: 600 });
    if (what === "lambda") await rig.replay();
    expect(await call.wait(60)).toBeUndefined();
    const last = await call.continue(report(240, true));
    expect(grantOf(last)).toEqual({ maxCallPeriodDuration: 400, releaseIfdurationExceeded: { tone: true } });
    expect(last.components[0].invokeId).toBe(5);
    await call.wait(40);
    await call.end(report(280, false));
    await mend();
    await rig.replay();
    expect(await rig.ledger()).toEqual(["topUp 10.00 10.00", "charge -2.80 7.20"]);
    expect(await rig.records()).toMatchObject([{ durationSeconds: 280, emergencySeconds: 100 }]);
    expect([rig.edge.dialogues.size, rig.spool.size, rig.take()]).toEqual([0, 0, []]);
  });

  test("returns to ordinary grants", async () => {
    const { rig, call } = await running();
    const mend = cutOff(rig);
    await call.continue(report(180, true));
    await mend();
    expect(grantOf(await call.continue(report(240, true)))).toEqual({ maxCallPeriodDuration: 1800 });
    await call.continue(...hangUp(250));
    expect(await rig.balance()).toEqual(["7.50", "0.00"]);
  });

  test("whose last report was stored, though no answer came, is not billed again", async () => {
    const { rig, call } = await running();
    const { signal } = rig;
    rig.signal = (move) => signal(move).then(down);
    expect((await call.continue(...hangUp(30))).message).toBe("end");
    await rig.replay();
    expect(await rig.ledger()).toEqual(["topUp 10.00 10.00", "charge -0.30 9.70"]);
    expect(rig.take()).toEqual([]);
  });

  test("keeps its report across a restart of the edge, even where its dialogue cannot be read", async () => {
    const { rig, call } = await running();
    const mend = cutOff(rig);
    await rig.restart(0, false);
    expect(await call.end(report(30, false))).toBeUndefined();
    await rig.restart(0, false);
    await mend();
    expect(await rig.balance()).toEqual(["9.70", "0.00"]);
  });

  test("in phase 1 is released when its emergency time is over", async () => {
    const { rig, call } = await running({ emergencySeconds: 20 }, 1);
    const mend = cutOff(rig);
    expect(await call.wait(199)).toBeUndefined();
    expect(argumentOf(await call.wait(1), "releaseCall").value).toBe(41);
    await mend();
    expect(await rig.records()).toMatchObject([{ outcome: "fallback", charge: "2.00" }]);
  });

  test("a full spool takes no new calls first, and then grants no time", async () => {
    const { rig, call } = await running({ spoolEntries: 100 });
    cutOff(rig);
    for (let count = 0; count < 85; count++) await rig.call().begin();
    expect([rig.spool.size, rig.counters["spool.refused"]]).toEqual([80, 5]);
    for (let count = 0; count < 20; count++) await call.continue(event("oAnswer"));
    expect(operationsOf(await call.continue(report(180, true)))).toEqual(["releaseCall"]);
  });
});

test("a phase 1 call is billed though its answer is replayed after its disconnect", async () => {
  const rig = await createRig();
  const call = rig.call(1);
  const { otid } = await call.begin();
  const answer = call.dialogue.message("continue", [event("oAnswer")]);
  const at = rig.clock.now();
  await call.wait(20);
  await call.continue(event("oDisconnect", "request"));
  const [{ id }] = await rig.records();
  const input = { type: "fallback", message: answer, route: ROUTE, action: { closed: false } };
  await rig.signal({ key: otid.slice(0, 7), dialogueId: id, inputId: "spooled", at, input });
  expect(await rig.records()).toMatchObject([{ durationSeconds: 20, charge: "0.20" }]);
});

test.each([
  ["answer", 0, 30],
  ["disconnect", 1, 15],
])(
  "a phase 1 call is timed by the first arrival of its %s, though a copy is replayed before it",
  async (_, index, seconds) => {
    const rig = await createRig();
    const call = rig.call(1);
    const { otid } = await call.begin();
    const at = rig.clock.now() + index * 25_000;
    const messages = [event("oAnswer"), event("oDisconnect", "request")].map((part) =>
      call.dialogue.message("continue", [part]),
    );
    await call.wait(10);
    await rig.inject(messages[0]);
    await call.wait(20);
    await rig.inject(messages[1]);
    const [{ id }] = await rig.records();
    const input = { type: "fallback", message: messages[index], route: ROUTE, action: { closed: false } };
    await rig.signal({ key: otid.slice(0, 7), dialogueId: id, inputId: "spooled", at, input });
    expect(await rig.records()).toMatchObject([{ durationSeconds: seconds, charge: `0.${seconds}` }]);
  },
);
