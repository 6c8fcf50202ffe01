// Between a tariff in one document, and its terms with its rates in order.
import { inOrder } from "./order.ts";
import { type PrefixRate, RATE_TYPES, type Rates, type RateType, type Tariff, type TariffTerms } from "./tariff.ts";

/** `index` is its place in the document's list. */
type Placed = PrefixRate & { index?: number };

/** The terms keep each list as an empty one, so that `join` gives the very document back. */
export function split(tariff: Tariff): { terms: TariffTerms; rates: PrefixRate[] } {
  const rates: Placed[] = [];
  const emptied = <Lists extends Rates>(lists: Lists, zone?: number): Lists => {
    const types = RATE_TYPES.filter((type) => lists[type]);
    for (const type of types) {
      for (const [index, rate] of (lists[type] ?? []).entries()) rates.push({ type, zone, ...rate, index } as Placed);
    }
    return { ...lists, ...Object.fromEntries(types.map((type) => [type, []])) };
  };
  const terms = { ...emptied(tariff), roaming: tariff.roaming?.map(emptied) };
  return { terms, rates: inOrder(rates) };
}

export function join(terms: TariffTerms, rates: readonly Placed[]): Tariff {
  const tariff: Tariff = structuredClone(terms);
  for (const { type, zone, index: _, ...rate } of rates.toSorted((a, b) => (a.index ?? 0) - (b.index ?? 0))) {
    const lists = (zone === undefined ? tariff : tariff.roaming?.[zone]) as Partial<Record<RateType, unknown[]>>;
    lists[type] ??= [];
    lists[type].push(rate);
  }
  return tariff;
}

/** Without what `split` has left in them for `join`. */
export function bareTerms({ currency, timeZone, bands, data, roaming }: TariffTerms): TariffTerms {
  return {
    currency,
    timeZone,
    bands,
    data,
    roaming: roaming?.map((zone) => ({ visited: zone.visited, data: zone.data })),
  };
}

export const bareRate = ({ index: _, ...rate }: Placed): PrefixRate => rate;
