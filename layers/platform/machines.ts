// The state machines that a dialogue can belong to.
import type { ScfCall } from "../camel/call/scf/dialogue.ts";
import { describeScfCall, gsmScf } from "../camel/call/scf/machine.ts";
import type { SsfCall } from "../camel/call/ssf/dialogue.ts";
import { describeSsfCall, gsmSsf, newSsfCall, waitsForScf } from "../camel/call/ssf/machine.ts";
import type { BaseDialogue } from "../camel/common/dialogue.ts";
import type { Event, Input } from "../camel/common/signals.ts";
import type { Turn } from "../camel/common/turn.ts";
import { isGprs } from "../camel/gprs/references.ts";
import { isScfData, type ScfData } from "../camel/gprs/scf/dialogue.ts";
import { describeScfData, gprsScf, newScfData } from "../camel/gprs/scf/machine.ts";
import type { SsfData } from "../camel/gprs/ssf/dialogue.ts";
import { describeSsfData, gprsSsf, newSsfData, waitsForGsmScf } from "../camel/gprs/ssf/machine.ts";
import type { MapDialogue } from "../camel/map/dialogue.ts";
import { describeMap, mapMachine, newMapDialogue, opensMap } from "../camel/map/machine.ts";
import { isScfSms, type ScfSms } from "../camel/sms/scf/dialogue.ts";
import { isSms } from "../camel/sms/scf/fallback.ts";
import { describeScfSms, newScfSms, smsScf } from "../camel/sms/scf/machine.ts";
import type { SsfSms } from "../camel/sms/ssf/dialogue.ts";
import { describeSsfSms, newSsfSms, smsSsf } from "../camel/sms/ssf/machine.ts";
import { capContexts } from "../ss7/cap/contexts.ts";
import { mapContexts } from "../ss7/map/contexts.ts";

export type Dialogue = ScfCall | SsfCall | ScfSms | SsfSms | ScfData | SsfData | MapDialogue;

/** The contexts in which a peer may begin a dialogue with us. */
export const SERVED_CONTEXTS: string[] = capContexts
  .filter(({ kind }) => ["call", "assist", "srf", "sms", "gprs", "scfGprs"].includes(kind))
  .map(({ oid }) => oid)
  .concat(mapContexts.map(({ oid }) => oid));

/** The dialogue that an input opens, before its first step. */
export function newDialogue(id: string, input: Input, now: number): Dialogue {
  const base: BaseDialogue = { id, state: "Idle", startedAt: now, connections: [], timers: {} };
  if (opensMap(input)) return newMapDialogue(base, input);
  if ("message" in input && "route" in input && isSms(input.message)) return newScfSms(base);
  if ("message" in input && "route" in input && isGprs(input.message ?? {})) return newScfData(base, input.route);
  if (input.type === "gprsTrigger") return newSsfData(base, input);
  if (input.type === "smsSetUp") return newSsfSms(base, input);
  if (input.type === "message" || input.type === "fallback") return { ...base, role: "gsmSCF" };
  if (input.type === "setUp") return newSsfCall(base, input);
  throw new Error(`A ${input.type} opens no dialogue`);
}

export function dispatch(turn: Turn<Dialogue>, event: Event): void {
  switch (turn.dialogue.role) {
    case "MAP":
      mapMachine(turn as Turn<MapDialogue>, event);
      break;
    case "gprsSSF":
      gprsSsf(turn as Turn<SsfData>, event);
      break;
    case "smsSSF":
      smsSsf(turn as Turn<SsfSms>, event);
      break;
    case "gsmSCF":
      if (isScfSms(turn.dialogue)) smsScf(turn as Turn<ScfSms>, event);
      else if (isScfData(turn.dialogue)) gprsScf(turn as Turn<ScfData>, event);
      else gsmScf(turn as Turn<ScfCall>, event);
      break;
    case "gsmSSF":
      gsmSsf(turn as Turn<SsfCall>, event);
  }
}

/** Whether the dialogue has asked its peer for something that it cannot go on without. */
export function waitsForPeer(dialogue: Dialogue): boolean {
  if (dialogue.role === "MAP") return dialogue.endedAt === undefined;
  if (dialogue.role === "gprsSSF") return waitsForGsmScf(dialogue);
  if (dialogue.role === "smsSSF") return dialogue.state === "Waiting_For_Instructions";
  return dialogue.role === "gsmSSF" && waitsForScf(dialogue);
}

/** Whether its state machine takes an `operations` input. */
export const takesOperations = (dialogue: Dialogue): boolean =>
  dialogue.role === "gsmSCF" || (dialogue.role === "MAP" && dialogue.link !== undefined);

/** What a dialogue's record says beside the fields that all have. */
export function describe(dialogue: Dialogue): Record<string, unknown> {
  switch (dialogue.role) {
    case "MAP":
      return describeMap(dialogue);
    case "gprsSSF":
      return describeSsfData(dialogue);
    case "smsSSF":
      return describeSsfSms(dialogue);
    case "gsmSCF":
      if (isScfData(dialogue)) return describeScfData(dialogue);
      return isScfSms(dialogue) ? describeScfSms(dialogue) : describeScfCall(dialogue);
    case "gsmSSF":
      return describeSsfCall(dialogue);
  }
}
