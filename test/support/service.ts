// The rig with a webhook service on loopback, whose every answer the test gives, and with the REST API.
import { expect, onTestFinished } from "vitest";
import { createApiHandler } from "../../functions/api/handler.ts";
import { ServiceRequest } from "../../functions/api/openapi/webhooks.ts";
import { serveHttp } from "../../local/http.ts";
import { operationsOf } from "./cap.ts";
import { serve } from "./loopback.ts";
import { createRig } from "./rig.ts";

export const SECRET = `whsec_${Buffer.alloc(32, 7).toString("base64")}`;

export const op = (operation, argument?) => ({ operation, argument });
export const CONTINUE = op("continue");
export const RELEASE = op("releaseCall", 31);
export const TO_RESOURCE = op("connectToResource", { resourceAddress: { none: null } });
export const PLAY = op("playAnnouncement", { informationToSend: { tone: { toneID: 1 } } });
export const PROMPT = op("promptAndCollectUserInformation", {
  collectedInfo: { collectedDigits: { maximumNbOfDigits: 4 } },
});
export const DISCONNECT = op("disconnectForwardConnection");
export const connect = (number, more = {}) => op("connect", { destinationRoutingAddress: [number], ...more });
export const grant = (more = {}) =>
  op("applyCharging", {
    aChBillingChargingCharacteristics: { timeDurationCharging: { maxCallPeriodDuration: 600, ...more } },
  });

/** Each is "event mode" or "event mode leg", where the mode is R, N or T. */
export const arm = (...events) =>
  op("requestReportBCSMEvent", {
    bcsmEvents: events.map((each) => {
      const [eventTypeBCSM, mode, leg] = each.split(" ");
      const monitorMode = { R: "interrupted", N: "notifyAndContinue", T: "transparent" }[mode];
      return { eventTypeBCSM, monitorMode, legID: leg && { sendingSideID: leg } };
    }),
  });

/** Messages as "end: releaseCall". */
export const said = (messages) =>
  [messages ?? []].flat().map((each) => `${each.message}: ${operationsOf(each).join(" ")}`.trim());

export async function createServiceRig(settings = {}, options = {}) {
  const posts = [];
  const url = await serve(
    ({ headers, body }) => new Promise((resolve) => posts.push({ headers, text: body, resolve })),
  );
  const service = { type: "webhook", url, secret: SECRET, ...settings };
  const rig = await createRig({ service, ...options });
  const api = await serveHttp(createApiHandler(rig.platform, { adminKey: "key" }), {
    host: "127.0.0.1",
    port: 0,
    beforeRead: rig.followUp,
  });
  onTestFinished(() => api.close());
  const delivered = () => (rig.counters["webhook.answered"] ?? 0) + (rig.counters["webhook.failed"] ?? 0);
  const until = (condition) => expect.poll(condition, { interval: 2, timeout: 30_000 }).toBe(true);

  async function rest(method, path, body?, headers = {}) {
    const response = await fetch(`http://127.0.0.1:${api.port}${path}`, {
      method,
      headers: { authorization: "Bearer key", ...headers },
      body: JSON.stringify(body),
    });
    await rig.settled();
    return { status: response.status, body: await response.json() };
  }

  /** Begins a call. Its `send` and `reply` resolve to the messages that the gsmSSF gets for them. */
  async function begin(phase = 2, fields = {}) {
    const msc = rig.call(phase);
    const take = () => rig.take(msc.dialogue.context);
    const first = await msc.begin(fields);
    const [open] = (await rest("GET", "/v1/dialogues")).body.items;
    if (open) msc.dialogue.dtid = open.id.slice(-8);
    const path = `/v1/dialogues/${open?.id}`;
    const call = {
      ...msc,
      first,
      id: open?.id,
      take,
      abort: () => msc.send("abort", []),
      show: async () => (await rest("GET", path)).body,
      post: (batch, headers?) => rest("POST", `${path}/operations`, batch, headers),
      async send(...operations) {
        const { status, body } = await call.post({ operations });
        expect(status, body.detail).toBe(200);
        return take();
      },
      /** The service's next post. */
      async heard() {
        await until(() => posts.length > 0);
        const { headers, text, resolve } = posts.shift();
        const body = JSON.parse(text);
        expect(ServiceRequest.parse(body)).toEqual(body);
        async function respond(response) {
          const before = delivered();
          resolve(response);
          await until(() => delivered() > before);
          await rig.settled();
          return take();
        }
        return { ...body, headers, text, respond, reply: (batch = {}) => respond({ body: batch }) };
      },
      reply: async (batch?) => (await call.heard()).reply(batch),
    };
    return call;
  }
  return { rig, url, posts, rest, begin, until };
}
