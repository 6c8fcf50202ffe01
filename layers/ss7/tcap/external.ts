// EXTERNAL (X.690 8.18): a value beside the identifier of its abstract syntax.
import { explicit, type Field } from "../ber/fields.ts";
import { choice, type Input, type Opaque, objectIdentifier, opaque, type Schema, type Value } from "../ber/index.ts";
import { octetsOf } from "../ber/object-identifier.ts";
import { fast, readElement, schema } from "../ber/schema.ts";
import { context, EXTERNAL, OBJECT_IDENTIFIER } from "../ber/tags.ts";
import { identifierOf } from "../ber/writer.ts";
import { checkObject } from "../errors.ts";

type Syntaxes = Record<string, Record<string, Field>>;
type Intersection<U> = (U extends unknown ? (each: U) => void : never) extends (all: infer I) => void ? I : never;
type Types<S extends Syntaxes> = Intersection<S[keyof S]>;
type External<S extends Syntaxes> = Schema<
  Partial<{ [K in keyof Types<S>]: Value<Types<S>[K]> } & Opaque>,
  Partial<{ [K in keyof Types<S>]: Input<Types<S>[K]> } & Opaque>
>;

/**
 * `syntaxes` gives the named types of each known syntax, by its identifier. A value is an object with one of those
 * names as its key, or opaque where the syntax is another.
 */
export function external<S extends Syntaxes>(syntaxes: S): External<S> {
  return schema((version) => {
    const oid = objectIdentifier.at(version);
    const other = opaque.at(version);
    const known = Object.entries(syntaxes).map(([id, types]) => ({
      id,
      element: [...identifierOf(OBJECT_IDENTIFIER, false), octetsOf(id).length, ...octetsOf(id)],
      names: Object.keys(types),
      codec: fast(explicit(context(0), choice(types)), version),
    }));
    const byName = new Map(known.flatMap((syntax) => syntax.names.map((name) => [name, syntax])));
    return {
      tags: EXTERNAL,
      read(reader) {
        reader.expectForm(true);
        const { head, start, end, next } = reader;
        reader.open(start, end);
        const id = reader.tag === OBJECT_IDENTIFIER ? oid.read(reader) : undefined;
        const syntax = known.find((each) => each.id === id);
        if (!syntax) {
          reader.open(head, next);
          return other.read(reader) as never;
        }
        reader.openOnly(reader.next, end);
        return readElement(reader, syntax.codec) as never;
      },
      write(writer, value) {
        checkObject(value);
        let syntax: (typeof known)[number] | undefined;
        for (const name in value) syntax ??= byName.get(name);
        if (!syntax) return other.write(writer, value);
        const mark = writer.open(EXTERNAL, true);
        writer.octets(syntax.element);
        syntax.codec.write(writer, value);
        writer.close(mark);
      },
      jsonSchema: () => ({ anyOf: [...known.map(({ codec }) => codec.jsonSchema()), other.jsonSchema()] }),
    };
  });
}
