// OCTET STRINGs: as hex, as a readable value, or as the BER that they hold.
import { expected, sizeFault } from "../errors.ts";
import { toHex } from "../hex.ts";
import type { Reader } from "./reader.ts";
import { readElement, type Schema, schema } from "./schema.ts";
import { type Codec, type JsonSchema, structured, type View } from "./structure.ts";
import { IA5_STRING, OCTET_STRING, type Tag } from "./tags.ts";
import type { Writer } from "./writer.ts";

/** Octets that their view cannot show without loss. */
export interface Raw {
  hex: string;
}

interface Contents<Out> {
  read(reader: Reader): Out;
  write(writer: Writer, value: unknown): void;
  jsonSchema(): JsonSchema;
}

function sized<Out>(ownTag: Tag, min: number, max: number, { read, write, jsonSchema }: Contents<Out>): Codec<Out> {
  return {
    tags: ownTag,
    read(reader) {
      const whole = reader.constructed ? reader.joined() : reader;
      const fault = sizeFault(whole.end - whole.start, min, max, "octets");
      if (fault) reader.notes.push(fault);
      return read(whole);
    },
    write(writer, value, tag = ownTag) {
      const mark = writer.open(tag, false);
      write(writer, value);
      const fault = sizeFault(writer.length - mark, min, max, "octets");
      if (fault) writer.offStandard(fault);
      writer.close(mark);
    },
    jsonSchema,
  };
}

export function hexSchema(min: number, max: number): JsonSchema {
  return { type: "string", pattern: `^([0-9a-fA-F]{2}){${min},${max}}$` };
}

const asHex = { read: toHex, write: (writer: Writer, value: unknown): void => writer.hex(value) };

export function octets(min: number, max: number = min): Schema<string> {
  return schema(() => {
    const codec = sized(OCTET_STRING, min, max, {
      read: ({ bytes, start, end }) => toHex(bytes, start, end),
      write: asHex.write,
      jsonSchema: () => hexSchema(min, max),
    });
    return structured({ kind: "octets", view: asHex, min, max }, codec);
  });
}

export function isRaw(value: unknown): value is Raw {
  return typeof value === "object" && value !== null && "hex" in value;
}

export function viewed<Out, In>(view: View<Out, In>, min: number, max: number = min): Schema<Out | Raw, In | Raw> {
  return schema(() => {
    const codec = sized<Out | Raw>(OCTET_STRING, min, max, {
      read: ({ bytes, start, end, notes }) => view.read(bytes, start, end, notes) ?? { hex: toHex(bytes, start, end) },
      write: (writer, value) => (isRaw(value) ? writer.hex(value.hex) : view.write(writer, value)),
      jsonSchema: () => ({
        anyOf: [
          view.jsonSchema(min, max),
          { type: "object", properties: { hex: hexSchema(min, max) }, required: ["hex"], additionalProperties: false },
        ],
      }),
    });
    return structured({ kind: "octets", view, min, max }, codec);
  });
}

/** An OCTET STRING whose contents are the encoding of another type. */
export function containing<Out, In>(inner: Schema<Out, In>, min: number, max: number): Schema<Out, In> {
  return schema((version) => {
    const codec = inner.at(version);
    const whole = sized(OCTET_STRING, min, max, {
      read(reader) {
        reader.openOnly(reader.start, reader.end);
        return readElement(reader, codec);
      },
      write: (writer, value) => codec.write(writer, value),
      jsonSchema: codec.jsonSchema,
    });
    return structured({ kind: "containing", inner: codec, min, max }, whole);
  });
}

export function ia5String(min: number, max: number): Schema<string> {
  const fault = "has a character outside IA5";
  return schema(() =>
    sized(IA5_STRING, min, max, {
      read({ bytes, start, end, notes }) {
        if (bytes.subarray(start, end).some((octet) => octet > 0x7f)) notes.push(fault);
        return bytes.toString("latin1", start, end);
      },
      write(writer, value) {
        if (typeof value !== "string" || /[\u0100-\uffff]/.test(value)) throw expected("IA5 text", value);
        if (/[\x80-\xff]/.test(value)) writer.offStandard(fault);
        for (const character of value) writer.octet(character.charCodeAt(0));
      },
      jsonSchema: () => ({ type: "string", pattern: `^[\\x00-\\x7f]{${min},${max}}$` }),
    }),
  );
}
