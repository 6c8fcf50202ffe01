// What made-up ends of a GPRS dialogue say. A part is `[operation, argument]` or a whole component.
import { IMSI, MSISDN, MscDialogue } from "./cap.ts";

export const [FROM_SSF, FROM_SCF] = ["0.4.0.0.1.21.3.50", "0.4.0.0.1.21.3.51"];
export const EST = "pdp-ContextEstablishment";
export const ACK = "pdp-ContextEstablishmentAcknowledgement";
export const MOVED = "pdp-ContextChangeOfPosition";
export const MB = 1_000_000;

/** 0.10 a megabyte. */
export const DATA = { currency: "EUR", data: [{ apn: "*", pricePerMegabyte: "0.10" }] };

export const proceed = (pDPID?) => ["continueGPRS", { pDPID }];
export const connect = (accessPointName, pdpID?) => ["connectGPRS", { accessPointName, pdpID }];
export const release = (pDPID?) => ["releaseGPRS", { gprsCause: "05", pDPID }];
export const cancel = (pDPID?) => ["cancelGPRS", { pDPID }];
export const resetTimer = (timervalue) => ["resetTimerGPRS", { timervalue }];
export const octets = (maxTransferredVolume, more = {}) => [
  "applyChargingGPRS",
  { chargingCharacteristics: { maxTransferredVolume }, ...more },
];
export const seconds = (maxElapsedTime, more = {}) => [
  "applyChargingGPRS",
  { chargingCharacteristics: { maxElapsedTime }, ...more },
];
export const furnish = (freeFormatData, more = {}) => [
  "furnishChargingInformationGPRS",
  { fCIBCCCAMELsequence1: { freeFormatData, ...more } },
];
/** The e-values are told apart by e1: 1 at first, and 2 after the switch. */
export const advise = ({ pDPID, ...subsequent } = {}) => [
  "sendChargingInformationGPRS",
  {
    sCIGPRSBillingChargingCharacteristics: {
      aOCGPRS: { aOCInitial: { e1: 1 }, aOCSubsequent: { "cAI-GSM0224": { e1: 2 }, ...subsequent } },
      pDPID,
    },
  },
];
/** `modes` has R, N or T for each point. */
export const arm = (modes, pDPID?) => [
  "requestReportGPRSEvent",
  {
    gPRSEvent: Object.entries(modes).map(([gPRSEventType, mode]) => ({
      gPRSEventType,
      monitorMode: { R: "interrupted", N: "notifyAndContinue", T: "transparent" }[mode],
    })),
    pDPID,
  },
];

export const initialDPGPRS = (gPRSEventType = EST, fields = {}) => [
  "initialDPGPRS",
  {
    serviceKey: 1,
    gPRSEventType,
    mSISDN: MSISDN,
    iMSI: IMSI,
    timeAndTimeZone: "2026-01-14T12:00:00Z",
    accessPointName: gPRSEventType.startsWith("pdp") ? "internet" : undefined,
    ...fields,
  },
];

const SPECIFIC = {
  [EST]: "pDPContextEstablishmentSpecificInformation",
  [ACK]: "pDPContextEstablishmentAcknowledgementSpecificInformation",
  [MOVED]: "pdp-ContextchangeOfPositionSpecificInformation",
};

export const event = (gPRSEventType, { pDPID, apn, messageType = "request" } = {}) => [
  "eventReportGPRS",
  {
    gPRSEventType,
    miscGPRSInfo: { messageType },
    gPRSEventSpecificInformation: apn && { [SPECIFIC[gPRSEventType]]: { accessPointName: apn } },
    pDPID,
  },
];
export const volume = (volumeIfNoTariffSwitch, more = {}) => [
  "applyChargingReportGPRS",
  { chargingResult: { transferredVolume: { volumeIfNoTariffSwitch } }, ...more },
];
export const time = (timeGPRSIfNoTariffSwitch, more = {}) => [
  "applyChargingReportGPRS",
  { chargingResult: { elapsedTime: { timeGPRSIfNoTariffSwitch } }, ...more },
];
export const disconnect = (used, pDPID?) => [volume(used, { active: false, pDPID }), event("disconnect", { pDPID })];

