// What a received message means to a transaction: Q.774's checks, and those of TS 29.078 14.1.1 and
// TS 29.002 clause 15.
import { applicationContext } from "../contexts.ts";
import type { Component, Invoke, Problem, Reject, ReturnError, ReturnResult } from "./component.ts";
import { offersVersion1 } from "./dialogue-portion.ts";
import type { TcapMessage } from "./message.ts";
import { joinSegments, MAX_SEGMENTS } from "./segments.ts";
import type { Invocation, Transaction } from "./transaction.ts";
import { abort, close, contextOf, dialogueResponse, newTransaction } from "./transaction.ts";
import { ABNORMAL_MAP_DIALOGUE, reasonIn } from "./user-information.ts";

/** An indication to the TC-user. An outcome names the operation of ours that it belongs to. */
export type Indication =
  | Invoke
  | ((ReturnResult | ReturnError) & { operation: string })
  | (Reject & { operation?: string })
  /** TC-L-REJECT: the peer's component is at fault. Unless it was itself a reject, `reject` is the answer to it. */
  | { type: "fault"; reason: string; reject?: Reject }
  /** A result or error for which nothing waits, as after its timer. The user may send `reject` or let it pass. */
  | { type: "stray"; reject: Reject };

export interface Reception {
  indications: Indication[];
  /** Why the transaction was aborted, if it was. */
  aborted?: string;
  /** An abort to send. */
  reply?: TcapMessage;
}

/**
 * The abort that a Begin calls for, if any. `served` are the contexts that we answer; a refusal names the latest
 * version of the one asked for (TS 29.078 14.1.1.3.1, TS 29.002 7.3.1, Q.774 3.2.1.2).
 */
export function refuseBegin({ otid: dtid, dialogue, context }: TcapMessage, served: string[]): TcapMessage | undefined {
  const refusal: TcapMessage = { message: "abort", dtid, components: [] };
  if (!dialogue) return context && served.includes(context) ? undefined : refusal;
  const request = dialogue.dialogueRequest;
  if (!request) return abnormalDialogue(dtid);
  const asked = request["application-context-name"];
  if (!offersVersion1(request)) {
    const diagnostic = { "dialogue-service-provider": "no-common-dialogue-portion" } as const;
    return { ...refusal, dialogue: dialogueResponse(asked, "reject-permanent", diagnostic) };
  }
  if (applicationContext(asked)?.implied) {
    // To name a context of MAP's version 1 is abnormal (TS 29.002 15.2.2).
    const dialogueAbort = {
      "abort-source": "dialogue-service-user" as const,
      "user-information": [ABNORMAL_MAP_DIALOGUE],
    };
    return { ...refusal, dialogue: { dialogueAbort } };
  }
  if (served.includes(asked)) return undefined;
  const family = asked.slice(0, asked.lastIndexOf(".") + 1);
  const versions = served.filter((oid) => oid.startsWith(family) && family.startsWith("0.4.0.0.1.0."));
  const offered = versions.sort().at(-1) ?? asked;
  const diagnostic = { "dialogue-service-user": "application-context-name-not-supported" } as const;
  return { ...refusal, dialogue: dialogueResponse(offered, "reject-permanent", diagnostic) };
}

/** The transaction for a Begin that was not refused. */
export function acceptBegin(localId: string, { otid, context = "", dialogue }: TcapMessage): Transaction {
  return {
    ...newTransaction(localId, context),
    state: "initiationReceived",
    remoteId: otid,
    initiator: false,
    negotiated: dialogue !== undefined,
  };
}

export function receive(transaction: Transaction, message: TcapMessage, now: number): Reception {
  if (message.message === "abort") {
    close(transaction);
    return { indications: [], aborted: abortText(message) };
  }
  if (message.message !== "begin") {
    const refusal = checkPortion(transaction, message);
    if (refusal) return refusal;
  }
  const indications: Indication[] = [];
  for (const component of message.components) {
    const indication = indicate(transaction, component, now);
    if (!indication) continue;
    indications.push(indication);
    if (indication.type !== "fault") continue;
    // MAP rejects an unknown operation and goes on as if it had not come (TS 29.002 15.1).
    const unknown = indication.reject?.problem.invoke === "unrecognizedOperation";
    if (!unknown || contextOf(transaction).protocol.name !== "MAP") break;
  }
  if (message.message === "end") close(transaction);
  return { indications };
}

function checkPortion(transaction: Transaction, { message, otid, dialogue }: TcapMessage): Reception | undefined {
  const first = transaction.state === "initiationSent";
  if (first) {
    transaction.state = "active";
    transaction.remoteId = otid;
  }
  const answerable = message === "continue";
  const response = dialogue?.dialogueResponse;
  const sound =
    first && transaction.negotiated
      ? response?.result === "accepted" && offersVersion1(response)
      : !dialogue || dialogue.ber !== undefined;
  if (!sound) {
    close(transaction);
    const reply = answerable ? abnormalDialogue(transaction.remoteId) : undefined;
    return { indications: [], aborted: "abnormal dialogue", reply };
  }
  if (response && response["application-context-name"] !== transaction.context) {
    const reply = abort(transaction, "not-allowed-procedures");
    return { indications: [], aborted: "answered in another context", reply: answerable ? reply : undefined };
  }
  return undefined;
}

