// Subscribers. A profile is written last and deleted first, so one that exists has its account and its hint.
//
// The hint leads to it from its MSISDN and from its tariff. Each write of a profile has a hint of its own, so no
// writer can remove one that another needs. A crash may leave a stale hint, which readers check and pass over.
import { randomUUID } from "node:crypto";
import { type Notices, noticesAfter } from "../../camel/map/data/topics.ts";
import type { Subscriber } from "../../camel/subscription/profile.ts";
import { closeAccount, openAccount } from "../accounts/lifecycle.ts";
import { formerKey, LISTS, subscriberKey } from "../keys.ts";
import type { Platform } from "../platform.ts";
import type { Item, Key, Range } from "../store/store.ts";
import { ConflictError, nextVersion, retryOnConflict, unlessConflict } from "../store/store.ts";
import { changeWhereabouts, getWhereabouts } from "./whereabouts.ts";

type StoredSubscriber = Subscriber & { hint: string; notices?: Notices };

/** Far longer than a deletion takes. */
export const DELETION_TIME = 60_000;
/** Enough to pass over stale hints. */
const HINTS = 16;

export class UnknownTariffError extends Error {
  override name = "UnknownTariffError";
}

const msisdnPartition = (msisdn: string): string => `msisdn#${msisdn}`;
const tariffList = (tariff: string): string => `tariff#${tariff}`;

function hintKey({ imsi, msisdn, hint }: StoredSubscriber): Key {
  return { partition: msisdnPartition(msisdn), sort: `hint#${imsi}#${hint}` };
}

const withoutHint = ({ hint: _, notices: __, ...subscriber }: StoredSubscriber): Subscriber => subscriber;

export function getProfile({ store }: Platform, imsi: string): Promise<Item<StoredSubscriber> | undefined> {
  return store.get(subscriberKey(imsi));
}

export async function getSubscriber(platform: Platform, imsi: string): Promise<Subscriber | undefined> {
  const profile = await getProfile(platform, imsi);
  return profile && withoutHint(profile.value);
}

/** Creates or replaces. Throws UnknownTariffError, or AccountNotEmptyError on a move to another currency. */
export async function putSubscriber(platform: Platform, subscriber: Subscriber): Promise<void> {
  const { store, tariffs } = platform;
  const { imsi } = subscriber;
  const currency = await tariffs.currencyOf(subscriber.tariff);
  if (!currency) throw new UnknownTariffError(`there is no tariff "${subscriber.tariff}"`);
  await retryOnConflict(async () => {
    // Read before the account: of two moves to different currencies, one then conflicts and starts again.
    const previous = await getProfile(platform, imsi);
    await openAccount(platform, imsi, currency);
    const mark = randomUUID();
    const value: StoredSubscriber = {
      ...subscriber,
      hint: mark,
      notices: noticesAfter(previous?.value, subscriber, mark),
    };
    const hint = hintKey(value);
    const listing = { list: tariffList(value.tariff), position: hint.sort };
    await store.put({ ...hint, version: 1, value: { imsi }, listing });
    try {
      await writeProfile(platform, value, previous);
    } catch (error) {
      // After any other error the profile may have been written, and would need its hint.
      if (error instanceof ConflictError) await dropHint(platform, value);
      throw error;
    }
    if (previous) await dropHint(platform, previous.value);
  });
}

/** Changes neither MSISDN nor tariff, so the hint stays. `by` is the gsmSCF that asked for it. */
export function changeSubscriber(
  platform: Platform,
  imsi: string,
  change: (subscriber: Subscriber) => Subscriber,
  by?: string,
): Promise<void> {
  return retryOnConflict(async () => {
    const previous = await getProfile(platform, imsi);
    if (!previous) return;
    const subscriber = change(withoutHint(previous.value));
    const notices = noticesAfter(previous.value, subscriber, randomUUID(), by);
    await writeProfile(platform, { ...subscriber, hint: previous.value.hint, notices }, previous);
  });
}

