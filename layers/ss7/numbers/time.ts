// CAP's DateAndTime and TimeAndTimezone (TS 29.078 5.1) as ISO 8601 text.
import type { View, Writer } from "../ber/index.ts";
import { expected } from "../errors.ts";

const ZERO = 0x30;
const PLUS = 0x2b;
const MINUS = 0x2d;
/** Where each octet's two digits are in "2024-03-01T12:00:00". */
const PLACES = [0, 2, 5, 8, 11, 14, 17];
const DAYS = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** The sign of the time zone, whose digits count quarters of an hour (TS 23.040 9.2.3.11). */
const WEST = 0x08;
const MAX_QUARTERS = 79;
/** Stands for anything but two decimal digits, and is too large for every field. */
const NOT_DIGITS = 10_000;

/** The character codes of each form. Reading overwrites the digits, and makes the text in one step. */
const LOCAL = [...Buffer.from("0000-00-00T00:00:00")];
const ZONED = [...Buffer.from("0000-00-00T00:00:00+00:00")];

const swapped = (number: number): number => ((number % 10) << 4) | Math.floor(number / 10);

function fromDigits(tens: number, units: number): number {
  return tens >= 0 && tens <= 9 && units >= 0 && units <= 9 ? tens * 10 + units : NOT_DIGITS;
}
const fromOctet = (octet: number): number => fromDigits(octet & 15, octet >> 4);
const pairAt = (text: string, at: number): number =>
  fromDigits(text.charCodeAt(at) - ZERO, text.charCodeAt(at + 1) - ZERO);

function setPair(codes: number[], at: number, octet: number): void {
  codes[at] = ZERO + (octet & 15);
  codes[at + 1] = ZERO + (octet >> 4);
}

/** The number in each octet of the time in hand. */
const pairs: [number, number, number, number, number, number, number] = [0, 0, 0, 0, 0, 0, 0];

function pairsAreTime(): boolean {
  const year = pairs[0] * 100 + pairs[1];
  const leapDay = pairs[2] === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = (DAYS[pairs[2]] ?? 0) + (leapDay ? 1 : 0);
  return year < NOT_DIGITS && pairs[3] >= 1 && pairs[3] <= days && pairs[4] < 24 && pairs[5] < 60 && pairs[6] < 60;
}

function readLocal(bytes: Buffer, start: number, codes: number[]): string | undefined {
  for (let index = 0; index < PLACES.length; index++) {
    const octet = bytes[start + index] as number;
    pairs[index] = fromOctet(octet);
    setPair(codes, PLACES[index] as number, octet);
  }
  return pairsAreTime() ? String.fromCharCode.apply(null, codes) : undefined;
}

/** Writes the time that `text` begins with, and says whether it is one. */
function writeLocal(writer: Writer, text: unknown): text is string {
  if (typeof text !== "string" || text.length < LOCAL.length) return false;
  for (let index = 0; index < PLACES.length; index++) {
    const at = PLACES[index] as number;
    if (index > 1 && text.charCodeAt(at - 1) !== LOCAL[at - 1]) return false;
    const tens = text.charCodeAt(at) - ZERO;
    const units = text.charCodeAt(at + 1) - ZERO;
    pairs[index] = fromDigits(tens, units);
    writer.octet(tens | (units << 4));
  }
  return pairsAreTime();
}

/** Where the seconds end. A fraction of a second is dropped. */
function endOfLocal(text: string): number {
  let at = LOCAL.length;
  if (text[at] === ".") {
    do at++;
    while (fromDigits(0, text.charCodeAt(at) - ZERO) !== NOT_DIGITS);
  }
  return at;
}

/** The octet for the "Z" or "+01:00" that ends `text`. */
function zoneOctet(text: string): number | undefined {
  const at = endOfLocal(text);
  if (text.length === at + 1 && text[at] === "Z") return 0;
  const sign = text.charCodeAt(at);
  if (text.length !== at + 6 || (sign !== PLUS && sign !== MINUS) || text[at + 3] !== ":") return undefined;
  const minutes = pairAt(text, at + 4);
  if (minutes >= 60 || minutes % 15 !== 0) return undefined;
  const quarters = pairAt(text, at + 1) * 4 + minutes / 15;
  return quarters > MAX_QUARTERS ? undefined : swapped(quarters) | (sign === MINUS ? WEST : 0);
}

const LOCAL_PATTERN = "^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}";

/** A local time, with no zone. */
export const dateAndTime: View<string> = {
  read: (bytes, start, end) => (end - start === 7 ? readLocal(bytes, start, LOCAL) : undefined),
  write(writer, value) {
    if (!writeLocal(writer, value) || endOfLocal(value) !== value.length) {
      throw expected("a time such as 2024-03-01T12:00:00", value);
    }
  },
  jsonSchema: () => ({ type: "string", format: "date-time-local", pattern: `${LOCAL_PATTERN}$` }),
};

export const timeAndTimezone: View<string> = {
  read(bytes, start, end) {
    if (end - start !== 8) return undefined;
    const zone = bytes[start + 7] as number;
    const quarters = fromOctet(zone & ~WEST);
    if (quarters > MAX_QUARTERS) return undefined;
    ZONED[LOCAL.length] = zone & WEST ? MINUS : PLUS;
    setPair(ZONED, LOCAL.length + 1, swapped(quarters >> 2));
    setPair(ZONED, LOCAL.length + 4, swapped((quarters & 3) * 15));
    return readLocal(bytes, start, ZONED);
  },
  write(writer, value) {
    const zone = writeLocal(writer, value) ? zoneOctet(value) : undefined;
    if (zone === undefined) throw expected("a time such as 2024-03-01T12:00:00+01:00", value);
    writer.octet(zone);
  },
  jsonSchema: () => ({
    type: "string",
    format: "date-time",
    pattern: `${LOCAL_PATTERN}(\\.[0-9]+)?(Z|[+-][01][0-9]:(00|15|30|45))$`,
  }),
};
