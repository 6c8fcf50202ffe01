// What a serving node should hold of a subscriber. It is cut into sections, each of which is replaced as a whole.
import { countriesAt } from "../../../charging/countries.ts";
import { ODB_GENERAL, ODB_HPLMN, SS_CODES } from "../../../ss7/map/codes.ts";
import { carrierId } from "../../common/digits.ts";
import { type Barring, FORWARDING_SERVICES, type Odb } from "../../subscription/call.ts";
import type { MapSettings, ServingNode, SubscriberData } from "../../subscription/map.ts";
import type { Subscription } from "../../subscription/profile.ts";
import { type CsiName, type Csis, csiFields, PHASE_2_SET } from "./csis.ts";
import { otherSections } from "./other-data.ts";
import { fit, type Node, type Sections } from "./roaming.ts";
import {
  barringFeatures,
  cugInfo,
  forwardingFeatures,
  OUTGOING_BARRING,
  odbData,
  usableForwarding,
} from "./services.ts";
import { nonEmpty } from "./values.ts";

export const NODE_CSIS = {
  vlr: [...PHASE_2_SET, "d", "vt", "m", "moSms", "mtSms"],
  sgsn: ["gprs", "moSms", "mtSms"],
} as const satisfies Record<ServingNode, CsiName[]>;

export const CAMEL_FIELD = { vlr: "vlrCamelSubscriptionInfo", sgsn: "sgsn-CAMEL-SubscriptionInfo" } as const;

export type Download =
  | { sections: Sections; refused?: undefined }
  | { refused: "plmnRoamingNotAllowed" | "operatorDeterminedBarring"; sections?: undefined };

const SHORT_MESSAGES = { "ext-Teleservice": "20" };
/** The categories that a serving node applies. The rest are the HLR's to judge (17.7.1, ODB-GeneralData). */
const AT_NODE = { vlr: ODB_GENERAL.slice(0, 15), sgsn: [...ODB_GENERAL.slice(0, 9), ...ODB_GENERAL.slice(15, 18)] };
const IN_VERSION_2 = ODB_GENERAL.slice(0, 6);

/** A title of no country is at home. */
function whereIs(msisdn: string, number: string, { homePrefixes }: MapSettings): { abroad: boolean; roaming: boolean } {
  const { home, visited } = countriesAt(msisdn, number, homePrefixes);
  const abroad = visited !== home;
  return { abroad, roaming: homePrefixes ? !homePrefixes.some((prefix) => number.startsWith(prefix)) : abroad };
}

export function downloadFor(subscriber: Subscription, node: Node, settings: MapSettings): Download {
  const { msisdn, odb = [], callBarring = [] } = subscriber;
  const { abroad, roaming } = whereIs(msisdn, node.number, settings);
  const met = { "roamingOutsidePLMN-Barred": roaming, "roamingOutsidePLMN-CountryBarred": abroad };
  if (odb.some((name) => met[name as keyof typeof met])) return { refused: "operatorDeterminedBarring" };
  const { csis, barred, refused } = fit(subscriber, NODE_CSIS[node.node], node);
  if (refused) return { refused: "plmnRoamingNotAllowed" };

  const categories = categoriesFor(odb, barred, node, { abroad, roaming });
  let barring = callBarring;
  // Version 1 has no ODB, and ODB has no category for short messages alone.
  if (node.version < 2 && categories.includes("allOG-CallsBarred")) barring = [{ service: "baoc" }];
  else if (barred.includes("moSms")) barring = withSmsBarred(callBarring);
  const status: SubscriberData =
    categories.length && node.version > 1
      ? { subscriberStatus: "operatorDeterminedBarring", "odb-Data": odbData(categories) }
      : { subscriberStatus: "serviceGranted" };
  const sections: Sections = { identity: { msisdn }, status, ...otherSections(subscriber, node), ...camel(csis, node) };
  for (const service of OUTGOING_BARRING) {
    const entries = nonEmpty(barring.filter((each) => each.service === service));
    const info = entries && { "ss-Code": SS_CODES[service], callBarringFeatureList: barringFeatures(entries) };
    if (info) sections[service] = { provisionedSS: [{ callBarringInfo: info }] };
  }
  return { sections: node.node === "vlr" ? { ...sections, ...forCalls(subscriber, csis, node) } : sections };
}

function categoriesFor(odb: Odb[], barred: CsiName[], node: Node, where: ReturnType<typeof whereIs>): Odb[] {
  const wanted = new Set(odb);
  if (where.abroad && wanted.has("roamingOutsidePLMNOG-CallsBarred")) wanted.add("allOG-CallsBarred");
  if (barred.includes("o") || barred.includes("d")) wanted.add("allOG-CallsBarred");
  if (barred.includes("gprs")) wanted.add("allPacketOrientedServicesBarred");
  // Version 2 knows no zones, so it gets the nearest category that is no weaker.
  if (node.version < 3 && odb.some((name) => name.startsWith("interzonalOG"))) wanted.add("internationalOGCallsBarred");
  const known = [...(node.version < 3 ? IN_VERSION_2 : AT_NODE[node.node]), ...(where.roaming ? [] : ODB_HPLMN)];
  return known.filter((name) => wanted.has(name));
}

function withSmsBarred(barring: Barring[]): Barring[] {
  const all = barring.some(
    ({ service, basicService, active }) => service === "baoc" && !basicService && active !== false,
  );
  const others = barring.filter(({ basicService }) => JSON.stringify(basicService) !== JSON.stringify(SHORT_MESSAGES));
  return all ? barring : [...others, { service: "baoc", basicService: SHORT_MESSAGES }];
}

function camel(csis: Csis, { node }: Node): Sections {
  const sections: Sections = {};
  for (const name of NODE_CSIS[node].filter((each) => each !== "ss" && each !== "tif")) {
    const fields = csiFields(csis, name === "o" ? PHASE_2_SET : [name], "servingNode");
    if (fields) sections[name] = { [CAMEL_FIELD[node]]: fields };
  }
  return sections;
}

function forCalls(subscriber: Subscription, { tif }: Csis, { version, number }: Node): Sections {
  const { cug, carrier } = subscriber;
  const forwarding = usableForwarding(subscriber, tif !== undefined);
  const sections: Sections = {};
  for (const service of FORWARDING_SERVICES) {
    const entries = nonEmpty(forwarding.filter((each) => each.service === service));
    const info = entries && { "ss-Code": SS_CODES[service], forwardingFeatureList: forwardingFeatures(entries, true) };
    if (info) sections[service] = { provisionedSS: [{ forwardingInfo: info }] };
  }
  if (cug && version > 1) sections.cug = { provisionedSS: [cugInfo(cug)] };
  if (carrier && version > 2 && number.startsWith("+1")) {
    sections.carrier = { "naea-PreferredCI": { "naea-PreferredCIC": carrierId(carrier) } };
  }
  return sections;
}
