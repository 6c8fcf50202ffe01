import type { Dialogue } from "../machines.ts";
import { deadlineOf } from "./plan.ts";

/** Whether a write must reach the supervision consumer. A deadline that moves away is found when the wait ends. */
export function concernsSupervisor(before: Dialogue | undefined, after: Dialogue): boolean {
  if (!before) return after.endedAt === undefined;
  if (before.endedAt !== undefined) return false;
  return after.endedAt !== undefined || after.state !== before.state || deadlineOf(after) < deadlineOf(before);
}
