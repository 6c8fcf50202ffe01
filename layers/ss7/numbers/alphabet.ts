// The GSM 7-bit default alphabet and its packing (TS 23.038 6.1.2.1.1 and 6.2.1).
import type { Writer } from "../ber/index.ts";
import { expected, within } from "../errors.ts";

// The escape to the extension table shows as U+001B, before the character that it changes.
export const ALPHABET =
  "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\u001bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
  "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà";

/** Matches the text that fits in so many octets. */
export function textPattern(octets: number): string {
  return `^[${ALPHABET.replace("-", "\\-")}]{0,${Math.floor((octets * 8) / 7)}}$`;
}

/** `filler` is the bits left over after the last character. */
export function unpackText(bytes: Buffer): { text: string; filler: number } {
  let text = "";
  let bits = 0;
  let count = 0;
  for (const octet of bytes) {
    bits |= octet << count;
    for (count += 8; count >= 7; count -= 7, bits >>= 7) text += ALPHABET[bits & 0x7f];
  }
  // Seven zero bits that only fill the last octet are no character.
  return { text: count === 0 && text.endsWith("@") ? text.slice(0, -1) : text, filler: bits };
}

export function packText(writer: Pick<Writer, "octet">, text: string, filler: number): void {
  let bits = 0;
  let count = 0;
  for (const character of text) {
    const code = ALPHABET.indexOf(character);
    if (code < 0) throw within("text", expected("the GSM 7-bit alphabet", character));
    bits |= code << count;
    for (count += 7; count >= 8; count -= 8, bits >>= 8) writer.octet(bits);
  }
  if (count) writer.octet(bits | (filler << count));
}
