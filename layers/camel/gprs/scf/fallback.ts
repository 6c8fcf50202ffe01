// What an edge says to a gprsSSF in the gsmSCF's name.
import type { Fallback, Handling, Reply } from "../../../machine/fallback.ts";
import type { TcapMessage } from "../../../ss7/tcap/message.ts";
import { end, invoke, proceed, type Transaction } from "../../../ss7/tcap/transaction.ts";
import type { Connection } from "../../common/dialogue.ts";
import { invokesOf, isInvoke } from "../../common/operations.ts";
import { answerable, openingWith, replyOf } from "../../common/scf/fallback.ts";
import { readResult } from "../charging-result.ts";
import { CONTEXT_MOVED, ESTABLISHMENT } from "../relationship.ts";
import type { Order } from "../rules.ts";
import { grantFor, releaseOf, type ScfData } from "./dialogue.ts";

export const fallback: Fallback<ScfData, TcapMessage> = {
  ...openingWith("initialDPGPRS", ({ serviceKey }) => ({ serviceKey }), close),

  onMessage({ view, policy, grant }, connection: Connection, message) {
    // The rest of a new TCAP dialogue must find it.
    if (message.message === "begin") view.connections = [...view.connections.slice(-4), connection];
    const invokes = invokesOf(answerable(connection, message));
    // The machine will take a second InitialDPGPRS for the dialogue's end.
    if (isInvoke(invokes[0], "initialDPGPRS")) return close(connection, policy.handling);
    const orders: Order[] = [];
    for (const each of invokes) {
      connection.pending.push({ type: "returnResultLast", invokeId: each.invokeId });
      if (isInvoke(each, "eventReportGPRS") && each.argument.miscGPRSInfo?.messageType !== "notification") {
        const { gPRSEventType: point, pDPID } = each.argument;
        const fresh = point === ESTABLISHMENT || point === CONTEXT_MOVED;
        orders.push(dispose(fresh ? policy.handling : "continue", pDPID));
      } else if (isInvoke(each, "applyChargingReportGPRS") && each.argument.active !== false) {
        const { pDPID } = each.argument;
        const { measure } = readResult(each.argument);
        const amount = grant(measure, each.argument)?.amount;
        if (amount !== undefined) orders.push(amount > 0 ? grantFor(pDPID, measure, amount) : releaseOf(pDPID));
      }
    }
    const releases = orders.some(({ operation }) => operation === "releaseGPRS");
    return send(connection, orders, proceed, releases ? "release" : undefined);
  },
};

const dispose = (handling: Handling, pDPID?: string): Order =>
  handling === "release" ? releaseOf(pDPID) : { operation: "continueGPRS", argument: { pDPID } };

/** In an End of ours, as a dialogue that was never stored cannot take the gprsSSF's. */
function close(transaction: Transaction, handling: Handling): Reply<TcapMessage> {
  return send(transaction, [dispose(handling)], end, handling);
}

function send(transaction: Transaction, orders: Order[], by: typeof end, handling?: Handling): Reply<TcapMessage> {
  for (const { operation, argument } of orders) invoke(transaction, 0, operation, argument);
  const message = transaction.pending.length ? by(transaction) : undefined;
  return replyOf(transaction, message, { localId: transaction.localId, orders, handling });
}
