// A workbook's XML, parsed as it is unpacked.
import { decode, Parser } from "saxen";
import { damaged } from "./archive.ts";

const DEEPEST = 64;
/** In characters. A spreadsheet's cell holds 32,767. */
const LONGEST_TEXT = 1_000_000;

export type Attributes = Record<string, string | undefined>;

/** Elements are named without their namespace's prefix. */
export interface XmlReader {
  open?(name: string, attributes: () => Attributes): void;
  /** `text` is what stood directly before the closing tag. */
  close?(name: string, text: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

/** saxen would cut a character beyond 16 bits short. */
export const unescaped = (xml = ""): string =>
  xml.includes("&")
    ? decode(xml.replace(/&#(\d{5,}|x[\da-f]{5,});/gi, (_, code) => String.fromCodePoint(Number(`0${code}`))))
    : xml;

export const isTrue = (attribute: string | undefined): boolean => attribute === "1" || attribute === "true";

/** Pauses after each piece, so that the caller can hand on what the reader has found. */
export async function* parsing(pieces: AsyncIterable<string>, reader: XmlReader): AsyncGenerator<void> {
  let [text, depth, sinceTag] = ["", 0, 0];
  const parser = new Parser();
  parser.on("openTag", (name, attributes) => {
    if (++depth > DEEPEST) throw damaged(`its XML is over ${DEEPEST} levels deep`);
    text = "";
    sinceTag = 0;
    reader.open?.(localName(name), attributes);
  });
  parser.on("closeTag", (name) => {
    depth--;
    reader.close?.(localName(name), text);
    text = "";
  });
  parser.on("text", (xml) => (text += unescaped(xml)));
  parser.on("cdata", (data) => (text += data));
  for await (const piece of pieces) {
    sinceTag += piece.length;
    if (sinceTag > LONGEST_TEXT) throw damaged(`it has a text of over ${LONGEST_TEXT.toLocaleString("en")} characters`);
    parser.write(piece);
    yield;
  }
  parser.end();
}

export async function parse(pieces: AsyncIterable<string>, reader: XmlReader): Promise<void> {
  for await (const _ of parsing(pieces, reader));
}

/** A string item: the text of its runs, without their phonetic guides (ECMA-376 part 1, 18.4). */
export class RichText implements XmlReader {
  #text = "";
  #isPhonetic = false;

  open(name: string): void {
    if (name === "rPh") this.#isPhonetic = true;
  }

  close(name: string, text: string): void {
    if (name === "rPh") this.#isPhonetic = false;
    else if (name === "t" && !this.#isPhonetic) this.#text += text;
    if (this.#text.length > LONGEST_TEXT) throw damaged("a cell's text is far too long");
  }

  /** What has been read since the last call. "_x000D_" is a character that XML cannot hold (22.9.2.19). */
  take(): string {
    const text = this.#text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number(`0x${code}`)));
    this.#text = "";
    return text;
  }
}
