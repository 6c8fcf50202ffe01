// What the components of a gsmSSF's message do to the mirror, and which of them cost the call.
import type { Indication } from "../../../ss7/tcap/receive.ts";
import { isInvoke } from "../../common/operations.ts";
import { isServed } from "../../common/scf/web-service.ts";
import { peerOf } from "../../common/turn.ts";
import { type CallTurn, mirrorOf } from "./dialogue.ts";
import { endInteraction, noteReceived } from "./mirror.ts";

/** If one of these fails, prepaid can no longer meter its call. */
const METERING = [
  "applyCharging",
  "connect",
  "continue",
  "continueWithArgument",
  "releaseCall",
  "requestReportBCSMEvent",
];
/** The gsmSSF only relays these, so their errors leave the rest of their message alone. */
const RELAYED = ["cancel", "playAnnouncement", "promptAndCollectUserInformation"];

export function isRequest(indication: Indication): boolean {
  return isInvoke(indication, "eventReportBCSM") && indication.argument.miscCallInfo?.messageType !== "notification";
}

/** Returns why the call can no longer be controlled, if a component shows that. A stray result or error is let pass. */
export function onComponents(turn: CallTurn, indications: Indication[]): string | undefined {
  const troubles = indications.map((indication) => {
    const trouble = troubleWith(turn, indication);
    noteReceived(mirrorOf(turn), indication);
    return trouble;
  });
  if (indications.some(({ type }) => type === "invoke")) turn.dialogue.undo = undefined;
  return troubles.find(Boolean);
}

function troubleWith(turn: CallTurn, indication: Indication): string | undefined {
  const peer = peerOf(turn);
  if (indication.type === "fault") {
    // Whatever a gsmSRF says amiss, prepaid's announcement ends when its time is up.
    if (turn.dialogue.prepaid?.announcing) return undefined;
    if (indication.reject) peer.pending.push(indication.reject);
    return indication.reason;
  }
  if (indication.type === "returnError") {
    return onFailure(turn, indication, `${indication.operation} failed with ${indication.errorCode}`);
  }
  if (indication.type === "reject" && indication.operation) {
    return onFailure(turn, indication, `${indication.operation} was rejected as ${Object.values(indication.problem)}`);
  }
  if (isInvoke(indication, "initialDP")) {
    turn.returnError(peer, indication.invokeId, "unexpectedComponentSequence");
    return "a second InitialDP came";
  }
  return undefined;
}

/** A gsmSSF discards what follows a failed operation in its message (TS 29.078 14.1.1.2), and the mirror goes back. */
function onFailure(
  { dialogue }: CallTurn,
  { invokeId, operation = "" }: { invokeId: number | null; operation?: string },
  failure: string,
): string | undefined {
  if (dialogue.prepaid && METERING.includes(operation)) return failure;
  const before = invokeId === null || RELAYED.includes(operation) ? undefined : dialogue.undo?.[invokeId];
  if (!before) return undefined;
  const undoesPrepaid = dialogue.prepaid && !dialogue.prepaid.ending && before.at !== "running";
  // A disconnection fails where the connection is already gone.
  if (operation.startsWith("disconnectForwardConnection")) endInteraction(before);
  Object.assign(dialogue, { mirror: before, undo: undefined });
  return undoesPrepaid || (before.state !== "Monitoring" && !isServed(dialogue)) ? failure : undefined;
}
