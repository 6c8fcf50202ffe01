// Applies a stored dialogue's charge to its account. Anyone may do so, with any version of the charge, at any time.
import { type Amounts, amountOf, isNothing, isSame, least, MONEY, minus, most, plus } from "../../charging/amounts.ts";
import type { Charge, Total } from "../../charging/charge.ts";
import type { Platform } from "../platform.ts";
import { type Account, changeAccount, post } from "./account.ts";
import { adjust } from "./adjustments.ts";
import { moveUnits } from "./bundles.ts";

/** These two keep an account's item small. */
const BEGINS_KEPT = 16;
const ESTIMATES_KEPT = 16;
/** A short message is estimated 7 minutes before its dialogue ends, and a report may come 15 minutes after that. */
const ESTIMATE_LIFE = 1_320_000;

/** Whether the account has anything to hear of a charge. */
export const isDue = ({ bills, debited, freed }: Charge): boolean => Boolean(bills) || !isNothing(plus(debited, freed));

/** Resolves to what has been taken for the dialogue in all. A repeat finds nothing to do. */
export async function applyCharge(platform: Platform, dialogueId: string, charge: Charge): Promise<Amounts> {
  const { imsi, reservation, bills = [] } = charge;
  if (isDue(charge) && reservation !== undefined) {
    await changeAccount(platform, imsi, (account) => debit(account, dialogueId, charge, platform.now()));
  }
  let taken = charge.debited;
  for (const [index, { amounts }] of bills.slice(1).entries()) {
    // More use takes only the difference, and less gives back only what was taken beyond it.
    const more = most(minus(amounts, (bills[index] as Total).amounts), {});
    const owed = least(amounts, plus(taken, more));
    taken = minus(taken, await correct(platform, dialogueId, charge, index, minus(taken, owed)));
  }
  if (bills.length > 1 && !bills.at(-1)?.estimated) {
    await changeAccount(
      platform,
      imsi,
      ({ estimates = {} }) => dialogueId in estimates && delete estimates[dialogueId],
    );
  }
  return taken;
}

/** Brings the reservation up to the charge's sums, in one write. A closed charge removes it. */
function debit(account: Account, dialogueId: string, charge: Charge, at: number): boolean {
  const held = account.reservations[dialogueId];
  const [closing] = charge.bills ?? [];
  if (!held) return false;
  if (closing) delete account.reservations[dialogueId];
  if (held.serial !== charge.reservation) return Boolean(closing);

  const sums = { debited: most(held.debited, charge.debited), freed: most(held.freed, charge.freed) };
  const credits = minus(held.debited, sums.debited);
  const changed = Boolean(closing) || !isNothing(credits) || !isSame(held.freed, sums.freed);
  Object.assign(held, sums);
  const bundles = moveUnits(account, credits);
  if (!isNothing(credits))
    post(account, { at, type: "charge", amount: amountOf(credits), reference: dialogueId, bundles });

  if (closing && held.begin !== undefined) account.begins = [...(account.begins ?? []), held.begin].slice(-BEGINS_KEPT);
  if (closing?.estimated && !isNothing(charge.debited)) {
    const estimates = [...openEstimates(account, at), [dialogueId, at + ESTIMATE_LIFE]];
    account.estimates = Object.fromEntries(estimates.slice(-ESTIMATES_KEPT));
  }
  return changed;
}

/** The estimates that a late report may still correct, each as its dialogue's id and until when. */
export const openEstimates = ({ estimates = {} }: Account, now: number): [string, number][] =>
  Object.entries(estimates).filter(([, until]) => until > now);

/** Resolves to as much of `credits` as the account took. */
async function correct(
  platform: Platform,
  dialogueId: string,
  { imsi, currency }: Charge,
  number: number,
  credits: Amounts,
): Promise<Amounts> {
  if (isNothing(credits)) return {};
  const { [MONEY]: amount = 0, ...units } = credits;
  const request = { imsi, currency, type: "correction", amount, units, reference: dialogueId } as const;
  const { outcome } = await adjust(platform, `dialogue#${dialogueId}#${number}`, request);
  if ("refused" in outcome) return {};
  const { amount: moved, bundles = [] } = outcome.entry;
  return { ...Object.fromEntries(bundles.map((move) => [move.id, move.units])), [MONEY]: moved };
}
