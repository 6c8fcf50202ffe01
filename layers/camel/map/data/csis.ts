// A subscriber's CSIs as MAP carries them (TS 29.002 17.7.1).
import { hexOctet } from "../../../ss7/hex.ts";
import { MM_CODES } from "../../../ss7/map/codes.ts";
import { bcdDigits } from "../../common/digits.ts";
import type { CsiState, ServiceLogic, Trigger } from "../../subscription/call.ts";
import { O_TRIGGER_POINTS, T_TRIGGER_POINTS, triggersOf } from "../../subscription/call.ts";
import { gprsTdpsOf } from "../../subscription/gprs.ts";
import { SS_EVENTS } from "../../subscription/map.ts";
import type { Subscriber } from "../../subscription/profile.ts";
import { flag, isActive, nonEmpty } from "./values.ts";

export type Csis = NonNullable<Subscriber["csi"]>;

/** Those that leave the HLR: the first phase that has each, and its names in a request and in a withdrawal. */
export const CSI_KINDS = {
  o: { since: 1, requested: "o-CSI", bit: "o-csi" },
  t: { since: 1, requested: "t-CSI", bit: "t-csi" },
  ss: { since: 2, requested: "ss-CSI", bit: "ss-csi" },
  tif: { since: 2, requested: "tif-CSI", bit: "tif-csi" },
  d: { since: 3, requested: "d-csi", bit: "d-csi" },
  vt: { since: 3, requested: "vt-CSI", bit: "vt-csi" },
  m: { since: 3, requested: "m-CSI", bit: "m-csi" },
  gprs: { since: 3, requested: "gprs-CSI", bit: "gprs-csi" },
  moSms: { since: 3, requested: "mo-sms-CSI", bit: "mo-sms-csi" },
  mtSms: { since: 4, requested: "mt-sms-CSI", bit: "mt-sms-csi" },
} as const;
export type CsiName = keyof typeof CSI_KINDS;
export const CSI_NAMES = Object.keys(CSI_KINDS) as CsiName[];

/** A VLR keeps or loses these together (TS 29.002 8.8.1.3). */
export const PHASE_2_SET = ["o", "ss", "tif"] as const;

/** A few fields are named differently for each, and only a gsmSCF is shown the flags. */
export type Reader = "servingNode" | "gmsc" | "gsmScf";
export type Fields = Record<string, unknown>;

const addressed = ({ serviceKey, gsmScfAddress }: Omit<ServiceLogic, "defaultHandling">): Fields => ({
  serviceKey,
  "gsmSCF-Address": gsmScfAddress,
});
const forCalls = (logic: ServiceLogic): Fields => ({
  ...addressed(logic),
  defaultCallHandling: `${logic.defaultHandling}Call`,
});

function stateOf(csi: Partial<CsiState>, reader: Reader, active = "csi-Active"): Fields {
  const flags = { notificationToCSE: flag(csi.notificationToCSE), [active]: flag(isActive(csi)) };
  return { ...(csi.phase && { camelCapabilityHandling: csi.phase }), ...(reader === "gsmScf" && flags) };
}

/** The triggers that have criteria. */
function criteriaOf<Point>(triggers: Trigger<Point>[], point: string, causes: string): Fields[] | undefined {
  const items = triggers.flatMap(({ point: name, criteria = {} }) => {
    const { destination } = criteria;
    if (!Object.values(criteria).some(Boolean)) return [];
    const originating = {
      ...(criteria.callType && { callTypeCriteria: criteria.callType }),
      ...(destination && {
        destinationNumberCriteria: {
          matchType: destination.match,
          destinationNumberList: destination.numbers?.map(bcdDigits),
          destinationNumberLengthList: destination.lengths,
        },
      }),
    };
    const rest = { basicServiceCriteria: criteria.basicServices, [causes]: criteria.causes?.map(hexOctet) };
    return [{ [point]: name, ...originating, ...rest }];
  });
  return nonEmpty(items);
}

