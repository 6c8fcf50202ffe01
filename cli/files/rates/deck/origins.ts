// Some decks price a destination by the caller's number too. A tariff does not, so the user names the callers.
import { quoted } from "../../report.ts";
import { callingCodeIn } from "./calling-codes.ts";

const ANY = /^(\*|any|all|default|rest of (the )?world|row)?$/i;

export function callerOf(flag: string): string {
  if (!/^\+[1-9]\d{0,14}$/.test(flag)) throw new Error(`--origin ${quoted(flag)} must be + and digits, such as +49`);
  return flag;
}

export const isForAnyone = (origins: string): boolean => ANY.test(origins);

/** How closely a row's origins fit the caller of a prefix: more is closer. Nothing if the row is for other callers. */
export function fitOf(origins: string[] | "local", caller: string, prefix: string): number | undefined {
  if (origins === "local") return prefix.startsWith(`+${callingCodeIn(caller.slice(1))}`) ? 100 : undefined;
  const lengths = origins.filter((origin) => caller.startsWith(origin)).map(({ length }) => length);
  return lengths.length ? Math.max(...lengths) : undefined;
}
