// A subscriber's data for packet data, in the shape of TS 29.002's GPRS-CSI.
import type { CsiState, ServiceLogic } from "./call.ts";

/** GPRS-TriggerDetectionPoint. The first two open a dialogue for the session, the others one for a PDP context. */
export const GPRS_TRIGGER_POINTS = [
  "attach",
  "attachChangeOfPosition",
  "pdp-ContextEstablishment",
  "pdp-ContextEstablishmentAcknowledgement",
  "pdp-ContextChangeOfPosition",
] as const;
export type GprsTriggerPoint = (typeof GPRS_TRIGGER_POINTS)[number];

/** GPRS-CamelTDPData. */
export type GprsTdp = ServiceLogic & { point: GprsTriggerPoint };

/** The short form has a dialogue for each PDP context, whether it is new or comes from another SGSN. */
export type GprsCsi = CsiState & { phase: 3 | 4 } & (ServiceLogic | { triggers: GprsTdp[] });

/** The gprs-CamelTDPDataList, whichever form the CSI has. */
export function gprsTdpsOf(csi: GprsCsi): GprsTdp[] {
  if ("triggers" in csi) return csi.triggers;
  const { gsmScfAddress, serviceKey, defaultHandling } = csi;
  const points = ["pdp-ContextEstablishment", "pdp-ContextChangeOfPosition"] as const;
  return points.map((point) => ({ point, gsmScfAddress, serviceKey, defaultHandling }));
}

export function tdpAt(csi: GprsCsi | undefined, point: GprsTriggerPoint): GprsTdp | undefined {
  return csi && csi.active !== false ? gprsTdpsOf(csi).find((tdp) => tdp.point === point) : undefined;
}
