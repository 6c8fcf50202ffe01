// CAP's application contexts, and the operations that each side may invoke in them
// (TS 29.078 5.6, 6.1.2, 6.2.2, 7.2 and 8.2; GSM 03.78 9.1 and 9.2 for phase 1).
import type { ApplicationContext, Protocol } from "../protocol.ts";
import { errors } from "./errors.ts";
import { type OperationName, operations } from "./operations.ts";

export type Phase = 1 | 2 | 3 | 4;

export interface CapContext extends ApplicationContext {
  /** The gsmSCF begins a "scfCall" or "scfGprs" dialogue, and answers the others. */
  readonly kind: "call" | "scfCall" | "assist" | "srf" | "sms" | "gprs" | "scfGprs";
  readonly version: Phase;
  readonly initiator: readonly OperationName[];
  readonly responder: readonly OperationName[];
}

const protocol: Protocol = { name: "CAP", operations, errors };

/** Operations, under the phase that brought them in. */
type Added = { readonly [First in Phase]?: readonly OperationName[] };

const SSF: Added = {
  1: ["initialDP", "eventReportBCSM"],
  2: ["applyChargingReport", "callInformationReport", "specializedResourceReport"],
  4: ["entityReleased"],
};

const SRF_CONTROL = ["playAnnouncement", "promptAndCollectUserInformation", "cancel"] as const;
const ASSIST_CONTROL = [...SRF_CONTROL, "connectToResource", "disconnectForwardConnection", "resetTimer"] as const;

const SCF: Added = {
  1: ["activityTest", "connect", "continue", "releaseCall", "requestReportBCSMEvent"],
  2: [
    ...ASSIST_CONTROL,
    "applyCharging",
    "callInformationRequest",
    "establishTemporaryConnection",
    "furnishChargingInformation",
    "sendChargingInformation",
  ],
  3: ["callGap", "continueWithArgument"],
  4: [
    "collectInformation",
    "disconnectForwardConnectionWithArgument",
    "disconnectLeg",
    "initiateCallAttempt",
    "moveLeg",
    "playTone",
    "splitLeg",
  ],
};

const ASSISTING: Added = { 2: ["assistRequestInstructions", "specializedResourceReport"] };

const GPRS_REPORTS = ["applyChargingReportGPRS", "eventReportGPRS"] as const;
const GPRS_CONTROL = [
  "applyChargingGPRS",
  "cancelGPRS",
  "furnishChargingInformationGPRS",
  "releaseGPRS",
  "requestReportGPRSEvent",
  "sendChargingInformationGPRS",
] as const;

function upTo(phase: Phase, added: Added): OperationName[] {
  return Object.entries(added).flatMap(([first, names]) => (Number(first) <= phase ? names : []));
}

function without(added: Added, ...left: OperationName[]): Added {
  return { 4: upTo(4, added).filter((name) => !left.includes(name)) };
}

const CONTRACTS: Record<CapContext["kind"], readonly [initiator: Added, responder: Added]> = {
  call: [SSF, SCF],
  // Its contract leaves out sendChargingInformation, but its abstract syntax has it.
  scfCall: [without(SCF, "callGap"), without(SSF, "initialDP")],
  assist: [ASSISTING, { 2: ["activityTest", ...ASSIST_CONTROL], 4: ["disconnectForwardConnectionWithArgument"] }],
  srf: [ASSISTING, { 2: ["activityTest", ...SRF_CONTROL] }],
  sms: [
    { 3: ["initialDPSMS", "eventReportSMS"] },
    {
      3: [
        "connectSMS",
        "continueSMS",
        "furnishChargingInformationSMS",
        "releaseSMS",
        "requestReportSMSEvent",
        "resetTimerSMS",
      ],
    },
  ],
  // The abstract syntax adds activityTestGPRS to the contract.
  gprs: [
    { 3: ["initialDPGPRS", "entityReleasedGPRS", ...GPRS_REPORTS] },
    { 3: ["activityTestGPRS", "connectGPRS", "continueGPRS", "resetTimerGPRS", ...GPRS_CONTROL] },
  ],
  scfGprs: [{ 3: ["activityTestGPRS", ...GPRS_CONTROL] }, { 3: GPRS_REPORTS }],
};

function define(oid: string, name: string, kind: CapContext["kind"], version: Phase): CapContext {
  const [initiator, responder] = CONTRACTS[kind];
  return {
    oid,
    name,
    kind,
    version,
    protocol,
    initiator: upTo(version, initiator),
    responder: upTo(version, responder),
  };
}

const CALL: Record<Phase, CapContext> = {
  1: define("0.4.0.0.1.0.50.0", "CAP-v1-gsmSSF-to-gsmSCF-AC", "call", 1),
  2: define("0.4.0.0.1.0.50.1", "CAP-v2-gsmSSF-to-gsmSCF-AC", "call", 2),
  3: define("0.4.0.0.1.21.3.4", "capssf-scfGenericAC", "call", 3),
  4: define("0.4.0.0.1.23.3.4", "capssf-scfGenericAC", "call", 4),
};

const SMS: Record<3 | 4, CapContext> = {
  3: define("0.4.0.0.1.21.3.61", "cap3-sms-AC", "sms", 3),
  4: define("0.4.0.0.1.23.3.61", "cap4-sms-AC", "sms", 4),
};

/** From phase 3 on a name may stand for two phases; the identifier never does. */
export const capContexts: readonly CapContext[] = [
  ...Object.values(CALL),
  define("0.4.0.0.1.23.3.8", "capscf-ssfGenericAC", "scfCall", 4),
  define("0.4.0.0.1.0.51.1", "CAP-v2-assist-gsmSSF-to-gsmSCF-AC", "assist", 2),
  define("0.4.0.0.1.21.3.6", "capssf-scfAssistHandoffAC", "assist", 3),
  define("0.4.0.0.1.23.3.6", "capssf-scfAssistHandoffAC", "assist", 4),
  define("0.4.0.0.1.0.52.1", "CAP-v2-gsmSRF-to-gsmSCF-AC", "srf", 2),
  define("0.4.0.0.1.20.3.14", "gsmSRF-gsmSCF-ac", "srf", 3),
  define("0.4.0.0.1.22.3.14", "gsmSRF-gsmSCF-ac", "srf", 4),
  ...Object.values(SMS),
  define("0.4.0.0.1.21.3.50", "cap-gprssf-scfAC", "gprs", 3),
  define("0.4.0.0.1.21.3.51", "cap-gsmscf-gprsssfAC", "scfGprs", 3),
];

const BY_OID = new Map(capContexts.map((context) => [context.oid, context]));

export function capContext(oid: string): CapContext | undefined {
  return BY_OID.get(oid);
}

/** The context in which a gsmSSF of that phase sends InitialDP. */
export function callContext(phase: Phase): CapContext {
  return CALL[phase];
}

/** The context in which an smsSSF of that phase sends InitialDPSMS. */
export function smsContext(phase: 3 | 4): CapContext {
  return SMS[phase];
}
