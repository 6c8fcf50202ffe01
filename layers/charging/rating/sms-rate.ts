// The price of one short message.
import { type Money, parseMoney } from "../money.ts";
import { longestMatch, type Tariff, zoneOf } from "./tariff.ts";

export interface SmsRate {
  prefix: string;
  price: Money;
}

/** `number` is the other party's, and `visited` the serving node's while abroad. An incoming one may need no rate. */
export function rateSms(tariff: Tariff, smsCase: "mo" | "mt", number: string, visited?: string): SmsRate | undefined {
  const list = smsCase === "mo" ? "sms" : "incomingSms";
  const rate = longestMatch(zoneOf(tariff, visited)?.[list], number) ?? longestMatch(tariff[list], number);
  if (rate) return { prefix: rate.prefix, price: parseMoney(rate.price) };
  return smsCase === "mt" ? { prefix: "", price: 0 } : undefined;
}
