// What the routes of tariffs, versions and quotes look up before they act.

import { getAccount } from "../../../layers/platform/accounts/account.ts";
import type { Listing } from "../../../layers/platform/catalogue.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { subscriberOn } from "../../../layers/platform/subscribers/subscribers.ts";
import { getListing, listingAt } from "../../../layers/platform/tariffs/directory.ts";
import { getVersion, isKept, type StoredVersion } from "../../../layers/platform/tariffs/stored.ts";
import { found, invalid, Problem } from "../http/answers.ts";

/** As it stands now, or will at a later time. */
export async function listingOf({ catalogue, now }: Platform, id: string, time = 0): Promise<Listing | undefined> {
  const listing = await getListing(catalogue, id);
  return listing && listingAt(listing, Math.max(time, now()));
}

/** The version in force; or, of a tariff that has yet to begin, its first. */
export async function shownVersion(platform: Platform, id: string, time?: number): Promise<StoredVersion> {
  const { version, scheduled } = found(await listingOf(platform, id, time), `tariff ${id}`);
  return versionOf(platform, id, version ?? (scheduled?.[0]?.version as number));
}

export async function versionOf(platform: Platform, id: string, version: number | "current"): Promise<StoredVersion> {
  if (version === "current") return shownVersion(platform, id);
  const stored = await getVersion(platform, { id, version });
  const kept = !stored?.discarded || isKept(stored, await listingOf(platform, id));
  return found(kept ? stored : undefined, `version ${version} of tariff ${id}`);
}

/** While a version is being staged its last page is missing, and its rates cannot be read. */
export function checkComplete(id: string, { version, staging }: StoredVersion): void {
  if (staging) throw new Problem(409, `Version ${version} of ${id} is not complete`);
}

/** Refuses another currency than the tariff has, or than its subscribers have if it was deleted by force. */
export async function checkCurrency(platform: Platform, id: string, currency: string, field: string): Promise<void> {
  const before = (await getListing(platform.catalogue, id))?.currency ?? (await currencyLeftBehind(platform, id));
  if (!before || before === currency) return;
  const detail = `cannot change from ${before}: make another tariff, and move the subscribers to it`;
  throw invalid(409, [{ field, detail }]);
}

async function currencyLeftBehind(platform: Platform, id: string): Promise<string | undefined> {
  const subscriber = await subscriberOn(platform, id);
  return subscriber && (await getAccount(platform, subscriber.imsi))?.value.currency;
}
