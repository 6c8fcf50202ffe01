import { visitorSubscription } from "../../camel/map/data/visitor-subscription.ts";
import type { Subscription } from "../../camel/subscription/profile.ts";
import type { Platform } from "../platform.ts";
import { getSubscriber } from "./subscribers.ts";
import { getVisitor } from "./visitors.ts";

/** The data that an SSF triggers on for an IMSI, if this node has any: our own subscriber's, or else a visitor's. */
export async function subscriptionOf(platform: Platform, imsi: string): Promise<Subscription | undefined> {
  const subscriber = await getSubscriber(platform, imsi);
  const visitor = subscriber ? undefined : await getVisitor(platform, imsi);
  return visitor ? visitorSubscription(imsi, visitor) : subscriber;
}
