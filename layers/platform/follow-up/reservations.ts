// A crash between reserving and storing leaves a reservation that no dialogue will settle. Each reservation that
// grows old is therefore matched to its dialogue once, and dropped if it has none. The same pass clears away
// the bundles that have expired.
import { type Account, changeAccount } from "../accounts/account.ts";
import { expireBundles } from "../accounts/bundles.ts";
import { getDialogue } from "../dialogues/stored.ts";
import { LISTS } from "../keys.ts";
import type { Platform } from "../platform.ts";
import { pages, sortable } from "../store/store.ts";

/** Far longer than any handler runs. */
export const ORPHAN_AGE = 120_000;

/** Checks the reservations made before `madeBefore`, and resolves to how many it dropped. */
export async function sweepReservations(platform: Platform, madeBefore: number): Promise<number> {
  const before = sortable(madeBefore);
  let dropped = 0;
  for await (const page of pages((range) => platform.store.list<Account>(LISTS.reserving, { ...range, before }), 100)) {
    const counts = await Promise.all(page.map(({ value }) => sweepAccount(platform, value, madeBefore)));
    dropped += counts.reduce((sum, count) => sum + count, 0);
  }
  return dropped;
}

async function sweepAccount(platform: Platform, { imsi, reservations }: Account, madeBefore: number): Promise<number> {
  const verdicts: { id: string; serial: number; orphan: boolean }[] = [];
  for (const [id, { serial, at, matched }] of Object.entries(reservations)) {
    if (matched || at >= madeBefore) continue;
    const dialogue = (await getDialogue(platform, id))?.value.dialogue;
    const claimed = dialogue?.charge?.reservation === serial;
    // An open dialogue may yet take it up by a retry, so it is looked at again.
    if (claimed || dialogue?.endedAt !== undefined || !dialogue) verdicts.push({ id, serial, orphan: !claimed });
  }
  await changeAccount(platform, imsi, (account) => {
    for (const { id, serial, orphan } of verdicts) {
      const held = account.reservations[id];
      if (held?.serial !== serial) continue;
      if (orphan) delete account.reservations[id];
      else held.matched = true;
    }
    return expireBundles(account, platform.now()) || verdicts.length > 0;
  });
  return verdicts.filter(({ orphan }) => orphan).length;
}
