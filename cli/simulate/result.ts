// What came of a dialogue with a gsmSCF, and how a command tells it.
import type { Bill } from "./bill.ts";
import type { Entry } from "./run.ts";

export interface Result {
  failure?: { outcome: string; detail: string };
  refused?: string;
  bill?: Bill;
  exchange: Entry[];
}

export type Print = (line: string) => void;

export const row = (label: string, text: string): string => `${label.padEnd(10)}${text}`;

/** `details` are the rows of its own kind. Throws, after it has printed them, if the gsmSCF failed. */
export function printResult(
  { bill, exchange, ...facts }: Result,
  { json, ending, details }: { json?: boolean; ending: string; details: (string | false | undefined)[] },
  print: Print,
): void {
  const { failure, refused } = facts;
  const lines = [
    row("Outcome", failure ? `${ending}, after the gsmSCF failed` : ending),
    refused && row("Refused", refused),
    ...details,
    ...(bill ? billLines(bill) : []),
  ];
  print(json ? JSON.stringify({ ...facts, ...bill, exchange }) : `\n${lines.filter(Boolean).join("\n")}`);
  if (failure) throw new Error(failure.detail);
}

function billLines(bill: Bill): string[] {
  if (bill.hint !== undefined) return [row("Charge", bill.hint)];
  const { id, outcome, detail, charge, currency, durationSeconds, estimated, bundles = [] } = bill.record;
  const use = durationSeconds ? ` for ${durationSeconds} s${estimated ? ", estimated" : ""}` : "";
  const lines = [
    row("Record", `${id}: ${outcome}${detail ? `, ${detail}` : ""}`),
    row("Charge", charge === undefined ? "none" : `${charge} ${currency}${use}`),
    ...bundles.map((bundle) => row("Bundle", `${bundle.id} covered ${bundle.unit}: ${bundle.units}`)),
  ];
  return bill.balance ? [...lines, row("Balance", `${bill.balance.available} ${bill.balance.currency}`)] : lines;
}
