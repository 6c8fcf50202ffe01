// The cause of ITU-T Q.850 clause 2, as ISUP carries it.
import type { View } from "../ber/index.ts";
import { hexSchema } from "../ber/strings.ts";
import { expected } from "../errors.ts";
import { toHex } from "../hex.ts";
import { countOf, Header, named, numeric, remnant, type Shown } from "./header.ts";

const LOCATIONS = {
  user: 0,
  localPrivateNetwork: 1,
  localPublicNetwork: 2,
  transitNetwork: 3,
  remotePublicNetwork: 4,
  remotePrivateNetwork: 5,
  internationalNetwork: 7,
  beyondInterworkingPoint: 10,
};
/** The first octet's extension bit, which is 0 where a recommendation octet follows. */
const NO_RECOMMENDATION = 0x8000;

const fields = {
  value: numeric(0, 7),
  location: named(8, 4, LOCATIONS, "user"),
  codingStandard: named(13, 2, { itu: 0, iso: 1, national: 2, networkSpecific: 3 }, "itu"),
};
const header = new Header(2, fields, ["recommendation", "diagnostics"], { ones: NO_RECOMMENDATION | 0x80 });

export interface Cause extends Shown<typeof fields> {
  /** The whole octet, which DSS1 allows and ISUP does not. */
  recommendation?: number;
  diagnostics?: string;
}

export const cause: View<Cause, number | ({ value: number } & Partial<Cause>)> = {
  read(bytes, start, end) {
    if (end - start < 2) return undefined;
    const first = (bytes[start] as number) << 8;
    const recommended = first < NO_RECOMMENDATION && end - start > 2;
    const at = start + (recommended ? 2 : 1);
    const shown: Cause = header.show(first | (recommended ? NO_RECOMMENDATION : 0) | (bytes[at] as number), {});
    if (recommended) shown.recommendation = bytes[start + 1];
    if (at + 1 < end) shown.diagnostics = toHex(bytes, at + 1, end);
    return shown;
  },
  write(writer, value) {
    const given = (typeof value === "number" ? { value } : value) as Record<string, unknown> | undefined;
    if (given?.value === undefined) throw expected("a cause value, or an object that has one", value);
    const bits = header.pack(given);
    if (given.recommendation === undefined) {
      writer.octet(bits >> 8);
    } else {
      writer.octet((bits & ~NO_RECOMMENDATION) >> 8);
      writer.octet(countOf(given.recommendation, "recommendation", 255));
    }
    writer.octet(bits);
    if (given.diagnostics !== undefined) writer.hex(given.diagnostics);
  },
  jsonSchema: (_min, max) => ({
    anyOf: [
      fields.value.jsonSchema,
      header.jsonSchema({
        value: fields.value.jsonSchema,
        recommendation: remnant(255),
        ...(max > 2 ? { diagnostics: hexSchema(1, max - 2) } : {}),
      }),
    ],
  }),
};
