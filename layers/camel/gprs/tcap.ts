// How both ends of a GPRS dialogue differ from other users of TCAP.
import type { Protocol } from "../../machine/machine.ts";
import type { Route } from "../../ss7/sccp/route.ts";
import type { TcapMessage } from "../../ss7/tcap/message.ts";
import { abortText, acceptBegin } from "../../ss7/tcap/receive.ts";
import { nextLocalId } from "../common/dialogue.ts";
import { invokesOf, isInvoke } from "../common/operations.ts";
import type { Action, TcapInput } from "../common/signals.ts";
import { TCAP } from "../common/tcap.ts";
import type { TcapTurn } from "../common/turn.ts";
import { destinationOf, isAddressee, notePeerReference } from "./references.ts";
import { armedPoints, type Relationship } from "./relationship.ts";

const GPRS_TCAP: Protocol<TcapMessage> = {
  ...TCAP,
  eventsOf(turn: TcapTurn<Relationship>, input: TcapInput) {
    if (input.type === "fallback" && input.message?.message === "begin") rejoin(turn.dialogue, input.message, input);
    const events = TCAP.eventsOf(turn, input);
    if (input.type === "message" && events[0]?.type === "received") notePeerReference(turn.dialogue, input.message);
    return events;
  },
  // ReleaseGPRS is not sent in an End, which is the gprsSSF's to send. An abort that turns a Begin away cuts nothing.
  releases: (message) =>
    message.message === "abort"
      ? !["overlapping-dialogue", "invalid-reference"].includes(abortText(message))
      : invokesOf(message.components).some((each) => isInvoke(each, "releaseGPRS")),
};

/** Adds the TCAP dialogue that an edge took alone. An invoke that the edge gave up on may have added it, too. */
function rejoin(dialogue: Relationship, begin: TcapMessage, { route, action }: { route: Route; action: Action }): void {
  const { localId = nextLocalId(dialogue), unanswered } = action;
  const state = unanswered ? "initiationReceived" : "active";
  dialogue.connections = dialogue.connections.filter((each) => each.localId !== localId);
  dialogue.connections.push({ ...acceptBegin(localId, begin), state, route });
}

/** What the rows of both ends have. */
export const GPRS_END = {
  kind: "data",
  protocol: GPRS_TCAP,
  destinationOf,
  isAddressee,
  armed: armedPoints,
  // A copy of an establishment looks like a new context with the same PDP ID, and one context would be billed as two.
  dropsCopies: ({ components }: TcapMessage) => invokesOf(components).some((each) => isInvoke(each, "eventReportGPRS")),
} as const;
