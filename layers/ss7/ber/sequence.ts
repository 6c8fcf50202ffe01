import { checkObject, DecodeError, EncodeError, expected, within } from "../errors.ts";
import { type Field, membersAt, readPart, writePart } from "./fields.ts";
import { type Opaque, opaque, readOpaque, writeOpaque } from "./opaque.ts";
import type { Reader } from "./reader.ts";
import { type Input, type Schema, schema, type Value } from "./schema.ts";
import { type JsonSchema, type Member, structured } from "./structure.ts";
import { SEQUENCE, type Tag } from "./tags.ts";
import type { Writer } from "./writer.ts";

/**
 * An element that the version's schema does not name, and its place among the SEQUENCE's elements.
 * @public The package's declarations name it.
 */
export interface UnknownField extends Opaque {
  position: number;
}

type OptionalNames<Fields> = { [K in keyof Fields]: Fields[K] extends { optional: true } ? K : never }[keyof Fields];
type Shape<Fields, Values extends Record<keyof Fields, unknown>> = Flat<
  Omit<Values, OptionalNames<Fields>> &
    Partial<Pick<Values, OptionalNames<Fields>>> & { unknownFields?: UnknownField[] }
>;
type Flat<T> = { [K in keyof T]: T[K] } & {};

export function sequence<Fields extends Record<string, Field>>(
  fields: Fields,
): Schema<
  Shape<Fields, { [K in keyof Fields]: Value<Fields[K]> }>,
  Shape<Fields, { [K in keyof Fields]: Input<Fields[K]> }>
> {
  return schema((version) => {
    const layout = new Layout(fields, version);
    return structured(
      { kind: "sequence", members: layout.members },
      {
        tags: SEQUENCE,
        read: (reader) => layout.read(reader) as never,
        write: (writer, value, tag = SEQUENCE) => layout.write(writer, value, tag),
        jsonSchema: () => layout.jsonSchema(),
      },
    );
  });
}

/** Stands for the tag of an open type. */
const ANY: Tag = -1;

/** One version of a SEQUENCE. */
class Layout {
  readonly #fields: Record<string, Field>;
  readonly #version: number;
  readonly members: Member[];
  readonly #mandatory: Member[];
  /** Each tag that may begin a member, in order, with the first slot of the following member. */
  readonly #slots: { tag: Tag; member: Member; following: number }[] = [];

  constructor(fields: Record<string, Field>, version: number) {
    this.#fields = fields;
    this.#version = version;
    this.members = membersAt(fields, version);
    this.#mandatory = this.members.filter((member) => !member.optional);
    for (const member of this.members) {
      const tags = [member.codec.tags].flat();
      if (tags.length === 0) tags.push(ANY);
      const following = this.#slots.length + tags.length;
      for (const tag of tags) this.#slots.push({ tag, member, following });
    }
  }

  read(reader: Reader): object {
    reader.expectForm(true);
    const slots = this.#slots;
    const value: Record<string, unknown> = {};
    let unknown: UnknownField[] | undefined;
    let mandatory = 0;
    for (let at = reader.start, end = reader.end, from = 0, position = 0; at < end; position++) {
      reader.open(at, end);
      at = reader.next;
      let index = from;
      while (index < slots.length && slots[index]?.tag !== reader.tag && slots[index]?.tag !== ANY) index++;
      const slot = slots[index];
      const member = slot?.member ?? this.#misplaced(reader, value);
      if (slot) from = slot.following;
      if (member) {
        value[member.name] = readPart(reader, member.name, member.codec);
        if (!member.optional) mandatory++;
      } else {
        unknown ??= [];
        unknown.push({ position, ...readPart(reader, "unknownFields", { read: readOpaque }) });
      }
    }
    if (mandatory < this.#mandatory.length) throw new DecodeError(this.#missing(value));
    if (unknown) value.unknownFields = unknown;
    return value;
  }

  /** The member that an element out of its order belongs to, if any. */
  #misplaced(reader: Reader, value: object): Member | undefined {
    const member = this.#slots.find(({ tag }) => tag === reader.tag)?.member;
    if (member && member.name in value) throw new DecodeError(`${member.name} comes twice`);
    if (member) reader.notes.push(`${member.name} is out of order`);
    return member;
  }

  #missing(value: Record<string, unknown>): string {
    return `${this.#mandatory.find(({ name }) => value[name] === undefined)?.name} is missing`;
  }

  write(writer: Writer, value: unknown, tag: Tag): void {
    checkObject(value);
    const mark = writer.open(tag, true);
    if (!this.#writeAsGiven(writer, value)) {
      writer.length = mark;
      this.#writeSorted(writer, value);
    }
    writer.close(mark);
  }

  /** The quick way, for a complete value whose keys are already in the standard's order. */
  #writeAsGiven(writer: Writer, value: Record<string, unknown>): boolean {
    const members = this.members;
    let next = 0;
    let mandatory = 0;
    for (const name in value) {
      const part = value[name];
      if (part === undefined) continue;
      let member = members[next++];
      while (member && member.name !== name) member = members[next++];
      if (!member) return false;
      writePart(writer, name, member.codec, part);
      if (!member.optional) mandatory++;
    }
    return mandatory === this.#mandatory.length;
  }

  #writeSorted(writer: Writer, { unknownFields = [], ...known }: Record<string, unknown>): void {
    for (const [name, part] of Object.entries(known)) {
      if (part === undefined || this.members.some((member) => member.name === name)) continue;
      const elsewhere = Object.hasOwn(this.#fields, name);
      throw within(name, new EncodeError(elsewhere ? `is not part of version ${this.#version}` : "is not a field"));
    }
    if (this.#mandatory.some(({ name }) => known[name] === undefined)) throw new EncodeError(this.#missing(known));
    const writes = this.members
      .filter(({ name }) => known[name] !== undefined)
      .map(
        ({ name, codec }) =>
          () =>
            writePart(writer, name, codec, known[name]),
      );
    if (!Array.isArray(unknownFields)) throw within("unknownFields", expected("a list", unknownFields));
    for (const field of unknownFields) {
      const position = Number.isInteger(field?.position) ? field.position : writes.length;
      writes.splice(position, 0, () => writeOpaque(writer, field));
    }
    for (const write of writes) write();
  }

  jsonSchema(): JsonSchema {
    const properties = this.members.map(({ name, codec, default: value }) => [
      name,
      value === undefined ? codec.jsonSchema() : { ...codec.jsonSchema(), default: value },
    ]);
    return {
      type: "object",
      properties: {
        ...Object.fromEntries(properties),
        unknownFields: { type: "array", items: opaque.at(0).jsonSchema() },
      },
      required: this.#mandatory.map(({ name }) => name),
      additionalProperties: false,
    };
  }
}
