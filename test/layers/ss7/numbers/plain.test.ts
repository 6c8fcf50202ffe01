import * as fc from "fast-check";
import { expect, test } from "vitest";
import { Writer } from "../../../../layers/ss7/ber/writer.ts";
import { EncodeError } from "../../../../layers/ss7/errors.ts";
import { addressString } from "../../../../layers/ss7/numbers/address.ts";
import * as isup from "../../../../layers/ss7/numbers/isup.ts";
import { arbitrary } from "../arbitrary.ts";

function outcome(view, value) {
  const writer = new Writer();
  try {
    view.write(writer, value);
  } catch (error) {
    if (!(error instanceof EncodeError)) throw error;
    return error.message;
  }
  return writer.finish().toString("hex");
}

test.each(Object.entries({ addressString, ...isup }))(
  "%s is written alike by the fast and general paths",
  (_, view) => {
    const schema = view.jsonSchema(3, 10).anyOf[1];
    const key = fc.constantFrom("stranger", ...Object.keys(schema.properties));
    const stranger = fc.oneof(fc.constantFrom("+49", "4g", "national", "allowed"), fc.jsonValue({ maxDepth: 0 }));
    const property = fc.property(arbitrary(schema), key, stranger, (sound, name, part) => {
      for (const value of [sound, { ...sound, [name]: part }]) {
        // Any other key, even one without a value, leaves a number to the general path.
        expect(outcome(view, value)).toBe(outcome(view, { ...value, other: undefined }));
      }
    });
    return fc.assert(property, { seed: 763, numRuns: 500 });
  },
);
