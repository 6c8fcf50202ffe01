import type { Blocked, Rate } from "../charging/rating/rate.ts";
import type { BaseDialogue } from "./dialogue.ts";

/** Keeps for the dialogue's record which version of a tariff gave it a rate, and whether that blocks the use. */
export function noteRate(dialogue: BaseDialogue, rate: Rate | Blocked | undefined): void {
  if (rate?.tariff) dialogue.pricedBy = rate.tariff;
  if (rate?.blocked) dialogue.blocked = { prefix: rate.prefix, apn: rate.apn, name: rate.name };
}
