// The largest rises and falls of price in an import.
import { counted, quoted } from "../report.ts";
import { tidyAmount } from "./rate.ts";

const SHOWN = 5;

export interface Move {
  /** Such as "+49" or "sms +49". */
  label: string;
  name?: string;
  from: string;
  to: string;
  when: string;
  /** Where a shorter prefix has one of the two prices. */
  remark?: string;
}

const sizeOf = ({ from, to }: Move): number => Math.abs(Number(to) - Number(from));

/** The prefixes of one destination move together, and make one line. */
const together = (one: Move, other: Move): boolean =>
  (["name", "from", "to", "when", "remark"] as const).every((field) => one[field] === other[field]);

function lineOf({ label, name, from, to, when, remark }: Move, others: number): string {
  const percent = Number(from) ? Math.round((Number(to) / Number(from) - 1) * 1000) / 10 : undefined;
  const share = percent === undefined ? "" : ` (${percent > 0 ? "+" : ""}${percent.toLocaleString("en")}%)`;
  const subject = [label, others && `and ${counted(others, "other")}`, name && quoted(name)].filter(Boolean).join(" ");
  return `${subject}: ${tidyAmount(from)} to ${tidyAmount(to)}${share}, ${when}${remark ? `, ${remark}` : ""}`;
}

export class LargestMoves {
  readonly #kept: { move: Move; size: number; others: number }[] = [];

  add(move: Move): void {
    const size = sizeOf(move);
    if (size < (this.#kept[SHOWN - 1]?.size ?? 0)) return;
    const known = this.#kept.find((each) => together(each.move, move));
    if (known) known.others++;
    else this.#kept.push({ move, size, others: 0 });
    this.#kept.sort((one, other) => other.size - one.size).splice(SHOWN);
  }

  lines(heading: string): string[] {
    if (this.#kept.length === 0) return [];
    return [`${heading}:`, ...this.#kept.map(({ move, others }) => `  ${lineOf(move, others)}`)];
  }
}
