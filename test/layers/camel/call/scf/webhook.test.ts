// A webhook service from end to end: what it is sent, how it answers, and what happens when it does not.
import { Webhook } from "standardwebhooks";
import { describe, expect, test } from "vitest";
import { argumentOf, event, IMSI, report } from "../../../../support/cap.ts";
import {
  arm,
  CONTINUE,
  connect,
  createServiceRig,
  grant,
  op,
  PLAY,
  RELEASE,
  SECRET,
  said,
  TO_RESOURCE,
} from "../../../../support/service.ts";

const TRANSLATE = { operations: [connect("+4930100000009")], end: true };

test.each([1, 2, 3, 4])(
  "phase %i: the service is sent the InitialDP, signed, and its answer is sent on",
  async (phase) => {
    const { rig, begin } = await createServiceRig();
    const call = await begin(phase, { iMSI: "001019999999999" });
    const post = await call.heard();
    expect(new Webhook(SECRET).verify(post.text, post.headers)).toMatchObject({
      dialogue: { id: call.id, phase, state: "Waiting_For_Instructions", called: "+4930100000002" },
      operations: [{ operation: "initialDP", argument: { serviceKey: 1, iMSI: "001019999999999" } }],
    });
    const [answer] = await post.reply(TRANSLATE);
    expect(said(answer)).toEqual(["end: connect"]);
    expect(argumentOf(answer, "connect").destinationRoutingAddress).toMatchObject([{ digits: "4930100000009" }]);
    expect(await rig.records()).toMatchObject([{ outcome: "routed", connected: "+4930100000009" }]);
    expect([rig.edge.dialogues.size, rig.clock.pending]).toEqual([0, 0]);
  },
);

test("a service hears each operation, result and error in order, and then the end", async () => {
  const call = await (await createServiceRig()).begin();
  await call.reply({ operations: [arm("oAnswer N", "oDisconnect R 01"), CONTINUE] });
  await call.continue(event("oAnswer"));
  const [test, furnish] = (
    await call.send(
      op("activityTest"),
      op("furnishChargingInformation", { fCIBCCCAMELsequence1: { freeFormatData: "ab" } }),
    )
  )[0].components;
  await call.continue(
    { type: "returnResultLast", invokeId: test.invokeId },
    { type: "returnError", invokeId: furnish.invokeId, errorCode: "unexpectedDataValue" },
  );
  await call.end(event("oDisconnect", "notification", "01"));
  const heard = [];
  for (const _ of [2, 3, 4]) {
    const { sequence, ended, operations, dialogue, reply } = await call.heard();
    heard.push([sequence, ended, dialogue.outcome, ...operations.map(({ type, operation }) => `${type} ${operation}`)]);
    await reply();
  }
  expect(heard).toEqual([
    [2, false, undefined, "invoke eventReportBCSM"],
    [3, false, undefined, "returnResultLast activityTest", "returnError furnishChargingInformation"],
    [4, true, "completed", "invoke eventReportBCSM"],
  ]);
});

test("a service hears of an abort, again if it fails to take the news, and its late answer is ignored", async () => {
  const call = await (await createServiceRig()).begin();
  const first = await call.heard();
  await call.abort();
  expect(await first.reply(TRANSLATE)).toEqual([]);
  const news = await call.heard();
  expect(news).toMatchObject({ ended: true, operations: [], dialogue: { state: "Idle", outcome: "aborted" } });
  const refused = news.respond({ status: 503 });
  const again = await call.heard();
  expect(again.headers["webhook-id"]).toBe(news.headers["webhook-id"]);
  await Promise.all([refused, again.reply()]);
});

