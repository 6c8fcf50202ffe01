// A dialogue's charge, worked through from its use.
import { covered } from "../charging/bundles.ts";
import { claimed } from "../charging/charge.ts";
import { formatMoney } from "../charging/money.ts";
import { callWorkings, dataWorkings, smsWorkings, type Workings } from "../charging/rating/workings.ts";
import type { Dialogue } from "../platform/machines.ts";
import { coveredBy } from "./call/scf/prepaid/settlement.ts";
import { knownUse, NO_PART, usedBy } from "./gprs/scf/credit.ts";
import { isScfData } from "./gprs/scf/dialogue.ts";
import { isScfSms } from "./sms/scf/dialogue.ts";

export interface Bill {
  /** For the use that is known: one for a call or a message, and one for each PDP context. */
  items: Workings[];
  /** What the contexts cost that a long session has forgotten. */
  earlier?: string;
  /** What was taken at the end, and what each late report changed. The items are as of the latest. */
  corrected?: { from: string; by: string[] };
}

/** Nothing for a dialogue that prepaid has not rated. */
export function billOf(dialogue: Dialogue): Bill | undefined {
  const { charge } = dialogue;
  if (!charge) return undefined;
  const { debit = 0, corrections } = charge;
  const earlier = isScfData(dialogue) ? dialogue.prepaid?.earlier : undefined;
  return {
    items: itemsOf(dialogue),
    earlier: earlier ? formatMoney(earlier) : undefined,
    corrected: corrections && { from: formatMoney(debit), by: corrections.map(formatMoney) },
  };
}

function itemsOf(dialogue: Dialogue): Workings[] {
  const { charge, endedAt } = dialogue;
  if (dialogue.role !== "gsmSCF" || !charge) return [];
  const { draw } = charge;
  if (isScfData(dialogue)) {
    return dialogue.entities.flatMap((entity) => {
      if (!entity.metered) return [];
      const { rate, part = NO_PART } = entity.metered;
      const use = endedAt === undefined ? usedBy(entity) : knownUse(entity, endedAt);
      return [dataWorkings(rate, use, covered(draw, part, use))];
    });
  }
  if (isScfSms(dialogue)) {
    // A message with no result may have been charged on an estimate, so it is the charge that tells.
    const counted = charge.debit !== undefined && Boolean(claimed(charge) || charge.unpaid || covered(draw, 0, 1));
    const used = Number(counted);
    return dialogue.rate ? [smsWorkings(dialogue.rate, used, covered(draw, 0, used))] : [];
  }
  const call = dialogue.prepaid;
  return call ? [callWorkings(call.rate, call.answeredAt ?? 0, call.used, coveredBy(draw))] : [];
}
