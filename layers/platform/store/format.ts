// The format of what is stored, and how an older value is read. It is converted each time, until it is written again.
import { type Amounts, MONEY } from "../../charging/amounts.ts";
import { type Dialogue, machineOf } from "../machines.ts";

/** The format of every value that this release writes. */
export const FORMAT = 2;

export class NewerFormatError extends Error {
  override name = "NewerFormatError";

  constructor(format: number) {
    super(`The data has format ${format}, from a newer Caravan; this one reads formats up to ${FORMAT}`);
  }
}

export function parseValue<T>(json: string, format: number, sort: string): T {
  if (format > FORMAT) throw new NewerFormatError(format);
  const value = JSON.parse(json);
  if (format === 1 && sort === "dialogue") dialogueFrom1(value.dialogue);
  if (format === 1 && sort === "account") accountFrom1(value);
  return value as T;
}

function dialogueFrom1(dialogue: Dialogue): void {
  // The excerpt that the supervision consumer is given names no machine.
  if (dialogue.role) machineOf(dialogue).fromFormat1?.(dialogue);
}

interface Hold1 {
  amount: number;
  interim?: { debit: number; freed: number };
}

function accountFrom1({ reservations }: { reservations: Record<string, object> }): void {
  for (const [id, reservation] of Object.entries(reservations)) {
    const { amount, interim, units, ...rest } = reservation as Hold1 & { units?: Record<string, Hold1> };
    const holds = Object.entries({ ...units, [MONEY]: { amount, interim } });
    const sums = (of: (hold: Hold1) => number | undefined): Amounts =>
      Object.fromEntries(holds.map(([key, hold]) => [key, of(hold)]));
    reservations[id] = {
      ...rest,
      reserved: sums((hold) => hold.amount),
      debited: sums((hold) => hold.interim?.debit),
      freed: sums((hold) => hold.interim?.freed),
    };
  }
}
