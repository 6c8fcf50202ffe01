// Values drawn from a type's own JSON Schema.
import * as fc from "fast-check";

/** What keeps a peer's unknown elements. No value of ours has them. */
const OPAQUE_KEYS = ["unknownFields", "unknownAlternative"];

/** The properties that a sender may give. */
export function propertiesOf(schema) {
  return Object.entries(schema.properties).filter(([name, part]) => !OPAQUE_KEYS.includes(name) && !part.readOnly);
}

export function alternativesOf(schema) {
  return (schema.anyOf ?? schema.oneOf)?.filter(({ required }) => !OPAQUE_KEYS.includes(required?.[0]));
}

const localTime = fc
  .date({ min: new Date("1990-01-01"), max: new Date("2110-01-01"), noInvalidDate: true })
  .map((date) => date.toISOString().slice(0, 19));

const FORMATS = {
  ber: fc.constantFrom("0500", "0101ff", "3006020105040100", "bf3203800107"),
  "date-time-local": localTime,
  "date-time": fc.tuple(localTime, fc.stringMatching(/^[+-][01][0-9]:(00|15|30|45)$/)).map((parts) => parts.join("")),
};

const matching = new Map();

function text({ pattern, format, maxLength = Infinity }) {
  if (format) return FORMATS[format];
  if (!matching.has(pattern)) matching.set(pattern, fc.stringMatching(new RegExp(pattern), { size: "small" }));
  return matching.get(pattern).filter((value) => value.length <= maxLength);
}

export function arbitrary(schema) {
  if ("const" in schema) return fc.constant(schema.const);
  if (schema.enum) return fc.constantFrom(...schema.enum);
  const alternatives = alternativesOf(schema);
  if (alternatives) return fc.oneof(...alternatives.map(arbitrary));
  switch (schema.type) {
    case "null":
      return fc.constant(null);
    case "boolean":
      return fc.boolean();
    case "integer":
      return fc.integer({ min: schema.minimum, max: schema.maximum });
    case "string":
      return text(schema);
    case "array": {
      const items = arbitrary(schema.items);
      if (schema.uniqueItems) return fc.uniqueArray(items);
      return fc.array(items, { minLength: schema.minItems, maxLength: schema.maxItems, size: "xsmall" });
    }
    case "object": {
      const parts = Object.fromEntries(propertiesOf(schema).map(([name, part]) => [name, arbitrary(part)]));
      return fc.record(parts, { requiredKeys: schema.required, noNullPrototype: true });
    }
    default:
      throw new Error(`no values for ${JSON.stringify(schema)}`);
  }
}
