// One TCAP dialogue's state (Q.774 3.2 and 3.3) and the requests that its user makes of it. The state is plain JSON,
// and these functions change it in place.
import { applicationContext } from "../contexts.ts";
import type { ApplicationContext } from "../protocol.ts";
import type { Component } from "./component.ts";
import type { Diagnostic, DialoguePortion } from "./dialogue-portion.ts";
import type { PAbortCause, TcapMessage } from "./message.ts";
import { type AbortReason, abortItem, type UserInformationItem } from "./user-information.ts";

/** An operation of ours in the state Operation Sent. */
export interface Invocation {
  invokeId: number;
  operation: string;
  due: number;
  /** The results received so far that were not the last. */
  segments?: unknown[];
}

export interface Transaction {
  /** `new` is ours before its Begin has left. */
  state: "new" | "initiationSent" | "initiationReceived" | "active" | "idle";
  localId: string;
  remoteId?: string;
  initiator: boolean;
  context: string;
  /** False where the peer's Begin had no dialogue portion: then none is sent either. */
  negotiated: boolean;
  /** For the Begin, or the first answer to one. */
  userInformation?: UserInformationItem[];
  lastInvokeId: number;
  invocations: Invocation[];
  /** Components that wait for the next message. */
  pending: Component[];
}

export function newTransaction(localId: string, context: string): Transaction {
  return {
    state: "new",
    localId,
    initiator: true,
    context,
    negotiated: !applicationContext(context)?.implied,
    lastInvokeId: 0,
    invocations: [],
    pending: [],
  };
}

export function contextOf({ context }: Transaction): ApplicationContext {
  const known = applicationContext(context);
  if (!known) throw new Error(`No schemas for the application context ${context}`);
  return known;
}

/** Queues an invoke, starts its timer and returns its id. */
export function invoke(
  transaction: Transaction,
  now: number,
  operation: string,
  argument?: unknown,
  linkedId?: number,
): number {
  const timer = contextOf(transaction).protocol.operations[operation]?.timer ?? 0;
  const invokeId = freeInvokeId(transaction);
  transaction.lastInvokeId = invokeId;
  transaction.invocations.push({ invokeId, operation, due: now + timer });
  transaction.pending.push({ type: "invoke", invokeId, linkedId, operation, argument });
  return invokeId;
}

// Ids go round, so that one just released is not used again at once (Q.774 3.2.1.1.2). Only the positive ones are
// used, as all peers take those. When all 127 are in use, the oldest invocation gives way.
function freeInvokeId({ lastInvokeId, invocations }: Transaction): number {
  if (invocations.length >= 127) invocations.shift();
  let candidate = lastInvokeId;
  do candidate = (candidate % 127) + 1;
  while (invocations.some(({ invokeId }) => invokeId === candidate));
  return candidate;
}

function awaitsResult(transaction: Transaction, { operation }: Invocation): boolean {
  return contextOf(transaction).protocol.operations[operation]?.result !== undefined;
}

/** When the first wait for a result ends. Other invocations lapse in silence, and need no wake-up. */
export function resultDeadline(transaction: Transaction): number | undefined {
  const dues = transaction.invocations.filter((each) => awaitsResult(transaction, each)).map(({ due }) => due);
  return dues.length ? Math.min(...dues) : undefined;
}

/** Ends the invocations whose timers have run out, and returns those of classes 1 and 3 (TS 29.078 14.1.1.4.1). */
export function expireInvocations(transaction: Transaction, now: number): Invocation[] {
  const expired = transaction.invocations.filter(({ due }) => due <= now);
  transaction.invocations = transaction.invocations.filter(({ due }) => due > now);
  return expired.filter((each) => awaitsResult(transaction, each));
}

/** Ends the invocations that ran out in silence. */
export function forgetLapsed(transaction: Transaction, now: number): void {
  transaction.invocations = transaction.invocations.filter((each) => each.due > now || awaitsResult(transaction, each));
}

/** TC-BEGIN or TC-CONTINUE, as the state has it. Nothing may leave while the Begin awaits its answer. */
export function proceed(transaction: Transaction): TcapMessage | undefined {
  const { state, localId: otid, remoteId: dtid, context } = transaction;
  if (state === "idle" || state === "initiationSent") return undefined;
  const dialogue = openingPortion(transaction);
  const components = transaction.pending.splice(0);
  transaction.state = state === "new" ? "initiationSent" : "active";
  return { message: state === "new" ? "begin" : "continue", otid, dtid, context, dialogue, components };
}

/** TC-END, basic. Before the peer has answered, it is local. */
export function end(transaction: Transaction): TcapMessage | undefined {
  const { remoteId: dtid, context, pending: components } = transaction;
  const dialogue = openingPortion(transaction);
  return close(transaction) ? { message: "end", dtid, context, dialogue, components } : undefined;
}

/**
 * TC-U-ABORT (Q.774 3.2.2.1). Before the peer has answered, it is local. `reason` may be one of MAP's PDUs, and a
 * map-refuse in answer to a Begin refuses the dialogue.
 */
export function abort(transaction: Transaction, reason?: AbortReason | UserInformationItem): TcapMessage | undefined {
  const { remoteId: dtid, context, negotiated, state } = transaction;
  const item = typeof reason === "string" ? abortItem(applicationContext(context)?.protocol.name, reason) : reason;
  const userInformation = item && [item];
  const diagnostic = { "dialogue-service-user": "no-reason-given" } as const;
  const portion: DialoguePortion =
    item?.["map-refuse"] && state === "initiationReceived"
      ? dialogueResponse(context, "reject-permanent", diagnostic, { userInformation })
      : { dialogueAbort: { "abort-source": "dialogue-service-user", "user-information": userInformation } };
  const dialogue = negotiated ? portion : undefined;
  return close(transaction) ? { message: "abort", dtid, context, dialogue, components: [] } : undefined;
}

/** Returns to Idle without a message, and says whether the peer could have been sent one. */
export function close(transaction: Transaction): boolean {
  const addressable = transaction.state === "active" || transaction.state === "initiationReceived";
  transaction.state = "idle";
  transaction.invocations = [];
  transaction.pending = [];
  return addressable;
}

export function providerAbort(dtid: string, pAbortCause: PAbortCause): TcapMessage {
  return { message: "abort", dtid, pAbortCause, components: [] };
}

export function dialogueResponse(
  context: string,
  result: "accepted" | "reject-permanent",
  diagnostic: Diagnostic,
  { userInformation }: Partial<Transaction> = {},
): DialoguePortion {
  return {
    dialogueResponse: {
      "protocol-version": ["version1"],
      "application-context-name": context,
      result,
      "result-source-diagnostic": diagnostic,
      "user-information": userInformation,
    },
  };
}

function openingPortion(transaction: Transaction): DialoguePortion | undefined {
  const { state, context, negotiated, userInformation } = transaction;
  if (negotiated && state === "initiationReceived") {
    return dialogueResponse(context, "accepted", { "dialogue-service-user": "null" }, transaction);
  }
  if (!negotiated || state !== "new") return undefined;
  return {
    dialogueRequest: {
      "protocol-version": ["version1"],
      "application-context-name": context,
      "user-information": userInformation,
    },
  };
}