function abnormalDialogue(dtid: string | undefined): TcapMessage {
  const dialogueAbort = { "abort-source": "dialogue-service-provider" } as const;
  return { message: "abort", dtid, dialogue: { dialogueAbort }, components: [] };
}

/** The most telling reason that an abort gives. */
export function abortText({ pAbortCause, dialogue }: TcapMessage): string {
  const reason = reasonIn((dialogue?.dialogueAbort ?? dialogue?.dialogueResponse)?.["user-information"]);
  const [diagnostic] = Object.values(dialogue?.dialogueResponse?.["result-source-diagnostic"] ?? {});
  return String(pAbortCause ?? reason ?? diagnostic ?? dialogue?.dialogueAbort?.["abort-source"] ?? "no-reason-given");
}

/** Gives nothing for a segment of a result, which is kept until the last. */
function indicate(transaction: Transaction, component: Component, now: number): Indication | undefined {
  const { invokeId } = component;
  const reject = (problem: Problem): Reject => ({ type: "reject", invokeId, problem });
  const fault = (problem: Problem, reason: string): Indication => ({ type: "fault", reason, reject: reject(problem) });
  const { protocol, initiator, responder } = contextOf(transaction);

  switch (component.type) {
    case "invoke": {
      const { operation, linkedId } = component;
      if (!(transaction.initiator ? responder : initiator).includes(operation as string)) {
        return fault({ invoke: "unrecognizedOperation" }, `operation ${operation} is not in the context`);
      }
      if (linkedId === undefined) return component;
      const parent = running(transaction, linkedId, now);
      if (!parent) return fault({ invoke: "unrecognizedLinkedId" }, `${operation} is linked to nothing`);
      const { linked } = protocol.operations[parent.operation] ?? {};
      if (linked?.includes(operation as string)) return component;
      const problem = linked ? "unexpectedLinkedOperation" : "linkedResponseUnexpected";
      return fault({ invoke: problem }, `${operation} cannot be linked to ${parent.operation}`);
    }
    case "returnResultLast":
    case "returnResultNotLast": {
      const invocation = running(transaction, invokeId, now);
      const segments = [...(invocation?.segments ?? []), component.result].filter((each) => each !== undefined);
      const matches = (component.operation ?? invocation?.operation) === invocation?.operation;
      // CAP segments no results.
      const more = component.type === "returnResultNotLast";
      if (more && invocation && matches && protocol.name === "MAP" && segments.length < MAX_SEGMENTS) {
        invocation.segments = segments;
        return undefined;
      }
      const operation = finish(transaction, invokeId, now);
      if (!operation) return { type: "stray", reject: reject({ returnResult: "unrecognizedInvocation" }) };
      const { result } = protocol.operations[operation] ?? {};
      if (!result) return fault({ returnResult: "resultResponseUnexpected" }, `${operation} has no result`);
      const absent = result !== true && !result.optional && segments.length === 0;
      if (absent || more || !matches) {
        return fault({ returnResult: "mistypedResult" }, `this is no result of ${operation}`);
      }
      return {
        ...component,
        operation,
        ...(segments.length > 0 && { result: segments.reduce<unknown>(joinSegments, undefined) }),
      };
    }
    case "returnError": {
      const operation = finish(transaction, invokeId, now);
      if (!operation) return { type: "stray", reject: reject({ returnError: "unrecognizedInvocation" }) };
      const { errors } = protocol.operations[operation] ?? {};
      const { errorCode } = component;
      if (errors?.includes(errorCode as string)) return { ...component, operation };
      const known = Object.hasOwn(protocol.errors, errorCode);
      const problem = !errors?.length ? "errorResponseUnexpected" : known ? "unexpectedError" : "unrecognizedError";
      return fault({ returnError: problem }, `${errorCode} is no error of ${operation}`);
    }
    case "reject":
      // Only an invoke problem is known to be about an operation of ours.
      return component.problem.invoke ? { ...component, operation: finish(transaction, invokeId, now) } : component;
    case "malformed":
      if (component.was === "reject") return { type: "fault", reason: component.reason };
      if (component.was?.startsWith("return")) finish(transaction, invokeId, now);
      return fault(component.problem, component.reason);
  }
}

function running({ invocations }: Transaction, id: number | null, now: number): Invocation | undefined {
  return invocations.find(({ invokeId, due }) => invokeId === id && due > now);
}

function finish(transaction: Transaction, invokeId: number | null, now: number): string | undefined {
  const invocation = running(transaction, invokeId, now);
  transaction.invocations = transaction.invocations.filter((each) => each !== invocation);
  return invocation?.operation;
}