function terminating(name: "t" | "vt", csi: NonNullable<Csis["t"]>, reader: Reader): Fields {
  const triggers = triggersOf(csi, T_TRIGGER_POINTS);
  const list = triggers.map((each) => ({ "t-BcsmTriggerDetectionPoint": each.point, ...forCalls(each) }));
  return {
    [`${name}-CSI`]: { "t-BcsmCamelTDPDataList": list, ...stateOf(csi, reader) },
    [`${reader === "gsmScf" ? name : "t"}-BCSM-CAMEL-TDP-CriteriaList`]: criteriaOf(
      triggers,
      "t-BCSM-TriggerDetectionPoint",
      "t-CauseValueCriteria",
    ),
  };
}

function forSms(csi: ServiceLogic & CsiState, point: string, reader: Reader): Fields {
  const handling = `${csi.defaultHandling}Transaction`;
  const trigger = { "sms-TriggerDetectionPoint": point, ...addressed(csi), "defaultSMS-Handling": handling };
  return { "sms-CAMEL-TDP-DataList": [trigger], ...stateOf(csi, reader) };
}

const WRITERS: { [Name in CsiName]: (csi: NonNullable<Csis[Name]>, reader: Reader) => Fields } = {
  o(csi, reader) {
    const triggers = triggersOf(csi, O_TRIGGER_POINTS);
    const list = triggers.map((each) => ({ "o-BcsmTriggerDetectionPoint": each.point, ...forCalls(each) }));
    return {
      "o-CSI": { "o-BcsmCamelTDPDataList": list, ...stateOf(csi, reader, "csiActive") },
      "o-BcsmCamelTDP-CriteriaList": criteriaOf(triggers, "o-BcsmTriggerDetectionPoint", "o-CauseValueCriteria"),
    };
  },
  t: (csi, reader) => terminating("t", csi, reader),
  vt: (csi, reader) => terminating("vt", csi, reader),
  d(csi, reader) {
    const list = csi.services.map((each) => ({ dialledNumber: bcdDigits(each.dialledNumber), ...forCalls(each) }));
    return {
      [reader === "gmsc" ? "d-csi" : "d-CSI"]: { "dp-AnalysedInfoCriteriaList": list, ...stateOf(csi, reader) },
    };
  },
  ss(csi, reader) {
    // No VLR is told of CCBS (17.7.1, SS-EventList).
    const events = csi.events.filter((event) => event !== "ccbs" || reader === "gsmScf");
    const data = { "ss-EventList": events.map((event) => SS_EVENTS[event]), "gsmSCF-Address": csi.gsmScfAddress };
    return events.length ? { "ss-CSI": { "ss-CamelData": data, ...stateOf(csi, reader) } } : {};
  },
  tif: (csi, reader) => ({
    "tif-CSI": flag(isActive(csi)),
    ...(reader === "gsmScf" && { "tif-CSI-NotificationToCSE": flag(csi.notificationToCSE) }),
  }),
  m: (csi, reader) => ({
    "m-CSI": {
      mobilityTriggers: csi.events.map((event) => MM_CODES[event]),
      ...addressed(csi),
      ...stateOf(csi, reader),
    },
  }),
  gprs(csi, reader) {
    const list = gprsTdpsOf(csi).map((each) => ({
      "gprs-TriggerDetectionPoint": each.point,
      ...addressed(each),
      defaultSessionHandling: `${each.defaultHandling}Transaction`,
    }));
    return { "gprs-CSI": { "gprs-CamelTDPDataList": list, ...stateOf(csi, reader) } };
  },
  moSms: (csi, reader) => ({ "mo-sms-CSI": forSms(csi, "sms-CollectedInfo", reader) }),
  mtSms: (csi, reader) => ({
    "mt-sms-CSI": forSms(csi, "sms-DeliveryRequest", reader),
    "mt-smsCAMELTDP-CriteriaList": csi.criteria && [
      { "sms-TriggerDetectionPoint": "sms-DeliveryRequest", "tpdu-TypeCriterion": csi.criteria.tpduTypes },
    ],
  }),
};

/** The fields that carry those of the named CSIs which are there, if any are. */
export function csiFields(csis: Csis, names: readonly CsiName[], reader: Reader): Fields | undefined {
  const entries = names.flatMap((name) =>
    csis[name] ? Object.entries(WRITERS[name](csis[name] as never, reader)) : [],
  );
  const present = entries.filter(([, value]) => value !== undefined);
  return present.length ? Object.fromEntries(present) : undefined;
}
