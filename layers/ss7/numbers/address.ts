// MAP's AddressString (TS 29.002 17.7.8), which is laid out like the called party BCD number of TS 24.008 10.5.4.7.
import type { View } from "../ber/index.ts";
import { expected, within } from "../errors.ts";
import { packText, textPattern, unpackText } from "./alphabet.ts";
import { readDigits } from "./bcd.ts";
import { countOf, Header, named, remnant, type Shown, type WritePlain } from "./header.ts";
import { digitsSchema, givenNumber, type NumberInput, shorthandSchema } from "./number.ts";

const NATURES = { unknown: 0, international: 1, national: 2, networkSpecific: 3, subscriber: 4, abbreviated: 6 };
const PLANS = { unknown: 0, isdn: 1, data: 3, telex: 4, landMobile: 6, national: 8, private: 9 };
const NO_EXTENSION = 0x80;

const fields = { natureOfAddress: named(4, 3, NATURES, "unknown"), numberingPlan: named(0, 4, PLANS, "isdn") };
const header = new Header(1, fields, ["digits", "padding"], { ones: NO_EXTENSION });
let writePlain: WritePlain | undefined;

export interface Address extends Shown<typeof fields> {
  /** A handset's * is a here, and its # is b. */
  digits: string;
  /** How many octets of FF follow the digits. */
  padding?: number;
}

export const addressString: View<Address, NumberInput<Address>> = {
  read(bytes, start, end) {
    if (start === end) return undefined;
    let last = end;
    while (last > start + 1 && bytes[last - 1] === 0xff) last--;
    const digits = readDigits(bytes, start + 1, last, (bytes[last - 1] as number) >= 0xf0);
    const address: Address = header.show(bytes[start] as number, { digits });
    if (last < end) address.padding = end - last;
    return address;
  },
  write(writer, value) {
    writePlain ??= header.plainWriter(0, 15);
    if (writePlain(writer, value)) return;
    const given = givenNumber(value);
    writer.octet(header.pack(given));
    writer.digits(given.digits, 15);
    for (let left = countOf(given.padding, "padding", 4096); left > 0; left--) writer.octet(0xff);
  },
  jsonSchema: (min, max) => ({
    anyOf: [
      shorthandSchema(min - 1, max - 1),
      header.jsonSchema({ digits: digitsSchema(min - 1, max - 1), padding: remnant(max - 1) }),
    ],
  }),
};

const ALPHANUMERIC = 5;

const textFields = { numberingPlan: named(0, 4, PLANS, "unknown") };
const textHeader = new Header(1, textFields, ["text", "digits", "natureOfAddress", "filler"], {
  own: 0x70,
  ones: NO_EXTENSION,
});

export interface TextAddress extends Shown<typeof textFields> {
  text: string;
  digits: "";
  natureOfAddress: "alphanumeric";
  /** The bits after the last character, where they are not 0. */
  filler?: number;
}

/** An address that may be text instead (TS 23.040 9.1.2.5). */
export const smsAddress: View<Address | TextAddress, NumberInput<Address> | ({ text: string } & Partial<TextAddress>)> =
  {
    read(bytes, start, end, notes) {
      const bits = bytes[start] as number;
      if (start === end || ((bits >> 4) & 7) !== ALPHANUMERIC) return addressString.read(bytes, start, end, notes);
      const { text, filler } = unpackText(bytes.subarray(start + 1, end));
      const address = textHeader.show(bits, { text, digits: "", natureOfAddress: "alphanumeric" } as const);
      return filler ? { ...address, filler } : address;
    },
    write(writer, value) {
      if (typeof value !== "object" || value === null || !("text" in value)) return addressString.write(writer, value);
      const given: Record<string, unknown> = value;
      const { text, digits = "", natureOfAddress = "alphanumeric" } = given;
      if (typeof text !== "string") throw within("text", expected("text", text));
      if (digits !== "") throw within("digits", expected("none beside text", digits));
      if (natureOfAddress !== "alphanumeric")
        throw within("natureOfAddress", expected("alphanumeric", natureOfAddress));
      writer.octet(textHeader.pack(given) | (ALPHANUMERIC << 4));
      packText(writer, text, countOf(given.filler, "filler", 63));
    },
    jsonSchema: (min, max) => ({
      anyOf: [
        addressString.jsonSchema(min, max),
        textHeader.jsonSchema({
          text: { type: "string", pattern: textPattern(max - 1) },
          digits: { const: "" },
          natureOfAddress: { const: "alphanumeric" },
          filler: remnant(63),
        }),
      ],
    }),
  };
