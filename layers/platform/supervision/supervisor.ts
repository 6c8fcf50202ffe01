// What happens each time an execution begins to wait: its token is stored, and its dialogue's overdue timers fire.
import { firstDue } from "../../machine/signals.ts";
import { handIn } from "../dialogues/advance.ts";
import { getDialogue } from "../dialogues/stored.ts";
import { logger } from "../logger.ts";
import { type Item, nextVersion, retryOnConflict } from "../store/store.ts";
import { leadOver } from "../wall-clock.ts";
import {
  HANDED_OVER,
  isOpen,
  isOutdated,
  isTooShort,
  type Outline,
  OVERDUE,
  outlineOf,
  type Plan,
  planFor,
} from "./plan.ts";
import { dropWatch, sendPlan, type Watch, watchKey } from "./watch.ts";
import type { Supervised } from "./workflows.ts";

/** What a waiting state sends. */
export interface Wait {
  plan: Plan;
  token: string;
  enteredAt: string;
  retries: number;
}

/** A wait's six events, and the two of the choice before it. */
const EVENTS_A_WAIT = 8;
const EVENTS_A_RETRY = 4;
/** An execution fails at 25,000 events. This leaves room for all 3,000 retries of one more wait. */
export const HAND_OVER_AT = 10_000;
/** Clears away the item of an execution that failed or was stopped. Far longer than the retries last. */
const ITEM_LIFE = 14 * 86_400_000;
/** Timers to one invocation. A dialogue that is further behind gets the shortest wait. */
const MOST_TIMERS = 32;

/** Resolves to the number of timers that it fired. */
export async function watch(platform: Supervised, wait: Wait): Promise<number> {
  const { plan, token } = wait;
  const { dialogueId, generation, waitSeconds = 0 } = plan;
  const wakeAt = platform.now() + waitSeconds * 1000;
  const item = await storeToken(platform, wait, wakeAt);
  if (item.value.plan.generation > generation) {
    await sendPlan(platform, token, { dialogueId, generation, state: HANDED_OVER });
    return 0;
  }
  const { dialogue, fired } = await fireOverdue(platform, dialogueId);
  const fits = isOpen(dialogue) && !isOutdated(plan, wakeAt, dialogue) && !isTooShort(plan, wakeAt, dialogue);
  // An invocation that a later one has overtaken leaves the wait to that one.
  if (fits || item.value.token !== token) return fired;
  // The item goes first: once the execution has ended, nothing would try this invocation again.
  if (!isOpen(dialogue)) await dropWatch(platform, item);
  await sendPlan(platform, token, planFor(plan, dialogue, platform.now()));
  return fired;
}

/** Resolves to the item as it then stands, which may be a later wait's, or say that the execution is to hand over. */
function storeToken({ store }: Supervised, wait: Wait, wakeAt: number): Promise<Item<Watch>> {
  const { plan, token, retries } = wait;
  const key = watchKey(plan.dialogueId);
  return retryOnConflict(async (first) => {
    // Most dialogues have only one wait, which needs no read.
    const earlier = first ? undefined : await store.get<Watch>(key);
    const ours: Watch = { plan, token, enteredAt: Date.parse(wait.enteredAt), retries, wakeAt, events: 0 };
    if (earlier && isLater(earlier.value, ours)) return earlier;
    const counted = earlier?.value.enteredAt === ours.enteredAt ? earlier.value.retries : 0;
    ours.events = (earlier?.value.events ?? 0) + EVENTS_A_WAIT + (retries - counted) * EVENTS_A_RETRY;

    const item = { ...key, version: nextVersion(earlier), value: ours, expiresAt: wakeAt + ITEM_LIFE };
    const full = ours.events >= HAND_OVER_AT;
    if (full) {
      item.value = { plan: { ...plan, generation: plan.generation + 1 }, enteredAt: 0, retries: 0, wakeAt, events: 0 };
    }
    await store.put({ ...item, notify: full ? ["supervision"] : undefined });
    return item;
  });
}

function isLater(a: Watch, b: Watch): boolean {
  return (a.plan.generation - b.plan.generation || a.enteredAt - b.enteredAt || a.retries - b.retries) > 0;
}

/** The dialogue comes back as that leaves it. */
async function fireOverdue(platform: Supervised, dialogueId: string): Promise<{ dialogue?: Outline; fired: number }> {
  for (let fired = 0; ; fired++) {
    const stored = (await getDialogue(platform, dialogueId))?.value;
    const now = platform.now() - leadOver(stored?.clock);
    const timer = stored && firstDue(stored.dialogue, now - OVERDUE);
    if (!timer || fired === MOST_TIMERS) return { dialogue: stored && outlineOf(stored), fired };
    logger.warn("No edge fired a timer", { dialogue: dialogueId, timer: timer.name, late: now - timer.due });
    await handIn(platform, dialogueId, `supervisor:${timer.name}@${timer.due}`, timer);
  }
}
