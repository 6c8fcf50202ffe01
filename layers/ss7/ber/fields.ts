// The members of a SEQUENCE or CHOICE, in a module with IMPLICIT TAGS.
import { within } from "../errors.ts";
import type { Reader } from "./reader.ts";
import { readElement, type Schema, schema } from "./schema.ts";
import { type Codec, type Member, structured, structureOf } from "./structure.ts";
import { context, type Tag } from "./tags.ts";
import type { Writer } from "./writer.ts";

export interface Field<Out = unknown, In = Out> extends Schema<Out, In> {
  /** May be absent: OPTIONAL, or DEFAULT. */
  readonly optional?: boolean;
  readonly default?: unknown;
  /** The first and last version to have it. */
  readonly versions?: readonly [number, number];
}

export interface OptionalField<Out = unknown, In = Out> extends Field<Out, In> {
  readonly optional: true;
}

export function explicit<Out, In>(ownTag: Tag, inner: Schema<Out, In>): Schema<Out, In> {
  return schema((version) => {
    const codec = inner.at(version);
    return structured(
      { kind: "explicit", inner: codec },
      {
        tags: ownTag,
        read(reader) {
          // Some peers leave the constructed bit off, and the contents are no less clear.
          if (!reader.constructed) reader.notes.push("is marked as primitive");
          reader.openOnly(reader.start, reader.end);
          return readElement(reader, codec);
        },
        write(writer, value, tag = ownTag) {
          const mark = writer.open(tag, true);
          codec.write(writer, value);
          writer.close(mark);
        },
        jsonSchema: codec.jsonSchema,
      },
    );
  });
}

/** A CHOICE or open type has no tag to replace, so its tag is explicit (X.680 31.2.7). */
export function implicit<Out, In>(ownTag: Tag, inner: Schema<Out, In>): Schema<Out, In> {
  return schema((version) => {
    const codec = inner.at(version);
    const { tags, read, write, jsonSchema } = codec;
    if (typeof tags !== "number") return explicit(ownTag, inner).at(version);
    return structured(structureOf(codec), {
      tags: ownTag,
      read,
      write: (writer, value, tag = ownTag) => write(writer, value, tag),
      jsonSchema,
    });
  });
}

/** `[number] Type` */
export function tagged<Out, In>(number: number, type: Schema<Out, In>): Schema<Out, In> {
  return implicit(context(number), type);
}

/** `Type OPTIONAL`, or `[number] Type OPTIONAL` */
export function optional<Out, In>(
  ...[first, second]: [type: Schema<Out, In>] | [number: number, type: Schema<Out, In>]
): OptionalField<Out, In> {
  return { ...(typeof first === "number" ? tagged(first, second as Schema<Out, In>) : first), optional: true };
}

/** `DEFAULT value`. It is read and written as the sender had it: an absent field stays absent. */
export function defaulted<Out, In>(type: Schema<Out, In>, value: NoInfer<In>): OptionalField<Out, In> {
  return { ...optional(type), default: value };
}

export function since<F extends Field>(first: number, field: F): F {
  return { ...field, versions: [first, field.versions?.[1] ?? Infinity] };
}

export function until<F extends Field>(last: number, field: F): F {
  return { ...field, versions: [field.versions?.[0] ?? 0, last] };
}

export function membersAt(fields: Record<string, Field>, version: number): Member[] {
  return Object.entries(fields)
    .filter(([, { versions }]) => !versions || (versions[0] <= version && version <= versions[1]))
    .map(([name, field]) => ({
      name,
      codec: field.at(version),
      optional: field.optional ?? false,
      default: field.default,
    }));
}

/** Reads one named part, putting its name in front of any error or note. */
export function readPart<Out>(reader: Reader, name: string | number, codec: Pick<Codec<Out>, "read">): Out {
  const { notes } = reader;
  const noted = notes.length;
  try {
    const value = codec.read(reader);
    for (let at = noted; at < notes.length; at++) notes[at] = `${name}: ${notes[at]}`;
    return value;
  } catch (error) {
    throw within(name, error);
  }
}

export function writePart(writer: Writer, name: string | number, codec: Pick<Codec, "write">, value: unknown): void {
  try {
    codec.write(writer, value);
  } catch (error) {
    throw within(name, error);
  }
}
