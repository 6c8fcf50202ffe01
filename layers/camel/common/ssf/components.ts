// How any SSF reads a gsmSCF's components (TS 29.078 14.1.1.2 and 14.1.2.2).
import type { ErrorName } from "../../../ss7/cap/errors.ts";
import { hasCriticalExtension } from "../../../ss7/cap/extensions.ts";
import type { Invoke } from "../../../ss7/tcap/component.ts";
import type { Indication } from "../../../ss7/tcap/receive.ts";
import { contextOf } from "../../../ss7/tcap/transaction.ts";
import type { AbortReason } from "../../../ss7/tcap/user-information.ts";
import type { Connection } from "../dialogue.ts";
import type { Failure } from "./relationship.ts";

/** An operation's error, for the gsmSCF. */
export interface Refusal {
  error: ErrorName;
  parameter?: unknown;
}

/** What is left for the state machine to do. With `rejected`, the reject is queued and the dialogue goes on. */
export type Reading =
  | { invoke: Invoke; failure?: undefined; rejected?: undefined }
  | { failure: Failure; invoke?: undefined; rejected?: undefined }
  | { rejected: string; invoke?: undefined; failure?: undefined };

/** An SSF cannot recover from an error or a reject. After anything but an invoke, it discards the rest of the message. */
export function readComponent(connection: Connection, indication: Indication): Reading {
  const broken = (detail: string, reason?: AbortReason): Reading => ({
    failure: { outcome: "protocolError", detail, reason },
  });
  switch (indication.type) {
    case "invoke":
      if (!hasCriticalExtension(indication.argument)) return { invoke: indication };
      return broken("an unknown extension has the criticality abort", "not-allowed-procedures");
    case "returnError": {
      const detail = `the gsmSCF answered ${indication.operation} with ${indication.errorCode}`;
      return { failure: { outcome: "refused", detail } };
    }
    case "reject":
      return broken(`the gsmSCF rejected a component as ${Object.values(indication.problem)}`);
    case "fault":
    case "stray": {
      const { reject } = indication;
      const reason = indication.type === "fault" ? indication.reason : "an outcome came that nothing waits for";
      if (!reject || reject.problem.returnError) return broken(reason);
      connection.pending.push(reject);
      return { rejected: reason };
    }
    default:
      return { rejected: `${indication.operation} has no result` };
  }
}

/** Queues the error and returns true, if the operation has it. One of class 4 has none. */
export function answerWithError(connection: Connection, invoke: Invoke, { error, parameter }: Refusal): boolean {
  const has = Boolean(contextOf(connection).protocol.operations[invoke.operation]?.errors?.includes(error));
  if (has) connection.pending.push({ type: "returnError", invokeId: invoke.invokeId, errorCode: error, parameter });
  return has;
}
