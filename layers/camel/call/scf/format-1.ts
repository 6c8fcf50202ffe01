// Converts a call that format 1 stored.

import { countryOf } from "../../../charging/countries.ts";
import { type Charge1, chargeFrom, itemFrom } from "../../../charging/format-1.ts";
import { FREE_CALL } from "../../../charging/rating/lookup.ts";
import type { Rate } from "../../../charging/rating/rate.ts";
import type { Band } from "../../../charging/rating/time-bands.ts";
import type { PrepaidCall, ScfCall } from "./dialogue.ts";

interface Prepaid1 extends Omit<PrepaidCall, "reported"> {
  rate: {
    prefix: string;
    pricePerMinute: number;
    firstIncrement: number;
    increment: number;
    setupFee: number;
    schedule?: { timeZone: string; bands: (Band & { pricePerMinute: number })[] };
  };
  scope?: { destination: string; roaming: boolean };
  answeredAt?: number;
  used: number;
  granted: number;
  last?: boolean;
  taken?: unknown;
}

/** What was reserved beyond an ordinary period, in seconds. */
const TAIL = 30;

export function fromFormat1(dialogue: ScfCall): void {
  const old = dialogue.charge as Charge1 | undefined;
  if (dialogue.call?.country) dialogue.call.country = countryOf(`+${dialogue.call.country}`);
  if (!old) return;
  dialogue.charge = chargeFrom(old);
  if (!dialogue.prepaid) {
    // Its first attempt failed, and it went on to a free number.
    dialogue.charge.items.call = { rate: FREE_CALL, used: 0, granted: 0, funded: 0, settled: 0, ended: true };
    return;
  }
  const { rate, scope, answeredAt, used, granted, last, taken: _, ...rest } = dialogue.prepaid as unknown as Prepaid1;
  // An estimate took the place of what had been reported, and a last report may show less.
  const reported = old.estimated ? 0 : used;
  dialogue.prepaid = { ...rest, period: rest.period / 1000, reported, running: granted > 0, over: rest.final };
  dialogue.charge.items.call = itemFrom(old, 0, {
    rate: rateFrom(rate),
    scope,
    startedAt: answeredAt,
    used: used / 1000,
    estimated: old.estimated,
    granted: granted / 1000,
    last,
    funded: granted / 1000 + (last ? 0 : TAIL),
    settled: old.debit === undefined ? 0 : used / 1000,
  });
}

function rateFrom({ pricePerMinute: price, firstIncrement, increment, schedule, ...rest }: Prepaid1["rate"]): Rate {
  const bands = schedule?.bands.map(({ pricePerMinute, ...band }) => ({ ...band, price: pricePerMinute })) ?? [];
  const increments = { firstIncrement: firstIncrement / 1000, increment: increment / 1000 };
  return { ...rest, unit: "seconds", price, ...increments, schedule: schedule && { ...schedule, bands } };
}
