// The rig with the REST API beside it, and made-up nodes around it.
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, vi } from "vitest";
import { createApiHandler } from "../../../../functions/api/handler.ts";
import { ServiceRequest } from "../../../../functions/api/openapi/webhooks.ts";
import { sweepPushes } from "../../../../layers/platform/follow-up/pushes.ts";
import { addressOf } from "../../../../layers/ss7/sccp/address.ts";
import { decodeTcap, encodeTcap, envelopeOf } from "../../../../layers/ss7/tcap/message.ts";
import { dialogueResponse } from "../../../../layers/ss7/tcap/transaction.ts";
import { serveHttp } from "../../../../local/http.ts";
import { IMSI, MSISDN, ROUTE } from "../../../support/cap.ts";
import { createRig } from "../../../support/rig.ts";

export { IMSI, MSISDN };
export const VLR = "+4917000000007";
export const ABROAD = "+4477000000007";
export const SCF = "+4917000000147";
export const LOGIC = { gsmScfAddress: "+999000001", serviceKey: 1, defaultHandling: "release" };
export const O_CSI = { ...LOGIC, phase: 2 };
export const phases = (latest, first = 1) => ["phase1", "phase2", "phase3", "phase4"].slice(first - 1, latest);

/** The last arc but one of each operation's context (TS 29.002 17.3.3). */
const ARCS = {
  updateLocation: 1,
  restoreData: 1,
  cancelLocation: 2,
  provideRoamingNumber: 3,
  sendRoutingInfo: 5,
  insertSubscriberData: 16,
  deleteSubscriberData: 16,
  "processUnstructuredSS-Request": 19,
  "unstructuredSS-Request": 19,
  "unstructuredSS-Notify": 19,
  noteSubscriberDataModified: 22,
  purgeMS: 27,
  provideSubscriberInfo: 28,
  anyTimeInterrogation: 29,
  updateGprsLocation: 32,
  "ss-InvocationNotification": 36,
  "noteMM-Event": 42,
  anyTimeSubscriptionInterrogation: 43,
  anyTimeModification: 43,
};
export const contextOf = (operation, version = ARCS[operation] === 19 ? 2 : 3) =>
  `0.4.0.0.1.0.${ARCS[operation]}.${version}`;

/** A number as it is decoded. */
export const number = (given) => ({
  digits: given.replace("+", ""),
  natureOfAddress: given.startsWith("+") ? "international" : "unknown",
  numberingPlan: "isdn",
});
export const imsiReference = (digits = IMSI) => ({
  digits,
  natureOfAddress: "international",
  numberingPlan: "landMobile",
});

/** A peer's side of one TCAP dialogue. `inbox` has what it was sent and has not yet taken. */
export class Side {
  inbox = [];
  invokeId = 0;

  constructor(transmit, id, context, begin?) {
    Object.assign(this, { transmit, id, context, begin, theirs: begin?.otid });
  }

  /** The one message that has come. */
  take() {
    expect(this.inbox).toHaveLength(1);
    this.last = this.inbox.shift();
    this.theirs ??= this.last.otid;
    return this.last;
  }

  /** Its one component, and how the message came. */
  read() {
    const { message, components } = this.take();
    expect(components).toHaveLength(1);
    return { message, ...components[0] };
  }

  async send(message, components = [], more = {}) {
    const accepts = this.begin?.dialogue && !this.answered;
    const dialogue = accepts
      ? dialogueResponse(this.context, "accepted", { "dialogue-service-user": "null" })
      : undefined;
    this.answered = true;
    const otid = message === "begin" || message === "continue" ? this.id : undefined;
    await this.transmit({ message, otid, dtid: this.theirs, context: this.context, dialogue, components, ...more });
    return this;
  }

  invoke(operation, argument, message = "continue", more = {}) {
    return this.send(message, [{ type: "invoke", invokeId: ++this.invokeId, operation, argument }], more);
  }

  /** Answers the invoke that was taken last. */
  result(result?, message = "continue") {
    const { invokeId, operation } = this.last.components.at(-1);
    return this.send(message, [{ type: "returnResultLast", invokeId, operation: result && operation, result }]);
  }

  error(errorCode) {
    return this.send("end", [{ type: "returnError", invokeId: this.last.components.at(-1).invokeId, errorCode }]);
  }

