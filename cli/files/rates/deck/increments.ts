// The steps in which a call is billed, and other lengths of time.
import { CellError } from "../../cells.ts";
import type { Row } from "../../table/row.ts";
import type { Table } from "../../table/table.ts";

const LENGTH = /^(?:per )?(\d+)?(?:[.,]00?)? ?(?:(s|secs?|seconds?)|(m|mins?|minutes?))?\.?$/i;
const ZERO = /^0+([.,]00?)? ?(s|secs?|seconds?|m|mins?|minutes?)?\.?$/i;

interface Increments {
  firstIncrement?: number;
  increment?: number;
}

/** `unit` is the seconds for which a bare 1 stands. */
function secondsOf(text: string, unit: number, min: number, max: number): number {
  const [, count, seconds, minutes] = LENGTH.exec(text) ?? [];
  const length = Number(count ?? (seconds || minutes ? 1 : Number.NaN)) * (seconds ? 1 : minutes ? 60 : unit);
  if (!(length >= min && length <= max)) throw new CellError(`must be ${min} to ${max} seconds`);
  return length;
}

/** "60/1" is both increments. A first increment of 0 is none, and is left out. */
function pairOf(text: string, unit: number): Increments | undefined {
  const [, first, next] = /^([^-/+]+?) ?[-/+] ?(.*)$/.exec(text) ?? [];
  if (first === undefined || next === undefined) return undefined;
  const increment = secondsOf(next, unit, 1, 3600);
  return { firstIncrement: secondsOf(first, unit, 0, 3600) || increment, increment };
}

/** One length alone is every step, the first too. */
export function incrementsIn(text: string): Increments {
  const pair = pairOf(text, 1);
  if (pair) return pair;
  const increment = secondsOf(text, 1, 1, 3600);
  return { firstIncrement: increment, increment };
}

const unitOf = (table: Table, name: string): number =>
  /[([]min|\b(in )?minutes\b/i.test(table.columns.get(name)?.text ?? "") ? 60 : 1;

export class Lengths {
  readonly #units: Record<"firstIncrement" | "increment" | "graceSeconds", number>;

  constructor(table: Table) {
    this.#units = {
      firstIncrement: unitOf(table, "firstIncrement"),
      increment: unitOf(table, "increment"),
      graceSeconds: unitOf(table, "graceSeconds"),
    };
  }

  increments(row: Row): Increments {
    const read = (name: keyof Increments, forZero?: number): Increments =>
      row.read(name, (text) => {
        const unit = this.#units[name];
        if (ZERO.test(text)) return { [name]: forZero };
        return pairOf(text, unit) ?? { [name]: secondsOf(text, unit, 1, 3600) };
      }) ?? {};
    // Billing systems write 0 for no minimum, and for no rounding.
    const [first, next] = [read("firstIncrement"), read("increment", 1)];
    const differ = (name: keyof Increments): boolean =>
      Boolean(first[name] && next[name] && first[name] !== next[name]);
    if (differ("firstIncrement") || differ("increment")) row.fault("its two columns of increments disagree");
    const increment = next.increment ?? first.increment;
    return { firstIncrement: first.firstIncrement ?? next.firstIncrement ?? increment, increment };
  }

  grace(row: Row): number | undefined {
    return row.read("graceSeconds", (text) => secondsOf(text, this.#units.graceSeconds, 0, 60));
  }
}
