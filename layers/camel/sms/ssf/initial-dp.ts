// The InitialDPSMS of each TPDU type, from an MSC or an SGSN (TS 23.078 7.6.1.2.2).
import type { ArgumentInput } from "../../../ss7/cap/operations.ts";
import { hexOctet } from "../../../ss7/hex.ts";
import type { Csi } from "../../subscription/profile.ts";
import { POINTS, TPDU_TYPES } from "../protocol.ts";
import { caseOf, referenceOf, type SsfSms } from "./dialogue.ts";
import type { ShortMessage } from "./node.ts";

type InitialDP = ArgumentInput<"initialDPSMS">;

export function initialDP(dialogue: SsfSms, { serviceKey, phase }: Csi, now: number): InitialDP {
  const { message, msisdn } = dialogue;
  const { tpdu, party, node, protocolIdentifier } = message;
  const smsCase = caseOf(message);
  const mo = smsCase === "mo";
  return {
    serviceKey,
    eventTypeSMS: POINTS[smsCase].trigger,
    iMSI: message.imsi,
    destinationSubscriberNumber: mo ? party : undefined,
    callingPartyNumber: mo ? msisdn : tpdu === "sms-DELIVER" ? party : undefined,
    calledPartyNumber: mo ? undefined : msisdn,
    sMSCAddress: message.smscAddress,
    timeAndTimezone: new Date(now).toISOString(),
    tPShortMessageSpecificInfo: message.firstOctet ?? hexOctet(TPDU_TYPES[smsCase].indexOf(tpdu)),
    tPProtocolIdentifier: protocolIdentifier ?? (tpdu === "sms-STATUS-REPORT" ? undefined : "00"),
    tPDataCodingScheme: tpdu === "sms-COMMAND" ? undefined : message.dataCodingScheme,
    tPValidityPeriod: tpdu === "sms-SUBMIT" ? message.validityPeriod : undefined,
    smsReferenceNumber: referenceOf(dialogue),
    ...(node.type === "msc" ? inMsc(node, mo) : inSgsn(node)),
    ...(mo && phase === 4 && equipment(message)),
  };
}

function inMsc({ address, vlrNumber = address, cell }: ShortMessage["node"], mo: boolean): Partial<InitialDP> {
  return {
    mscAddress: address,
    locationInformationMSC: {
      ageOfLocationInformation: mo ? undefined : 0,
      "vlr-number": vlrNumber,
      cellGlobalIdOrServiceAreaIdOrLAI: cell && { cellGlobalIdOrServiceAreaIdFixedLength: cell },
    },
  };
}

function inSgsn({ address, cell, rac }: ShortMessage["node"]): Partial<InitialDP> {
  return {
    "sgsn-Number": address,
    locationInformationGPRS: {
      cellGlobalIdOrServiceAreaIdOrLAI: cell,
      routeingAreaIdentity:
        cell && rac !== undefined ? { mcc: cell.mcc, mnc: cell.mnc, lac: cell.lac, rac } : undefined,
      "sgsn-Number": address,
    },
  };
}

function equipment({ node, imeisv, msClassmark2, gprsMsClass }: ShortMessage): Partial<InitialDP> {
  return { iMEI: imeisv, ...(node.type === "msc" ? { "ms-Classmark2": msClassmark2 } : { gPRSMSClass: gprsMsClass }) };
}
