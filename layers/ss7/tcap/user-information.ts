// What TCAP's users put in a dialogue portion.
import type { Raw, Schema, Value } from "../ber/index.ts";
import { enumerated, explicit, integer, isRaw, optional, sequence, sequenceOf } from "../ber/index.ts";
import { schema } from "../ber/schema.ts";
import { context, SEQUENCE } from "../ber/tags.ts";
import { checkObject, DecodeError } from "../errors.ts";
import { toHex } from "../hex.ts";
import { dialoguePDUs, MAP_DIALOGUE_SYNTAX } from "../map/dialogue.ts";
import type { Protocol } from "../protocol.ts";
import { external } from "./external.ts";

// TS 29.078 clauses 5.7 and 8.1.1
const CapUAbortReason = enumerated({
  "no-reason-given": 1,
  "application-timer-expired": 2,
  "not-allowed-procedures": 3,
  "abnormal-processing": 4,
  congestion: 5,
  "invalid-reference": 6,
  "missing-reference": 7,
  "overlapping-dialogue": 8,
});

const Integer4 = integer(0, 2 ** 31 - 1);
const References = {
  explicit: sequence({
    destinationReference: optional(explicit(context(0), Integer4)),
    originationReference: optional(explicit(context(1), Integer4)),
  }),
  implicit: sequence({ destinationReference: optional(0, Integer4), originationReference: optional(1, Integer4) }),
};
const CONSTRUCTED = 0x20;

/** Alone in CAP, its module has explicit tags. Some peers overlook that, and `implicitTags` stands for their form. */
const CapGprsReferenceNumber: Schema<Value<typeof References.explicit> & { implicitTags?: true }> = schema(
  (version) => {
    const standard = References.explicit.at(version);
    const habit = References.implicit.at(version);
    return {
      tags: SEQUENCE,
      read(reader) {
        const { bytes, start, end } = reader;
        const isImplicit = start < end && !((bytes[start] as number) & CONSTRUCTED);
        return isImplicit ? { ...habit.read(reader), implicitTags: true } : standard.read(reader);
      },
      write(writer, value, tag) {
        checkObject(value);
        const { implicitTags, ...references } = value;
        (implicitTags ? habit : standard).write(writer, references, tag);
      },
      jsonSchema() {
        const described = standard.jsonSchema();
        return { ...described, properties: { ...(described.properties as object), implicitTags: { const: true } } };
      },
    };
  },
);

const Item = external({
  [MAP_DIALOGUE_SYNTAX]: dialoguePDUs,
  "0.4.0.0.1.1.2.2": { "cap-U-ABORT-Reason": CapUAbortReason },
  "0.4.0.0.1.1.5.2": { "cap-GPRS-ReferenceNumber": CapGprsReferenceNumber },
});

export type AbortReason = Exclude<Value<typeof CapUAbortReason>, number>;
export type UserInformationItem = Value<typeof Item>;

export const ABNORMAL_MAP_DIALOGUE = {
  "map-providerAbort": { "map-ProviderAbortReason": "abnormalDialogue" },
} as const;

/** A reason for an abort as the dialogue's protocol says it. MAP has fewer than CAP. */
export function abortItem(protocol: Protocol["name"] | undefined, reason: AbortReason): UserInformationItem {
  if (protocol !== "MAP") return { "cap-U-ABORT-Reason": reason };
  if (reason === "not-allowed-procedures") return ABNORMAL_MAP_DIALOGUE;
  const chosen = reason === "congestion" ? { userResourceLimitation: null } : { userSpecificReason: null };
  return { "map-userAbort": { "map-UserAbortChoice": chosen } };
}

/** The reason that an abort's or a refusal's user information gives, if any. */
export function reasonIn(information: UserInformationItem[] | Raw | undefined): string | number | undefined {
  const item = Array.isArray(information) ? information[0] : undefined;
  const [[chosen, detail] = []] = Object.entries(item?.["map-userAbort"]?.["map-UserAbortChoice"] ?? {});
  const provider = item?.["map-providerAbort"]?.["map-ProviderAbortReason"];
  return item?.["cap-U-ABORT-Reason"] ?? item?.["map-refuse"]?.reason ?? provider ?? (detail as string) ?? chosen;
}

/** Peers send this malformed beside good components. It is then noted, and kept as hex. */
export const UserInformation: Schema<UserInformationItem[] | Raw> = schema((version) => {
  const list = sequenceOf(Item, 0, 16).at(version);
  return {
    ...list,
    read(reader) {
      const { bytes, start, end } = reader;
      try {
        return list.read(reader);
      } catch (error) {
        if (!(error instanceof DecodeError)) throw error;
        reader.notes.push(error.message);
        return { hex: toHex(bytes, start, end) };
      }
    },
    write(writer, value, tag = SEQUENCE) {
      if (!isRaw(value)) return list.write(writer, value, tag);
      writer.offStandard("is malformed");
      const mark = writer.open(tag, true);
      writer.hex(value.hex);
      writer.close(mark);
    },
  };
});
