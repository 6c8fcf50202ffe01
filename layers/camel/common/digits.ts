// Between a switch's numbers, which are text, and CAP's.
import { type Digits, digitsOf } from "../../ss7/numbers/index.ts";

/** TS 24.008 10.5.4.7 */
export const bcdDigits = (number: string): string => number.replaceAll("*", "a").replaceAll("#", "b");

/** Q.763's codes 11 and 12 (TS 29.078 5.1). */
export const isupDigits = (number: string): string => number.replaceAll("*", "b").replaceAll("#", "c");

/** An ISUP number as text, unless it has no digits or more than `most`. */
export function numberText(value: Parameters<typeof digitsOf>[0], most = 32): string | undefined {
  const { digits = "", natureOfAddress } = digitsOf(value) ?? {};
  if (!/^[0-9a-e]+$/.test(digits) || digits.length > most) return undefined;
  return (natureOfAddress === "international" ? "+" : "") + digits.replaceAll("b", "*").replaceAll("c", "#");
}

/** A node's address, if it is an international number. */
export const nodeOf = (address: Partial<Pick<Digits, "digits" | "natureOfAddress">> | undefined): string | undefined =>
  address?.natureOfAddress === "international" ? `+${address.digits}` : undefined;

/** ANSI's carrier identification: a national code of three or four digits, the first of each pair in the low half. */
export const carrierId = (code: string): string =>
  `2${code.length - 2}${code.padEnd(4, "0").replace(/(.)(.)/g, "$2$1")}`;
