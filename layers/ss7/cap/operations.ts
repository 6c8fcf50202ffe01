// Every CAP operation (TS 29.078 5.3, 6.1.1, 6.2.1, 7.1 and 8.1), with the errors that Release 16 gives it.
// The contexts say which phase has which operation.
import type { Input, Value } from "../ber/index.ts";
import type { Operation } from "../protocol.ts";
import { CallGapArg } from "./call-gap.ts";
import { CallInformationReportArg, CallInformationRequestArg } from "./call-information.ts";
import * as parties from "./call-parties.ts";
import * as charging from "./charging.ts";
import type { ErrorName } from "./errors.ts";
import { EventReportBCSMArg, RequestReportBCSMEventArg } from "./events.ts";
import * as gprs from "./gprs.ts";
import * as gprsCharging from "./gprs-charging.ts";
import { InitialDPArg } from "./initial-dp.ts";
import * as routing from "./routing.ts";
import * as sms from "./sms.ts";
import * as interaction from "./user-interaction.ts";

// The upper ends of the timers' ranges. Short is longer for SMS and GPRS than for calls.
const SHORT = 10_000;
const SHORT_DATA = 20_000;
const MEDIUM = 60_000;
const LONG = 30 * 60_000;

const UNEXPECTED = [
  "missingParameter",
  "unexpectedComponentSequence",
  "unexpectedDataValue",
  "unexpectedParameter",
] as const;
const REFUSED = [...UNEXPECTED, "taskRefused"] as const;
const FAILED = [...REFUSED, "systemFailure"] as const;
const USUAL = [...FAILED, "parameterOutOfRange"] as const;
const ON_LEG = [...USUAL, "unknownLegID"] as const;
const ON_PDP_CONTEXT = [...USUAL, "unknownPDPID"] as const;
const OF_RESOURCE = [...USUAL, "canceled", "unavailableResource", "unknownCSID"] as const;
const OF_GPRS_RELEASE = ["missingParameter", "taskRefused", "unknownPDPID"] as const;

type Table = Record<string, Operation & { readonly errors?: readonly ErrorName[] }>;