  refuse(version) {
    const diagnostic = { "dialogue-service-user": "application-context-name-not-supported" };
    const dialogue = dialogueResponse(this.context.replace(/\d$/, version), "reject-permanent", diagnostic);
    return this.send("abort", [], { dialogue });
  }
}

/** Each rig's messages, for the tests that show them to tshark. */
export const wires = [];
let transactions = 0;

export async function startHlr(subscriber = {}, options = {}) {
  const rig = await createRig(options);
  const server = await serveHttp(createApiHandler(rig.platform, { adminKey: "key" }), {
    host: "127.0.0.1",
    port: 0,
    async beforeRead() {},
  });
  onTestFinished(() => server.close());
  wires.push(rig.wire);
  const sides = new Map();
  const begun = [];
  let seen = 0;

  function sideOf(context, route, begin?) {
    const id = (++transactions).toString(16).padStart(8, "0");
    const transmit = async (message) => {
      const data = encodeTcap(message);
      rig.wire.push({ data, ours: false, route });
      rig.edge.onMessage(data, route);
      await settled();
    };
    return sides.set(id, new Side(transmit, id, context, begin)).get(id);
  }

  function deliver({ data, route }) {
    const { dtid } = envelopeOf(data);
    if (dtid)
      return sides.get(dtid)?.inbox.push({ ...decodeTcap(data, sides.get(dtid).context), route, size: data.length });
    const implied = Object.keys(ARCS)
      .map((name) => decodeTcap(data, contextOf(name, 1)))
      .find(({ components }) => typeof components[0]?.operation === "string");
    const begin = { ...(decodeTcap(data).context ? decodeTcap(data) : implied), route, size: data.length };
    const side = sideOf(begin.context, { ...route, dpc: 1 }, begin);
    side.inbox.push(begin);
    begun.push(side);
  }

  /** Lets the edge and the stream finish, and hands out what was sent. */
  async function settled() {
    for (let round = 0; round < 3; round++) {
      await rig.settled();
      await rig.followUp();
    }
    await rig.settled();
    for (const each of rig.wire.slice(seen)) if (each.ours) deliver(each);
    seen = rig.wire.length;
  }

  async function send(method, path, body?, headers = {}) {
    const response = await fetch(`http://127.0.0.1:${server.port}${path}`, {
      method,
      headers: { authorization: "Bearer key", ...headers },
      body: JSON.stringify(body),
    });
    const answer = await response.text();
    return { status: response.status, body: answer ? JSON.parse(answer) : undefined };
  }

  const hlr = {
    rig,
    send,
    /** Dialogues that Caravan has begun, and no test has taken. */
    begun,
    async rest(method, path, body?) {
      const answer = await send(method, path, body);
      expect(answer.status, answer.body?.detail).toBeLessThan(300);
      await settled();
      return answer.body;
    },
    put: (fields) => hlr.rest("PUT", `/v1/subscribers/${IMSI}`, { msisdn: MSISDN, tariff: "basic", ...fields }),
    get: () => hlr.rest("GET", `/v1/subscribers/${IMSI}`),
    settings: (settings) => hlr.rest("PUT", "/v1/map-settings", settings),
    registrations: () => hlr.rest("GET", `/v1/subscribers/${IMSI}/registrations`),
    async wait(seconds) {
      await rig.clock.run(seconds * 1000);
      await sweepPushes(rig.platform);
      await settled();
    },
    /** Waits for what a request in flight, or a web service's answer, sets off. */
    until(check) {
      const holds = async () => {
        await settled();
        expect(check()).toBeTruthy();
      };
      return vi.waitFor(holds, { interval: 5, timeout: 4000 });
    },

    /** The one dialogue that Caravan has begun. */
    async called() {
      await hlr.until(() => begun.length);
      expect(begun).toHaveLength(1);
      return begun.shift();
    },

    begin(
      operation,
      argument,
      { version, ssn = 6, from = VLR, peer, reference, local = addressOf("+999000005", ssn) } = {},
    ) {
      const context = contextOf(operation, version);
      const side = sideOf(context, { ...ROUTE, local, remote: addressOf(from, ssn === 6 ? 7 : 6), peer });
      const information = reference && [{ "map-open": { destinationReference: reference } }];
      const dialogue =
        version === 1
          ? undefined
          : { dialogueRequest: { "application-context-name": context, "user-information": information } };
      return argument ? side.invoke(operation, argument, "begin", { dialogue }) : side.send("begin", [], { dialogue });
    },
    ask: async (...request) => (await hlr.begin(...request)).read(),

    /** Takes each InsertSubscriberData, and resolves to their arguments and sizes and the update's outcome. */
    async register({ phase = 2, at = VLR, version = 3, stated = true, sgsn = false, ...more } = {}) {
      const camel = {
        supportedCamelPhases: phases(phase, sgsn ? 3 : 1),
        offeredCamel4CSIs: phase > 3 ? ["o-csi", "d-csi", "vt-csi", "mt-sms-csi"] : undefined,
      };
      const capability = phase && version > 2 ? camel : undefined;
      const argument = sgsn
        ? { imsi: IMSI, "sgsn-Number": at, "sgsn-Address": "04c0000201", "sgsn-Capability": capability }
        : {
            imsi: IMSI,
            "msc-Number": at,
            "vlr-Number": at,
            ...(stated && capability && { "vlr-Capability": capability }),
          };
      const side = await hlr.begin(sgsn ? "updateGprsLocation" : "updateLocation", argument, {
        version,
        from: at,
        ...more,
      });
      const inserted = [];
      const sizes = [];
      for (;;) {
        const component = side.read();
        if (component.message !== "continue")
          return { inserted, sizes, data: Object.assign({}, ...inserted), outcome: component, side };
        inserted.push(component.argument);
        sizes.push(side.last.size);
        await side.result(component.argument.vlrCamelSubscriptionInfo && capability);
      }
    },

    /** Takes all that one dialogue of Caravan's brings, as `[operation, argument]`. */
    async pushed() {
      const side = await hlr.called();
      const requests = [];
      for (let message = side.take(); message.message !== "end"; message = side.take()) {
        requests.push([message.components[0].operation, message.components[0].argument]);
        await side.result();
      }
      return requests;
    },

    /** A web service that gives these answers in turn, and then 202. Resolves to the list of what it is sent. */
    async webService(serviceKey, ...answers) {
      const posts = [];
      const service = createServer(async (request, response) => {
        const post = JSON.parse(await text(request));
        expect(ServiceRequest.safeParse(post).error).toBeUndefined();
        posts.push(post);
        const answer = answers.shift();
        response.writeHead(answer ? 200 : 202).end(JSON.stringify(answer));
      }).listen(0, "127.0.0.1");
      await once(service, "listening");
      onTestFinished(() => void service.close().closeAllConnections());
      await hlr.rest("PUT", `/v1/services/${serviceKey}`, {
        type: "webhook",
        url: `http://127.0.0.1:${service.address().port}/`,
      });
      return posts;
    },
  };
  await hlr.put(subscriber);
  return hlr;
}

