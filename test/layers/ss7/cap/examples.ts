// Filled-in values of a type: every optional field is present, and between them they take every alternative and
// every named value.
import { alternativesOf, propertiesOf } from "../arbitrary.ts";

/** Fields whose octets have an inner structure, by name. */
const SAMPLES = [
  [/^iMSI$/, "001010123456789"],
  [/^iMEI$/, "0010101234567890"],
  [/^accessPointName$/, "iot.test"],
  [/^bearerCap$|^lowLayerCompatibility/, "8090a3"],
  [/^highLayerCompatibility/, "9181"],
  [/^ext-(Teleservice|BearerService)$/, "11"],
  [/^geographicalInformation$/, "1000000000000000"],
  [/^gGSNAddress$/, "04c0000201"],
  [/^pDPTypeOrganization$/, "f1"],
  [/^pDPTypeNumber$/, "21"],
  [/^pDPAddress$/, "c0000202"],
  [/^mSNetworkCapability$/, "e5e0"],
  [/^mSRadioAccessCapability$/, "1313000000"],
  [/^long-QoS-format$|^ext-QoS|^qos-(Requested|Negotiated)$/, "017196404074fb4040"],
  [/^csg-Id$/, "1".repeat(27)],
  [/^mme-Name$/, Buffer.from("mme.example").toString("hex")],
  [/^uui$/, "7e020441"],
  [/^ber$/, "0500"],
  [/^(extId|global|alternativeApplicationContext)$/, "2.999.1"],
  [/^messageContent$/, "Hello"],
  [/^m[cn]c$/, "001"],
  [/^imsi$/, "001010123456789"],
  [/^imei(sv)?$/, "0010101234567890"],
  [/^apn/, "iot.test"],
  [/^[sg]gsn-Address$/, "04c0000201"],
  [/^pdp-Type$/, "f121"],
  [/^pdp-Address$/, "c0000202"],
  [/^password$/, "1234"],
  [/^signalInfo$/, "0401a0"],
];

export function examples(schema, name = "") {
  const sample = SAMPLES.find(([pattern]) => pattern.test(name));
  // One name stands for both the short and the extended form.
  if (name === "qos-Subscribed" && schema.pattern.includes("{1,9}")) return examples(schema, "ext-QoS");
  if (sample && schema.type !== "null") return [sample[1]];
  // A view's first form is its plainest. The others differ in spelling, not in tags.
  if (schema.anyOf) return examples(schema.anyOf.at(-1).oneOf ? schema.anyOf.at(-1) : schema.anyOf[0], name);
  if (schema.oneOf) return alternativesOf(schema).flatMap((alternative) => examples(alternative));
  if (schema.enum) return schema.enum;
  switch (schema.type) {
    case "null":
      return [null];
    case "boolean":
      return [true];
    case "integer":
      return [Math.min(schema.maximum, 16)];
    case "array":
      return schema.uniqueItems ? [schema.items.enum] : examples(schema.items).map((item) => [item]);
    case "object": {
      const parts = propertiesOf(schema).map(([key, part]) => [key, examples(part, key)]);
      const length = Math.max(1, ...parts.map(([, values]) => values.length));
      return Array.from({ length }, (_, index) =>
        Object.fromEntries(parts.map(([key, values]) => [key, values[index % values.length]])),
      );
    }
    default:
      return [text(schema)];
  }
}

function text({ format, pattern }) {
  if (format) return format === "date-time" ? "2024-03-01T12:00:00+01:00" : "2024-03-01T12:00:00";
  if (pattern.includes("a-e")) return "99912345";
  if (pattern.includes("\\S")) return "Balance: 5 EUR";
  const [, leastOctets] = pattern.match(/\{(\d+),\d+\}\$$/);
  return "01".repeat(leastOctets);
}
