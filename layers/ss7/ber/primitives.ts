import { DecodeError, expected, sizeFault } from "../errors.ts";
import { type Schema, schema } from "./schema.ts";
import { structured } from "./structure.ts";
import { BIT_STRING, BOOLEAN, ENUMERATED, INTEGER, NULL, type Tag } from "./tags.ts";

export const nullType: Schema<null> = schema(() => ({
  tags: NULL,
  read(reader) {
    if (reader.end !== reader.start) throw new DecodeError("a NULL has no contents");
    return null;
  },
  write(writer, value, tag = NULL) {
    if (value !== null) throw expected("null", value);
    writer.close(writer.open(tag, false));
  },
  jsonSchema: () => ({ type: "null" }),
}));

export const boolean: Schema<boolean> = schema(() => ({
  tags: BOOLEAN,
  read(reader) {
    if (reader.end - reader.start !== 1) throw new DecodeError("a BOOLEAN has one octet");
    return reader.integer() !== 0;
  },
  write(writer, value, tag = BOOLEAN) {
    if (typeof value !== "boolean") throw expected("true or false", value);
    writer.integer(tag, value ? -1 : 0);
  },
  jsonSchema: () => ({ type: "boolean" }),
}));

/** The range binds on receipt too: these numbers are times and amounts. */
export function integer(min: number, max: number): Schema<number> {
  return schema(() =>
    structured(
      { kind: "integer", min, max },
      {
        tags: INTEGER,
        read(reader) {
          const value = reader.integer();
          if (value < min || value > max) throw new DecodeError(`${value} is outside ${min} to ${max}`);
          return value;
        },
        write(writer, value, tag = INTEGER) {
          if (typeof value !== "number" || !Number.isInteger(value) || value < min || value > max) {
            throw expected(`an integer from ${min} to ${max}`, value);
          }
          writer.integer(tag, value);
        },
        jsonSchema: () => ({ type: "integer", minimum: min, maximum: max }),
      },
    ),
  );
}

/** Values go by name. One without a name is read as its number, with a note. */
export function enumerated<const Name extends string>(
  values: Record<Name, number>,
  ownTag: Tag = ENUMERATED,
): Schema<Name | number> {
  return schema(() => {
    const numbers = new Map<unknown, number>(Object.entries(values));
    const names = new Map([...numbers].map(([name, number]) => [number, name as Name]));
    return structured(
      { kind: "enumerated", values },
      {
        tags: ownTag,
        read(reader) {
          const number = reader.integer();
          const name = names.get(number);
          if (name === undefined) reader.notes.push(`${number} is not a known value`);
          return name ?? number;
        },
        write(writer, value, tag = ownTag) {
          const number = numbers.get(value) ?? (writer.lenient ? value : undefined);
          if (!Number.isSafeInteger(number)) throw expected(`one of ${Object.keys(values).join(", ")}`, value);
          writer.integer(tag, number as number);
        },
        jsonSchema: () => ({ type: "string", enum: Object.keys(values) }),
      },
    );
  });
}

/**
 * A list of the names of the bits that are set. Where names would lose something (a set bit without a name, or
 * more trailing zeros than the least size needs), the value is a string of 0 and 1.
 */
export function bitString<const Name extends string>(
  names: readonly Name[],
  min: number,
  max: number,
): Schema<Name[] | string> {
  const toBits = (set: unknown[]): string => {
    const stranger = set.findIndex((name) => !names.includes(name as Name));
    if (stranger >= 0) throw expected(`some of ${names.join(", ")}`, set[stranger]);
    let bits = "";
    for (let bit = 0; bit < names.length; bit++) if (set.includes(names[bit])) bits = `${bits.padEnd(bit, "0")}1`;
    return bits.padEnd(min, "0");
  };
  return schema(() => ({
    tags: BIT_STRING,
    read(reader) {
      reader.expectForm(false);
      const { bytes, start, end } = reader;
      const unused = bytes[start] as number;
      const size = (end - start - 1) * 8 - unused;
      if (end === start || unused > 7 || size < 0)
        throw new DecodeError("a BIT STRING's count of unused bits is wrong");
      const fault = sizeFault(size, min, max, "bits");
      if (fault) reader.notes.push(fault);
      const set: Name[] = [];
      let bits = "";
      let least = min;
      for (let bit = 0; bit < size; bit++) {
        const isSet = (bytes[start + 1 + (bit >> 3)] as number) & (0x80 >> (bit & 7));
        bits += isSet ? "1" : "0";
        if (isSet && bit < names.length) set.push(names[bit] as Name);
        if (isSet) least = bit < names.length ? Math.max(min, bit + 1) : Number.NaN;
      }
      return names.length > 0 && size === least ? set : bits;
    },
    write(writer, value, tag = BIT_STRING) {
      const bits = Array.isArray(value) ? toBits(value) : value;
      if (typeof bits !== "string" || !/^[01]*$/.test(bits)) throw expected("a list of bit names, or bits", value);
      const fault = sizeFault(bits.length, min, max, "bits");
      if (fault) writer.offStandard(fault);
      const mark = writer.open(tag, false);
      writer.octet(-bits.length & 7);
      for (let at = 0; at < bits.length; at += 8) {
        let octet = 0;
        for (let bit = at; bit < Math.min(at + 8, bits.length); bit++)
          if (bits[bit] === "1") octet |= 0x80 >> (bit & 7);
        writer.octet(octet);
      }
      writer.close(mark);
    },
    jsonSchema: () => ({
      anyOf: [
        ...(names.length > 0 ? [{ type: "array", items: { type: "string", enum: names }, uniqueItems: true }] : []),
        { type: "string", pattern: `^[01]{${min},${max}}$` },
      ],
    }),
  }));
}
