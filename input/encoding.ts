// What a user's file is, by its first octets, and the text that its octets stand for.
import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";

type Signatures = [hex: RegExp, name: string][];

/** By a byte-order mark or, as YAML 1.2 5.2 has it, by the zeros around a first character in ASCII. */
const WIDE: Signatures = [
  [/^0000(feff|00)/, "utf-32be"],
  [/^(fffe|..00)0000/, "utf-32le"],
  [/^(feff|00)/, "utf-16be"],
  [/^(fffe|..00)/, "utf-16le"],
];

const BINARY: Signatures = [
  [/^504b0304/, "a ZIP archive, a workbook or a Word document"],
  [/^d0cf11e0/, "an Excel or Word document"],
  [/^7b5c727466/, "rich text (RTF)"],
  [/^255044462d/, "a PDF"],
  [/^1f8b/, "compressed"],
];

function nameIn(signatures: Signatures, head: Buffer): string | undefined {
  const start = head.toString("hex", 0, 8);
  return signatures.find(([hex]) => hex.test(start))?.[1];
}

/** iconv-lite's name for the encoding, if the first four octets are those of UTF-16 or UTF-32. */
export const wideEncodingOf = (head: Buffer): string | undefined => nameIn(WIDE, head);

/** What a file is, in words, if it is one of those that are mistaken for plain text. */
export const binaryKindOf = (head: Buffer): string | undefined => nameIn(BINARY, head);

/** Stands where octets could not be read. It is half a character, so no text that was read whole has it. */
const UNREAD = "\udc00";

export const hasUnread = (text: string): boolean => !text.isWellFormed();

/** Western words have few accents in a row. Other code pages give long runs or odd signs when read as Windows-1252. */
const WESTERN = /^[À-ÖØ-öø-ÿŒœ€‘’‚“”„–—]{0,2}$/;

/** A whole file: UTF-16, UTF-32, or UTF-8 in which any stray octets are Windows-1252. See `hasUnread` for the rest. */
export function textOf(bytes: Buffer): string {
  const wide = wideEncodingOf(bytes);
  if (wide) return iconv.decode(bytes, wide);
  return fromOctets(bytes.toString("latin1"), (strays) => {
    const text = iconv.decode(strays, "windows-1252");
    return WESTERN.test(text.trim()) ? text : UNREAD;
  });
}

/** Reads UTF-8 that is held as one character for each octet. */
export function fromOctets(octets: string, readStrays: (strays: Buffer) => string = () => UNREAD): string {
  return octets.replace(/[\x80-\xff]+/g, (run) => {
    const bytes = Buffer.from(run, "latin1");
    return isUtf8(bytes) ? bytes.toString() : readStrays(bytes);
  });
}
