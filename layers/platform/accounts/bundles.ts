// An account's bundles. They are part of its item, so units and money move in one write, under one ledger entry.
import { type Amounts, amountOf } from "../../charging/amounts.ts";
import type { Platform } from "../platform.ts";
import type { Account, AdjustmentOutcome, Bundle, Grant, LedgerEntry, UnitMove } from "./account.ts";
import { changeAccount, post, reservedIn } from "./account.ts";

/** Keeps an account's item small. */
const MAX_BUNDLES = 32;

export const freeOf = (account: Account, { id, remaining }: Bundle): number => remaining - reservedIn(account, id);

/** In the order in which they are used. */
export function liveBundles({ bundles = [] }: Account, now: number): Bundle[] {
  return bundles.filter(({ expiresAt }) => expiresAt > now).sort((one, other) => one.expiresAt - other.expiresAt);
}

/** The only way in which a remainder changes. It takes no more than is free, and the caller must post what it returns. */
export function moveUnits(account: Account, credits: Amounts): UnitMove[] | undefined {
  const moves = (account.bundles ?? []).flatMap((bundle) => {
    const units = Math.max(amountOf(credits, bundle.id), -freeOf(account, bundle));
    bundle.remaining += units;
    return units ? [{ id: bundle.id, unit: bundle.unit, units, remaining: bundle.remaining }] : [];
  });
  return moves.length ? moves : undefined;
}

export function addBundle(
  account: Account,
  grant: Grant,
  entry: Pick<LedgerEntry, "at" | "reference">,
): AdjustmentOutcome {
  if (grant.expiresAt <= entry.at) return { refused: "it has already expired" };
  const { bundles = [], latest } = account;
  // One that is used up stays while there is room, as a late report may yet give units back.
  const kept = bundles.length < MAX_BUNDLES ? bundles : bundles.filter(({ remaining }) => remaining > 0);
  if (kept.length >= MAX_BUNDLES) return { refused: `an account holds at most ${MAX_BUNDLES} bundles` };
  const id = String((latest?.number ?? 0) + 1);
  account.bundles = [...kept, { id, ...grant, remaining: 0 }];
  const moves = moveUnits(account, { [id]: grant.granted });
  return { entry: post(account, { ...entry, type: "bundle", amount: 0, note: grant.name, bundles: moves }) };
}

/** Writes off what has expired. What a dialogue still holds of it stays until that is settled. Says if it did anything. */
export function expireBundles(account: Account, now: number, reference = "expiry"): boolean {
  const { bundles: before = [] } = account;
  const expired = before.filter(({ expiresAt }) => expiresAt <= now);
  const bundles = moveUnits(account, Object.fromEntries(expired.map(({ id, remaining }) => [id, -remaining])));
  if (bundles) post(account, { at: now, type: "expiry", amount: 0, reference, bundles });
  const left = before.filter((bundle) => bundle.remaining > 0 || !expired.includes(bundle));
  account.bundles = left.length ? left : undefined;
  return bundles !== undefined || left.length < before.length;
}

export async function clearExpired(platform: Platform, imsi: string): Promise<void> {
  await changeAccount(platform, imsi, (account) => expireBundles(account, platform.now()));
}

/** Has a bundle expire now. Resolves to whether the account had it. */
export async function withdrawBundle(platform: Platform, imsi: string, id: string): Promise<boolean> {
  let found = false;
  await clearExpired(platform, imsi);
  await changeAccount(platform, imsi, (account) => {
    const now = platform.now();
    const bundle = liveBundles(account, now).find((each) => each.id === id);
    found ||= bundle !== undefined;
    if (!bundle) return false;
    bundle.expiresAt = now;
    expireBundles(account, now, "withdrawal");
    return true;
  });
  return found;
}
