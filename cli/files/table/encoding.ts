// Which encoding a CSV file is in.
import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { analyse } from "chardet";
import iconv from "iconv-lite";
import { binaryKindOf, wideEncodingOf } from "../../../input/encoding.ts";

/** Of chardet's 100. A table of numbers has too few words for a weaker guess to beat the usual code page. */
const SURE = 80;

/** `head` is how the file begins. iconv-lite drops a byte-order mark. */
export async function encodingOf(file: string, head: Buffer): Promise<string> {
  const kind = binaryKindOf(head);
  if (kind) throw new Error(`${file} is ${kind}. An import reads CSV or XLSX`);
  const wide = wideEncodingOf(head);
  if (wide) return wide;
  if (head.toString("hex", 0, 3) === "efbbbf") return "utf-8";
  const sample = await firstNotUtf8(file);
  if (!sample) return "utf-8";
  const [guess] = analyse(sample);
  const sure = guess && guess.confidence >= SURE && guess.name !== "ISO-8859-1" && !guess.name.startsWith("UTF");
  return sure && iconv.encodingExists(guess.name) ? guess.name : "windows-1252";
}

/** The only octet beyond ASCII may be in the last row. */
async function firstNotUtf8(file: string): Promise<Buffer | undefined> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of createReadStream(file)) {
    const bytes = Buffer.concat([rest, chunk]);
    // The last character may go on in the next chunk.
    const cut = bytes.findLastIndex((octet, index) => (octet & 0xc0) !== 0x80 || index < bytes.length - 3);
    if (!isUtf8(bytes.subarray(0, cut))) return bytes;
    rest = bytes.subarray(cut);
  }
  return isUtf8(rest) ? undefined : rest;
}
