import { split } from "../../layers/charging/rating/document.ts";
import { matchesIn } from "../../layers/charging/rating/pages.ts";
import { zoneOf } from "../../layers/charging/rating/tariff.ts";

export const SOURCE = { id: "test", version: 1 };

/** A tariff as rating is given it, with all of it in memory. */
export function versionOf(tariff) {
  const { terms, rates } = split(tariff);
  const matches = ({ type, number, visited }) =>
    [...new Set([undefined, zoneOf(terms, visited)])].flatMap((zone) =>
      matchesIn({ inherited: [], rates }, { zone, type, prefix: number }),
    );
  return { ...SOURCE, currency: tariff.currency, excerpt: (to) => ({ terms, rates: to ? matches(to) : [] }) };
}
