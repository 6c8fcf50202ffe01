// A dialogue's charge, worked through from its use.
import type { Charge } from "./charge.ts";
import { formatMoney, type Money } from "./money.ts";
import type { Workings } from "./rating/workings.ts";

export interface Bill {
  /** For the use that is known: one for a call or a message, and one for each PDP context. */
  items: Workings[];
  /** What the contexts cost that a long session has forgotten. */
  earlier?: string;
  /** What was taken at the end, and what each late report changed. The items are as of the latest. */
  corrected?: { from: string; by: string[] };
}

export interface RatedUse {
  items: Workings[];
  earlier?: Money;
}

export function billOf({ debit = 0, corrections }: Charge, { items, earlier }: RatedUse): Bill {
  return {
    items,
    earlier: earlier ? formatMoney(earlier) : undefined,
    corrected: corrections && { from: formatMoney(debit), by: corrections.map(formatMoney) },
  };
}
