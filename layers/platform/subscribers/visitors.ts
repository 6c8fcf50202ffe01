// The subscribers at our own switches, and the calls that they expect.
import { createHash } from "node:crypto";
import type { Visitor } from "../../camel/map/data/visitor.ts";
import { visitorSubscription } from "../../camel/map/data/visitor-subscription.ts";
import type { ExpectedCall } from "../../camel/map/signals.ts";
import type { MapSettings } from "../../camel/subscription/map.ts";
import type { Subscription } from "../../camel/subscription/profile.ts";
import { visitorKey } from "../keys.ts";
import type { Platform } from "../platform.ts";
import { type Key, nextVersion, retryOnConflict, unlessConflict } from "../store/store.ts";
import { getSubscriber } from "./subscribers.ts";

/** A GMSC routes its call as soon as it has the number. */
const ROAMING_NUMBER_LIFE = 30_000;
const PROBES = 32;

const isEmpty = ({ vlr, sgsn, presence }: Visitor): boolean => !vlr && !sgsn && !presence;

export async function getVisitor({ store }: Platform, imsi: string): Promise<Visitor | undefined> {
  const visitor = (await store.get<Visitor>(visitorKey(imsi)))?.value;
  return visitor && !isEmpty(visitor) ? visitor : undefined;
}

/** The data that an SSF triggers on for an IMSI, if this node has any: our own subscriber's, or else a visitor's. */
export async function subscriptionOf(platform: Platform, imsi: string): Promise<Subscription | undefined> {
  const subscriber = await getSubscriber(platform, imsi);
  const visitor = subscriber ? undefined : await getVisitor(platform, imsi);
  return visitor ? visitorSubscription(imsi, visitor) : subscriber;
}

/** `change` gives the visitor as it is to be, or nothing to leave it. Resolves to whether it was changed. */
export function changeVisitor(
  { store, now }: Platform,
  imsi: string,
  change: (visitor: Visitor) => Visitor | undefined,
): Promise<boolean> {
  return retryOnConflict(async () => {
    const item = await store.get<Visitor>(visitorKey(imsi));
    const value = change(item?.value ?? {});
    if (!value) return false;
    const expiresAt = isEmpty(value) ? now() : undefined;
    await store.put({ ...visitorKey(imsi), version: nextVersion(item), value, expiresAt });
    return true;
  });
}

interface Expectation {
  dialogueId: string;
  call: ExpectedCall;
}

const numberKey = (number: string): Key => ({ partition: `roamingNumber#${number}`, sort: "roamingNumber" });

/** The search starts where the dialogue's id says, so a repeat finds the number that it already has. */
export async function allocateRoamingNumber(
  { store, now }: Platform,
  { first, count }: NonNullable<MapSettings["roamingNumbers"]>,
  value: Expectation,
): Promise<string | undefined> {
  const start = createHash("sha256").update(value.dialogueId).digest().readUInt32BE();
  for (let probe = 0; probe < Math.min(count, PROBES); probe++) {
    const number = `+${Number(first) + ((start + probe) % count)}`;
    const item = await store.get<Expectation>(numberKey(number));
    if (item?.value.dialogueId === value.dialogueId) return number;
    if ((item?.expiresAt ?? 0) > now()) continue;
    const write = { ...numberKey(number), version: nextVersion(item), value, expiresAt: now() + ROAMING_NUMBER_LIFE };
    if (await unlessConflict(store.put(write))) return number;
  }
  return undefined;
}

export async function expectedCall({ store, now }: Platform, number: string): Promise<ExpectedCall | undefined> {
  const item = await store.get<Expectation>(numberKey(number));
  return (item?.expiresAt ?? 0) > now() ? item?.value.call : undefined;
}
