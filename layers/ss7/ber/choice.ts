import { checkObject, expected } from "../errors.ts";
import { type Field, membersAt, readPart, writePart } from "./fields.ts";
import { opaque } from "./opaque.ts";
import { type Input, type Schema, schema, unexpectedTag, type Value } from "./schema.ts";
import { type Member, structured } from "./structure.ts";

/** An object with exactly one of the keys. */
type OneOf<Values> = {
  [K in keyof Values]: { [Chosen in K]: Values[K] } & { [Other in Exclude<keyof Values, K>]?: never };
}[keyof Values];

type Choice<Alternatives> = Schema<
  OneOf<{ [K in keyof Alternatives]: Value<Alternatives[K]> }>,
  OneOf<{ [K in keyof Alternatives]: Input<Alternatives[K]> }>
>;

export function choice<Alternatives extends Record<string, Field>>(alternatives: Alternatives): Choice<Alternatives> {
  return schema((version) => {
    const members = membersAt(alternatives, version);
    const byName = new Map(members.map((member) => [member.name, member]));
    const byTag = new Map(members.flatMap((member) => [member.codec.tags].flat().map((tag) => [tag, member] as const)));
    const other = byName.get("unknownAlternative");
    return structured(
      { kind: "choice", members: members.filter((member) => member !== other) },
      {
        tags: [...byTag.keys()],
        read(reader) {
          const member = byTag.get(reader.tag) ?? other;
          if (!member) throw unexpectedTag(reader.tag);
          const value: Record<string, unknown> = {};
          value[member.name] = readPart(reader, member.name, member.codec);
          return value as never;
        },
        write(writer, value) {
          checkObject(value);
          let chosen: Member | undefined;
          for (const name in value) {
            if (value[name] === undefined) continue;
            chosen = chosen ? undefined : byName.get(name);
            if (!chosen) throw expected(`one key of ${[...byName.keys()].join(", ")}`, Object.keys(value).join(", "));
          }
          if (!chosen) throw expected(`one key of ${[...byName.keys()].join(", ")}`, undefined);
          writePart(writer, chosen.name, chosen.codec, value[chosen.name]);
        },
        jsonSchema: () => ({
          oneOf: members.map(({ name, codec }) => ({
            type: "object",
            properties: { [name]: codec.jsonSchema() },
            required: [name],
            additionalProperties: false,
          })),
        }),
      },
    );
  });
}

/** A CHOICE with an extension marker: an alternative that it does not name is kept as `unknownAlternative`. */
export function extensibleChoice<Alternatives extends Record<string, Field>>(
  alternatives: Alternatives,
): Choice<Alternatives & { unknownAlternative: typeof opaque }> {
  return choice({ ...alternatives, unknownAlternative: opaque }) as never;
}
