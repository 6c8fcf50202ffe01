// The settlement consumer's work for one write. All of it can be done twice, and in any order.
import type { Account } from "../accounts/account.ts";
import { type Adjustment, finishAdjustment } from "../accounts/adjustments.ts";
import { applyCharge } from "../accounts/debits.ts";
import { copyToLedger } from "../accounts/ledger.ts";
import { writeRecord } from "../dialogues/records.ts";
import type { StoredDialogue } from "../dialogues/stored.ts";
import type { Platform } from "../platform.ts";
import type { Item } from "../store/store.ts";
import { runPushes } from "./pushes.ts";

export async function settle(platform: Platform, item: Item): Promise<void> {
  const [kind] = item.sort.split("#");
  if (kind === "account") {
    await copyToLedger(platform, item.value as Account);
  } else if (kind === "adjustment") {
    const { imsi, id } = item.value as Adjustment;
    await finishAdjustment(platform, imsi, id);
  } else if (kind === "profile" || kind === "whereabouts") {
    await runPushes(platform, (item.value as { imsi: string }).imsi);
  } else if (kind === "dialogue") {
    const { id, charge, endedAt } = (item.value as StoredDialogue).dialogue;
    const taken = charge && (await applyCharge(platform, id, charge));
    if (endedAt !== undefined) await writeRecord(platform, item as Item<StoredDialogue>, taken);
  }
}
