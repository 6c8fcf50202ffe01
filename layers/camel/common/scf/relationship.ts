// How any gsmSCF's relationship begins and ends. Errors and rejects leave in an End (TS 29.078 14.1.2.2).
import { type CapContext, capContexts } from "../../../ss7/cap/contexts.ts";
import type { ErrorName } from "../../../ss7/cap/errors.ts";
import { hasCriticalExtension } from "../../../ss7/cap/extensions.ts";
import type { OperationName } from "../../../ss7/cap/operations.ts";
import { close } from "../../../ss7/tcap/transaction.ts";
import type { Service } from "../../subscription/profile.ts";
import type { Connection } from "../dialogue.ts";
import { type InvokeOf, invokesOf, isInvoke } from "../operations.ts";
import type { Action, Received } from "../signals.ts";
import { TCAP } from "../tcap.ts";
import { peerOf, type TcapTurn } from "../turn.ts";
import { openLink, type Served } from "./web-service.ts";

/** What the rows of all gsmSCF machines have. */
export const GSM_SCF = { role: "gsmSCF", protocol: TCAP, waitsForLink: true, takesOperations: () => true } as const;

export const contextsOf = (...kinds: CapContext["kind"][]): string[] =>
  capContexts.filter(({ kind }) => kinds.includes(kind)).map(({ oid }) => oid);

/** The invoke that must open the dialogue. Without a sound one, the dialogue is ended here. */
export function openedBy<Name extends OperationName>(
  turn: TcapTurn,
  { connection, indications }: Received,
  operation: Name,
): InvokeOf<Name> | undefined {
  const [first] = indications;
  const fault = indications.find((indication) => indication.type === "fault");
  if (fault?.reject) {
    connection.pending.push(fault.reject);
    turn.end(connection);
    turn.finish("protocolError", fault.reason);
  } else if (!isInvoke(first, operation)) {
    turn.abort(connection, "not-allowed-procedures");
    turn.finish("protocolError", `the Begin has no I${operation.slice(1)}`);
  } else if (hasCriticalExtension(first.argument)) {
    abortAtExtension(turn, connection);
  } else {
    return first;
  }
  return undefined;
}

export function abortAtExtension(turn: TcapTurn, connection: Connection): void {
  turn.abort(connection, "not-allowed-procedures");
  turn.finish("protocolError", "an unknown extension has the criticality abort");
}

/** Answers the opening operation with an error, which leads to the default handling (TS 29.078 10.1.5, 10.1.6). */
export function refuse(turn: TcapTurn, invokeId: number, error: ErrorName, detail: string): void {
  turn.returnError(peerOf(turn), invokeId, error);
  turn.letThrough("defaultHandling");
  hangUp(turn, "refused", detail);
}

/**
 * Returns "prepaid", or why the use passes free. Returns nothing once a web service has the dialogue, or it has been
 * refused for want of a service. A free number that is no emergency is still a web service's to route or to bar.
 */
export function selectService(
  turn: TcapTurn<Served>,
  { invokeId, serviceKey }: { invokeId: number; serviceKey: number },
  service: Service | undefined,
  free?: "emergency" | "free",
): "emergency" | "free" | "prepaid" | undefined {
  if (free === "emergency" || (free && service?.type !== "webhook")) return free;
  if (service?.type === "prepaid") return "prepaid";
  if (service) openLink(turn, serviceKey, service);
  else refuse(turn, invokeId, "missingCustomerRecord", `no service has the key ${serviceKey}`);
  return undefined;
}

/** An edge has disposed of the use. Its answer to a Begin stands, whatever an invoke that it gave up on has stored. */
export function answeredByEdge(turn: TcapTurn, { handling }: Action, opening = true): void {
  if (opening) turn.dialogue.outcome = turn.dialogue.detail = turn.dialogue.uncharged = undefined;
  if (handling === "continue") turn.letThrough("fallback");
  turn.finish("fallback", `the edge answered alone, with ${handling ?? "an abort"}`);
}

/** The peer has aborted. Unless it never had the dialogue, its default handling may now let the use go on. */
export function onAborted(turn: TcapTurn, reason: string): void {
  if (reason !== "unrecognizedTransactionID") turn.letThrough("defaultHandling");
  turn.finish("aborted", reason);
}

/** Lets `release` queue its operation in front of any error or reject, after which an SSF may read no further. */
export function aheadOfRejects(connection: Connection, release: () => void): void {
  const rest = connection.pending.filter(({ type }) => type !== "invoke");
  connection.pending = invokesOf(connection.pending);
  release();
  connection.pending.push(...rest);
}

/** Sends what is queued in an End, if the TCAP dialogue is still open. */
export function hangUp(turn: TcapTurn, outcome: string, detail?: string): void {
  turn.end(peerOf(turn));
  turn.finish(outcome, detail);
}

/** Ends the dialogue that a Begin's copy opened, without a word: the peer would take that for the original's. */
export function dropCopy(turn: TcapTurn): void {
  close(peerOf(turn));
  turn.finish("repeated", "another dialogue has this Begin");
}