describe("202", () => {
  test("and the operations later", async () => {
    const call = await (await createServiceRig()).begin();
    expect(await (await call.heard()).respond({ status: 202, body: "accepted" })).toEqual([]);
    expect(await call.wait(3.9)).toBeUndefined();
    expect(await call.post(TRANSLATE)).toMatchObject({
      status: 200,
      body: { sent: true, dialogue: { state: "Idle" } },
    });
    expect(said(call.take())).toEqual(["end: connect"]);
  });

  test.each([202, 500])("the operations overtake a %i, which then bears on no later request", async (status) => {
    const call = await (await createServiceRig()).begin();
    const first = await call.heard();
    await call.send(arm("oCalledPartyBusy R"), CONTINUE);
    await call.continue(event("oCalledPartyBusy", "request"));
    const second = await call.heard();
    expect(await first.respond({ status })).toEqual([]);
    expect(said(await second.reply(TRANSLATE))).toEqual(["end: connect"]);
  });

  test("a release is sent once, though the 202 is handled before the edge is told", async () => {
    const { rig, begin } = await createServiceRig();
    const call = await begin();
    await call.reply({ operations: [arm("oAnswer N", "oDisconnect R 01"), CONTINUE] });
    await call.continue(event("oAnswer"));
    const post = await call.heard();
    const notices = [];
    rig.platform.edges = { tell: async (notice) => notices.push(notice) > 0 };
    await call.post({ operations: [RELEASE] });
    expect(said(await post.respond({ status: 202 }))).toEqual(["end: releaseCall"]);
    rig.edge.dialogues.told(notices[0]);
    await rig.settled();
    expect(call.take()).toEqual([]);
  });

  test.each(["a later answer", "a later notice"])(
    "operations leave once and in order, though %s comes first",
    async (by) => {
      const { rig, begin } = await createServiceRig();
      const call = await begin();
      const post = await call.heard();
      const notices = [];
      rig.platform.edges = { tell: async (notice) => notices.push(notice) > 0 };
      await call.post({ operations: [op("activityTest")] });
      const sent = by === "a later answer" ? await post.reply(TRANSLATE) : await call.post(TRANSLATE).then(call.take);
      for (const notice of notices.toReversed()) rig.edge.dialogues.told(notice);
      await rig.settled();
      expect(said([...sent, ...call.take()])).toEqual(["continue: activityTest", "end: connect"]);
    },
  );
});

describe("the fallback", () => {
  test.each([
    ["a 500", { status: 500 }, "it answered 500"],
    ["a redirect", { status: 307, headers: { location: "/elsewhere" } }, "redirects are not followed"],
    ["a cut connection", undefined, "it could not be reached"],
    ["bad JSON", { body: "<html>" }, "body: is not JSON"],
    ["an unknown field", { body: { operation: [] } }, '"operation" is not a known field'],
    ["a huge answer", { body: " ".repeat(70_000) }, "its answer is over 65536 bytes"],
    ["a bad argument", { body: { operations: [op("connect", {})] } }, "destinationRoutingAddress is missing"],
    [
      "a broken rule",
      { body: { operations: [arm("oAnswer N"), PLAY] } },
      "operations[1].operation: playAnnouncement is not",
    ],
    ["an end with no instruction", { body: { end: true } }, "the call would be left in Waiting_For_Instructions"],
  ])("follows at once on %s, and is recorded with its cause", async (_, response, cause) => {
    const { rig, begin } = await createServiceRig({ fallback: "continue" });
    const call = await begin();
    expect(said(await (await call.heard()).respond(response))).toEqual(["end: continue"]);
    const why = expect.stringContaining(cause);
    expect(await rig.records()).toMatchObject([
      { outcome: "fallback", fallback: "continue", detail: why, serviceFault: why },
    ]);
    expect(await call.heard()).toMatchObject({ sequence: 2, ended: true, dialogue: { detail: why } });
  });

  test.each([
    ["no answer", undefined],
    ["a 202 and then nothing", { status: 202 }],
  ])("is a release after 4 s of %s, by default", async (_, response) => {
    const call = await (await createServiceRig()).begin();
    const post = await call.heard();
    if (response) await post.respond(response);
    expect(await call.wait(3.999)).toBeUndefined();
    expect(said(await call.wait(0.001))).toEqual(["end: releaseCall"]);
    expect(await call.heard()).toMatchObject({ dialogue: { detail: "service 1: it gave no instruction in time" } });
    expect((await call.post(TRANSLATE)).status).toBe(409);
  });

  test("ResetTimer buys time, up to a second before the new Tssf", async () => {
    const call = await (await createServiceRig()).begin();
    expect(said(await call.reply({ operations: [op("resetTimer", { timervalue: 30 })] }))).toEqual([
      "continue: resetTimer",
    ]);
    expect(await call.wait(28.9)).toBeUndefined();
    expect(said(await call.wait(0.1))).toEqual(["end: releaseCall"]);
  });

  test.each([
    ["continue", "an EDP-R", [arm("oAnswer R"), CONTINUE], event("oAnswer", "request"), "end: continue"],
    ["release", "an EDP-R", [arm("oAnswer R"), CONTINUE], event("oAnswer", "request"), "end: releaseCall"],
    [
      "continue",
      "the end of a call period",
      [arm("oDisconnect R 01"), grant(), CONTINUE],
      report(60, true),
      "end: cancel",
    ],
    [
      "release",
      "the end of a call period",
      [arm("oDisconnect R 01"), grant(), CONTINUE],
      report(60, true),
      "end: releaseCall",
    ],
    [
      "continue",
      "the end of an announcement",
      [TO_RESOURCE, PLAY],
      ["specializedResourceReport", null],
      "end: disconnectForwardConnection continue",
    ],
  ])("%s also answers %s later in the call", async (fallback, _, operations, request, answer) => {
    const call = await (await createServiceRig({ fallback, timeoutSeconds: 1 })).begin();
    await call.reply({ operations });
    expect(await call.wait(60)).toBeUndefined();
    await call.continue(request);
    expect(said(await call.wait(1))).toEqual([answer]);
  });

  test("does not follow on a failure where nothing waits, which is only recorded", async () => {
    const call = await (await createServiceRig()).begin();
    await call.reply({ operations: [arm("oAnswer N", "oDisconnect R 01"), CONTINUE] });
    await call.continue(event("oAnswer"));
    expect(await (await call.heard()).respond({ status: 500 })).toEqual([]);
    expect(await call.wait(60)).toBeUndefined();
    expect(await call.show()).toMatchObject({ state: "Monitoring", serviceFault: "it answered 500" });
  });
});

