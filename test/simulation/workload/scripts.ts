// A use as a script for its node, and as the first request of a node that speaks REST.
import { scriptOf } from "../../../cli/simulate/call-flags.ts";
import { dataScriptOf } from "../../../cli/simulate/data.ts";
import { smsScriptOf } from "../../../cli/simulate/sms-flags.ts";
import { LINK } from "../../support/traffic.ts";
import { PREPAID, WEB_SERVICE } from "./setting.ts";

/** Each attempt meets the next of `outcomes`, and the one after those is answered. */
function callScript(opening, { outcomes, ring, duration, hangsUp }) {
  let [attempts, next] = [0, undefined];
  const expect = (at, event) => {
    next = event && { at, input: { type: "callEvent", ...event } };
  };
  return {
    opening,
    planned: () => next,
    played: (at) =>
      expect(at + duration, next.input.event === "answer" ? { event: "disconnect", leg: hangsUp } : undefined),
    obey({ type }, at) {
      if (type === "connect" || (type === "continue" && !attempts))
        expect(at + ring, outcomes[attempts++] ?? { event: "answer" });
      else if (type === "play") expect(at + 1_000, { event: "played" });
      else if (/^(release|stopPlaying|disconnectResource)/.test(type)) expect(at, undefined);
    },
  };
}

function partiesOf({ role, subscriber: { msisdn }, other, dialled = other }) {
  if (role === "mf") return { to: other, forwardedBy: msisdn };
  return role === "mo" ? { from: msisdn, to: dialled } : { from: other, to: msisdn };
}

export function scriptFor(use) {
  const { kind, role, phase, subscriber, node, msc = node, defaultHandling, service, forwardedTo } = use;
  const { imsi, msisdn } = subscriber;
  const serviceKey = service ? WEB_SERVICE : PREPAID;
  const flags = { ...LINK, tssf: 10, serviceKey, defaultHandling, imsi, msisdn, phase, case: role };
  if (kind === "data") {
    const { trigger, apn, duration, octets } = use;
    return dataScriptOf({
      ...flags,
      trigger,
      apn,
      sgsnAddress: node.address,
      duration: duration / 1000,
      megabytes: octets / 1e6,
    });
  }
  const place = { ...flags, ...partiesOf(use), mscAddress: msc.address, vlr: node.address };
  if (kind === "sms") return smsScriptOf({ ...place, result: use.result, via: "msc", smsc: "+4917000000009" });
  const { opening } = scriptOf({ ...place, outcome: "answer" });
  if (use.unconditional) opening.subscription.callForwarding = [{ service: "cfu", to: forwardedTo }];
  return callScript(opening, use);
}

export function restOpening(use) {
  const {
    kind,
    role,
    node,
    subscriber: { imsi },
  } = use;
  if (kind === "data") return { path: "data-sessions", body: { imsi, sgsnAddress: node.address } };
  const { from: calling, to: called } = partiesOf(use);
  const body = { case: role, imsi, ...(role === "mt" ? { calling } : { called }) };
  if (kind === "sms") return { path: "sms", body: { ...body, node: { type: "msc", address: node.address } } };
  return { path: "calls", body: { ...body, location: { vlrNumber: node.address } } };
}
