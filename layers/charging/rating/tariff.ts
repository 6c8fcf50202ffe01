// A tariff as its owner wrote it: prices are decimal strings, increments are seconds, and times are ISO 8601.
import type { Band } from "./time-bands.ts";

/** What any rate may have. One that is blocked needs no price. */
export interface Listed {
  name?: string;
  blocked?: boolean;
  effectiveFrom?: string;
  /** The first moment at which it no longer holds. */
  effectiveTo?: string;
}

export interface VoiceRate extends Listed {
  prefix: string;
  pricePerMinute?: string;
  firstIncrement: number;
  increment: number;
  setupFee?: string;
  /** The price per minute in each named band; `pricePerMinute` holds outside them. */
  bandPrices?: Record<string, string>;
  graceSeconds?: number;
  maxCost?: string;
}

export interface SmsRate extends Listed {
  prefix: string;
  price?: string;
}

/** It has one of the two prices. */
export interface DataRate extends Listed {
  apn: string;
  pricePerMegabyte?: string;
  pricePerMinute?: string;
}

/** An incoming call or message is matched by the number that it comes from. */
export const RATE_TYPES = ["voice", "incoming", "sms", "incomingSms"] as const;
export type RateType = (typeof RATE_TYPES)[number];

export interface Rates {
  voice?: VoiceRate[];
  incoming?: VoiceRate[];
  sms?: SmsRate[];
  incomingSms?: SmsRate[];
  data?: DataRate[];
}

interface Frame<Lists> {
  currency: string;
  timeZone?: string;
  bands?: (Band & { name: string })[];
  /** `visited` holds prefixes of the serving node's address. */
  roaming?: (Lists & { visited: string[] })[];
}

/** A tariff in one document, which suits a small one. */
export type Tariff = Frame<Rates> & Rates;

/** All of a tariff but its rates by prefix, of which there may be a million. */
export type TariffTerms = Frame<Pick<Rates, "data">> & Pick<Rates, "data">;

/** A rate apart from its list. `zone` is an index into the tariff's `roaming`. */
export type PrefixRate = { zone?: number } & (
  | ({ type: "voice" | "incoming" } & VoiceRate)
  | ({ type: "sms" | "incomingSms" } & SmsRate)
);

/** `visited` is the serving node's address while the subscriber is abroad. */
export interface Destination {
  type: RateType;
  number: string;
  visited?: string;
}

/** Names one version of a tariff. A version never changes. */
export interface Source {
  id: string;
  version: number;
}

/** A version as rating sees it. */
export interface TariffVersion extends Source {
  currency: string;
  /** The terms, and the rates whose prefixes the destination begins with, at home and in its zone. */
  excerpt(destination?: Destination): { terms: TariffTerms; rates: PrefixRate[] };
}

/** The index of the zone with the longest prefix of a serving node's address. */
export function zoneOf({ roaming = [] }: TariffTerms, visited: string | undefined): number | undefined {
  if (visited === undefined) return undefined;
  let best = { length: -1, zone: undefined as number | undefined };
  for (const [zone, { visited: prefixes }] of roaming.entries()) {
    for (const prefix of prefixes) {
      if (prefix.length > best.length && visited.startsWith(prefix)) best = { length: prefix.length, zone };
    }
  }
  return best.zone;
}

export const startOf = ({ effectiveFrom }: Listed): number => (effectiveFrom ? Date.parse(effectiveFrom) : -Infinity);
export const endOf = ({ effectiveTo }: Listed): number => (effectiveTo ? Date.parse(effectiveTo) : Infinity);

/** The rates that hold at a time, the one that began last first. */
export function effectiveAt<Each extends Listed>(rates: readonly Each[], time: number): Each[] {
  return rates
    .filter((rate) => startOf(rate) <= time && time < endOf(rate))
    .sort((one, other) => startOf(other) - startOf(one) || 0);
}

/** Of the rates that match a number. A zone's goes before any at home, and then the longest prefix wins. */
export function bestOf(rates: PrefixRate[], time: number): PrefixRate | undefined {
  const abroad = ({ zone }: PrefixRate): number => Number(zone !== undefined);
  return effectiveAt(rates, time).sort((a, b) => abroad(b) - abroad(a) || b.prefix.length - a.prefix.length)[0];
}
