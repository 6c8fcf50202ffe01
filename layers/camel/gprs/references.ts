// One GPRS dialogue spans many TCAP dialogues, which its two reference numbers tie together (TS 29.078 14.1.4.1).
// Ours is the key that the dialogue is stored under, so a Begin that bears it leads there in one read.
import type { Route } from "../../ss7/sccp/route.ts";
import type { TcapMessage } from "../../ss7/tcap/message.ts";
import { acceptBegin } from "../../ss7/tcap/receive.ts";
import { abort, newTransaction } from "../../ss7/tcap/transaction.ts";
import type { UserInformationItem } from "../../ss7/tcap/user-information.ts";
import { type BaseDialogue, type Connection, keyOfDialogue, nextLocalId } from "../common/dialogue.ts";

/** The application contexts of the TCAP dialogues that each end opens. */
export const FROM_SSF = "0.4.0.0.1.21.3.50";
export const FROM_SCF = "0.4.0.0.1.21.3.51";

const KEY_DIGITS = 7;
/** The edge finds a stored message's route, and a late message's context, in its connection: so a few stay. */
const IDLE_KEPT = 4;

export const isGprs = ({ context }: { context?: string }): boolean => context === FROM_SSF || context === FROM_SCF;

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
export function notePeerReference(dialogue: BaseDialogue, message: TcapMessage): void {
  if (dialogue.peerReference !== undefined) return;
  const { origination, implicitTags } = referencesOf(message);
  Object.assign(dialogue, { peerReference: origination, implicitTags });
}

/** For a Begin, and for the first answer to one. */
export function referenceInformation({ id, peerReference, implicitTags }: BaseDialogue): UserInformationItem[] {
  const originationReference = Number.parseInt(keyOfDialogue(id), 16);
  return [{ "cap-GPRS-ReferenceNumber": { destinationReference: peerReference, originationReference, implicitTags } }];
}

/** Where a Begin in a GPRS context leads: to a new dialogue, to the one under a key, or to an abort. */
export function destinationOf(begin: TcapMessage): "new" | { key: string } | TcapMessage {
  const { destination, origination } = referencesOf(begin);
  const [first] = begin.components;
  if (begin.context === FROM_SSF && (first?.type === "invoke" ? first.operation === "initialDPGPRS" : !destination)) {
    // Malformed user information is no reason to turn sound components away.
    const information = begin.dialogue?.dialogueRequest?.["user-information"];
    const malformed = information !== undefined && !Array.isArray(information);
    if (origination !== undefined || malformed) return "new";
  }
  if (destination === undefined || origination === undefined) return turnAway(begin, "missing-reference");
  const key = keyOfReference(destination);
  return key.length === KEY_DIGITS ? { key } : turnAway(begin, "invalid-reference");
}

/** Whether a Begin that names a dialogue's key comes from that dialogue's peer. */
export function isAddressee(
  { role, connections, peerReference }: Pick<BaseDialogue, "connections" | "peerReference"> & { role: string },
  begin: TcapMessage,
): boolean {
  const { origination } = referencesOf(begin);
  const expected = begin.context === FROM_SSF ? "gsmSCF" : "gprsSSF";
  return role === expected && connections.some(isGprs) && (peerReference ?? origination) === origination;
}

export function turnAway(begin: TcapMessage, reason: "missing-reference" | "invalid-reference"): TcapMessage {
  return abort(acceptBegin("", begin), reason) as TcapMessage;
}

/** A TCAP dialogue of ours, which begins when its first operation is queued. */
export function openConnection(dialogue: BaseDialogue, context: string, route: Route): Connection {
  const connection = { ...newTransaction(nextLocalId(dialogue), context), route };
  dialogue.connections.push(Object.assign(connection, { userInformation: referenceInformation(dialogue) }));
  return connection;
}

export function pruneConnections(dialogue: Pick<BaseDialogue, "connections">): void {
  const old = dialogue.connections.filter(({ state }) => state === "idle").slice(0, -IDLE_KEPT);
  dialogue.connections = dialogue.connections.filter((connection) => !old.includes(connection));
}

/** Whether a Continue or an End can be sent on it. */
export const isEstablished = ({ state }: Connection): boolean => state === "active" || state === "initiationReceived";
