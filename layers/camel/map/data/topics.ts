// The parts of a subscription as a gsmSCF sees them, and which of them it is to be told of (TS 22.078 12.2 and 13).
import { SS_CODES } from "../../../ss7/map/codes.ts";
import { type BasicService, covers } from "../../subscription/basic-service.ts";
import { BARRING_SERVICES, FORWARDING_SERVICES } from "../../subscription/call.ts";
import type { Subscription } from "../../subscription/profile.ts";
import { CSI_KINDS, CSI_NAMES, type CsiName, csiFields, type Fields } from "./csis.ts";
import { barringFeatures, forwardingFeatures, isForwarding, odbData, type SupplementaryService } from "./services.ts";
import { flag } from "./values.ts";

export type Topic = CsiName | SupplementaryService | "odb";
const TOPICS: Topic[] = [...FORWARDING_SERVICES, ...BARRING_SERVICES, "odb", ...CSI_NAMES];

/** For each gsmSCF, a mark that names the latest change to each topic of which it must hear. */
export type Notices = Record<string, Partial<Record<Topic, string>>>;

const isCsi = (topic: Topic): topic is CsiName => topic in CSI_KINDS;

/** Whether two groups have a basic service in common. Without one, all are meant. */
export const overlaps = (one: BasicService | undefined, other: BasicService | undefined): boolean =>
  !one || !other || covers(one, other) || covers(other, one);

function isFlagged({ csi, notificationToCSE = [] }: Subscription, topic: Topic): boolean {
  if (isCsi(topic)) return Boolean(csi?.[topic]?.notificationToCSE);
  return notificationToCSE.includes(topic === "odb" ? topic : isForwarding(topic) ? "callForwarding" : "callBarring");
}

/** CallForwardingData or CallBarringData. */
export function serviceData(subscriber: Subscription, service: SupplementaryService, group?: BasicService): Fields {
  const { callForwarding = [], callBarring = [], barringPassword, wrongPasswordAttempts } = subscriber;
  const meant = (each: { service: string; basicService?: BasicService }): boolean =>
    each.service === service && overlaps(each.basicService, group);
  const notificationToCSE = flag(isFlagged(subscriber, service));
  if (isForwarding(service)) {
    return { forwardingFeatureList: forwardingFeatures(callForwarding.filter(meant)), notificationToCSE };
  }
  return {
    callBarringFeatureList: barringFeatures(callBarring.filter(meant)),
    password: barringPassword,
    wrongPasswordAttemptsCounter: wrongPasswordAttempts,
    notificationToCSE,
  };
}

/** The field of NoteSubscriberDataModified that has a topic. */
export function topicData(subscriber: Subscription, topic: Topic): Fields {
  if (isCsi(topic)) {
    const fields = csiFields(subscriber.csi ?? {}, [topic], "gsmScf");
    return { "camel-SubscriptionInfo": fields ?? { specificCSIDeletedList: [CSI_KINDS[topic].bit] } };
  }
  if (topic === "odb") {
    const notificationToCSE = flag(isFlagged(subscriber, topic));
    return { "odb-Info": { "odb-Data": odbData(subscriber.odb ?? []), notificationToCSE } };
  }
  const info = { "ss-Code": SS_CODES[topic], ...serviceData(subscriber, topic) };
  return { [isForwarding(topic) ? "forwardingInfoFor-CSE" : "callBarringInfoFor-CSE"]: info };
}

/** To set or clear a flag is no change of the data. */
function contentOf(subscriber: Subscription, topic: Topic): string {
  return JSON.stringify(topicData(subscriber, topic), (name, value) =>
    /notificationToCSE$/i.test(name) ? undefined : value,
  );
}

/** What is owed once `before` has become `after`. `by` is the gsmSCF that made the change, and is not told of it. */
export function noticesAfter(
  before: (Subscription & { notices?: Notices }) | undefined,
  after: Subscription,
  mark: string,
  by?: string,
): Notices | undefined {
  if (!before || !after.notifiedGsmScfs?.length) return undefined;
  const changed = TOPICS.filter(
    (topic) =>
      (isFlagged(before, topic) || isFlagged(after, topic)) && contentOf(before, topic) !== contentOf(after, topic),
  );
  const marks = Object.fromEntries(changed.map((topic) => [topic, mark]));
  const owed = after.notifiedGsmScfs.map((gsmScf) => [
    gsmScf,
    { ...before.notices?.[gsmScf], ...(gsmScf !== by && marks) },
  ]);
  return Object.fromEntries(owed);
}
