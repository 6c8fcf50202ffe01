import { ledgerKey, subscriberPartition } from "../keys.ts";
import type { Platform } from "../platform.ts";
import { unlessConflict } from "../store/store.ts";
import type { Account, LedgerEntry } from "./account.ts";

/** Copies the entry that one write to an account carried. */
export async function copyToLedger({ store }: Platform, { imsi, latest }: Account): Promise<void> {
  if (latest) await unlessConflict(store.put({ ...ledgerKey(imsi, latest.number), version: 1, value: latest }));
}

/** Newest first, from the entry below number `before`. */
export async function readLedger(
  { store }: Platform,
  imsi: string,
  limit: number,
  before: number = 1e15 - 1,
): Promise<{ entries: LedgerEntry[]; next?: number }> {
  const range = { after: ledgerKey(imsi, 0).sort, before: ledgerKey(imsi, before).sort, descending: true, limit };
  const { items, next } = await store.query<LedgerEntry>(subscriberPartition(imsi), range);
  return { entries: items.map(({ value }) => value), next: next ? items.at(-1)?.value.number : undefined };
}
