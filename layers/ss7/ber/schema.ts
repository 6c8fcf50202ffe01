// A schema describes one ASN.1 type across the versions of its protocol (CAP's phases). From it come the type of
// its values, which are plain JSON, and for each version a codec with its constraint checks and JSON Schema.
import { DecodeError } from "../errors.ts";
import { Reader } from "./reader.ts";
import { FastCodec } from "./specialise.ts";
import { type Codec, structureOf } from "./structure.ts";
import { type Tag, tagName } from "./tags.ts";
import { Writer } from "./writer.ts";

export interface Schema<Out = unknown, In = Out> {
  at(version: number): Codec<Out>;
  /** Only for inference. */
  readonly input?: In;
}

/** What decoding gives. */
export type Value<S> = S extends Schema<infer Out, unknown> ? Out : never;
/** What encoding takes: a decoded value, or a shorthand for one. */
export type Input<S> = S extends Schema<unknown, infer In> ? In : never;

/** A schema whose codec for a version is built on first use. */
export function schema<Out, In = Out>(build: (version: number) => Codec<Out>): Schema<Out, In> {
  const built: Codec<Out>[] = [];
  return { at: (version) => (built[version] ??= build(version)) };
}

/** A type that changed: each key is the first version to use that form. */
export function byVersion<Forms extends Record<number, Schema>>(
  forms: Forms,
): Schema<Value<Forms[keyof Forms]>, Input<Forms[keyof Forms]>> {
  const firsts = Object.keys(forms).map(Number);
  return schema((version) => {
    const first = firsts.findLast((candidate) => candidate <= version) ?? Math.min(...firsts);
    return (forms[first] as Schema<Value<Forms[keyof Forms]>>).at(version);
  });
}

const fastCodecs = new WeakMap<Codec, Codec>();

/** The codec for a whole value, such as an operation's argument. */
export function fast<Out>(type: Schema<Out, unknown>, version: number): Codec<Out> {
  const general = type.at(version);
  let codec = fastCodecs.get(general);
  if (!codec) {
    codec = structureOf(general) ? new FastCodec(general) : general;
    fastCodecs.set(general, codec);
  }
  return codec as Codec<Out>;
}

/** Reads the element that the reader has just opened, after matching its tag. */
export function readElement<Out>(reader: Reader, codec: Codec<Out>): Out {
  if (typeof codec.tags === "number") reader.expect(codec.tags);
  return codec.read(reader);
}

export function decode<Out>(type: Schema<Out, unknown>, bytes: Buffer, version: number, notes?: string[]): Out {
  const reader = new Reader(bytes, notes);
  reader.openOnly(0, bytes.length);
  return readElement(reader, fast(type, version));
}

export function encode<In>(type: Schema<unknown, In>, value: NoInfer<In>, version: number, lenient = false): Buffer {
  const writer = new Writer(lenient);
  fast(type, version).write(writer, value);
  return writer.finish();
}

export function unexpectedTag(tag: Tag): DecodeError {
  return new DecodeError(`${tagName(tag)} is not expected here`);
}
