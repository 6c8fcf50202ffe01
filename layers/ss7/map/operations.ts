// The MAP operations that CAMEL needs, and the others that share their contexts (TS 29.002 17.6).
// A field that no schema here names is kept as it came, in `unknownFields`.
import { type Input, optional, type Value } from "../ber/index.ts";
import type { Operation } from "../protocol.ts";
import * as anyTime from "./any-time.ts";
import * as calls from "./call-handling.ts";
import { OnlyExtensions } from "./common-types.ts";
import type { ErrorName } from "./errors.ts";
import * as notifications from "./notifications.ts";
import * as registration from "./registration.ts";
import * as data from "./subscriber-data.ts";
import * as info from "./subscriber-info.ts";
import { USSDArg, USSDRes } from "./ussd.ts";
import { parameterSince } from "./versions.ts";

// The upper ends of the timers' ranges (17.1.2).
const SHORT = 10_000;
const MEDIUM = 30_000;
const MEDIUM_LONG = 10 * 60_000;

const BAD_DATA = ["dataMissing", "unexpectedDataValue"] as const;
const FAILED = [...BAD_DATA, "systemFailure"] as const;
const UNKNOWN = [...BAD_DATA, "unknownSubscriber"] as const;
const UNIDENTIFIED = [...BAD_DATA, "unidentifiedSubscriber"] as const;
const OF_SERVICE = [...UNKNOWN, "bearerServiceNotProvisioned", "teleserviceNotProvisioned", "callBarred"] as const;
const OF_SUBSCRIPTION = [...OF_SERVICE, "illegalSS-Operation", "informationNotAvailable"] as const;
const OF_ROUTING = ["systemFailure", "facilityNotSupported", "or-NotAllowed", "absentSubscriber"] as const;
const OF_HANDSET = [
  ...FAILED,
  "absentSubscriber",
  "illegalSubscriber",
  "illegalEquipment",
  "unknownAlphabet",
  "ussd-Busy",
] as const;

