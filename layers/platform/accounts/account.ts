// An account is one item, so each change to it is all or nothing. It carries its latest ledger entry, and the
// stream copies that to the ledger.
import { amountOf } from "../../charging/amounts.ts";
import type { Limits } from "../../charging/bundles.ts";
import type { Charge } from "../../charging/charge.ts";
import type { Money } from "../../charging/money.ts";
import type { Unit } from "../../charging/rating/rate.ts";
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

/** A dialogue's hold on the account. Like the dialogue's charge, it has sums that only grow. */
interface Reservation extends Pick<Charge, "reserved" | "debited" | "freed"> {
  /** Tells it from one that a stray retry makes for the same dialogue after that was settled. */
  serial: number;
  at: number;
  /** A checksum of the message that opened its dialogue. */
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
  /** The `begin` of its latest reservations that were settled. */
  begins?: number[];
  /** By dialogue id: until when a late report may give back what an estimate took. */
  estimates?: Record<string, number>;
  /** Its subscriber is deleted, or about to be. It is empty, and takes nothing. */
  closed?: boolean;
}

export type AdjustmentOutcome = { entry: LedgerEntry } | { refused: string };

export function newAccount(imsi: string, currency: string): Account {
  return { imsi, currency, balance: 0, reservations: {}, markers: {} };
}

/** What the dialogues hold of the money, or of the bundle with the id `key`. */
export function reservedIn({ reservations }: Account, key?: string): number {
  return Object.values(reservations).reduce(
    (sum, { reserved, debited, freed }) =>
      sum + amountOf(reserved, key) - amountOf(debited, key) - amountOf(freed, key),
    0,
  );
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
