// What all numbers have in common, whichever standard lays out their octets.
import type { JsonSchema, Raw } from "../ber/index.ts";
import { EncodeError, expected, within } from "../errors.ts";

/** A code that has no name shows as its number. */
export type NatureOfAddress =
  "unknown" | "international" | "national" | "networkSpecific" | "subscriber" | "abbreviated" | "alphanumeric" | number;

export interface Digits {
  /** Codes above 9 show as the letters a to f. */
  digits: string;
  natureOfAddress: NatureOfAddress;
}

/** "+4915..." is international and plain digits are of unknown nature. Indicators that are left out have defaults. */
export type NumberInput<Shown> = string | ({ digits: string } & Partial<Shown>);

/** The digits of any decoded number, if it has any. */
export function digitsOf(
  value: { digits: string; natureOfAddress?: NatureOfAddress } | Raw | undefined,
): Digits | undefined {
  if (value === undefined || !("digits" in value)) return undefined;
  return { digits: value.digits, natureOfAddress: value.natureOfAddress ?? "unknown" };
}

export type GivenNumber = Record<string, unknown> & { digits: string };

const PLUS = 0x2b;

/** The object that an input stands for, with any plus sign turned into the nature of address. */
export function givenNumber(value: unknown): GivenNumber {
  if (typeof value === "string" && value !== "" && value !== "+") {
    return value.charCodeAt(0) === PLUS
      ? { digits: value.slice(1), natureOfAddress: "international" }
      : { digits: value };
  }
  if (typeof value !== "object" || value === null) throw expected('a number such as "+4915..."', value);
  const given = value as GivenNumber;
  const { digits } = given;
  if (typeof digits !== "string") throw within("digits", expected("text", digits));
  if (digits.charCodeAt(0) !== PLUS) return given;
  if ((given.natureOfAddress ?? "international") !== "international") {
    throw new EncodeError("a number with a plus sign is international");
  }
  return { ...given, digits: digits.slice(1), natureOfAddress: "international" };
}

/** Describes the digits that fill from `min` to `max` octets. */
export function digitsSchema(min: number, max: number): JsonSchema {
  return { type: "string", pattern: `^[0-9a-e]{${Math.max(0, 2 * min - 1)},${2 * max}}$` };
}

export function shorthandSchema(min: number, max: number): JsonSchema {
  return { type: "string", pattern: `^\\+?[0-9a-e]{${Math.max(1, 2 * min - 1)},${2 * max}}$` };
}
