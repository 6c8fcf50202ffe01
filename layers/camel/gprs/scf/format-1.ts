// Converts a data dialogue that format 1 stored.
import { type Charge1, chargeFrom, itemFrom } from "../../../charging/format-1.ts";
import type { Measure, Rate } from "../../../charging/rating/rate.ts";
import type { Metered, PrepaidData, ScfData } from "./dialogue.ts";

interface Rate1 {
  apn: string;
  measure: Measure;
  price: number;
}

type Prepaid1 = Omit<PrepaidData, "rates" | "items"> & { rates: Rate1[]; earlier: number; estimated?: boolean };
type Metered1 = Omit<Metered, "item" | "measure"> & { rate: Rate1; granted: number; part?: number };

const rateFrom = ({ apn, measure, price }: Rate1): Rate => ({
  apn,
  unit: measure === "volume" ? "octets" : "seconds",
  price,
});

function termsFrom(terms: PrepaidData): PrepaidData {
  const { rates, period, topUpApn } = terms as unknown as Prepaid1;
  return { rates: rates.map(rateFrom), period, topUpApn, items: 0 };
}

export function fromFormat1(dialogue: ScfData): void {
  const old = dialogue.charge as Charge1 | undefined;
  if (dialogue.offer) dialogue.offer.terms = termsFrom(dialogue.offer.terms);
  if (!old || !dialogue.prepaid) return;
  const { earlier: cost, estimated } = dialogue.prepaid as unknown as Prepaid1;
  const prepaid = termsFrom(dialogue.prepaid);
  const charge = chargeFrom(old, { cost, estimated });
  for (const entity of dialogue.entities.filter(({ metered }) => metered)) {
    const { rate, granted, part, apn, grantedAt, open, repeats } = entity.metered as unknown as Metered1;
    const { measure } = rate;
    const used = entity.meters[measure]?.used ?? 0;
    const scope = measure === "volume" ? { destination: apn, roaming: Boolean(dialogue.trigger?.roaming) } : undefined;
    entity.metered = { item: String(++prepaid.items), measure, apn, grantedAt, open, repeats };
    const item = { rate: rateFrom(rate), scope, used, granted, funded: granted, settled: used };
    charge.items[entity.metered.item] = itemFrom(old, part, item);
  }
  Object.assign(dialogue, { prepaid, charge });
}
