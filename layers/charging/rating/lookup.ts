// Finds the rate of a call, a message or a PDP context in a tariff. `visited` is the serving node's address while the
// subscriber is abroad.
import { parseMoney } from "../money.ts";
import type { Rate } from "./rate.ts";
import { longestMatch, type Tariff, zoneOf } from "./tariff.ts";

export const FREE_CALL: Rate = { prefix: "", unit: "seconds", price: 0, firstIncrement: 1, increment: 1 };

/** An incoming call that no rate matches is free. */
export function rateCall(
  tariff: Tariff,
  list: "voice" | "incoming",
  number: string,
  visited?: string,
): Rate | undefined {
  const rate = longestMatch(zoneOf(tariff, visited)?.[list], number) ?? longestMatch(tariff[list], number);
  if (!rate) return list === "incoming" ? FREE_CALL : undefined;
  const { prefix, pricePerMinute, firstIncrement, increment, setupFee, bandPrices } = rate;
  const prices = new Map(Object.entries(bandPrices ?? {}));
  const bands = (bandPrices ? (tariff.bands ?? []) : []).map(({ name, ...band }) => ({
    ...band,
    price: parseMoney(prices.get(name) ?? pricePerMinute),
  }));
  return {
    prefix,
    unit: "seconds",
    price: parseMoney(pricePerMinute),
    firstIncrement,
    increment,
    setupFee: setupFee === undefined ? undefined : parseMoney(setupFee),
    schedule: bands.length ? { timeZone: tariff.timeZone ?? "UTC", bands } : undefined,
  };
}

/** `number` is the other party's. An incoming message that no rate matches is free. */
export function rateSms(
  tariff: Tariff,
  list: "sms" | "incomingSms",
  number: string,
  visited?: string,
): Rate | undefined {
  const rate = longestMatch(zoneOf(tariff, visited)?.[list], number) ?? longestMatch(tariff[list], number);
  if (rate) return { prefix: rate.prefix, unit: "messages", price: parseMoney(rate.price) };
  return list === "incomingSms" ? { prefix: "", unit: "messages", price: 0 } : undefined;
}

/** An APN without its operator identifier (TS 23.003 9.1.2), which some SGSNs add. */
export const networkIdentifier = (apn: string): string => apn.toLowerCase().replace(/\.mnc\d+\.mcc\d+\.gprs$/, "");

/** The data rates that hold, the one that wins first. */
export function dataRates(tariff: Tariff, visited: string | undefined): Rate[] {
  return [zoneOf(tariff, visited)?.data, tariff.data].flatMap((rates = []) =>
    rates
      .toSorted((one, other) => Number(one.apn === "*") - Number(other.apn === "*"))
      .map(({ apn, pricePerMegabyte, pricePerMinute }) => ({
        apn: networkIdentifier(apn),
        unit: pricePerMegabyte === undefined ? "seconds" : "octets",
        price: parseMoney((pricePerMegabyte ?? pricePerMinute) as string),
      })),
  );
}

export function rateApn(rates: Rate[], apn: string | undefined): Rate | undefined {
  return rates.find((rate) => rate.apn === "*" || rate.apn === (apn && networkIdentifier(apn)));
}
