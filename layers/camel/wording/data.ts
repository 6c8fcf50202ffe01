// The telling values of GPRS control's operations, and what the gateway does, in a few words.
import { MEGABYTE, type Measure } from "../../charging/rating/rate.ts";
import type { Invoke } from "../../ss7/tcap/component.ts";
import { isInvoke } from "../common/operations.ts";
import { readResult } from "../gprs/charging-result.ts";
import { grantOf } from "../gprs/rules.ts";
import type { GatewayEffect, GprsEvent, GprsTrigger } from "../gprs/ssf/node.ts";

export const amountText = (measure: Measure, amount: number): string =>
  measure === "volume" ? `${amount / MEGABYTE} MB` : `${amount} s`;

type Phrases = (string | false | undefined)[];

function phrasesOf(invoke: Invoke): Phrases | undefined {
  if (isInvoke(invoke, "initialDPGPRS")) {
    const { gPRSEventType, serviceKey, iMSI, accessPointName: apn } = invoke.argument;
    return [`${gPRSEventType}`, `service key ${serviceKey}`, `IMSI ${iMSI}`, apn && `APN ${apn}`];
  }
  if (isInvoke(invoke, "requestReportGPRSEvent")) {
    return [invoke.argument.gPRSEvent.map((each) => `${each.gPRSEventType}: ${each.monitorMode}`).join("\n")];
  }
  if (isInvoke(invoke, "eventReportGPRS")) {
    return [`${invoke.argument.gPRSEventType}`, `${invoke.argument.miscGPRSInfo?.messageType ?? "request"}`];
  }
  if (isInvoke(invoke, "applyChargingGPRS")) {
    const { tariffSwitchInterval: interval } = invoke.argument;
    return [amountText(...grantOf(invoke.argument)), interval !== undefined && `tariff switch in ${interval} s`];
  }
  if (isInvoke(invoke, "applyChargingReportGPRS")) {
    const { measure, used, switched, interval } = readResult(invoke.argument);
    return [
      `${amountText(measure, used)} ${switched ? "since the tariff switch" : "in all"}`,
      interval !== undefined && `${amountText(measure, interval)} before it`,
      invoke.argument.active === false ? "over" : "active",
    ];
  }
  if (isInvoke(invoke, "connectGPRS")) return [`to the APN ${invoke.argument.accessPointName}`];
  return ["continueGPRS", "releaseGPRS", "cancelGPRS"].includes(`${invoke.operation}`) ? [] : undefined;
}

/** Nothing for an operation that has no words of its own. */
export function dataPhrases(invoke: Invoke): Phrases | undefined {
  const phrases = phrasesOf(invoke);
  const { pDPID, pdpID = pDPID } = (invoke.argument ?? {}) as { pDPID?: string; pdpID?: string };
  return phrases && [pdpID && `PDP ID ${Number.parseInt(pdpID, 16)}`, ...phrases];
}

const EVENTS: Record<string, string> = {
  attach: "the mobile attaches",
  "pdp-ContextEstablishment": "the mobile asks for a PDP context",
  "pdp-ContextEstablishmentAcknowledgement": "the GGSN accepts the context",
  disconnect: "the mobile ends the context",
};

export function dataText(happening: GprsTrigger | GprsEvent | GatewayEffect): string | undefined {
  if (happening.type === "gprsTrigger") return EVENTS[happening.tdp.point];
  if (happening.type === "gprsEvent") {
    const { event } = happening;
    if (event === "usage") return `${amountText("volume", happening.octets)} have passed`;
    if (event === "detach") return happening.usage ? undefined : "the mobile detaches";
    if (event === "establishment") return EVENTS["pdp-ContextEstablishment"];
    return EVENTS[event === "acknowledgement" ? "pdp-ContextEstablishmentAcknowledgement" : event];
  }
  const { instruction } = happening;
  if (instruction.type === "connect") return `the context goes to the APN ${instruction.apn}`;
  if (instruction.type === "adviceOfCharge")
    return `the mobile is sent the e-values ${JSON.stringify(instruction.eValues)}`;
  if (instruction.type !== "release") return undefined;
  return instruction.context === undefined ? "the mobile is detached" : "the context is released";
}

/** A gprsSSF's timers end in a PDP ID. */
export function dataExpiry(name: string): string | undefined {
  const timer = /^(Tsp|Tcp|Tsw)\/[0-9a-f]{2}$/.exec(name)?.[1];
  return timer && (timer === "Tsw" ? "the tariff switches" : "the period ends");
}
