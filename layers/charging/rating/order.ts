// The one order of a tariff's rates: home before the zones, then by type, then by prefix as text.
import { type PrefixRate, RATE_TYPES, type RateType } from "./tariff.ts";

export interface Place {
  zone?: number;
  type: RateType;
  prefix: string;
}

/** Sorts as its rate does. A rate matches a number if the rate's key begins the key that the number would have. */
export const keyOf = ({ zone = -1, type, prefix }: Place): string =>
  `${String(zone + 1).padStart(5, "0")}${RATE_TYPES.indexOf(type)}${prefix}`;

export function placeOf(key: string): Place {
  const zone = Number(key.slice(0, 5)) - 1;
  return { zone: zone < 0 ? undefined : zone, type: RATE_TYPES[Number(key[5] ?? 0)] as RateType, prefix: key.slice(6) };
}

export function inOrder<Each extends PrefixRate>(rates: readonly Each[]): Each[] {
  return rates
    .map((rate) => ({ rate, key: keyOf(rate) }))
    .sort((one, other) => (one.key < other.key ? -1 : Number(one.key > other.key)))
    .map(({ rate }) => rate);
}
