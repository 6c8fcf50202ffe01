// Generic digits, ITU-T Q.763 3.24. They have no nature of address.
import type { JsonSchema, View } from "../ber/index.ts";
import { expected, within } from "../errors.ts";
import { toHex } from "../hex.ts";
import { readDigits } from "./bcd.ts";
import { countOf, Header, numeric, remnant } from "./header.ts";
import { digitsSchema, givenNumber, type NumberInput } from "./number.ts";

export interface GenericDigits {
  /** In BCD, CAP has b stand for * and c for #. Binary digits show as hex. */
  digits: string;
  encodingScheme: "bcd" | "ia5" | "binary";
  typeOfDigits: number;
  /** The half octet after an odd count of BCD digits, where it is not 0. */
  filler?: number;
}

/** By code: BCD has one for an even count of digits and one for an odd count. */
const SCHEMES = ["bcd", "bcd", "ia5", "binary"] as const;
const BCD_ODD = 1;

const header = new Header(1, { typeOfDigits: numeric(0, 5) }, ["digits", "encodingScheme", "filler"], { own: 0xe0 });

function isIa5(text: string): boolean {
  return Buffer.byteLength(text) === text.length;
}

export const genericDigits: View<GenericDigits, NumberInput<GenericDigits>> = {
  read(bytes, start, end) {
    if (start === end) return undefined;
    const bits = header.bitsAt(bytes, start);
    const encodingScheme = SCHEMES[bits >> 5];
    const odd = bits >> 5 === BCD_ODD;
    if (!encodingScheme || (odd && start + 1 === end)) return undefined;
    const digits =
      encodingScheme === "bcd"
        ? readDigits(bytes, start + 1, end, odd)
        : encodingScheme === "ia5"
          ? bytes.toString("latin1", start + 1, end)
          : toHex(bytes, start + 1, end);
    if (!isIa5(digits)) return undefined;
    const filler = odd ? (bytes[end - 1] as number) >> 4 : 0;
    return { ...header.show(bits, { digits, encodingScheme }), ...(filler ? { filler } : {}) };
  },
  write(writer, value) {
    // A plus sign has nowhere to go, and only IA5 can carry one as a character.
    const given = givenNumber(value);
    const { encodingScheme = "bcd" } = given;
    const code = SCHEMES.indexOf(encodingScheme as "bcd");
    if (code < 0) throw within("encodingScheme", expected("one of bcd, ia5, binary", encodingScheme));
    const bits = header.pack(typeof value === "string" ? {} : (value as Record<string, unknown>));
    if (encodingScheme === "bcd") {
      writer.octet(bits | ((given.digits.length & 1) << 5));
      writer.digits(given.digits, countOf(given.filler, "filler", 15));
      return;
    }
    const { digits } = value as GenericDigits;
    if (!isIa5(digits)) throw within("digits", expected("IA5 text", digits));
    writer.octet(bits | (code << 5));
    writer.hex(encodingScheme === "ia5" ? toHex(Buffer.from(digits)) : digits);
  },
  jsonSchema(min, max) {
    const bcd = digitsSchema(min - 1, max - 1);
    const scheme = (name: string, unit: string): JsonSchema => ({
      ...header.jsonSchema({
        digits: { type: "string", pattern: `^${unit}{${min - 1},${max - 1}}$` },
        encodingScheme: { const: name },
      }),
      required: ["digits", "encodingScheme"],
    });
    return {
      anyOf: [
        bcd,
        header.jsonSchema({ digits: bcd, encodingScheme: { const: "bcd" }, filler: remnant(15) }),
        scheme("ia5", "[\\x00-\\x7f]"),
        scheme("binary", "([0-9a-f]{2})"),
      ],
    };
  },
};
