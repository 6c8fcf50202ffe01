// An account is one item, so each change to it is all or nothing. It carries its latest ledger entry, and the
// stream copies that to the ledger.
import type { Limits, Unit } from "../../charging/bundles.ts";
import type { Interim } from "../../charging/charge.ts";
import type { Money } from "../../charging/money.ts";
import { accountKey, LISTS } from "../keys.ts";
import type { Platform } from "../platform.ts";
import { type Item, retryOnConflict, sortable } from "../store/store.ts";

export interface LedgerEntry {
  /** Counts from 1, without gaps. */
  number: number;
  at: number;
  type: "topUp" | "adjustment" | "charge" | "correction" | "bundle" | "expiry";
  /** Positive for a credit. */
  amount: Money;
  /** After this entry. */
  balance: Money;
  currency: string;
  /** The dialogue's id, or the request's idempotency key. */
  reference: string;
  note?: string;
  bundles?: UnitMove[];
}

/** Of money, or of one bundle's units. */
export interface Hold {
  /** All that it has ever held, of which `interim` is held no longer. */
  amount: number;
  interim?: Interim;
}

export interface Reservation extends Hold {
  /** Tells it from one that a stray retry makes for the same dialogue after that was settled. */
  serial: number;
  /** By bundle id. */
  units?: Record<string, Hold>;
  at: number;
  /** A checksum of the Begin that made it. */
  begin?: number;
  /** Its dialogue was seen to exist. */
  matched?: boolean;
}

export interface Grant extends Limits {
  unit: Unit;
  granted: number;
  expiresAt: number;
  name?: string;
}

export interface Bundle extends Grant {
  /** The number of the ledger entry that granted it. */
  id: string;
  /** What is reserved is part of it. */
  remaining: number;
}

/** One bundle's line in a ledger entry. */
export interface UnitMove {
  id: string;
  unit: Unit;
  /** Positive for a credit. */
  units: number;
  /** After this entry. */
  remaining: number;
}

export interface Account {
  imsi: string;
  currency: string;
  /** What is reserved is part of it. */
  balance: Money;
  /** By dialogue id. */
  reservations: Record<string, Reservation>;
  /** The outcomes of adjustments that are applied here and not yet marked as done, by their ids. */
  markers: Record<string, AdjustmentOutcome>;
  bundles?: Bundle[];
  latest?: LedgerEntry;
}

export type AdjustmentOutcome = { entry: LedgerEntry } | { refused: string };

export function newAccount(imsi: string, currency: string): Account {
  return { imsi, currency, balance: 0, reservations: {}, markers: {} };
}

export const outstanding = ({ amount, interim }: Hold = { amount: 0 }): number =>
  amount - (interim?.debit ?? 0) - (interim?.freed ?? 0);

export function reservedIn({ reservations }: Account): Money {
  return Object.values(reservations).reduce((sum, reservation) => sum + outstanding(reservation), 0);
}

export const availableIn = (account: Account): Money => account.balance - reservedIn(account);

/** The only way in which a balance changes. At most one entry goes into each write. */
export function post(account: Account, entry: Omit<LedgerEntry, "number" | "balance" | "currency">): LedgerEntry {
  account.balance += entry.amount;
  const { balance, currency, latest } = account;
  account.latest = { number: (latest?.number ?? 0) + 1, ...entry, balance, currency };
  return account.latest;
}

export function getAccount({ store }: Platform, imsi: string): Promise<Item<Account> | undefined> {
  return store.get(accountKey(imsi));
}

/**
 * Lets `change` edit the account in place and say whether it did, and writes it if so. On a conflict, `change` runs
 * again on a fresh copy. `known` saves the first read. Resolves to the account as it then stands, if there is one.
 */
export function changeAccount(
  platform: Platform,
  imsi: string,
  change: (account: Account, nextVersion: number) => boolean | Promise<boolean>,
  known?: Item<Account>,
): Promise<Account | undefined> {
  // With others in line, what was read before them will not hold.
  const fresh = platform.accountQueue.length(imsi) === 0 ? known : undefined;
  return platform.accountQueue.run(imsi, () =>
    retryOnConflict(async (first) => {
      const item = (first && fresh) || (await getAccount(platform, imsi));
      if (!item) return undefined;
      const account = item.value;
      const { latest } = account;
      const version = item.version + 1;
      if (!(await change(account, version))) return account;
      const unmatched = Object.values(account.reservations).flatMap(({ at, matched }) => (matched ? [] : [at]));
      const toSweep = [...unmatched, ...(account.bundles ?? []).map(({ expiresAt }) => expiresAt)];
      await platform.store.put({
        ...accountKey(imsi),
        version,
        value: account,
        listing: toSweep.length
          ? { list: LISTS.reserving, position: `${sortable(Math.min(...toSweep))}#${imsi}` }
          : undefined,
        notify: account.latest === latest ? undefined : ["settlement"],
      });
      return account;
    }),
  );
}
