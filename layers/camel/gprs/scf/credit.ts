// Tells the charge what a data dialogue's contexts have used. Each context that has a rate is one of its items.
import type { Charge, Item } from "../../../charging/charge.ts";
import { type Measure, measureOf, type Rate } from "../../../charging/rating/rate.ts";
import * as session from "../../../charging/session.ts";
import { hasEnded } from "../relationship.ts";
import type { DataTurn, Metered, PrepaidData, ScfData, ScfEntity } from "./dialogue.ts";

export const chargeOf = ({ charge }: ScfData): Charge => charge as Charge;
export const itemOf = (dialogue: ScfData, { item }: Metered): Item => chargeOf(dialogue).items[item] as Item;
export const isRunning = (entity: ScfEntity): boolean => !hasEnded(entity) && entity.inactiveAt === undefined;

/** Gives a context its rate, in place of any under which nothing has flowed. `apn` is absent until one is chosen. */
export function meter(dialogue: ScfData, entity: ScfEntity, rate: Rate, apn: string | undefined): Item {
  const prepaid = dialogue.prepaid as PrepaidData;
  const measure: Measure = measureOf(rate);
  entity.metered = { item: entity.metered?.item ?? String(++prepaid.items), measure, apn };
  // Megabytes are for volume.
  const scope = measure === "volume" ? { destination: apn, roaming: Boolean(dialogue.trigger?.roaming) } : undefined;
  return session.begin(chargeOf(dialogue), entity.metered.item, { rate, scope });
}

/** Without its last report, time is known by the clock, up to the grant. Volume is known only as far as reported. */
export function reportUse({ dialogue, now }: DataTurn): void {
  const charge = chargeOf(dialogue);
  for (const entity of dialogue.entities) {
    const { metered, meters, pending, startedAt, endedAt = dialogue.endedAt ?? now } = entity;
    if (!metered) continue;
    const item = itemOf(dialogue, metered);
    const over = dialogue.endedAt !== undefined || (!isRunning(entity) && !pending.includes(metered.measure));
    const estimated = Boolean(over && metered.open && startedAt !== undefined);
    // Nobody reports to the copy of a Begin.
    const timed = estimated && metered.measure === "time" && !charge.suspect;
    const elapsed = timed ? Math.min(item.granted, Math.floor((endedAt - (startedAt as number)) / 1000)) : 0;
    session.report(charge, item, Math.max(meters[metered.measure]?.used ?? 0, elapsed), estimated);
    if (over && !item.wish) session.end(item);
  }
}
