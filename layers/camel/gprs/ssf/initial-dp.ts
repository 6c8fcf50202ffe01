// What InitialDPGPRS and EventReportGPRS say of each detection point (TS 29.078 13.10.1.1 and 13.8.1.1).
import type { ArgumentInput } from "../../../ss7/cap/operations.ts";
import { ACKNOWLEDGEMENT, CONTEXT_MOVED, ESTABLISHMENT, type Point } from "../relationship.ts";
import type { SsfData } from "./dialogue.ts";
import type { Attachment, ContextData, Leaving } from "./node.ts";

type InitialDP = ArgumentInput<"initialDPGPRS">;
type Specific = ArgumentInput<"eventReportGPRS">["gPRSEventSpecificInformation"];

const IPV4_DIGITS = 8;
/** TS 29.060 7.7.27 */
const PDP_TYPE = { ietf: "f1", ipv4: "21", ipv6: "57" };
/** The type and length that begin a GSN address (TS 23.003 5.1). */
const GSN_HEAD = { ipv4: "04", ipv6: "50" };

const versionOf = (address: string): "ipv4" | "ipv6" => (address.length === IPV4_DIGITS ? "ipv4" : "ipv6");

/** Three octets are TS 29.002's QoS-Subscribed, and nine its Ext-QoS-Subscribed. */
export function profileOf(hex?: string): { "short-QoS-format": string } | { "long-QoS-format": string } | undefined {
  if (hex === undefined) return undefined;
  return hex.length === 6 ? { "short-QoS-format": hex } : { "long-QoS-format": hex };
}

function locationOf({ location, sgsnAddress }: Attachment): NonNullable<InitialDP["locationInformationGPRS"]> {
  if (!location) return { "sgsn-Number": sgsnAddress };
  const { mcc, mnc, lac, rac, cellId } = location;
  return {
    cellGlobalIdOrServiceAreaIdOrLAI: { mcc, mnc, lac, ...(cellId !== undefined && { cellId }) },
    routeingAreaIdentity: { mcc, mnc, lac, rac },
    "sgsn-Number": sgsnAddress,
  };
}

/** What is known of a context before the GGSN has answered, or after. */
function contextFields(data: ContextData, established: boolean): Partial<InitialDP> {
  const { apn, address, qos, chargingId, ggsnAddress } = data;
  const common = {
    accessPointName: apn,
    endUserAddress: address
      ? { pDPTypeOrganization: PDP_TYPE.ietf, pDPTypeNumber: PDP_TYPE[versionOf(address)], pDPAddress: address }
      : undefined,
    qualityOfService: qos && {
      "requested-QoS": profileOf(qos.requested),
      "subscribed-QoS": profileOf(qos.subscribed),
      "negotiated-QoS": established ? profileOf(qos.negotiated) : undefined,
    },
  };
  if (!established) return { ...common, ...originOf(data) };
  return {
    ...common,
    chargingID: chargingId,
    gGSNAddress: ggsnAddress && GSN_HEAD[versionOf(ggsnAddress)] + ggsnAddress,
  };
}

function originOf({ networkInitiated, secondary }: ContextData): Partial<InitialDP> {
  return {
    pDPInitiationType: networkInitiated ? "networkInitiated" : "mSInitiated",
    "secondaryPDP-context": secondary ? null : undefined,
  };
}

export function initialDP({ attachment, tdp }: SsfData, data: ContextData | undefined, now: number): InitialDP {
  const location = locationOf(attachment);
  return {
    ...(data && contextFields(data, tdp.point !== ESTABLISHMENT)),
    ...(data && tdp.point !== CONTEXT_MOVED && originOf(data)),
    serviceKey: tdp.serviceKey,
    gPRSEventType: tdp.point,
    mSISDN: attachment.msisdn,
    iMSI: attachment.imsi,
    timeAndTimeZone: new Date(now).toISOString(),
    routeingAreaIdentity: location.routeingAreaIdentity,
    sGSNCapabilities: attachment.adviceOfCharge ? "01" : "00",
    locationInformationGPRS: location,
    iMEI: attachment.imei,
  };
}

export function specificInformation(
  { attachment }: SsfData,
  point: Point,
  data: ContextData | undefined,
  { initiator = "mobileStation", routeingAreaUpdate }: Leaving,
  now: number,
): Specific {
  const locationInformationGPRS = locationOf(attachment);
  const release = {
    initiatingEntity: routeingAreaUpdate ? "sgsn" : initiator,
    routeingAreaUpdate: routeingAreaUpdate ? null : undefined,
  } as const;
  const context = {
    ...(data && contextFields(data, point !== ESTABLISHMENT)),
    locationInformationGPRS,
    timeAndTimeZone: new Date(now).toISOString(),
  };
  switch (point) {
    case "detached":
      return { detachSpecificInformation: release };
    case "disconnect":
      return { disconnectSpecificInformation: release };
    case ESTABLISHMENT:
      return { pDPContextEstablishmentSpecificInformation: context };
    case ACKNOWLEDGEMENT:
      return { pDPContextEstablishmentAcknowledgementSpecificInformation: context };
    case CONTEXT_MOVED:
      return { "pdp-ContextchangeOfPositionSpecificInformation": context };
    default:
      return { attachChangeOfPositionSpecificInformation: { locationInformationGPRS } };
  }
}
