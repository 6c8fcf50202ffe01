// How the gsmSCF takes a Begin. A reject leaves in an End (TS 29.078 14.1.2.2).
import { hasCriticalExtension } from "../../../ss7/cap/extensions.ts";
import type { OperationName } from "../../../ss7/cap/operations.ts";
import type { Connection } from "../dialogue.ts";
import { type InvokeOf, isInvoke } from "../operations.ts";
import type { Received } from "../signals.ts";
import type { Turn } from "../turn.ts";

/** The invoke that must open the dialogue. Without a sound one, the dialogue is ended here. */
export function openedBy<Name extends OperationName>(
  turn: Turn,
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

export function abortAtExtension(turn: Turn, connection: Connection): void {
  turn.abort(connection, "not-allowed-procedures");
  turn.finish("protocolError", "an unknown extension has the criticality abort");
}
