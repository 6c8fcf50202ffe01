// A dialogue's hold on an account: made before the dialogue is stored, and removed by the write that debits it.
import { type Counts, type Draw, debitsOf, difference } from "../../charging/bundles.ts";
import type { Charge, Interim, Reserved, ReserveQuestion } from "../../charging/charge.ts";
import type { Money } from "../../charging/money.ts";
import type { Refuse } from "../../machine/signals.ts";
import type { Platform } from "../platform.ts";
import type { Item } from "../store/store.ts";
import { type Account, availableIn, changeAccount, type Hold, post, type Reservation } from "./account.ts";
import { adjust } from "./adjustments.ts";
import { moveUnits, offersTo } from "./bundles.ts";

/** Keeps an account's item small, whatever a peer sends. */
const MAX_RESERVATIONS = 256;
/** As long as a peer usually waits for its first answer. It aborts the answer to a later copy. */
const REPEAT_TIME = 10_000;

/**
 * The amounts are the reservation's whole, so asking twice reserves once. A Begin that came twice is refused the second
 * time, or the dialogue that the peer never reports to would be charged its estimate. The copy may have come to another
 * edge, so only the account can tell.
 */
export async function reserve(
  platform: Platform,
  dialogueId: string,
  question: ReserveQuestion,
  known?: Item<Account>,
  begin?: number,
): Promise<Reserved | Refuse> {
  const { imsi, currency, reservation: serial, withBundles, settled } = question;
  let draw: Draw | undefined;
  let repeated = false;
  const isTwin = (other: Reservation): boolean => other.begin === begin && platform.now() - other.at < REPEAT_TIME;
  const raise = (account: Account, version: number): boolean => {
    const held = account.reservations[dialogueId];
    repeated = !held && begin !== undefined && Object.values(account.reservations).some(isTwin);
    if (repeated) return false;
    const offers = offersTo(account, dialogueId, platform.now());
    const wanted = offers.length ? withBundles?.(offers) : undefined;
    draw = settled ? wanted?.draw : undefined;
    // One that is gone was settled, and must not come back.
    if (settled || (serial !== undefined && held?.serial !== serial)) return false;
    if (account.currency !== currency) return false;
    if (!held && Object.keys(account.reservations).length >= MAX_RESERVATIONS) return false;
    draw = wanted?.draw;
    const { want, atLeast } = wanted ?? question;
    const reservation = held ?? { serial: version, at: platform.now(), amount: 0, begin };
    const amount = Math.min(want, reservation.amount + availableIn(account));
    const raised = amount > reservation.amount && amount >= atLeast;
    if (raised) reservation.amount = amount;
    if (!holdUnits(reservation, draw) && !raised) return false;
    account.reservations[dialogueId] = reservation;
    return true;
  };
  const held = (await changeAccount(platform, imsi, raise, known))?.reservations[dialogueId];
  if (repeated) return { type: "refuse", reason: "another dialogue has this Begin" };
  const ours = serial === undefined || held?.serial === serial;
  return { type: "reserved", reservation: serial ?? held?.serial, amount: (ours && held?.amount) || 0, draw };
}

/** Returns whether it holds more than before. */
function holdUnits(reservation: Reservation, draw: Draw | undefined): boolean {
  const more = Object.entries(draw?.holdings ?? {}).filter(
    ([id, { reserved }]) => reserved > (reservation.units?.[id]?.amount ?? 0),
  );
  for (const [id, { reserved: amount }] of more) {
    reservation.units = { ...reservation.units, [id]: { ...reservation.units?.[id], amount } };
  }
  return more.length > 0;
}

export async function dropReservation(platform: Platform, imsi: string, dialogueId: string): Promise<void> {
  await changeAccount(
    platform,
    imsi,
    ({ reservations }) => dialogueId in reservations && delete reservations[dialogueId],
  );
}

/** Debits, in one write, what the charge has used since it was last applied. The last time removes the reservation. */
function debit(account: Account, dialogueId: string, charge: Charge, at: number): boolean {
  const held = account.reservations[dialogueId];
  const closed = charge.debit !== undefined;
  if (!held) return false;
  if (closed) delete account.reservations[dialogueId];
  if (held.serial !== charge.reservation) return closed;
  let changed = closed;
  // The sums only grow, so an older version of the dialogue changes nothing.
  const catchUp = (hold: Hold | undefined, sums: Interim | undefined): number => {
    const { debit = 0, freed = 0 } = hold?.interim ?? {};
    if (!hold || !sums || (sums.debit <= debit && sums.freed <= freed)) return 0;
    hold.interim = { debit: Math.max(debit, sums.debit), freed: Math.max(freed, sums.freed) };
    changed = true;
    return debit - hold.interim.debit;
  };
  const amount = catchUp(held, charge.debit === undefined ? charge.interim : { debit: charge.debit, freed: 0 });
  const units = Object.entries(charge.draw?.holdings ?? {}).map(([id, sums]) => [id, catchUp(held.units?.[id], sums)]);
  const bundles = moveUnits(account, Object.fromEntries(units));
  if (amount || bundles) post(account, { at, type: "charge", amount, reference: dialogueId, bundles });
  return changed;
}

/** What an account has given for a dialogue. */
export interface Taken {
  amount: Money;
  units: Counts;
}

/**
 * Applies as much of a dialogue's charge as is not yet applied, and resolves to what has been taken for it in all.
 * A repeat finds nothing to do.
 */
export async function applyCharge(platform: Platform, dialogueId: string, charge: Charge): Promise<Taken> {
  const { imsi, currency, reservation, interim, draw, corrections = [] } = charge;
  const taken = { amount: charge.debit ?? interim?.debit ?? 0, units: draw ? debitsOf(draw) : {} };
  const due =
    charge.debit !== undefined ||
    interim ||
    Object.values(draw?.holdings ?? {}).some((each) => each.debit + each.freed);
  if (due && reservation !== undefined) {
    await changeAccount(platform, imsi, (account) => debit(account, dialogueId, charge, platform.now()));
  }
  let claimed = taken.amount;
  for (const [index, correction] of corrections.entries()) {
    // Measured from what was really taken, in case an earlier correction found too little credit.
    claimed += correction;
    const amount = taken.amount - claimed;
    const units = difference(draw?.corrected?.[index] ?? {}, taken.units);
    if (!amount && !Object.keys(units).length) continue;
    const request = { imsi, currency, type: "correction", amount, units, reference: dialogueId } as const;
    const { outcome } = await adjust(platform, `dialogue#${dialogueId}#${index}`, request);
    if (!("entry" in outcome)) continue;
    taken.amount -= outcome.entry.amount;
    for (const { id, units } of outcome.entry.bundles ?? []) taken.units[id] = (taken.units[id] ?? 0) - units;
  }
  return taken;
}
