// Finds the rate that a tariff has at some time for a call, a message or a PDP context. `visited` is the serving
// node's address while the subscriber is abroad.
import { type Money, parsePrice } from "../money.ts";
import type { Blocked, Rate } from "./rate.ts";
import type { Destination, Listed, SmsRate, TariffTerms, TariffVersion, VoiceRate } from "./tariff.ts";
import { bestOf, effectiveAt, zoneOf } from "./tariff.ts";
import { bandsAround } from "./time-bands.ts";

export const FREE_CALL: Rate = { prefix: "", unit: "seconds", price: 0, firstIncrement: 1, increment: 1 };

const priceOf = (text: string | undefined): Money => parsePrice(text as string);
const priceIfAny = (text: string | undefined): Money | undefined => (text === undefined ? text : parsePrice(text));

const originOf = ({ id, version }: TariffVersion, { name }: Listed = {}): Pick<Rate, "tariff" | "name"> => ({
  tariff: { id, version },
  name,
});

/** An incoming call that no rate matches is free. */
export function rateCall(
  tariff: TariffVersion,
  destination: Destination & { type: "voice" | "incoming" },
  time: number,
): Rate | Blocked | undefined {
  const { terms, rates } = tariff.excerpt(destination);
  const rate = bestOf(rates, time) as VoiceRate | undefined;
  const origin = originOf(tariff, rate);
  if (!rate) return destination.type === "incoming" ? { ...FREE_CALL, ...origin } : undefined;
  const { prefix, blocked, firstIncrement, increment, graceSeconds } = rate;
  if (blocked) return { prefix, ...origin, blocked };
  return {
    prefix,
    ...origin,
    unit: "seconds",
    price: priceOf(rate.pricePerMinute),
    firstIncrement,
    increment,
    setupFee: priceIfAny(rate.setupFee),
    grace: graceSeconds || undefined,
    maxCost: priceIfAny(rate.maxCost),
    schedule: scheduleOf(terms, rate, time),
  };
}

function scheduleOf(terms: TariffTerms, { bandPrices, pricePerMinute }: VoiceRate, time: number): Rate["schedule"] {
  if (!bandPrices) return undefined;
  const prices = new Map(Object.entries(bandPrices));
  const bands = bandsAround(terms.bands ?? [], time).map(({ name, ...band }) => ({
    ...band,
    price: priceOf(prices.get(name) ?? pricePerMinute),
  }));
  return bands.length ? { timeZone: terms.timeZone ?? "UTC", bands } : undefined;
}

/** The number is the other party's. An incoming message that no rate matches is free. */
export function rateSms(
  tariff: TariffVersion,
  destination: Destination & { type: "sms" | "incomingSms" },
  time: number,
): Rate | Blocked | undefined {
  const free: SmsRate | undefined = destination.type === "incomingSms" ? { prefix: "", price: "0" } : undefined;
  const rate = (bestOf(tariff.excerpt(destination).rates, time) as SmsRate | undefined) ?? free;
  if (!rate) return undefined;
  const matched = { prefix: rate.prefix, ...originOf(tariff, rate) };
  return rate.blocked ? { ...matched, blocked: true } : { ...matched, unit: "messages", price: priceOf(rate.price) };
}

/** An APN without its operator identifier (TS 23.003 9.1.2), which some SGSNs add. */
export const networkIdentifier = (apn: string): string => apn.toLowerCase().replace(/\.mnc\d+\.mcc\d+\.gprs$/, "");

/** The data rates that hold, the one that wins first. */
export function dataRates(tariff: TariffVersion, visited: string | undefined, time: number): (Rate | Blocked)[] {
  const { terms } = tariff.excerpt();
  return [terms.roaming?.[zoneOf(terms, visited) ?? -1]?.data, terms.data].flatMap((rates = []) =>
    [...Map.groupBy(effectiveAt(rates, time), ({ apn }) => apn.toLowerCase()).values()]
      .flatMap((dated) => dated.slice(0, 1))
      .sort((one, other) => Number(one.apn === "*") - Number(other.apn === "*"))
      .map((rate): Rate | Blocked => {
        const { apn, blocked, pricePerMegabyte, pricePerMinute } = rate;
        const matched = { apn: networkIdentifier(apn), ...originOf(tariff, rate) };
        if (blocked) return { ...matched, blocked };
        const unit = pricePerMegabyte === undefined ? "seconds" : "octets";
        return { ...matched, unit, price: priceOf(pricePerMegabyte ?? pricePerMinute) };
      }),
  );
}

export function rateApn(rates: (Rate | Blocked)[], apn: string | undefined): Rate | Blocked | undefined {
  return rates.find((rate) => rate.apn === "*" || rate.apn === (apn && networkIdentifier(apn)));
}
