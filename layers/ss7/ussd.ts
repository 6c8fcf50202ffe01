// USSD strings: text, to and from the octets that a data coding scheme calls for (TS 23.038 clauses 5, 6.1.2.3 and 6.2).
import { EncodeError, expected, quote } from "./errors.ts";
import { fromHex } from "./hex.ts";
import { ALPHABET, packText, unpackText } from "./numbers/alphabet.ts";

/** Both are hex. */
export interface UssdOctets {
  "ussd-DataCodingScheme": string;
  "ussd-String": string;
}

type UssdAlphabet = "gsm7" | "ucs2";

export interface UssdCoding {
  alphabet: UssdAlphabet;
  /** In characters. One from the extension table counts twice. */
  length: number;
  limit: number;
}

export const MAX_USSD_OCTETS = 160;
export const USSD_LIMITS = { gsm7: Math.floor((MAX_USSD_OCTETS * 8) / 7), ucs2: MAX_USSD_OCTETS / 2 } as const;

/** Neither names a language. */
const SCHEMES = { gsm7: "0f", ucs2: "48" } as const;

const CR = 0x0d;
const ESCAPE = "\u001b";
/** The extension table (6.2.1.1), by the code that follows the escape. */
const EXTENSIONS = { 10: "\f", 20: "^", 40: "{", 41: "}", 47: "\\", 60: "[", 61: "~", 62: "]", 64: "|", 101: "€" };

/** The one or two septets of each character, as `packText` spells them. */
const SEPTETS = new Map([
  ...[...ALPHABET.replace(ESCAPE, "")].map((character) => [character, character] as const),
  ...Object.entries(EXTENSIONS).map(([code, character]) => [character, ESCAPE + ALPHABET[Number(code)]] as const),
]);
const CHARACTERS = new Map([...SEPTETS].map(([character, septets]) => [septets, character]));
const ESCAPED = new RegExp(`${ESCAPE}(.?)`, "gs");

/** In these two the text follows the letters of its language: so many characters, as its alphabet reads them. */
const PREFIXES: Record<number, number> = { 16: 3, 17: 1 };

/** Nothing for 8-bit data, compressed text, a user data header or a reserved scheme. */
function alphabetOf(scheme: number): UssdAlphabet | undefined {
  if (scheme === 0x11) return "ucs2";
  if (scheme <= 0x10 || (scheme >= 0x20 && scheme <= 0x3f) || (scheme & 0xfc) === 0xf0) return "gsm7";
  if ((scheme & 0xec) === 0x40) return "gsm7";
  return (scheme & 0xec) === 0x48 ? "ucs2" : undefined;
}

/** The alphabet that a text is sent in, and how much of a string it fills. */
export function ussdCoding(text: string): UssdCoding {
  const septets = [...text].map((character) => SEPTETS.get(character));
  return septets.includes(undefined)
    ? { alphabet: "ucs2", length: text.length, limit: USSD_LIMITS.ucs2 }
    : { alphabet: "gsm7", length: septets.join("").length, limit: USSD_LIMITS.gsm7 };
}

/** Uses the 7-bit alphabet where it will do, unless `scheme` says otherwise. */
export function encodeUssd(text: string, scheme: string = SCHEMES[ussdCoding(text).alphabet]): UssdOctets {
  const [code = 0, ...excess] = fromHex(scheme);
  const alphabet = scheme && !excess.length && !PREFIXES[code] ? alphabetOf(code) : undefined;
  if (!alphabet) throw expected("a data coding scheme for plain text, such as 0f or 48", scheme);
  const bytes = alphabet === "gsm7" ? packSeptets(text) : packUcs2(text);
  return { "ussd-DataCodingScheme": scheme, "ussd-String": bytes.toString("hex") };
}

function checkLength({ length }: string, alphabet: UssdAlphabet): void {
  const limit = USSD_LIMITS[alphabet];
  if (length >= 1 && length <= limit) return;
  const name = alphabet === "gsm7" ? "the GSM 7-bit alphabet" : "UCS-2";
  throw new EncodeError(`takes ${length} characters in ${name}, where USSD allows 1 to ${limit}`);
}

function packSeptets(text: string): Buffer {
  let septets = "";
  for (const character of text) {
    if (!SEPTETS.has(character)) throw new EncodeError(`${quote(character)} is not in the GSM 7-bit alphabet`);
    septets += SEPTETS.get(character);
  }
  checkLength(septets, "gsm7");
  // Seven spare bits would read as @, so they hold a CR. A CR that is meant, in that same place, is doubled.
  if (septets.length % 8 === 0 && septets.endsWith("\r")) septets += "\r";
  const octets: number[] = [];
  packText({ octet: (value) => void octets.push(value & 0xff) }, septets, septets.length % 8 === 7 ? CR : 0);
  return Buffer.from(octets);
}

function packUcs2(text: string): Buffer {
  const beyond = /[\u{10000}-\u{10ffff}\p{Surrogate}]/u.exec(text)?.[0];
  if (beyond) throw new EncodeError(`${quote(beyond)} is not in UCS-2`);
  checkLength(text, "ucs2");
  return Buffer.from(text, "utf16le").swap16();
}

/** Gives nothing where the octets are not text. MAP's answer to that is the error unknownAlphabet. */
export function decodeUssd(octets: UssdOctets): string | undefined {
  const scheme = fromHex(octets["ussd-DataCodingScheme"]);
  const bytes = fromHex(octets["ussd-String"]);
  if (scheme.length !== 1) return undefined;
  const code = scheme[0] as number;
  const alphabet = alphabetOf(code);
  if (alphabet === "gsm7") return unpackSeptets(bytes).slice(PREFIXES[code]);
  if (alphabet === "ucs2" && bytes.length % 2 === 0) return bytes.swap16().toString("utf16le").slice(PREFIXES[code]);
  return undefined;
}

function unpackSeptets(bytes: Buffer): string {
  const count = Math.floor((bytes.length * 8) / 7);
  // `unpackText` takes a final @ for padding, which in USSD it is not.
  const septets = unpackText(bytes).text.padEnd(count, "@");
  const unpadded = count % 8 === 0 && septets.endsWith("\r") ? septets.slice(0, -1) : septets;
  // A code that the extension table lacks shows as in the main table, and an escape that leads nowhere as a space.
  return unpadded.replace(ESCAPED, (pair, next) => CHARACTERS.get(pair) ?? CHARACTERS.get(next) ?? " ");
}
