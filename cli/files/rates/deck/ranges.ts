// One member of a list of codes: a code, or a range of them. A hyphen is used for both, as in 93-70 and 4915-4917.
import { CellError } from "../../cells.ts";
import { callingCodeIn, isCallingCode } from "./calling-codes.ts";
import type { Habits } from "./habits.ts";

export const MAX_RANGE = 10_000;
/** Stands for "to", which can only be a range. */
export const TO = "~";

export interface Spelling {
  habits: Habits;
  /** The codes lack their country's code. */
  areas?: boolean;
}

export const digitsIn = (text: string): string => text.replace(/\D/g, "");

export const notPrefix = (): CellError => new CellError("is not a prefix, or a list or range of them");
export const tooMany = (): CellError => new CellError(`stands for over ${MAX_RANGE.toLocaleString("en")} prefixes`);

/** `last` may leave out the digits that it shares with `first`. */
function range(first: string, last: string): string[] {
  const [from, to] = [first, first.slice(0, -last.length) + last].map(Number) as [number, number];
  if (last.length > first.length || to < from) throw new CellError("is no range: its ends must rise, and be as long");
  if (to - from >= MAX_RANGE) throw tooMany();
  return Array.from({ length: to - from + 1 }, (_, step) => String(from + step).padStart(first.length, "0"));
}

/** Nothing where it may be either. */
function hyphenIn(left: string, right: string, { habits, areas }: Spelling): "range" | "join" | undefined {
  const isNational = areas || left.startsWith("0");
  const code = isNational ? "" : callingCodeIn(left);
  const span = Number(right) - Number(left.slice(-right.length));
  if (left === code) {
    // 30-34 may be five countries, and 55-61 is Brasília.
    if (right.length === left.length && span > 0 && span < 10)
      return habits.hyphen.ask() === "join" ? "join" : undefined;
    if (code !== "1") habits.hyphen.see("join");
    return "join";
  }
  if (right.length >= left.length) {
    const alike = areas || right.startsWith(code || "0");
    if (!alike) return isNational || right.length > left.length ? "join" : undefined;
    if (right.length > left.length || span < 0) return undefined;
    habits.hyphen.see("range");
    return "range";
  }
  // North America's codes are written as 1242-357.
  if (code === "1" && left.length === 4 && right.length === 3) return "join";
  if (span <= 0) return areas ? undefined : "join";
  const isBlock = /0$/.test(left) && /9$/.test(right) && left.length - right.length > code.length;
  return (span < 10 || isBlock) && habits.hyphen.ask() !== "join" ? "range" : undefined;
}

/** Without any "+". */
export function membersOf(item: string, spelling: Spelling): string[] {
  if (!/^\+?\d[\d ]*([-~]\+?\d[\d ]*)*$/.test(item)) throw notPrefix();
  const isRange = item.includes(TO) || item.includes("-+");
  const parts = item.split(isRange ? /~|-\+/ : "-").map(digitsIn);
  if (parts.some((part) => part.length > 15)) throw new CellError("must have 1 to 15 digits");
  const [left = "", right = ""] = parts.slice(-2);
  if (parts.length === 1) return parts;
  if (parts.length === 2) {
    const meaning = isRange ? "range" : hyphenIn(left, right, spelling);
    if (meaning) return meaning === "range" ? range(left, right) : [left + right];
  } else if (!isRange && !spelling.areas && isCallingCode(parts[0] as string)) {
    const span = Number(right) - Number(left);
    if (!(span > 0 && span < 10)) return [parts.join("")];
  }
  throw new CellError(
    `could be one prefix or a range: write ${parts.join("")}, or both ends in full with "to" between`,
  );
}
