// A dialogue's hold on an account. It is made before the dialogue is stored.
import { type Amounts, isSame, MONEY, most } from "../../charging/amounts.ts";
import type { Charge } from "../../charging/charge.ts";
import { type Funds, fund } from "../../charging/funding.ts";
import type { Reserved } from "../../charging/session.ts";
import type { Platform } from "../platform.ts";
import type { Item } from "../store/store.ts";
import { type Account, availableIn, changeAccount } from "./account.ts";
import { freeOf, liveBundles } from "./bundles.ts";

/** Keeps an account's item small, whatever a peer sends. */
const MAX_RESERVATIONS = 256;

export interface Claim {
  dialogueId: string;
  charge: Charge;
  /** The dialogue's time. */
  now: number;
  /** A checksum of the message that opened the dialogue, for as long as the peer has sent no other. */
  begin?: number;
  /** What the stored dialogue has given back. The account may not have heard of that yet. */
  freed?: Amounts;
}

/**
 * Funds a charge. Its sums are the reservation's whole, so asking twice reserves once. The copy of an opening message
 * may have come to another edge, so only the account can tell it from its original. `known` saves the first read.
 */
export async function reserve(platform: Platform, claim: Claim, known?: Item<Account>): Promise<Reserved> {
  const { dialogueId, charge: asked, now, begin, freed = {} } = claim;
  const fundedBy = (funds: Funds): Charge => {
    const charge = structuredClone(asked);
    fund(charge, funds, now);
    return charge;
  };
  let charge: Charge | undefined;
  let repeated = false;
  const raise = (account: Account, version: number): boolean => {
    const { reservations, begins } = account;
    const held = reservations[dialogueId];
    if (held && held.serial === asked.reservation) held.freed = most(held.freed, freed);
    repeated = holdsOriginal(account, dialogueId, begin);
    charge = repeated || !serves(account, claim) ? undefined : fundedBy(fundsOf(account, held?.reserved ?? {}, now));
    if (!charge || charge.bills) return false;
    if (begin !== undefined && begins?.includes(begin)) charge.suspect = true;
    const grows = !isSame(charge.reserved, held?.reserved ?? {});
    if (grows) {
      const reservation = held ?? { serial: version, at: platform.now(), begin, debited: {}, freed: {} };
      reservations[dialogueId] = { ...reservation, reserved: charge.reserved };
    }
    charge.reservation = reservations[dialogueId]?.serial;
    return grows;
  };
  await changeAccount(platform, asked.imsi, raise, known);
  charge ??= fundedBy({ reserved: asked.reserved, free: {}, bundles: [] });
  return { type: "reserved", charge, repeated };
}

/** Whether the message that opened a dialogue has already opened another, which has a reservation. */
export function holdsOriginal({ reservations }: Account, dialogueId: string, begin: number | undefined): boolean {
  return (
    begin !== undefined &&
    !reservations[dialogueId] &&
    Object.values(reservations).some((other) => other.begin === begin)
  );
}

function serves({ currency, closed, reservations }: Account, { dialogueId, charge }: Claim): boolean {
  const held = reservations[dialogueId];
  if (closed || currency !== charge.currency) return false;
  if (charge.bills) return true;
  // A reservation that is gone was settled, and must not come back.
  if (charge.reservation !== undefined) return held?.serial === charge.reservation;
  return held !== undefined || Object.keys(reservations).length < MAX_RESERVATIONS;
}

function fundsOf(account: Account, reserved: Amounts, now: number): Funds {
  const bundles = liveBundles(account, now);
  const units = Object.fromEntries(bundles.map((bundle) => [bundle.id, freeOf(account, bundle)]));
  return { reserved, free: { ...units, [MONEY]: availableIn(account) }, bundles };
}

export async function dropReservation(platform: Platform, imsi: string, dialogueId: string): Promise<void> {
  await changeAccount(
    platform,
    imsi,
    ({ reservations }) => dialogueId in reservations && delete reservations[dialogueId],
  );
}
