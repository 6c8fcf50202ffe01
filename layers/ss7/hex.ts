import { EncodeError, quote } from "./errors.ts";

const PAIRS = Array.from({ length: 256 }, (_, octet) => octet.toString(16).padStart(2, "0"));
const DIGITS = Buffer.from("0123456789abcdef");

const listOf = (length: number): number[] => Array.from({ length }, () => 0);
/** Joining a string piece by piece allocates at each step. Short ones are made in one, from these reused lists. */
const CODE_LISTS = Array.from({ length: 33 }, (_, length) => listOf(length));

/** `count` half octets as hex digits. `first` is the shift of the half that comes first in an octet: 4 or 0. */
export function nibblesOf(bytes: Buffer, start: number, count: number, first: number): string {
  const codes = CODE_LISTS[count] ?? listOf(count);
  for (let at = start, index = 0; index < count; at++) {
    const octet = bytes[at] as number;
    codes[index++] = DIGITS[(octet >> first) & 15] as number;
    if (index < count) codes[index++] = DIGITS[(octet >> (4 - first)) & 15] as number;
  }
  return String.fromCharCode.apply(null, codes);
}

/** The value of the hex digit at `index`, in either case. */
export function nibbleAt(text: string, index: number): number {
  const code = text.charCodeAt(index);
  if (code >= 0x30 && code <= 0x39) return code & 15;
  const lower = code | 0x20;
  if (lower >= 0x61 && lower <= 0x66) return lower - 0x61 + 10;
  throw new EncodeError(`${quote(text)} has a character outside 0-9 and a-f`);
}

export function toHex(bytes: Buffer, start = 0, end: number = bytes.length): string {
  if (end - start === 1) return PAIRS[bytes[start] as number] as string;
  // The native call costs more than a few table look-ups.
  if (end - start > 8 || end <= start) return bytes.toString("hex", start, end);
  return nibblesOf(bytes, start, 2 * (end - start), 4);
}

export function checkHex(text: unknown): asserts text is string {
  if (typeof text !== "string" || text.length % 2) {
    throw new EncodeError(`expected an even number of hex digits, got ${quote(text)}`);
  }
}

/** Unlike `Buffer.from`, refuses what is not hex. */
export function fromHex(text: unknown): Buffer {
  checkHex(text);
  const bytes = Buffer.from(text, "hex");
  if (bytes.length * 2 !== text.length) throw new EncodeError(`${quote(text)} is not hex`);
  return bytes;
}

export const hexOctet = (value: number): string => value.toString(16).padStart(2, "0");

/** Only the first octet of an extensible value has a meaning. */
export const firstOctet = (hex: string): number => Number.parseInt(hex.slice(0, 2), 16);
