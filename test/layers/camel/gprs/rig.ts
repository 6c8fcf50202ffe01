// The gprsSSF's step between a gateway and a gsmSCF that a test plays. Every message is encoded and decoded.
import { newDialogue, step } from "../../../../layers/platform/machines.ts";
import { decodeTcap, encodeTcap } from "../../../../layers/ss7/tcap/message.ts";
import { IMSI, MSISDN, ROUTE } from "../../../support/cap.ts";
import { ACK, arm, EST, FROM_SCF, GprsPeer, proceed, summary } from "../../../support/gprs.ts";

const ID = "000000000-0000000-00abcde0";
export const WAITING = "Waiting_For_Instructions";
export const LOCATION = { mcc: "001", mnc: "01", lac: 7, rac: 3, cellId: 9 };

/** Meets a trigger. Each action returns the gprsSSF's messages in short. */
export function trigger(point = EST, { defaultHandling = "release", contexts, attachment, ...more } = {}) {
  const peer = new GprsPeer(FROM_SCF, 77);
  let now = Date.parse("2026-01-14T12:00:00Z");
  let told = [];
  let owed = [];
  let open = false;
  const input = {
    type: "gprsTrigger",
    session: "s",
    attachment: {
      imsi: IMSI,
      msisdn: MSISDN,
      sgsnAddress: "+4917000000001",
      location: LOCATION,
      adviceOfCharge: true,
      ...attachment,
    },
    tdp: { point, gsmScfAddress: "+999000001", serviceKey: 4, defaultHandling },
    contexts: contexts ?? (point.startsWith("pdp") ? [{ context: 5, apn: "internet" }] : []),
    origin: { ...ROUTE, local: ROUTE.remote },
    ...more,
  };

  function apply(next) {
    const { dialogue, effects } = step(ssf.dialogue, JSON.parse(JSON.stringify(next)), now);
    const refusal = effects.find(({ type }) => type === "refuse");
    if (refusal) return [`refused: ${refusal.reason}`];
    ssf.dialogue = JSON.parse(JSON.stringify(dialogue));
    told.push(...effects.flatMap(({ instruction }) => instruction ?? []));
    return effects.flatMap(({ message: made }) => {
      if (!made) return [];
      const data = encodeTcap(made);
      const message = decodeTcap(data, made.context);
      ssf.wire.push({ data, ours: true });
      ssf.sent.push(message);
      const invokes = message.components.filter(({ type }) => type === "invoke");
      ssf.invokes.push(...invokes);
      if (!summary(message).includes("overlapping")) {
        peer.hear(message);
        open = message.otid !== undefined;
        owed = open ? [...owed, ...invokes.filter(({ operation }) => operation !== "initialDPGPRS")] : [];
      }
      return summary(message);
    });
  }

  const ssf = {
    dialogue: newDialogue(ID, input, now),
    peer,
    wire: [],
    sent: [],
    invokes: [],
    apply,
    get state() {
      return ssf.dialogue.state;
    },
    get owed() {
      return owed.length;
    },
    receive(message, route = { ...ROUTE, local: ROUTE.remote, remote: ROUTE.local }) {
      const data = encodeTcap(message);
      ssf.wire.push({ data, ours: false });
      if (message.message === "end" || message.message === "abort") open = false;
      return apply({ type: "message", message: decodeTcap(data, message.context), route });
    },
    results: () => owed.splice(0).map(({ invokeId }) => ({ type: "returnResultLast", invokeId })),
    /** The gsmSCF speaks: in the open TCAP dialogue, after the results that it owes, or else in one of its own. */
    scf: (...parts) => ssf.receive(open ? peer.next("continue", [...ssf.results(), ...parts]) : peer.begin(parts)),
    event: (event, fields = {}) =>
      apply({
        type: "gprsEvent",
        event,
        ...(!["detach", "alive", "routeingAreaUpdate"].includes(event) && { context: 5 }),
        ...fields,
      }),
    wait(span) {
      const end = now + Math.round(span * 1000);
      const said = [];
      for (;;) {
        const [next] = Object.entries(ssf.dialogue.timers).sort(([, a], [, b]) => a - b);
        if (!next || next[1] > end) break;
        now = Math.max(now, next[1]);
        said.push(...apply({ type: "timer", name: next[0], due: next[1] }));
      }
      now = end;
      return said;
    },
    /** Moves the clock on, and fires nothing. */
    skip(span) {
      now += span * 1000;
    },
    /** The gateway's instructions since the last look, as "continue 5". */
    told() {
      const words = told.map(({ type, context, apn, freeFormatData, eValues, reportAtOctets }) =>
        [type, context, apn, freeFormatData, eValues && `e1=${eValues.e1}`, reportAtOctets].filter(Boolean).join(" "),
      );
      told = [];
      return words;
    },
    argument: (operation) => ssf.invokes.findLast((each) => each.operation === operation)?.argument,
    report: () => ssf.argument("applyChargingReportGPRS"),
  };
  ssf.first = apply(input);
  return ssf;
}

/** A context's own dialogue in Monitoring, after these operations. */
export function context(...parts) {
  const ssf = trigger(ACK);
  ssf.scf(...parts, proceed());
  ssf.told();
  return ssf;
}

/** A session's dialogue in Monitoring, with the contexts 5 and 6 acknowledged under the PDP IDs 01 and 02. */
export function session(partsFor = (pDPID) => [arm({ disconnect: "R" }, pDPID)], own = []) {
  const ssf = trigger("attach");
  ssf.scf(arm({ [ACK]: "R", detached: "R" }), ...own, proceed());
  for (const [number, pDPID] of [
    [5, "01"],
    [6, "02"],
  ]) {
    ssf.event("establishment", { context: number, apn: "internet" });
    ssf.event("acknowledgement", { context: number });
    ssf.scf(...partsFor(pDPID), proceed(pDPID));
  }
  ssf.told();
  return ssf;
}
