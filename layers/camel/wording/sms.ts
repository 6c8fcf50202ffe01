// The telling values of SMS control's operations, and what the node does, in a few words.
import type { Invoke } from "../../ss7/tcap/component.ts";
import { isInvoke } from "../common/operations.ts";
import { addressText, type Changes, readAddress, readChanges } from "../sms/protocol.ts";
import type { SmsEffect, SmsEvent, SmsSetUp } from "../sms/ssf/node.ts";

/** TS 24.011 */
const RP_CAUSES: Record<number, string> = {
  8: "operator determined barring",
  10: "call barred",
  21: "transfer rejected",
  22: "memory capacity exceeded",
  41: "temporary failure",
  111: "protocol error",
};

export const rpCauseText = (cause: number): string =>
  `RP-Cause ${cause}${RP_CAUSES[cause] ? ` (${RP_CAUSES[cause]})` : ""}`;

function addresses({ calling, destination, smscAddress }: Changes): string[] {
  const labelled = Object.entries({ from: calling, to: destination, "by way of": smscAddress });
  return labelled.flatMap(([label, address]) => (address ? [`${label} ${addressText(address)}`] : []));
}

/** Nothing for an operation that has no words of its own. */
export function smsPhrases(invoke: Invoke): string[] | undefined {
  if (isInvoke(invoke, "initialDPSMS")) {
    const { eventTypeSMS, serviceKey, iMSI, callingPartyNumber, ...more } = invoke.argument;
    const destination = readAddress(more.destinationSubscriberNumber ?? more.calledPartyNumber);
    const parties = addresses({ calling: readAddress(callingPartyNumber), destination });
    return [`${eventTypeSMS}`, `service key ${serviceKey}`, `IMSI ${iMSI}`, ...parties];
  }
  if (isInvoke(invoke, "requestReportSMSEvent")) {
    return [invoke.argument.sMSEvents.map((each) => `${each.eventTypeSMS}: ${each.monitorMode}`).join("\n")];
  }
  if (isInvoke(invoke, "eventReportSMS")) {
    return [`${invoke.argument.eventTypeSMS}`, `${invoke.argument.miscCallInfo?.messageType ?? "request"}`];
  }
  if (isInvoke(invoke, "connectSMS")) return addresses(readChanges("mo", invoke.argument).changes);
  return isInvoke(invoke, "releaseSMS") ? [rpCauseText(Number.parseInt(invoke.argument, 16))] : undefined;
}

const RESULTS = {
  submitted: "the service centre takes the message",
  delivered: "the handset takes the message",
  failed: "the transfer fails",
};

export function smsText(happening: SmsSetUp | SmsEvent | SmsEffect): string | undefined {
  if (happening.type === "smsSetUp") return `an ${happening.message.tpdu.toUpperCase()} arrives`;
  if (happening.type === "smsEvent") return RESULTS[happening.event];
  const { instruction } = happening;
  if (instruction.type === "release") return `the message is released with ${rpCauseText(instruction.cause)}`;
  return instruction.type === "connect" ? `the message goes on ${addresses(instruction).join(" ")}` : undefined;
}