export const operations = {
  updateLocation: {
    code: 2,
    argument: registration.UpdateLocationArg,
    result: registration.UpdateLocationRes,
    errors: [...FAILED, "unknownSubscriber", "roamingNotAllowed"],
    timer: MEDIUM,
  },
  cancelLocation: {
    code: 3,
    argument: registration.CancelLocationArg,
    result: parameterSince(3, OnlyExtensions),
    // Only GSM 09.02 has unidentifiedSubscriber here.
    errors: UNIDENTIFIED,
    timer: MEDIUM,
  },
  provideRoamingNumber: {
    code: 4,
    argument: calls.ProvideRoamingNumberArg,
    result: calls.ProvideRoamingNumberRes,
    errors: [...BAD_DATA, ...OF_ROUTING, "noRoamingNumberAvailable"],
    timer: MEDIUM,
  },
  noteSubscriberDataModified: {
    code: 5,
    argument: notifications.NoteSubscriberDataModifiedArg,
    result: optional(OnlyExtensions),
    errors: UNKNOWN,
    timer: MEDIUM,
  },
  insertSubscriberData: {
    code: 7,
    argument: data.InsertSubscriberDataArg,
    result: parameterSince(2, data.InsertSubscriberDataRes),
    errors: UNIDENTIFIED,
    timer: MEDIUM,
  },
  deleteSubscriberData: {
    code: 8,
    argument: data.DeleteSubscriberDataArg,
    result: parameterSince(2, data.DeleteSubscriberDataRes),
    errors: UNIDENTIFIED,
    timer: MEDIUM,
  },
  sendRoutingInfo: {
    code: 22,
    argument: calls.SendRoutingInfoArg,
    result: calls.SendRoutingInfoRes,
    errors: [
      ...OF_SERVICE,
      ...OF_ROUTING,
      "numberChanged",
      "busySubscriber",
      "noSubscriberReply",
      "cug-Reject",
      "forwardingViolation",
    ],
    timer: MEDIUM,
  },
  updateGprsLocation: {
    code: 23,
    argument: registration.UpdateGprsLocationArg,
    result: registration.UpdateLocationRes,
    errors: ["systemFailure", "unexpectedDataValue", "unknownSubscriber", "roamingNotAllowed"],
    timer: MEDIUM,
  },
  "forwardCheckSS-Indication": { code: 38, timer: SHORT },
  activateTraceMode: {
    code: 50,
    argument: registration.ActivateTraceModeArg,
    result: parameterSince(3, registration.ActivateTraceModeRes),
    errors: [...FAILED, "facilityNotSupported", "unidentifiedSubscriber", "tracingBufferFull"],
    timer: MEDIUM,
  },
  restoreData: {
    code: 57,
    argument: registration.RestoreDataArg,
    result: registration.RestoreDataRes,
    errors: [...FAILED, "unknownSubscriber"],
    timer: MEDIUM,
  },
  "processUnstructuredSS-Request": {
    code: 59,
    argument: USSDArg,
    result: USSDRes,
    errors: [...FAILED, "unknownAlphabet", "callBarred"],
    timer: MEDIUM_LONG,
  },
  "unstructuredSS-Request": {
    code: 60,
    argument: USSDArg,
    result: optional(USSDRes),
    errors: OF_HANDSET,
    timer: MEDIUM_LONG,
  },
  "unstructuredSS-Notify": { code: 61, argument: USSDArg, result: true, errors: OF_HANDSET, timer: MEDIUM_LONG },
  anyTimeSubscriptionInterrogation: {
    code: 62,
    argument: anyTime.AnyTimeSubscriptionInterrogationArg,
    result: anyTime.AnyTimeSubscriptionInterrogationRes,
    errors: [...OF_SUBSCRIPTION, "atsi-NotAllowed", "ss-NotAvailable"],
    timer: MEDIUM,
  },
  anyTimeModification: {
    code: 65,
    argument: anyTime.AnyTimeModificationArg,
    result: anyTime.AnyTimeModificationRes,
    errors: [...OF_SUBSCRIPTION, "atm-NotAllowed", "ss-SubscriptionViolation", "ss-ErrorStatus", "ss-Incompatibility"],
    timer: MEDIUM,
  },
  purgeMS: {
    code: 67,
    argument: registration.PurgeMSArg,
    result: parameterSince(3, registration.PurgeMSRes),
    errors: UNKNOWN,
    timer: MEDIUM,
  },
  provideSubscriberInfo: {
    code: 70,
    argument: info.ProvideSubscriberInfoArg,
    result: info.SubscriberInfoRes,
    errors: BAD_DATA,
    timer: MEDIUM,
  },
  anyTimeInterrogation: {
    code: 71,
    argument: info.AnyTimeInterrogationArg,
    result: info.SubscriberInfoRes,
    errors: [...FAILED, "unknownSubscriber", "ati-NotAllowed"],
    timer: MEDIUM,
  },
  "ss-InvocationNotification": {
    code: 72,
    argument: notifications.SSInvocationNotificationArg,
    result: optional(OnlyExtensions),
    errors: UNKNOWN,
    timer: MEDIUM,
  },
  "noteMM-Event": {
    code: 89,
    argument: notifications.NoteMMEventArg,
    result: OnlyExtensions,
    errors: [...UNKNOWN, "mm-EventNotSupported"],
    timer: MEDIUM,
  },
} as const satisfies Record<string, Operation & { readonly errors?: readonly ErrorName[] }>;

export type OperationName = keyof typeof operations;

type TypeOf<Name extends OperationName, Part extends string> = Name extends unknown
  ? (typeof operations)[Name] extends Record<Part, infer Type>
    ? Type
    : undefined
  : never;
type Absent<Type> = Type extends { optional: true } | true | undefined ? undefined : never;

/** An operation's argument as decoded. */
export type Argument<Name extends OperationName> = Value<TypeOf<Name, "argument">> | Absent<TypeOf<Name, "argument">>;
/** An operation's argument as it may be given, with shorthands. */
export type ArgumentInput<Name extends OperationName> =
  Input<TypeOf<Name, "argument">> | Absent<TypeOf<Name, "argument">>;
export type Result<Name extends OperationName> = Value<TypeOf<Name, "result">> | Absent<TypeOf<Name, "result">>;
export type ResultInput<Name extends OperationName> = Input<TypeOf<Name, "result">> | Absent<TypeOf<Name, "result">>;