const call = {
  initialDP: { code: 0, argument: InitialDPArg, errors: [...USUAL, "missingCustomerRecord"], timer: SHORT },
  assistRequestInstructions: {
    code: 16,
    argument: interaction.AssistRequestInstructionsArg,
    errors: [...FAILED, "missingCustomerRecord"],
    timer: SHORT,
  },
  establishTemporaryConnection: {
    code: 17,
    argument: interaction.EstablishTemporaryConnectionArg,
    errors: [...FAILED, "eTCFailed", "unknownCSID"],
    timer: MEDIUM,
  },
  disconnectForwardConnection: {
    code: 18,
    errors: ["systemFailure", "taskRefused", "unexpectedComponentSequence"],
    timer: SHORT,
  },
  connectToResource: {
    code: 19,
    argument: interaction.ConnectToResourceArg,
    errors: [...FAILED, "unknownCSID"],
    timer: SHORT,
  },
  connect: { code: 20, argument: routing.ConnectArg, errors: ON_LEG, timer: SHORT },
  releaseCall: { code: 22, argument: routing.ReleaseCallArg, timer: SHORT },
  requestReportBCSMEvent: { code: 23, argument: RequestReportBCSMEventArg, errors: ON_LEG, timer: SHORT },
  eventReportBCSM: { code: 24, argument: EventReportBCSMArg, timer: SHORT },
  collectInformation: { code: 27, argument: routing.CollectInformationArg, errors: USUAL, timer: SHORT },
  continue: { code: 31, timer: SHORT },
  initiateCallAttempt: {
    code: 32,
    argument: parties.InitiateCallAttemptArg,
    result: parties.InitiateCallAttemptRes,
    errors: USUAL,
    timer: SHORT,
  },
  resetTimer: {
    code: 33,
    argument: routing.ResetTimerArg,
    errors: [...REFUSED, "parameterOutOfRange", "unknownCSID"],
    timer: SHORT,
  },
  furnishChargingInformation: {
    code: 34,
    argument: charging.FurnishChargingInformationArg,
    errors: [...REFUSED, "unknownLegID"],
    timer: SHORT,
  },
  applyCharging: { code: 35, argument: charging.ApplyChargingArg, errors: [...ON_LEG, "unknownCSID"], timer: SHORT },
  applyChargingReport: {
    code: 36,
    argument: charging.ApplyChargingReportArg,
    errors: [...ON_LEG, "unknownCSID"],
    timer: SHORT,
  },
  callGap: { code: 41, argument: CallGapArg, timer: SHORT },
  callInformationReport: { code: 44, argument: CallInformationReportArg, timer: SHORT },
  callInformationRequest: {
    code: 45,
    argument: CallInformationRequestArg,
    errors: [...ON_LEG, "requestedInfoError"],
    timer: SHORT,
  },
  sendChargingInformation: { code: 46, argument: charging.SendChargingInformationArg, errors: ON_LEG, timer: SHORT },
  playAnnouncement: {
    code: 47,
    argument: interaction.PlayAnnouncementArg,
    errors: OF_RESOURCE,
    linked: ["specializedResourceReport"],
    timer: LONG,
  },
  promptAndCollectUserInformation: {
    code: 48,
    argument: interaction.PromptAndCollectUserInformationArg,
    result: interaction.ReceivedInformationArg,
    errors: [...OF_RESOURCE, "improperCallerResponse"],
    linked: ["specializedResourceReport"],
    timer: LONG,
  },
  specializedResourceReport: { code: 49, argument: interaction.SpecializedResourceReportArg, timer: SHORT },
  cancel: {
    code: 53,
    argument: routing.CancelArg,
    errors: ["cancelFailed", "missingParameter", "taskRefused", "unknownCSID"],
    timer: SHORT,
  },
  activityTest: { code: 55, result: true, timer: SHORT },
  disconnectForwardConnectionWithArgument: {
    code: 86,
    argument: interaction.DisconnectForwardConnectionWithArgumentArg,
    errors: [...FAILED, "unknownCSID"],
    timer: SHORT,
  },
  continueWithArgument: {
    code: 88,
    // Clause 5.3 of Release 99 and Release 4.
    formerly: { until: 3, code: 56 },
    argument: routing.ContinueWithArgumentArg,
    errors: [...UNEXPECTED, "parameterOutOfRange", "unknownLegID", "unknownCSID"],
    timer: SHORT,
  },
  disconnectLeg: {
    code: 90,
    argument: parties.DisconnectLegArg,
    result: true,
    errors: [...FAILED, "unknownLegID"],
    timer: SHORT,
  },
  moveLeg: { code: 93, argument: parties.MoveLegArg, result: true, errors: [...FAILED, "unknownLegID"], timer: SHORT },
  splitLeg: {
    code: 95,
    argument: parties.SplitLegArg,
    result: true,
    errors: [...FAILED, "unknownLegID"],
    timer: SHORT,
  },
  entityReleased: { code: 96, argument: parties.EntityReleasedArg, timer: SHORT },
  playTone: {
    code: 97,
    argument: parties.PlayToneArg,
    errors: [...UNEXPECTED, "parameterOutOfRange", "systemFailure", "unknownLegID", "unknownCSID"],
    timer: SHORT,
  },
} as const satisfies Table;

