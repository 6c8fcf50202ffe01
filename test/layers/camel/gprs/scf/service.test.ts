// A webhook service and the operations route on a data dialogue.
import { expect, test } from "vitest";
import { ServiceRequest } from "../../../../../functions/api/openapi/webhooks.ts";
import {
  ACK,
  advise,
  arm,
  cancel,
  connect,
  DATA,
  disconnect,
  EST,
  event,
  furnish,
  initialDPGPRS,
  MB,
  octets,
  proceed,
  release,
  resetTimer,
  seconds,
  sgsnOn,
  volume,
} from "../../../../support/gprs.ts";
import { createServiceRig } from "../../../../support/service.ts";

const batch = (parts, more = {}) => ({
  operations: parts.map(([operation, argument]) => ({ operation, argument })),
  ...more,
});

async function open(point = EST, settings = {}, options = {}) {
  const { rig, posts, rest, until } = await createServiceRig(settings, { tariff: DATA, ...options });
  const sgsn = sgsnOn(rig);
  expect(await sgsn.begin(initialDPGPRS(point))).toEqual([]);
  const delivered = () => rig.counters["webhook.answered"] ?? 0;
  const service = {
    /** Answers the next post, and resolves to what the SGSN then gets. */
    async respond(response) {
      await until(() => posts.length > 0);
      const [{ text, resolve }, before] = [posts.shift(), delivered()];
      service.heard = ServiceRequest.parse(JSON.parse(text));
      resolve(response);
      await until(() => delivered() > before);
      await rig.settled();
      return sgsn.take();
    },
    reply: (parts, more?) => service.respond({ body: batch(parts, more) }),
    post: (parts, more?) => rest("POST", `/v1/dialogues/${service.heard.dialogue.id}/operations`, batch(parts, more)),
  };
  return { rig, sgsn, service };
}

test("a service connects a context and charges it itself; a report's result waits for its next grant", async () => {
  const { rig, sgsn, service } = await open();
  expect(await service.reply([arm({ disconnect: "N" }), octets(MB), connect("other")])).toEqual([
    "continue: requestReportGPRSEvent applyChargingGPRS connectGPRS",
  ]);
  expect(service.heard).toMatchObject({
    dialogue: { kind: "data", scenario: 2, contexts: [{ apn: "internet" }] },
    operations: [{ operation: "initialDPGPRS", argument: { accessPointName: "internet" } }],
  });
  await sgsn.next("end");
  expect([await sgsn.begin(volume(MB)), await service.reply([octets(MB)])]).toEqual([
    [],
    ["continue: result applyChargingGPRS"],
  ]);
  await sgsn.next("end");
  await sgsn.say(volume(MB + 5, { active: false }), event("disconnect", { messageType: "notification" }));
  await service.reply([]);
  expect(service.heard).toMatchObject({ ended: true, dialogue: { outcome: "completed", octets: MB + 5 } });
  expect(await rig.balance()).toEqual(["10.00", "0.00"]);
});

test("it may answer later by the operations route, buy time, and speak unasked", async () => {
  const { sgsn, service } = await open("attach");
  await service.respond({ status: 202 });
  await service.post([resetTimer(60)]);
  expect([sgsn.take(), await sgsn.wait(50)]).toEqual([["continue: resetTimerGPRS"], []]);
  await service.post([arm({ detached: "R" }), seconds(600), proceed()]);
  expect(sgsn.take()).toEqual(["continue: requestReportGPRSEvent applyChargingGPRS continueGPRS"]);
  await sgsn.next("end");
  await service.post([furnish("0102"), advise()]);
  expect(sgsn.take()).toEqual(["begin: furnishChargingInformationGPRS sendChargingInformationGPRS"]);
  await sgsn.next("end");
  await service.post([cancel()]);
  expect([sgsn.take(), await sgsn.next("end")]).toEqual([["begin: cancelGPRS"], []]);
  expect((await service.post([release()])).status).toBe(409);
});

test("a batch that breaks a rule of clause 13 is refused whole, and names it", async () => {
  const { sgsn, service } = await open("attach");
  await service.respond({ status: 202 });
  for (const [parts, status, words] of [
    [[furnish("01"), release("07")], 409, "operations[1].operation: releaseGPRS names no PDP context"],
    [[octets(MB)], 409, "charges a session by volume"],
    [[seconds(9), seconds(9)], 409, "(taskRefused)"],
    [[connect("other")], 409, "suspended at pdp-ContextEstablishment"],
    [[proceed(), proceed()], 409, "answers no request"],
    [[["releaseCall", 31]], 422, "is not one that a gsmSCF sends"],
    [[seconds(0)], 422, "maxElapsedTime"],
  ]) {
    expect(await service.post(parts)).toMatchObject({ status, body: { detail: expect.stringContaining(words) } });
  }
  expect([(await service.post([], { end: true })).status, sgsn.take()]).toEqual([409, []]);
});

test.each([
  ["release", "releaseGPRS"],
  ["continue", "continueGPRS"],
])("a service that is silent gives way to the fallback %s", async (fallback, operation) => {
  const { rig, sgsn } = await open(EST, { fallback });
  expect(await sgsn.wait(4)).toEqual([`continue: ${operation}`]);
  expect(await rig.records()).toMatchObject([{ outcome: "fallback", fallback }]);
});

test("a service that says end leaves nothing armed", async () => {
  const { rig, service } = await open();
  expect(await service.reply([arm({ disconnect: "N" }), proceed()], { end: true })).toEqual([
    "continue: requestReportGPRSEvent continueGPRS cancelGPRS",
  ]);
  expect(await rig.records()).toMatchObject([{ outcome: "continued" }]);
});

test("it may choose the APN and leave the charging to prepaid, which it then cannot upset", async () => {
  const tariff = { ...DATA, data: [...DATA.data, { apn: "dear", pricePerMegabyte: "1.00" }] };
  const { rig, sgsn, service } = await open(EST, {}, { tariff });
  expect(await service.reply([connect("dear")], { charging: "prepaid" })).toEqual([
    "continue: requestReportGPRSEvent applyChargingGPRS connectGPRS",
  ]);
  await sgsn.next("end");
  expect((await service.post([cancel()])).body.detail).toContain("left to prepaid");
  expect(await sgsn.say(event(ACK, { apn: "dear" }))).toEqual(["continue: result continueGPRS"]);
  await sgsn.say(...disconnect(2 * MB));
  expect(await rig.balance()).toEqual(["8.00", "0.00"]);
});

test("under prepaid it is asked at the points that it arms, and its word does not outweigh the credit", async () => {
  const { sgsn, service } = await open("attach", { charging: "prepaid" }, { credit: "0" });
  await service.reply([arm({ [EST]: "R" }), proceed()]);
  await sgsn.next("end");
  expect(await sgsn.begin(event(EST, { pDPID: "01", apn: "internet" }))).toEqual(["continue: result"]);
  expect(await service.reply([proceed("01")])).toEqual(["continue: releaseGPRS"]);
});
