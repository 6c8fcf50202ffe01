// Which use a bundle is for.
import type { Unit } from "./rating/rate.ts";

/** Each that is given must hold. */
export interface Limits {
  /** Of the destination. */
  prefixes?: string[];
  /** In lower case. */
  apns?: string[];
  /** True is abroad only, and false at home only. */
  roaming?: boolean;
}

/** A bundle that has not expired. */
export interface Offer extends Limits {
  id: string;
  unit: Unit;
  expiresAt: number;
}

/** What the limits are held against. */
export interface Scope {
  /** The number, or the APN. While that is yet to be chosen, any bundle may be the one. */
  destination?: string;
  roaming: boolean;
}

function fits({ prefixes = [""], apns, roaming }: Limits, { destination, roaming: abroad }: Scope): boolean {
  const reaches =
    destination === undefined ||
    (prefixes.some((prefix) => destination.startsWith(prefix)) && (apns?.includes(destination) ?? true));
  return reaches && (roaming ?? abroad) === abroad;
}

/** The bundles that fit, in the order in which they are used. */
export function bundlesFor(offers: Offer[], unit: Unit, scope: Scope | undefined): Offer[] {
  return offers
    .filter((offer) => scope && offer.unit === unit && fits(offer, scope))
    .sort((one, other) => one.expiresAt - other.expiresAt);
}
