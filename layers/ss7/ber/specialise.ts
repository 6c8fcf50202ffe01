// The fast path. One general function serves every SEQUENCE, so the JavaScript engine can neither predict its calls
// nor its property names. For a type in frequent use we therefore write out, from its schema, the functions that
// one would write by hand: a line for each member, with its tag and name as constants.
//
// They know only the well-formed case. At anything else (a fault, a note, an unknown field, a member out of order)
// they give up and the general codec starts again, so every note and error message has one author.
import { CodecError } from "../errors.ts";
import { type Bind, generate } from "./generate.ts";
import type { Reader } from "./reader.ts";
import { type Codec, type Structure, structureOf } from "./structure.ts";
import type { Tag } from "./tags.ts";
import { type Callee, reading, writing } from "./templates.ts";
import { Writer } from "./writer.ts";

type Write = (writer: Writer, value: unknown, at: number) => number;

/** Generating takes milliseconds for a large type, which a process that handles few messages would never win back. */
export const USES_BEFORE_SPECIALISING = 500;

const UNUSUAL = Symbol("left to the general codec");

function giveUp(): never {
  throw UNUSUAL;
}

/** Does just what `general` does, and faster once it has been used for a while. `general` must have a structure. */
export class FastCodec<Out = unknown> implements Codec<Out> {
  readonly tags: Codec["tags"];
  readonly jsonSchema: Codec["jsonSchema"];
  readonly #general: Codec<Out>;
  #uses = 0;
  #read: Codec["read"] | undefined;
  #write: Write | undefined;

  constructor(general: Codec<Out>) {
    this.tags = general.tags;
    this.jsonSchema = general.jsonSchema;
    this.#general = general;
  }

  read(reader: Reader): Out {
    if (this.#uses < USES_BEFORE_SPECIALISING) {
      this.#uses++;
      return this.#general.read(reader);
    }
    this.#read ??= readerOf(this.#general);
    const { head, next, notes } = reader;
    const noted = notes.length;
    try {
      const value = this.#read(reader);
      if (notes.length === noted) return value as Out;
    } catch (error) {
      if (error !== UNUSUAL && !(error instanceof CodecError)) throw error;
    }
    notes.length = noted;
    reader.open(head, next);
    return this.#general.read(reader);
  }

  write(writer: Writer, value: unknown, tag?: Tag): void {
    if (this.#uses < USES_BEFORE_SPECIALISING || tag !== undefined) {
      this.#uses++;
      this.#general.write(writer, value, tag);
      return;
    }
    this.#write ??= writerOf(this.#general);
    const { length } = writer;
    try {
      writer.length = this.#write(writer, value, length);
    } catch (error) {
      if (error !== UNUSUAL && !(error instanceof CodecError)) throw error;
      writer.length = length;
      this.#general.write(writer, value, tag);
    }
  }
}

/** One function for each codec, however many types it is a part of. */
function specialiser<F>(
  job: "read" | "write",
  parameters: string,
  template: (type: Structure, callee: Callee, tag: Tag) => string,
): (codec: Codec) => F {
  const made = new WeakMap<Codec, F>();
  return function specialise(codec): F {
    const type = structureOf(codec);
    if (!type) return codec[job] as F;
    const source = (bind: Bind): string => {
      const callee: Callee = (inner) => bind(specialise(inner as Codec));
      return `(${parameters}) => { ${template(type, callee, codec.tags as Tag)} }`;
    };
    const special = made.get(codec) ?? generate<F>(source, { giveUp, scratch: Writer.scratch });
    made.set(codec, special);
    return special;
  };
}

const readerOf = specialiser<Codec["read"]>("read", "reader", reading);
const writerOf = specialiser<Write>("write", "writer, value, at", writing);
