// The price of one PDP context. Its use is octets or seconds, as its rate's measure has it.
import { type Money, parseMoney } from "../money.ts";
import { type Tariff, zoneOf } from "./tariff.ts";

export type Measure = "volume" | "time";

export interface DataRate {
  /** In lower case; "*" is any. */
  apn: string;
  measure: Measure;
  /** For a megabyte, or for a minute. */
  price: Money;
}

export const MEGABYTE = 1_000_000;
const PRICED: Record<Measure, bigint> = { volume: BigInt(MEGABYTE), time: 60n };

/** An APN without its operator identifier (TS 23.003 9.1.2), which some SGSNs add. */
export const networkIdentifier = (apn: string): string => apn.toLowerCase().replace(/\.mnc\d+\.mcc\d+\.gprs$/, "");

/** The rates that hold, the one that wins first. `visited` is the SGSN's address while abroad. */
export function dataRates(tariff: Tariff, visited: string | undefined): DataRate[] {
  return [zoneOf(tariff, visited)?.data ?? [], tariff.data ?? []].flatMap((rates) =>
    rates
      .toSorted((one, other) => Number(one.apn === "*") - Number(other.apn === "*"))
      .map(({ apn, pricePerMegabyte, pricePerMinute }) => ({
        apn: networkIdentifier(apn),
        measure: pricePerMegabyte === undefined ? "time" : "volume",
        price: parseMoney(pricePerMegabyte ?? pricePerMinute ?? ""),
      })),
  );
}

export function rateOf(rates: DataRate[], apn: string | undefined): DataRate | undefined {
  return rates.find((rate) => rate.apn === "*" || rate.apn === networkIdentifier(apn ?? ""));
}

/** For the context's whole use, rounded once, half up, to a millionth. */
export function dataCost({ measure, price }: DataRate, use: number): Money {
  return Number((BigInt(price) * BigInt(use) + PRICED[measure] / 2n) / PRICED[measure]);
}

/** The whole use, up to `limit`, that `credit` pays for. */
export function affordableUse(rate: DataRate, credit: Money, limit: number): number {
  if (dataCost(rate, limit) <= Math.max(0, credit)) return limit;
  return Number((BigInt(Math.max(0, credit)) * PRICED[rate.measure]) / BigInt(rate.price));
}