/** The stream tells the serving nodes and gsmSCFs of a change. A new subscriber has none of those yet. */
function writeProfile({ store }: Platform, value: StoredSubscriber, previous: Item | undefined): Promise<void> {
  return store.put({
    ...subscriberKey(value.imsi),
    version: nextVersion(previous),
    value,
    listing: { list: LISTS.subscribers, position: value.imsi },
    notify: previous && ["settlement"],
  });
}

/** Has the serving nodes looked at now, and again later. So a crash in between loses no CancelLocation. */
function checkRegistrations(platform: Platform, imsi: string): Promise<void> {
  return changeWhereabouts(platform, imsi, (whereabouts) => {
    whereabouts.checkAt = platform.now() + DELETION_TIME;
    return Object.keys(whereabouts.registrations).length > 0;
  });
}

/** The account stays, with its ledger. Resolves to whether there was such a subscriber. */
export function deleteSubscriber(platform: Platform, imsi: string): Promise<boolean> {
  return retryOnConflict(async () => {
    const profile = await getProfile(platform, imsi);
    if (!profile) return false;
    await closeAccount(platform, imsi);
    if (!(await platform.store.get(formerKey(imsi)))) {
      const listing = { list: LISTS.former, position: imsi };
      await platform.store.put({ ...formerKey(imsi), version: 1, value: { imsi }, listing });
    }
    await checkRegistrations(platform, imsi);
    await platform.store.delete(profile, profile.version);
    await checkRegistrations(platform, imsi);
    await dropHint(platform, profile.value);
    return true;
  });
}

/** By IMSI, which the range's `after` and the page's `next` are. A filtered page may be short. */
export async function listSubscribers(
  platform: Platform,
  { after, limit }: Range,
  { msisdn, tariff }: { msisdn?: string; tariff?: string } = {},
): Promise<{ subscribers: Subscriber[]; next?: string }> {
  const { store } = platform;
  // "$" sorts after all of one IMSI's hints, and before those of a longer IMSI.
  const range = { after: after && `hint#${after}$`, limit };
  const hints = msisdn
    ? await store.query<{ imsi: string }>(msisdnPartition(msisdn), range)
    : tariff && (await store.list<{ imsi: string }>(tariffList(tariff), range));
  if (!hints) {
    const { items, next } = await store.list<StoredSubscriber>(LISTS.subscribers, { after, limit });
    return { subscribers: items.map(({ value }) => withoutHint(value)), next };
  }
  const imsis = [...new Set(hints.items.map(({ value }) => value.imsi))];
  const found = await Promise.all(imsis.map((imsi) => getSubscriber(platform, imsi)));
  const subscribers = found
    .filter((each) => each !== undefined)
    .filter((each) => each.msisdn === (msisdn ?? each.msisdn) && each.tariff === (tariff ?? each.tariff));
  return { subscribers, next: hints.next?.split("#")[1] };
}

/** Of several subscribers with one MSISDN, the one who registered last has it, as after a change of SIM. */
export async function subscriberWith(platform: Platform, msisdn: string): Promise<Subscriber | undefined> {
  const { subscribers } = await listSubscribers(platform, { limit: HINTS }, { msisdn });
  if (subscribers.length < 2) return subscribers[0];
  const times = await Promise.all(
    subscribers.map(async (each) => (await getWhereabouts(platform, each.imsi))?.value.registrations.vlr?.at ?? 0),
  );
  return subscribers[times.indexOf(Math.max(...times))];
}

/** Any one subscriber who is on a tariff. */
export async function subscriberOn(platform: Platform, tariff: string): Promise<Subscriber | undefined> {
  let after: string | undefined;
  do {
    const { subscribers, next } = await listSubscribers(platform, { after, limit: 4 }, { tariff });
    if (subscribers.length) return subscribers[0];
    after = next;
  } while (after !== undefined);
  return undefined;
}

const dropHint = ({ store }: Platform, subscriber: StoredSubscriber): Promise<boolean> =>
  unlessConflict(store.delete(hintKey(subscriber), 1));