const shortMessage = {
  initialDPSMS: {
    code: 60,
    argument: sms.InitialDPSMSArg,
    errors: [...USUAL, "missingCustomerRecord"],
    timer: SHORT_DATA,
  },
  furnishChargingInformationSMS: {
    code: 61,
    argument: sms.FurnishChargingInformationSMSArg,
    errors: REFUSED,
    timer: SHORT_DATA,
  },
  connectSMS: { code: 62, argument: sms.ConnectSMSArg, errors: USUAL, timer: SHORT_DATA },
  requestReportSMSEvent: { code: 63, argument: sms.RequestReportSMSEventArg, errors: USUAL, timer: SHORT_DATA },
  eventReportSMS: { code: 64, argument: sms.EventReportSMSArg, timer: SHORT_DATA },
  continueSMS: { code: 65, timer: SHORT_DATA },
  releaseSMS: { code: 66, argument: sms.ReleaseSMSArg, timer: SHORT_DATA },
  resetTimerSMS: {
    code: 67,
    argument: sms.ResetTimerSMSArg,
    errors: [...REFUSED, "parameterOutOfRange"],
    timer: SHORT_DATA,
  },
} as const satisfies Table;

const packet = {
  activityTestGPRS: { code: 70, result: true, timer: SHORT_DATA },
  applyChargingGPRS: {
    code: 71,
    argument: gprsCharging.ApplyChargingGPRSArg,
    errors: ON_PDP_CONTEXT,
    timer: SHORT_DATA,
  },
  applyChargingReportGPRS: {
    code: 72,
    argument: gprsCharging.ApplyChargingReportGPRSArg,
    result: true,
    errors: ON_PDP_CONTEXT,
    timer: SHORT_DATA,
  },
  cancelGPRS: { code: 73, argument: gprs.CancelGPRSArg, errors: OF_GPRS_RELEASE, timer: SHORT_DATA },
  connectGPRS: { code: 74, argument: gprs.ConnectGPRSArg, errors: ON_PDP_CONTEXT, timer: SHORT_DATA },
  continueGPRS: {
    code: 75,
    argument: gprs.ContinueGPRSArg,
    errors: ["missingParameter", "unexpectedDataValue", "unknownPDPID"],
    timer: SHORT_DATA,
  },
  entityReleasedGPRS: {
    code: 76,
    argument: gprs.EntityReleasedGPRSArg,
    result: true,
    errors: OF_GPRS_RELEASE,
    timer: SHORT_DATA,
  },
  furnishChargingInformationGPRS: {
    code: 77,
    argument: gprsCharging.FurnishChargingInformationGPRSArg,
    errors: [...REFUSED, "unknownPDPID"],
    timer: SHORT_DATA,
  },
  initialDPGPRS: {
    code: 78,
    argument: gprs.InitialDPGPRSArg,
    errors: [...USUAL, "missingCustomerRecord"],
    timer: SHORT_DATA,
  },
  releaseGPRS: { code: 79, argument: gprs.ReleaseGPRSArg, errors: OF_GPRS_RELEASE, timer: SHORT_DATA },
  eventReportGPRS: {
    code: 80,
    argument: gprs.EventReportGPRSArg,
    result: true,
    errors: ["unknownPDPID"],
    timer: SHORT_DATA,
  },
  requestReportGPRSEvent: {
    code: 81,
    argument: gprs.RequestReportGPRSEventArg,
    errors: ON_PDP_CONTEXT,
    timer: SHORT_DATA,
  },
  resetTimerGPRS: {
    code: 82,
    argument: gprs.ResetTimerGPRSArg,
    errors: [...REFUSED, "parameterOutOfRange", "unknownPDPID"],
    timer: SHORT_DATA,
  },
  sendChargingInformationGPRS: {
    code: 83,
    argument: gprsCharging.SendChargingInformationGPRSArg,
    errors: ON_PDP_CONTEXT,
    timer: SHORT_DATA,
  },
} as const satisfies Table;

export const operations = { ...call, ...shortMessage, ...packet } as const satisfies Table;

export type OperationName = keyof typeof operations;

/** An operation's argument as decoded. */
export type Argument<Name extends OperationName> = Name extends unknown
  ? (typeof operations)[Name] extends { argument: infer Type }
    ? Value<Type>
    : undefined
  : never;

/** An operation's argument as it may be given, with shorthands. */
export type ArgumentInput<Name extends OperationName> = Name extends unknown
  ? (typeof operations)[Name] extends { argument: infer Type }
    ? Input<Type>
    : undefined
  : never;
