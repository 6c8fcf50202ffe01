import { capContext } from "./cap/contexts.ts";
import { mapContext } from "./map/contexts.ts";
import type { ApplicationContext } from "./protocol.ts";

/** Any application context that we have schemas for. */
export function applicationContext(oid: string | undefined): ApplicationContext | undefined {
  return oid === undefined ? undefined : (capContext(oid) ?? mapContext(oid));
}
