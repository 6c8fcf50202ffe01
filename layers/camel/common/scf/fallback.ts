// What the fallbacks of the gsmSCF's machines share.
import { passesFree } from "../../../charging/free-numbers.ts";
import type { Fallback, Handling, Outage, Policy, Reply, ServiceRequest } from "../../../machine/fallback.ts";
import type { Argument, OperationName } from "../../../ss7/cap/operations.ts";
import type { Component } from "../../../ss7/tcap/component.ts";
import type { TcapMessage } from "../../../ss7/tcap/message.ts";
import { abort, close, type Transaction } from "../../../ss7/tcap/transaction.ts";
import type { TcapDialogue } from "../dialogue.ts";
import { type InvokeOf, invokesOf, isInvoke } from "../operations.ts";
import type { Action } from "../signals.ts";

/** What an edge must know of a dialogue that waits for a web service. */
export interface ServiceState {
  /** The service's fallback. */
  handling?: Handling;
  /** Prepaid meters it; or is to, but has not begun. */
  prepaid?: "running" | "due";
}

/** When the service fails, use that prepaid should have charged goes on only where the policy lets it go unpaid. */
export function handlingOf({ handling, prepaid }: ServiceState, policy: Policy): Handling {
  return prepaid === "due" && policy.handling === "release" ? "release" : (handling ?? policy.handling);
}

/** Whether one of the timers is due. It is then taken off the edge's copy, so that it is answered once. */
export function expire({ view: { timers }, at }: Outage<TcapDialogue>, ...names: string[]): boolean {
  const due = names.find((name) => at >= (timers[name] ?? Infinity));
  return due !== undefined && delete timers[due];
}

/** A Begin with `operation` is disposed of by the policy, and an emergency always continues. Any other is aborted. */
export function openingWith<Name extends OperationName>(
  operation: Name,
  requestOf: (argument: Argument<Name>) => ServiceRequest,
  dispose: (transaction: Transaction, handling: Handling, argument: Argument<Name>) => Reply<TcapMessage>,
): Pick<Fallback<TcapDialogue, TcapMessage>, "requestIn" | "onOpening"> {
  const firstOf = ({ components }: TcapMessage): InvokeOf<Name> | undefined => {
    const [first] = invokesOf(components);
    return isInvoke(first, operation) ? first : undefined;
  };
  return {
    requestIn(begin) {
      const first = firstOf(begin);
      return first && requestOf(first.argument);
    },
    onOpening(transaction: Transaction, begin, policy) {
      const first = firstOf(begin);
      if (!first) return replyOf(transaction, abort(transaction, "abnormal-processing"));
      const { dialled, number } = requestOf(first.argument);
      return dispose(transaction, passesFree(policy, dialled, number) ? "continue" : policy.handling, first.argument);
    },
  };
}

/** Takes a message in, and returns the components that can be answered: none, once the TCAP dialogue is over. */
export function answerable(transaction: Transaction, { message, components }: TcapMessage): Component[] {
  if (message === "end" || message === "abort") close(transaction);
  return transaction.state === "idle" ? [] : components;
}

export function replyOf(transaction: Transaction, message?: TcapMessage, more?: Partial<Action>): Reply<TcapMessage> {
  const action: Action = { lastInvokeId: transaction.lastInvokeId, closed: transaction.state === "idle", ...more };
  return { message, action };
}
