// The item that holds an execution's task token.
//
// No change of a dialogue is missed, because each side writes before it reads. The supervisor stores the token and
// then reads the dialogue; the stream consumer reads the token after the dialogue was written. Whichever finds that
// the wait no longer fits sends the token back. If both do, or the token is stale, the next wait looks again.
import { type Item, type Key, unlessConflict } from "../store/store.ts";
import { ENDED, type Plan } from "./plan.ts";
import { isNamed, type Supervised } from "./workflows.ts";

export interface Watch {
  plan: Plan;
  /** Absent from a hand-over until the next execution's first wait. */
  token?: string;
  /** When the execution entered its state, and how often it has retried there. */
  enteredAt: number;
  retries: number;
  /** When the wait times out. */
  wakeAt: number;
  /** The execution's history events so far, estimated on the high side. */
  events: number;
}

export const WATCH = "watch";

export const watchKey = (dialogueId: string): Key => ({ partition: `${WATCH}#${dialogueId}`, sort: WATCH });

/** Ends a wait with a new plan, unless it is over already. */
export async function sendPlan({ workflows }: Supervised, taskToken: string, plan: Plan): Promise<void> {
  try {
    await workflows.sendTaskSuccess({ taskToken, output: JSON.stringify(plan) });
  } catch (error) {
    if (!isNamed(error, "TaskTimedOut", "TaskDoesNotExist", "InvalidToken")) throw error;
  }
}

/** Sends a plan to the item's wait. When that is the dialogue's end, the item goes too. */
export async function wake(platform: Supervised, item: Item<Watch>, plan: Plan): Promise<void> {
  if (item.value.token) await sendPlan(platform, item.value.token, plan);
  if (plan.state === ENDED) await dropWatch(platform, item);
}

/** On a conflict the item is gone, or a later wait has written it and will see the end for itself. */
export const dropWatch = ({ store }: Supervised, item: Item<Watch>): Promise<boolean> =>
  unlessConflict(store.delete(item, item.version));
