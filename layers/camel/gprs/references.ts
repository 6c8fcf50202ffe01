// One GPRS dialogue spans many TCAP dialogues, which its two reference numbers tie together (TS 29.078 14.1.4.1).
// Ours is the key that the dialogue is stored under, so a Begin that bears it leads there in one read.
import { keyOfDialogue } from "../../machine/dialogue.ts";
import type { Addressee } from "../../machine/machine.ts";
import type { Send } from "../../machine/signals.ts";
import type { Route } from "../../ss7/sccp/route.ts";
import type { TcapMessage } from "../../ss7/tcap/message.ts";
import { acceptBegin } from "../../ss7/tcap/receive.ts";
import { abort } from "../../ss7/tcap/transaction.ts";
import type { UserInformationItem } from "../../ss7/tcap/user-information.ts";
import { addConnection, type Connection } from "../common/dialogue.ts";
import type { TcapTurn } from "../common/turn.ts";
import type { Relationship } from "./relationship.ts";

/** The application contexts of the TCAP dialogues that each end opens. */
export const FROM_SSF = "0.4.0.0.1.21.3.50";
export const FROM_SCF = "0.4.0.0.1.21.3.51";

const KEY_DIGITS = 7;
/** The edge finds a stored message's route, and a late message's context, in its connection: so a few stay. */
const IDLE_KEPT = 4;

export const keyOfReference = (reference: number): string => reference.toString(16).padStart(KEY_DIGITS, "0");

function referencesOf({ dialogue }: TcapMessage): { destination?: number; origination?: number; implicitTags?: true } {
  const information = (dialogue?.dialogueRequest ?? dialogue?.dialogueResponse)?.["user-information"];
  const items = Array.isArray(information) ? information : [];
  const found = items.map((item) => item["cap-GPRS-ReferenceNumber"]).find(Boolean);
  return {
    destination: found?.destinationReference,
    origination: found?.originationReference,
    implicitTags: found?.implicitTags,
  };
}

/** The first that the peer gives stands. */
export function notePeerReference(dialogue: Relationship, message: TcapMessage): void {
  if (dialogue.peerReference !== undefined) return;
  const { origination, implicitTags } = referencesOf(message);
  Object.assign(dialogue, { peerReference: origination, implicitTags });
}

/** For a Begin, and for the first answer to one. */
export function referenceInformation({ id, peerReference, implicitTags }: Relationship): UserInformationItem[] {
  const originationReference = Number.parseInt(keyOfDialogue(id), 16);
  return [{ "cap-GPRS-ReferenceNumber": { destinationReference: peerReference, originationReference, implicitTags } }];
}

/** Each TCAP dialogue of a GPRS dialogue but the first goes the way of a Continue. */
export function destinationOf(begin: TcapMessage): { key?: string; refusal: TcapMessage } | undefined {
  const { destination, origination } = referencesOf(begin);
  const [first] = begin.components;
  if (begin.context === FROM_SSF && (first?.type === "invoke" ? first.operation === "initialDPGPRS" : !destination)) {
    // Malformed user information is no reason to turn sound components away.
    const information = begin.dialogue?.dialogueRequest?.["user-information"];
    const malformed = information !== undefined && !Array.isArray(information);
    if (origination !== undefined || malformed) return undefined;
  }
  if (destination === undefined || origination === undefined) return { refusal: turnAway(begin, "missing-reference") };
  const key = keyOfReference(destination);
  return { key: key.length === KEY_DIGITS ? key : undefined, refusal: turnAway(begin, "invalid-reference") };
}

/** Whether a Begin that names a dialogue's key comes from that dialogue's peer. */
export function isAddressee({ role, peerReference }: Addressee, begin: TcapMessage): boolean {
  const { origination } = referencesOf(begin);
  return role === (begin.context === FROM_SSF ? "gsmSCF" : "gprsSSF") && (peerReference ?? origination) === origination;
}

function turnAway(begin: TcapMessage, reason: "missing-reference" | "invalid-reference"): TcapMessage {
  return abort(acceptBegin("", begin), reason) as TcapMessage;
}

export function openConnection(dialogue: Relationship, context: string, route: Route): Connection {
  return Object.assign(addConnection(dialogue, context, route), { userInformation: referenceInformation(dialogue) });
}

/** Spares one that this step has closed, however old, as its last message has yet to be routed. */
export function pruneConnections({ dialogue, effects }: Pick<TcapTurn, "dialogue" | "effects">): void {
  const sending = effects.flatMap((effect) => (effect.type === "send" ? (effect as Send<unknown>).localId : []));
  const old = dialogue.connections.filter(({ state }) => state === "idle").slice(0, -IDLE_KEPT);
  dialogue.connections = dialogue.connections.filter((each) => !old.includes(each) || sending.includes(each.localId));
}

/** Whether a Continue or an End can be sent on it. */
export const isEstablished = ({ state }: Connection): boolean => state === "active" || state === "initiationReceived";
