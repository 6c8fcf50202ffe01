import { expected, sizeFault } from "../errors.ts";
import { readPart, writePart } from "./fields.ts";
import type { Reader } from "./reader.ts";
import { readElement, type Schema, schema } from "./schema.ts";
import { structured } from "./structure.ts";
import { SEQUENCE, type Tag } from "./tags.ts";

/** `SEQUENCE SIZE (min..max) OF item`; with the tag of a SET, `SET OF`. */
export function sequenceOf<Out, In>(
  item: Schema<Out, In>,
  min: number,
  max: number,
  ownTag: Tag = SEQUENCE,
): Schema<Out[], readonly In[]> {
  return schema((version) => {
    const codec = item.at(version);
    const element = { read: (reader: Reader): Out => readElement(reader, codec) };
    return structured(
      { kind: "list", inner: codec, min, max },
      {
        tags: ownTag,
        read(reader) {
          reader.expectForm(true);
          const items: Out[] = [];
          for (let at = reader.start, end = reader.end; at < end; ) {
            reader.open(at, end);
            at = reader.next;
            items.push(readPart(reader, items.length, element));
          }
          const fault = sizeFault(items.length, min, max, "items");
          if (fault) reader.notes.push(fault);
          return items;
        },
        write(writer, value, tag = ownTag) {
          if (!Array.isArray(value)) throw expected("a list", value);
          const fault = sizeFault(value.length, min, max, "items");
          if (fault) writer.offStandard(fault);
          const mark = writer.open(tag, true);
          for (let index = 0; index < value.length; index++) writePart(writer, index, codec, value[index]);
          writer.close(mark);
        },
        jsonSchema: () => ({ type: "array", items: codec.jsonSchema(), minItems: min, maxItems: max }),
      },
    );
  });
}
