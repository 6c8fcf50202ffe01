// A tariff as its owner wrote it: amounts are decimal strings, and increments are seconds.
import type { Band } from "./time-bands.ts";

interface VoiceRate {
  prefix: string;
  pricePerMinute: string;
  firstIncrement: number;
  increment: number;
  setupFee?: string;
  /** The price per minute in each named band; `pricePerMinute` holds outside them. */
  bandPrices?: Record<string, string>;
}

export interface Rates {
  /** By the called number. */
  voice?: VoiceRate[];
  /** By the calling number. */
  incoming?: VoiceRate[];
  sms?: { prefix: string; price: string }[];
  /** By the sender's number. */
  incomingSms?: { prefix: string; price: string }[];
  /** Each has one of the two prices. */
  data?: { apn: string; pricePerMegabyte?: string; pricePerMinute?: string }[];
}

export interface Tariff extends Rates {
  currency: string;
  timeZone?: string;
  bands?: (Band & { name: string })[];
  /** `visited` holds prefixes of the serving node's address. */
  roaming?: (Rates & { visited: string[] })[];
}

export function longestMatch<Entry extends { prefix: string }>(
  entries: readonly Entry[] | undefined,
  number: string,
): Entry | undefined {
  let best: Entry | undefined;
  for (const entry of entries ?? []) {
    if (entry.prefix.length > (best?.prefix.length ?? -1) && number.startsWith(entry.prefix)) best = entry;
  }
  return best;
}

/** The roaming rates for a visited network, if the tariff has any. */
export function zoneOf({ roaming }: Tariff, visited: string | undefined): Rates | undefined {
  if (visited === undefined) return undefined;
  const zones = roaming?.flatMap((zone) => zone.visited.map((prefix) => ({ prefix, zone })));
  return longestMatch(zones, visited)?.zone;
}
