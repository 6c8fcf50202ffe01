import type { Signal } from "../../machine/signals.ts";
import { Turn } from "../../machine/turn.ts";
import type { ErrorName } from "../../ss7/cap/errors.ts";
import type { ArgumentInput, OperationName } from "../../ss7/cap/operations.ts";
import type { TcapMessage } from "../../ss7/tcap/message.ts";
import * as tcap from "../../ss7/tcap/transaction.ts";
import type { AbortReason } from "../../ss7/tcap/user-information.ts";
import type { Connection, TcapDialogue } from "./dialogue.ts";
import type { TcapEffect } from "./signals.ts";

/** A step of a dialogue over TCAP. */
export class TcapTurn<D extends TcapDialogue = TcapDialogue, Own extends Signal = never> extends Turn<
  D,
  TcapEffect | Own
> {
  /** Queues an operation. What is queued leaves in one message, with `end` or when the step is over. */
  invoke<Name extends OperationName>(connection: Connection, operation: Name, argument?: ArgumentInput<Name>): number {
    return tcap.invoke(connection, this.now, operation, argument);
  }

  returnResult(connection: Connection, invokeId: number): void {
    connection.pending.push({ type: "returnResultLast", invokeId });
  }

  returnError(connection: Connection, invokeId: number, errorCode: ErrorName, parameter?: unknown): void {
    connection.pending.push({ type: "returnError", invokeId, errorCode, parameter });
  }

  end(connection: Connection): void {
    this.send(connection, tcap.end(connection));
  }

  abort(connection: Connection, reason: AbortReason): void {
    this.send(connection, tcap.abort(connection, reason));
  }

  send({ localId }: Connection, message: TcapMessage | undefined): void {
    if (message) this.emit({ type: "send", localId, message });
  }
}

/** The TCAP dialogue with which the dialogue began. */
export const peerOf = ({ dialogue }: TcapTurn): Connection => dialogue.connections[0] as Connection;
