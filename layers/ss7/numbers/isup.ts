// The numbers of ITU-T Q.763.
import type { View } from "../ber/index.ts";
import { expected, within } from "../errors.ts";
import { readDigits } from "./bcd.ts";
import { countOf, flag, Header, type Indicators, named, remnant, type Shown, type WritePlain } from "./header.ts";
import { digitsSchema, givenNumber, type NumberInput, shorthandSchema } from "./number.ts";

const ODD = 0x8000;

const address = {
  natureOfAddress: named(
    8,
    7,
    { subscriber: 1, unknown: 2, national: 3, international: 4, networkSpecific: 5 },
    "unknown",
  ),
  numberingPlan: named(4, 3, { unknown: 0, isdn: 1, data: 3, telex: 4, private: 5 }, "isdn"),
};
/** Whether routing to an internal network number is allowed. */
const internalNetworkNumber = named(7, 1, { allowed: 0, notAllowed: 1 }, "allowed");
const numberIncomplete = flag(7);
const presentation = named(2, 2, { allowed: 0, restricted: 1, addressNotAvailable: 2 }, "allowed");
const screening = named(
  0,
  2,
  {
    userProvidedNotVerified: 0,
    userProvidedVerifiedAndPassed: 1,
    userProvidedVerifiedAndFailed: 2,
    networkProvided: 3,
  },
  "networkProvided",
);
const numberQualifier = named(
  16,
  8,
  {
    dialledDigits: 0,
    additionalCalledNumber: 1,
    additionalConnectedNumber: 5,
    additionalCallingPartyNumber: 6,
    additionalOriginalCalledNumber: 7,
    additionalRedirectingNumber: 8,
    additionalRedirectionNumber: 9,
  },
  "additionalCallingPartyNumber",
);

/** @public The package's declarations name it. */
export interface Signals {
  digits: string;
  /** The signal ST, code F, follows the digits. */
  endOfPulsing?: boolean;
  /** The half octet after an odd count of signals, where it is not 0. */
  filler?: number;
}

type IsupView<Fields extends Indicators> = View<Signals & Shown<Fields>, NumberInput<Signals & Shown<Fields>>>;

function isupNumber<Fields extends Indicators>(size: number, fields: Fields): IsupView<Fields> {
  const header = new Header(size, fields, ["digits", "endOfPulsing", "filler"], { own: ODD });
  let writePlain: WritePlain | undefined;
  return {
    read(bytes, start, end) {
      const first = start + size;
      if (first > end) return undefined;
      const bits = header.bitsAt(bytes, start);
      const odd = (bits & ODD) !== 0;
      if (odd && first === end) return undefined;
      const last = first < end ? (bytes[end - 1] as number) : 0;
      const ended = (odd ? last & 15 : last >> 4) === 15;
      const digits = readDigits(bytes, first, ended && odd ? end - 1 : end, odd !== ended);
      const number = header.show<Signals>(bits, { digits });
      if (ended) number.endOfPulsing = true;
      if (odd && last >> 4) number.filler = last >> 4;
      return number;
    },
    write(writer, value) {
      writePlain ??= header.plainWriter(ODD, 0);
      if (writePlain(writer, value)) return;
      const given = givenNumber(value);
      const { digits, endOfPulsing = false } = given;
      if (typeof endOfPulsing !== "boolean") throw within("endOfPulsing", expected("true or false", endOfPulsing));
      const signals = endOfPulsing ? `${digits}f` : digits;
      header.write(writer, header.pack(given) | (signals.length & 1 ? ODD : 0));
      writer.digits(signals, countOf(given.filler, "filler", 15));
    },
    jsonSchema: (min, max) => ({
      anyOf: [
        shorthandSchema(min - size, max - size),
        header.jsonSchema({
          digits: digitsSchema(min - size, max - size),
          endOfPulsing: { type: "boolean", readOnly: true },
          filler: remnant(15),
        }),
      ],
    }),
  };
}

/** Clause 3.9 */
export const calledPartyNumber = isupNumber(2, { ...address, internalNetworkNumber });
/** Clause 3.10 */
export const callingPartyNumber = isupNumber(2, { ...address, numberIncomplete, presentation, screening });
/** Clause 3.26 */
export const genericNumber = isupNumber(3, { ...address, numberQualifier, numberIncomplete, presentation, screening });
/** Clause 3.30 */
export const locationNumber = isupNumber(2, { ...address, internalNetworkNumber, presentation, screening });
/** Clause 3.44. The original called number, 3.39, is laid out the same. */
export const redirectingNumber = isupNumber(2, { ...address, presentation });
