// A rate of any list, as an import and an export handle it.
import { type Listed, RATE_TYPES, type VoiceRate } from "../../../layers/charging/rating/tariff.ts";

export const LIST_TYPES = [...RATE_TYPES, "data"] as const;
export type ListType = (typeof LIST_TYPES)[number];

export type PriceField = "pricePerMinute" | "pricePerMegabyte" | "price";

/** Without what says where it belongs: its zone, its type, and its prefix or APN. */
export type Rate = Listed & Partial<Omit<VoiceRate, "prefix"> & Record<PriceField, string>>;

/** What one row says of one prefix or APN. */
export interface Entry {
  row: number;
  /** The fields that the row fills in. */
  rate: Rate;
  /** The prefix loses its rate, at the row's date. */
  removes?: boolean;
  /** Its date has passed, whether the day or the month comes first. The rate is given no date. */
  vague?: boolean;
  /** Of two rows for different callers, the one with the higher fit holds. */
  fit?: number;
}

export const priceOf = (rate: Rate): string | undefined => rate.pricePerMinute ?? rate.pricePerMegabyte ?? rate.price;

/** With two decimals, and more only where they count. */
export function tidyAmount(amount: string): string {
  const [units = "", decimals = ""] = amount.split(".");
  return `${Number(units)}.${decimals.replace(/0+$/, "").padEnd(2, "0")}`;
}

/** As the API takes it: a date alone is midnight UTC. */
export const showMoment = (time: number): string =>
  new Date(time).toISOString().replace(".000Z", "Z").replace("T00:00:00Z", "");
