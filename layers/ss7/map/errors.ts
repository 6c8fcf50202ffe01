// The errors of the MAP operations that we model (TS 29.002 17.6.6 and 17.7.7). Any parameter may be left out.
import { choice, enumerated, octets, optional, sequence } from "../ber/index.ts";
import type { OperationError } from "../protocol.ts";
import { ExtensionContainer, OnlyExtensions } from "./common-types.ts";
import { BasicServiceCode, SSCode } from "./supplementary.ts";
import { parameterSince, reshaped } from "./versions.ts";

const extensionContainer = optional(ExtensionContainer);
const plain = parameterSince(3, OnlyExtensions);
const SSStatus = octets(1);

const NetworkResource = enumerated({ plmn: 0, hlr: 1, vlr: 2, pvlr: 3, controllingMSC: 4, vmsc: 5, eir: 6, rss: 7 });
const AdditionalNetworkResource = enumerated({ sgsn: 0, ggsn: 1, gmlc: 2, gsmSCF: 3, nplr: 4, auc: 5, ue: 6, mme: 7 });
const CallBarringCause = enumerated({ barringServiceActive: 0, operatorBarring: 1 });

// In these two the first alternative is for version 2, and the second for version 3 (17.1.4). Both are always read.
const SystemFailureParam = choice({
  networkResource: NetworkResource,
  extensibleSystemFailureParam: sequence({
    networkResource: optional(NetworkResource),
    extensionContainer,
    additionalNetworkResource: optional(0, AdditionalNetworkResource),
  }),
});
const CallBarredParam = choice({
  callBarringCause: CallBarringCause,
  extensibleCallBarredParam: sequence({ callBarringCause: optional(CallBarringCause), extensionContainer }),
});

const UnknownSubscriberParam = sequence({
  extensionContainer,
  unknownSubscriberDiagnostic: optional(
    enumerated({ imsiUnknown: 0, "gprs-eps-SubscriptionUnknown": 1, npdbMismatch: 2 }),
  ),
});

const roamingNotAllowedCause = enumerated({ plmnRoamingNotAllowed: 0, operatorDeterminedBarring: 3 });
const RoamingNotAllowedParam = reshaped(
  3,
  choice({ roamingNotAllowedCause }),
  sequence({ roamingNotAllowedCause, extensionContainer }),
);

const CUGRejectCause = enumerated({
  incomingCallsBarredWithinCUG: 0,
  subscriberNotMemberOfCUG: 1,
  "requestedBasicServiceViolatesCUG-Constraints": 5,
  "calledPartySS-InteractionViolation": 7,
});
const CUGRejectParam = reshaped(
  3,
  choice({ "cug-RejectCause": CUGRejectCause }),
  sequence({ "cug-RejectCause": optional(CUGRejectCause), extensionContainer }),
);

const AbsentSubscriberReason = enumerated({
  imsiDetach: 0,
  restrictedArea: 1,
  noPageResponse: 2,
  purgedMS: 3,
  mtRoamingRetry: 4,
  busySubscriber: 5,
});
const AbsentSubscriberParam = sequence({
  extensionContainer,
  absentSubscriberReason: optional(0, AbsentSubscriberReason),
});

const SSIncompatibilityCause = sequence({
  "ss-Code": optional(1, SSCode),
  basicService: optional(BasicServiceCode),
  "ss-Status": optional(4, SSStatus),
});

export const errors = {
  unknownSubscriber: { code: 1, parameter: parameterSince(3, UnknownSubscriberParam) },
  unidentifiedSubscriber: { code: 5, parameter: plain },
  // From version 2 on the standard wants its cause, but the error is as clear without.
  roamingNotAllowed: { code: 8, parameter: parameterSince(2, RoamingNotAllowedParam) },
  illegalSubscriber: { code: 9, parameter: plain },
  bearerServiceNotProvisioned: { code: 10, parameter: plain },
  teleserviceNotProvisioned: { code: 11, parameter: plain },
  illegalEquipment: { code: 12, parameter: plain },
  callBarred: { code: 13, parameter: optional(CallBarredParam) },
  forwardingViolation: { code: 14, parameter: plain },
  "cug-Reject": { code: 15, parameter: optional(CUGRejectParam) },
  "illegalSS-Operation": { code: 16, parameter: plain },
  "ss-ErrorStatus": { code: 17, parameter: optional(SSStatus) },
  "ss-NotAvailable": { code: 18, parameter: plain },
  "ss-SubscriptionViolation": { code: 19, parameter: plain },
  "ss-Incompatibility": { code: 20, parameter: optional(SSIncompatibilityCause) },
  facilityNotSupported: { code: 21, parameter: plain },
  absentSubscriber: { code: 27, parameter: parameterSince(3, AbsentSubscriberParam) },
  systemFailure: { code: 34, parameter: optional(SystemFailureParam) },
  dataMissing: { code: 35, parameter: plain },
  unexpectedDataValue: { code: 36, parameter: plain },
  noRoamingNumberAvailable: { code: 39, parameter: plain },
  tracingBufferFull: { code: 40, parameter: plain },
  numberChanged: { code: 44, parameter: plain },
  busySubscriber: { code: 45, parameter: plain },
  noSubscriberReply: { code: 46, parameter: plain },
  "or-NotAllowed": { code: 48, parameter: plain },
  "ati-NotAllowed": { code: 49, parameter: plain },
  "mm-EventNotSupported": { code: 59, parameter: plain },
  "atsi-NotAllowed": { code: 60, parameter: plain },
  "atm-NotAllowed": { code: 61, parameter: plain },
  informationNotAvailable: { code: 62, parameter: plain },
  unknownAlphabet: { code: 71 },
  "ussd-Busy": { code: 72 },
} as const satisfies Record<string, OperationError>;

export type ErrorName = keyof typeof errors;
