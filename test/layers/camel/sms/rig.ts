// An smsSSF between a made-up SMSC and a made-up gsmSCF. Every message goes through the codec.
import { machineOf, newDialogue, step } from "../../../../layers/platform/machines.ts";
import { decodeTcap, encodeTcap } from "../../../../layers/ss7/tcap/message.ts";
import { dialogueResponse } from "../../../../layers/ss7/tcap/transaction.ts";
import { IMSI, MSISDN, MscDialogue, ROUTE } from "../../../support/cap.ts";
import { summary } from "../../../support/sms.ts";

const LOGIC = { gsmScfAddress: "+999000001", serviceKey: 7, defaultHandling: "release", phase: 4 };

export function smsSsf({ csi = {}, subscription = {}, webhook, ...facts } = {}) {
  const message = {
    tpdu: "sms-SUBMIT",
    imsi: IMSI,
    party: "+4917100000002",
    smscAddress: "+4917000000009",
    node: { type: "msc", address: "+4917000000001" },
    ...facts,
  };
  const own = { msisdn: MSISDN, csi: { moSms: { ...LOGIC, ...csi }, mtSms: { ...LOGIC, ...csi } }, ...subscription };
  const setUp = { type: "smsSetUp", message, subscription: own, origin: ROUTE, webhook };
  let now = Date.parse("2026-03-02T12:00:00Z");
  let dialogue = newDialogue("000000000-0000000-0a0b0c00", setUp, now);
  const wire = [];
  const scf = new MscDialogue("5c", undefined);

  /** What a step sent, what it told the SMSC, and why it refused. */
  function input(given) {
    const { dialogue: next, effects } = step(dialogue, given, now);
    const refusal = effects.find(({ type }) => type === "refuse");
    if (!refusal) dialogue = JSON.parse(JSON.stringify(next));
    const octets = effects.flatMap((effect) => (effect.type === "send" ? [encodeTcap(effect.message)] : []));
    wire.push(...octets.map((data) => ({ data, ours: true })));
    const messages = octets.map((data) => decodeTcap(data, dialogue.connections[0].context));
    const told = effects.flatMap(({ instruction }) => instruction ?? []);
    return { sent: messages.map(summary), told, argument: messages[0]?.components[0]?.argument, messages, refusal };
  }

  function receive(type, parts, more = {}) {
    const { context, localId, state } = dialogue.connections[0];
    const first = state === "initiationSent" && type !== "abort";
    const portion = first ? dialogueResponse(context, "accepted", { "dialogue-service-user": "null" }) : undefined;
    const data = encodeTcap(scf.message(type, parts, { dtid: localId, context, dialogue: portion, ...more }));
    wire.push({ data, ours: false });
    return input({ type: "message", message: decodeTcap(data, context), route: ROUTE });
  }

  return {
    opening: input(setUp),
    wire,
    input,
    receive,
    scf: (...parts) => receive("continue", parts),
    event: (event, cause?) => input({ type: "smsEvent", event, cause }),
    /** Moves the clock on, and fires the timer if it is then due. */
    after(seconds, fire = true) {
      now += seconds * 1000;
      const [name, due] = Object.entries(dialogue.timers)[0] ?? [];
      return fire && due <= now ? input({ type: "timer", name, due }) : { sent: [], told: [] };
    },
    posts: () => dialogue.posts?.waiting ?? [],
    record: () => ({
      state: dialogue.state,
      outcome: dialogue.outcome,
      detail: dialogue.detail,
      ...machineOf(dialogue).describe(dialogue),
    }),
  };
}