export const references = (destinationReference, originationReference) => [
  { "cap-GPRS-ReferenceNumber": { destinationReference, originationReference } },
];
export const referencesIn = ({ dialogue }) =>
  (dialogue?.dialogueRequest ?? dialogue?.dialogueResponse)?.["user-information"]?.[0]["cap-GPRS-ReferenceNumber"];

/** A message in short, as "continue: result applyChargingGPRS" or "abort: overlapping-dialogue". */
export function summary({ message, components, dialogue, pAbortCause }) {
  const reason = pAbortCause ?? dialogue?.dialogueAbort?.["user-information"]?.[0]["cap-U-ABORT-Reason"];
  const words = components.map(
    ({ type, operation, errorCode }) => errorCode ?? { invoke: operation, returnResultLast: "result" }[type] ?? type,
  );
  return [`${message}:`, reason, ...words].filter(Boolean).join(" ");
}

/** One end of a GPRS dialogue, which makes messages and follows the other end's. */
export class GprsPeer {
  /** The latest TCAP dialogue, and the other end's reference. */
  tc;
  theirs;
  count = 0;

  constructor(context, reference) {
    this.context = context;
    this.reference = reference;
  }

  begin(parts, information = references(this.theirs, this.reference)) {
    this.tc = new MscDialogue(this.#id(), this.context);
    const dialogue = { dialogueRequest: { "application-context-name": this.context, "user-information": information } };
    return this.tc.message("begin", parts, { dialogue });
  }

  /** A Continue, End or Abort in the latest TCAP dialogue. */
  next(type, parts = []) {
    const { tc } = this;
    const dialogueResponse = {
      "application-context-name": tc.context,
      result: "accepted",
      "result-source-diagnostic": { "dialogue-service-user": "null" },
      "user-information": references(this.theirs, this.reference),
    };
    const dialogue = tc.unanswered && type !== "abort" ? { dialogueResponse } : undefined;
    tc.unanswered = false;
    return tc.message(type, parts, { dialogue });
  }

  abort(reason) {
    const dialogueAbort = {
      "abort-source": "dialogue-service-user",
      "user-information": [{ "cap-U-ABORT-Reason": reason }],
    };
    return { ...this.next("abort"), dialogue: { dialogueAbort } };
  }

  hear(message) {
    this.theirs ??= referencesIn(message)?.originationReference;
    if (message.message === "begin")
      this.tc = Object.assign(new MscDialogue(this.#id(), message.context), { unanswered: true });
    if (message.otid && (message.message === "begin" || message.dtid === this.tc.otid)) this.tc.dtid = message.otid;
  }

  #id() {
    return (this.reference * 1000 + ++this.count).toString(16).padStart(8, "0");
  }
}

let sgsns = 0;

/** An outside SGSN on the rig. Each method resolves to the gsmSCF's messages in short; `last` is the latest in full. */
export function sgsnOn(rig) {
  const peer = new GprsPeer(FROM_SSF, ++sgsns);
  const take = (messages) => {
    for (const message of messages) peer.hear(message);
    sgsn.last = messages.at(-1) ?? sgsn.last;
    return messages.map(summary);
  };
  const sgsn = {
    peer,
    inject: async (message) => take(await rig.inject(message, FROM_SSF)),
    begin: (...parts) => sgsn.inject(peer.begin(parts)),
    next: (type, ...parts) => sgsn.inject(peer.next(type, parts)),
    /** A whole TCAP dialogue, which it ends as soon as it is answered. */
    async say(...parts) {
      const answers = await sgsn.begin(...parts);
      return sgsn.last?.message === "continue" && answers.length ? [...answers, ...(await sgsn.next("end"))] : answers;
    },
    take: () => take(rig.take(FROM_SSF)),
    async wait(span) {
      await rig.clock.run(span * 1000);
      return sgsn.take();
    },
    argument: (operation) => sgsn.last.components.findLast((each) => each.operation === operation)?.argument,
    /** The octets or seconds of the latest message's grant. */
    granted: () => Object.values(sgsn.argument("applyChargingGPRS")?.chargingCharacteristics ?? {})[0],
  };
  return sgsn;
}
