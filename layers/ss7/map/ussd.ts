// USSD-Arg and USSD-Res (TS 29.002 17.7.4), with their text beside their octets.
import { type JsonSchema, octets, optional, type Schema, sequence } from "../ber/index.ts";
import { schema } from "../ber/schema.ts";
import { checkObject, EncodeError, expected, within } from "../errors.ts";
import { decodeUssd, encodeUssd, MAX_USSD_OCTETS, USSD_LIMITS, type UssdOctets } from "../ussd.ts";
import { AlertingPattern, ISDNAddressString } from "./common-types.ts";

type Text<In> = (In & { text?: string }) | (Omit<In, keyof UssdOctets> & Partial<UssdOctets> & { text: string });

/** `text` is absent where the octets are none. On input it does for them, and where both are given they must agree. */
function withText<Out extends UssdOctets, In>(type: Schema<Out, In>): Schema<Out & { text?: string }, Text<In>> {
  return schema((version) => {
    const codec = type.at(version);
    return {
      ...codec,
      read(reader) {
        const value = codec.read(reader);
        const text = decodeUssd(value);
        return text === undefined ? value : { ...value, text };
      },
      write(writer, value, tag) {
        checkObject(value);
        const { text, ...fields } = value;
        codec.write(writer, text === undefined ? fields : { ...fields, ...octetsFor(text, fields) }, tag);
      },
      jsonSchema: () => textSchema(codec.jsonSchema()),
    };
  });
}

function octetsFor(text: unknown, given: Partial<UssdOctets>): Partial<UssdOctets> {
  try {
    if (typeof text !== "string") throw expected("text", text);
    if (given["ussd-String"] === undefined) return encodeUssd(text, given["ussd-DataCodingScheme"]);
    if (decodeUssd(given as UssdOctets) === text) return given;
    throw new EncodeError("differs from ussd-String; give one of the two");
  } catch (error) {
    throw within("text", error);
  }
}

function textSchema(plain: JsonSchema): JsonSchema {
  const properties = plain.properties as Record<string, JsonSchema>;
  const others = Object.entries(properties).filter(([name]) => !Object.hasOwn(coded, name));
  const text = { type: "string", pattern: `^[\\s\\S]{1,${USSD_LIMITS.gsm7}}$` };
  return {
    anyOf: [
      { ...plain, properties: { text, ...Object.fromEntries(others) }, required: ["text"] },
      { ...plain, properties: { ...properties, text: { type: "string", readOnly: true } } },
    ],
  };
}

const coded = { "ussd-DataCodingScheme": octets(1), "ussd-String": octets(1, MAX_USSD_OCTETS) };

export const USSDArg = withText(
  sequence({ ...coded, alertingPattern: optional(AlertingPattern), msisdn: optional(0, ISDNAddressString) }),
);

export const USSDRes = withText(sequence(coded));
