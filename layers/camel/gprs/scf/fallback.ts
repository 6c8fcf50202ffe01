// What an edge says to a gprsSSF in the gsmSCF's name, when the gsmSCF cannot be reached.
import { MEGABYTE } from "../../../charging/rating/data-rate.ts";
import type { TcapMessage } from "../../../ss7/tcap/message.ts";
import * as tcap from "../../../ss7/tcap/transaction.ts";
import type { Policy, Reply } from "../../call/scf/fallback.ts";
import { isInvoke } from "../../common/operations.ts";
import { readResult } from "../charging-result.ts";
import { CONTEXT_MOVED, ESTABLISHMENT, type Measure } from "../relationship.ts";
import type { Order } from "../rules.ts";
import { grantFor, releaseOf } from "./dialogue.ts";

/** What a dialogue may still be granted, in octets and seconds, which `answerDataAlone` uses up. */
export type DataEmergency = Record<Measure, number> & {
  /** The report that was last answered. */
  answered?: string;
};

/** Small, so that ordinary grants take over soon after the gsmSCF is back. */
const EMERGENCY_PERIOD: Record<Measure, number> = { volume: 2 * MEGABYTE, time: 60 };

/** `handling` is for a new dialogue, and for a new context in a session's. */
export function answerDataAlone(
  transaction: tcap.Transaction,
  received: TcapMessage,
  { handling }: Policy,
  emergency: DataEmergency = { volume: 0, time: 0 },
): Reply {
  if (received.message === "end" || received.message === "abort") tcap.close(transaction);
  const invokes = transaction.state === "idle" ? [] : received.components.filter((each) => each.type === "invoke");
  const opening = isInvoke(invokes[0], "initialDPGPRS");
  const proceed = (pDPID?: string): Order => ({ operation: "continueGPRS", argument: { pDPID } });
  const admit = (pDPID?: string): Order => (handling === "release" ? releaseOf(pDPID) : proceed(pDPID));
  const orders: Order[] = opening ? [admit()] : [];
  for (const invoke of opening ? [] : invokes) {
    transaction.pending.push({ type: "returnResultLast", invokeId: invoke.invokeId });
    if (isInvoke(invoke, "eventReportGPRS") && invoke.argument.miscGPRSInfo?.messageType !== "notification") {
      const { gPRSEventType: point, pDPID } = invoke.argument;
      orders.push(point === ESTABLISHMENT || point === CONTEXT_MOVED ? admit(pDPID) : proceed(pDPID));
    } else if (isInvoke(invoke, "applyChargingReportGPRS") && invoke.argument.active !== false) {
      const report = JSON.stringify(invoke.argument);
      if (report === emergency.answered) continue;
      const { measure } = readResult(invoke.argument);
      const amount = Math.min(EMERGENCY_PERIOD[measure], emergency[measure]);
      Object.assign(emergency, { [measure]: emergency[measure] - amount, answered: report });
      orders.push(amount > 0 ? grantFor(invoke.argument.pDPID, measure, amount) : releaseOf(invoke.argument.pDPID));
    }
  }
  for (const { operation, argument } of orders) tcap.invoke(transaction, 0, operation, argument);
  // A dialogue that was never stored cannot take the gprsSSF's End.
  const message = opening ? tcap.end(transaction) : invokes.length ? tcap.proceed(transaction) : undefined;
  const { lastInvokeId, localId, state } = transaction;
  const releases = orders.some(({ operation }) => operation === "releaseGPRS");
  const deed = { lastInvokeId, localId, closed: state === "idle", orders };
  return { message, deed: { ...deed, handling: releases ? "release" : opening ? "continue" : undefined } };
}
