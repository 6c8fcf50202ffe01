// Converts a short message that format 1 stored.
import { isNothing } from "../../../charging/amounts.ts";
import { countryOf } from "../../../charging/countries.ts";
import { type Charge1, chargeFrom, itemFrom } from "../../../charging/format-1.ts";
import type { ScfSms } from "./dialogue.ts";

export function fromFormat1(dialogue: ScfSms & { rate?: { prefix: string; price: number } }): void {
  const { sms, rate, connected } = dialogue;
  const old = dialogue.charge as Charge1 | undefined;
  if (sms?.home) sms.home = countryOf(`+${sms.home}`);
  if (!old || !rate) return;
  const charge = chargeFrom(old);
  // It may have been charged on an estimate, so only the charge tells whether it went.
  const used = Number(!isNothing(charge.bills?.at(-1)?.amounts ?? {}));
  const destination = (connected ?? sms?.called)?.number ?? "";
  charge.items.message = itemFrom(old, 0, {
    rate: { ...rate, unit: "messages" },
    scope: sms?.case === "mo" ? { destination, roaming: Boolean(sms.roaming) } : undefined,
    used,
    estimated: old.estimated,
    granted: 1,
    funded: 1,
    settled: used,
  });
  Object.assign(dialogue, { charge, rate: undefined });
}
