// Proves one account against its ledger, with no lock and no write. The account is read once, and the ledger is added
// up to the entry that it then carried. Where that ledger is long or the stream is behind, the proof takes more steps.
import { z } from "zod";
import { formatMoney } from "../../../layers/charging/money.ts";
import { type Account, getAccount, type LedgerEntry, reservedIn } from "../../../layers/platform/accounts/account.ts";
import { freeOf } from "../../../layers/platform/accounts/bundles.ts";
import { getDialogue } from "../../../layers/platform/dialogues/stored.ts";
import { ORPHAN_AGE } from "../../../layers/platform/follow-up/reservations.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { Currency, Imsi, ShownAmount } from "../http/fields.ts";
import { entriesAfter } from "./all-accounts.ts";

/** How an account stands after entry `number`: its balance in millionths, and what is left of each bundle. */
const Standing = z.object({
  number: z.int().min(0),
  balance: z.int(),
  currency: Currency,
  units: z.record(z.string(), z.int()),
});
type Standing = z.output<typeof Standing>;

export const Progress = z.object({ account: Standing, at: z.number(), ledger: Standing });
type Progress = z.output<typeof Progress>;

export const Finding = z.object({
  imsi: Imsi,
  faults: z.array(z.string()),
  checked: z.object({ entries: z.int(), balance: ShownAmount, currency: Currency }).optional(),
  progress: Progress.optional().describe("The proof is not finished: send this back"),
  waiting: z.boolean().optional().describe("For the stream, so send it back after a pause"),
});
type Finding = z.output<typeof Finding>;

const ENTRIES_A_STEP = 250;
const FAULTS_A_STEP = 10;
/** By then the sweep, which runs each minute, has had several goes at a reservation. */
const STRANDED_AGE = ORPHAN_AGE + 180_000;

/** `lag` is for how many milliseconds an entry may be on its way to the ledger. */
export async function auditAccount(platform: Platform, imsi: string, lag: number, given?: Progress): Promise<Finding> {
  if (given) return addUp(platform, imsi, lag, given, []);
  const account = (await getAccount(platform, imsi))?.value;
  if (!account) return { imsi, faults: ["there is no account"] };
  const { balance, currency, latest, bundles = [] } = account;
  const units = Object.fromEntries(bundles.map(({ id, remaining }) => [id, remaining]));
  const progress = {
    account: { number: latest?.number ?? 0, balance, currency, units },
    at: latest?.at ?? 0,
    ledger: { number: 0, balance: 0, currency, units: {} },
  };
  return addUp(platform, imsi, lag, progress, [...overdrafts(account), ...(await stranded(platform, account))]);
}

async function addUp(
  platform: Platform,
  imsi: string,
  lag: number,
  progress: Progress,
  faults: string[],
): Promise<Finding> {
  const { account, ledger } = progress;
  const finding = (rest: Partial<Finding>): Finding => ({ imsi, faults: faults.slice(0, FAULTS_A_STEP), ...rest });
  const isRecent = (at: number): boolean => platform.now() - at < lag;
  const { entries, more } = await entriesAfter(platform, imsi, ledger.number, ENTRIES_A_STEP);
  for (const entry of entries.filter(({ number }) => number <= account.number)) {
    if (entry.number === ledger.number + 1) faults.push(...faultsOf(entry, ledger));
    else if (isRecent(entry.at)) return finding({ progress, waiting: true });
    else faults.push(missing(ledger.number + 1, entry.number - 1));
    follow(ledger, entry);
  }
  const last = entries.at(-1)?.number ?? 0;
  if (more && last <= account.number) return finding({ progress });
  if (ledger.number === account.number) faults.push(...differences(account, ledger));
  else if (isRecent(progress.at)) return finding({ progress, waiting: true });
  else faults.push(missing(ledger.number + 1, account.number));
  // Later entries are normal on a live system, if the account has moved on too.
  const now = last > account.number ? ((await getAccount(platform, imsi))?.value.latest?.number ?? 0) : last;
  if (now < last) faults.push(`the ledger has entry ${last}, but the account ends at entry ${now}`);
  const { number, balance, currency } = account;
  return finding({ checked: { entries: number, balance: formatMoney(balance), currency } });
}

function missing(first: number, last: number): string {
  return `the ledger lacks ${first === last ? `entry ${first}` : `entries ${first} to ${last}`}`;
}

function* faultsOf(
  { number, amount, balance, currency, bundles = [] }: LedgerEntry,
  before: Standing,
): Generator<string> {
  if (before.balance + amount !== balance) {
    const [had, moved, has] = [before.balance, amount, balance].map(formatMoney);
    yield `entry ${number} moves ${moved} from a balance of ${had}, but shows ${has}`;
  }
  if (currency !== before.currency && before.balance !== 0) {
    yield `entry ${number} is in ${currency}, but the balance before it is in ${before.currency}`;
  }
  for (const { id, units, remaining } of bundles) {
    const had = before.units[id] ?? 0;
    if (had + units !== remaining)
      yield `entry ${number} moves ${units} from ${had} in bundle ${id}, but shows ${remaining}`;
  }
}

/** Takes the entry's word, so that one fault is told once. */
function follow(ledger: Standing, { number, balance, currency, bundles = [] }: LedgerEntry): void {
  Object.assign(ledger, { number, balance, currency });
  for (const { id, remaining } of bundles) {
    if (remaining) ledger.units[id] = remaining;
    else delete ledger.units[id];
  }
}

function* differences(account: Standing, ledger: Standing): Generator<string> {
  if (account.balance !== ledger.balance || (account.balance !== 0 && account.currency !== ledger.currency)) {
    const [has, sum] = [account, ledger].map(({ balance, currency }) => `${formatMoney(balance)} ${currency}`);
    yield `the balance is ${has}, but the ledger comes to ${sum}`;
  }
  for (const id of Object.keys({ ...account.units, ...ledger.units })) {
    const [has, sum] = [account, ledger].map(({ units }) => units[id] ?? 0);
    if (has !== sum) yield `bundle ${id} has ${has} left, but the ledger comes to ${sum}`;
  }
}

function* overdrafts(account: Account): Generator<string> {
  const reserved = reservedIn(account);
  if (reserved > account.balance) {
    yield `the balance of ${formatMoney(account.balance)} does not cover the ${formatMoney(reserved)} that is reserved`;
  }
  for (const bundle of account.bundles ?? []) {
    if (freeOf(account, bundle) < 0) yield `bundle ${bundle.id} has less left than is reserved`;
  }
}

async function stranded(platform: Platform, { imsi, reservations }: Account): Promise<string[]> {
  const longAgo = platform.now() - STRANDED_AGE;
  const faults: string[] = [];
  for (const [id, { at, serial }] of Object.entries(reservations)) {
    if (at > longAgo) continue;
    const dialogue = (await getDialogue(platform, id))?.value.dialogue;
    if (dialogue && (dialogue.endedAt ?? Infinity) > longAgo) continue;
    // It may have gone since the account was read.
    if ((await getAccount(platform, imsi))?.value.reservations[id]?.serial !== serial) continue;
    faults.push(`credit is reserved for dialogue ${id}, which ${dialogue ? "has ended" : "does not exist"}`);
  }
  return faults;
}
