// An account's currency changes, and its subscriber is deleted, only while it is empty. The check and the change are
// one write to the account, so no top-up, reservation or correction can come between them.
import { formatMoney } from "../../charging/money.ts";
import { accountKey } from "../keys.ts";
import type { Platform } from "../platform.ts";
import { type Account, changeAccount, newAccount } from "./account.ts";
import { liveBundles } from "./bundles.ts";
import { openEstimates } from "./debits.ts";

export class AccountNotEmptyError extends Error {
  override name = "AccountNotEmptyError";
}

/** Creates the account, opens it again, or moves it to another currency. */
export async function openAccount(platform: Platform, imsi: string, currency: string): Promise<void> {
  const account = await changeAccount(platform, imsi, (current) => {
    if (current.currency === currency && !current.closed) return false;
    if (current.currency !== currency) checkEmpty(current, `move to a tariff in ${currency}`, platform.now());
    Object.assign(current, { currency, closed: undefined });
    return true;
  });
  if (!account) await platform.store.put({ ...accountKey(imsi), version: 1, value: newAccount(imsi, currency) });
}

/** From now on the account takes nothing. It stays, with its ledger. */
export async function closeAccount(platform: Platform, imsi: string): Promise<void> {
  await changeAccount(platform, imsi, (account) => {
    checkEmpty(account, "be deleted", platform.now());
    const bundle = liveBundles(account, platform.now()).find(({ remaining }) => remaining > 0);
    if (bundle)
      throw new AccountNotEmptyError(`Subscriber ${imsi} cannot be deleted with the bundle ${bundle.id}: withdraw it`);
    account.closed = true;
    return true;
  });
}

function checkEmpty(account: Account, action: string, now: number): void {
  const obstacle = obstacleIn(account, now);
  if (obstacle) throw new AccountNotEmptyError(`Subscriber ${account.imsi} cannot ${action} ${obstacle}`);
}

/** Why an account is not empty, as the end of a sentence. */
export function obstacleIn(account: Account, now: number): string | undefined {
  const { balance, currency, reservations } = account;
  if (Object.keys(reservations).length) return "while a dialogue has a reservation";
  if (balance) return `with a balance of ${formatMoney(balance)} ${currency}: adjust it to 0`;
  const [id, until] = openEstimates(account, now).at(-1) ?? [];
  return until
    ? `before ${new Date(until).toISOString()}, as a late report may refund the estimate for ${id}`
    : undefined;
}
