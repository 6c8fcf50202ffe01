// Plays the far end of one dialogue with a node. Valid messages lead it into a state, and mutated ones follow.
import { openOnce } from "../../layers/platform/dialogues/opening.ts";
import { encodeSccp } from "../../layers/ss7/sccp/message.ts";
import { decodeTcap, encodeTcap } from "../../layers/ss7/tcap/message.ts";
import * as cap from "../support/cap.ts";
import * as gprs from "../support/gprs.ts";
import * as sms from "../support/sms.ts";
import { mutateBer, mutateOctets, mutateTcap } from "./mutate.ts";
import { accepting, COMPONENTS, dataOf, M3UA, MSC, opening, SCCP, SCF } from "./seeds.ts";

const invoke = ([operation, argument]) => ({ type: "invoke", invokeId: 1, operation, argument });
const TITLE = `+${MSC.globalTitle.digits}`;
const origin = { local: SCF, opc: 1, networkIndicator: 2, sls: 0 };
const logic = (phase) => ({ gsmScfAddress: TITLE, serviceKey: 1, defaultHandling: "continue", phase });
const parties = { imsi: cap.IMSI, calling: cap.MSISDN, called: "+4930100000002", mscAddress: "+999000003" };

/** What a switch says in a dialogue that goes well, beside the schemas' examples. */
const USUAL = {
  call: [cap.initialDP(), cap.event("oAnswer"), cap.report(180, true), ...cap.hangUp(200)],
  sms: [sms.initialDPSMS(), sms.smsEvent("o-smsSubmission"), sms.smsEvent("o-smsFailure", "request")],
  gprs: [gprs.initialDPGPRS(), gprs.event(gprs.ACK), gprs.volume(gprs.MB), ...gprs.disconnect(gprs.MB)],
};

/** The inputs that make our own SSFs begin. */
const TRIGGERS = [
  ...[1, 2, 3, 4].map((phase) => ({
    type: "setUp",
    call: { ...parties, case: "mo", location: { vlrNumber: "+999000003" } },
    subscription: { msisdn: cap.MSISDN, csi: { o: logic(phase) } },
    origin,
  })),
  ...[3, 4].map((phase) => ({
    type: "smsSetUp",
    message: {
      tpdu: "sms-SUBMIT",
      imsi: cap.IMSI,
      party: parties.called,
      smscAddress: "+999000009",
      node: { type: "msc", address: "+999000003" },
    },
    subscription: { msisdn: cap.MSISDN, csi: { moSms: logic(phase) } },
    origin,
  })),
  {
    type: "gprsTrigger",
    session: "fuzz",
    attachment: { imsi: cap.IMSI, msisdn: cap.MSISDN, sgsnAddress: "+999000004" },
    tdp: { ...logic(3), point: gprs.EST },
    contexts: [{ context: 5, apn: "internet" }],
    origin,
  },
];

const carried = (data) =>
  dataOf(
    encodeSccp({
      type: "LUDT",
      protocolClass: 1,
      returnOnError: true,
      hopCounter: 9,
      called: SCF,
      calling: MSC,
      data: data.subarray(0, 3900),
    }),
  );

let transactions = 0;

/** `note` is given each mutated input. Resolves to whether the node took part in a dialogue. */
export async function playDialogue(node, random, note) {
  const { below, pick } = random;
  node.sent.length = 0;
  const kind = below(10);
  if (kind === 0) {
    await node.receive(
      note(below(2) ? mutateOctets(pick(M3UA), random) : dataOf(mutateOctets(pick(SCCP).bytes, random))),
    );
    return false;
  }
  await node.receive();
  const asks = kind <= 3;
  if (asks) await openOnce(node.platform, pick(TRIGGERS));
  await node.settled();
  const theirs = asks && node.sent[0] && decodeTcap(node.sent[0]);
  // An earlier input may have been a CallGap.
  if (asks && !theirs) return false;
  const served = [...COMPONENTS.values()].filter(({ context }) => kind > 7 || context.kind in USUAL);
  const { context, initiator, responder } = theirs ? COMPONENTS.get(theirs.context) : pick(served);
  const usual = asks
    ? []
    : (USUAL[context.kind] ?? []).map(invoke).filter((each) => context.initiator.includes(each.operation));
  const invokes = initiator.filter(({ type }) => type === "invoke");
  const otid = (++transactions).toString(16).padStart(8, "0");
  let dtid = theirs?.otid;
  let invokeId = 0;

  for (let step = 0; step < 8; step++) {
    const begins = !dtid;
    const draw = () => (usual.length > 1 && below(2) ? pick(usual.slice(1)) : pick(asks ? responder : initiator));
    const drawn = begins
      ? [usual.length && below(4) ? usual[0] : pick(invokes)]
      : Array.from({ length: 1 + below(2) }, draw);
    const components = drawn.map((each) => ({ ...each, invokeId: each.type === "invoke" ? ++invokeId : 1 + below(4) }));
    const dialogue = context.implied
      ? undefined
      : begins
        ? opening(context.oid)
        : asks && !step
          ? accepting(context.oid)
          : undefined;
    const apdu = dialogue?.dialogueRequest ?? dialogue?.dialogueResponse;
    if (apdu && context.kind === "gprs")
      apdu["user-information"] = gprs.references(
        theirs ? gprs.referencesIn(theirs).originationReference : undefined,
        7,
      );
    const type = begins ? "begin" : below(8) ? "continue" : "end";
    const valid = encodeTcap({
      message: type,
      otid: type === "end" ? undefined : otid,
      dtid,
      context: context.oid,
      dialogue,
      components,
    });
    const mutated = below(2) && note((below(3) ? mutateBer : mutateTcap)(valid, random));
    node.sent.length = 0;
    await node.receive(carried(mutated?.length ? mutated : valid));
    const answers = node.sent.map((data) => decodeTcap(data, context.oid));
    dtid ??= answers[0]?.otid;
    if (!dtid || type === "end" || answers.some(({ message }) => message === "end" || message === "abort")) break;
    if (!below(6)) await node.wait(pick([1, 30, 200]));
  }
  return dtid !== undefined;
}