export const EVERY_CSI = {
  o: {
    phase: 3,
    triggers: [
      {
        point: "collectedInfo",
        ...LOGIC,
        criteria: { destination: { match: "inhibiting", numbers: ["*21#"], lengths: [3] } },
      },
      { point: "routeSelectFailure", ...LOGIC, criteria: { causes: [34] } },
    ],
  },
  t: { ...LOGIC, phase: 3 },
  vt: { phase: 3, triggers: [{ point: "tBusy", ...LOGIC, criteria: { causes: [17] } }] },
  d: {
    phase: 3,
    services: Array.from({ length: 10 }, (_, index) => ({ dialledNumber: `+49800000000000${index}`, ...LOGIC })),
  },
  m: { gsmScfAddress: SCF, serviceKey: 7, events: ["imsiAttach", "msInitiatedImsiDetach"] },
  ss: { gsmScfAddress: SCF, events: ["ect", "ccbs"] },
  tif: {},
  gprs: { ...LOGIC, phase: 3 },
  moSms: { ...LOGIC, phase: 3 },
  mtSms: { ...LOGIC, phase: 4, criteria: { tpduTypes: ["sms-DELIVER"] } },
};

export const EVERYTHING = {
  csi: EVERY_CSI,
  callForwarding: [
    { service: "cfu", to: "+4930100000009", active: false },
    { service: "cfnry", to: "333", noReplySeconds: 25 },
  ],
  callBarring: [{ service: "boic", basicService: { "ext-Teleservice": "10" } }, { service: "bicRoam" }],
  odb: ["premiumRateInformationOGCallsBarred", "plmn-SpecificBarringType2"],
  cug: {
    groups: [{ index: 5, interlock: "00490001", barred: "outgoing" }],
    outgoingAccess: true,
    incomingAccess: true,
  },
};