test("no more than 16 posts wait behind a slow one", async () => {
  const call = await (await createServiceRig()).begin(4);
  const rearmed = {
    bcsmEvents: [{ eventTypeBCSM: "oMidCall", monitorMode: "notifyAndContinue", automaticRearm: null }],
  };
  await call.reply({ operations: [op("requestReportBCSMEvent", rearmed), CONTINUE] });
  for (let count = 0; count < 18; count++) await call.continue(event("oMidCall", "notification", "01"));
  await call.reply();
  expect((await call.heard()).sequence).toBe(5);
  expect((await call.show()).serviceFault).toContain("a post was dropped");
});

test.each(["112", "110"])("the emergency number %s passes, and the service is not asked", async (number) => {
  const { rig, begin } = await createServiceRig({ emergencyNumbers: ["110"] });
  expect(said((await begin(2, { calledPartyBCDNumber: number })).first)).toEqual(["end: continue"]);
  expect(await rig.records()).toMatchObject([{ outcome: "emergency", imsi: IMSI }]);
  expect(rig.edge.dialogues.size).toBe(0);
});

describe("an edge that has lost the store", () => {
  const down = () => Promise.reject(new Error("unreachable"));
  async function cutOff(settings, policy, operations) {
    const { rig, begin } = await createServiceRig(settings, { fallback: { handling: policy } });
    const call = await begin();
    await call.reply({ operations });
    const { signal, store } = rig;
    rig.signal = store.get = store.put = down;
    async function mend() {
      rig.signal = signal;
      delete store.get;
      delete store.put;
      await rig.replay();
      return rig.records();
    }
    return { call, mend };
  }

  test.each([
    [{ fallback: "continue" }, "release", "end: continue"],
    [{ fallback: "release" }, "continue", "end: releaseCall"],
    [{ fallback: "continue", charging: "prepaid" }, "release", "end: releaseCall"],
  ])("falls back for a service with %j, under the policy %s", async (settings, policy, answer) => {
    const { call, mend } = await cutOff(settings, policy, []);
    expect(said(await call.wait(10))).toEqual([answer]);
    expect(await mend()).toMatchObject([
      { outcome: "fallback", detail: expect.stringContaining("the edge answered alone") },
    ]);
    expect(await call.heard()).toMatchObject({ ended: true });
  });

  test.each([
    [[arm("oDisconnect R 01"), grant(), CONTINUE], report(60, true), "end: cancel"],
    [[arm("oAnswer R"), CONTINUE], event("oAnswer", "request"), "end: continue"],
    [[TO_RESOURCE, PLAY], ["specializedResourceReport", null], "end: disconnectForwardConnection continue"],
  ])("answers for the service, and grants no time in its name (%#)", async (operations, request, answer) => {
    const { call, mend } = await cutOff({ fallback: "continue" }, "release", operations);
    expect(said(await call.continue(request))).toEqual([answer]);
    expect(await mend()).toMatchObject([{ outcome: "fallback" }]);
  });

  test("keeps a notification for the service, and says nothing", async () => {
    const { call, mend } = await cutOff({}, "release", [arm("oAnswer N", "oDisconnect R 01"), CONTINUE]);
    expect(await call.continue(event("oAnswer"))).toBeUndefined();
    expect(await mend()).toEqual([]);
    expect((await call.heard()).operations).toMatchObject([{ argument: { eventTypeBCSM: "oAnswer" } }]);
  });

  test("meters a call that prepaid charges, and continues it at the service's EDP-R", async () => {
    const { call, mend } = await cutOff({ fallback: "continue", charging: "prepaid" }, "release", [
      arm("oAnswer R"),
      CONTINUE,
    ]);
    expect(said(await call.continue(event("oAnswer", "request")))).toEqual(["continue: continue"]);
    expect(said(await call.continue(report(180, true)))).toEqual(["continue: applyCharging"]);
    await mend();
    expect(await call.show()).toMatchObject({ state: "Monitoring", outstandingRequests: 0, emergencySeconds: 60 });
  });
});
