// A codec, and how it is made of others, which is what the fast path needs to know of it.
import type { Reader } from "./reader.ts";
import type { Tag } from "./tags.ts";
import type { Writer } from "./writer.ts";

export type JsonSchema = { readonly [keyword: string]: unknown };

export interface Codec<Out = unknown> {
  /** The type's own tag. A CHOICE has its alternatives' tags, and an open type has none. */
  readonly tags: Tag | readonly Tag[];
  /** Reads the element that the reader has just opened. The caller has matched its tag. */
  read(reader: Reader): Out;
  /** Checks and writes a value. `tag` replaces the type's own. */
  write(writer: Writer, value: unknown, tag?: Tag): void;
  /** Describes the values that a strict writer takes. */
  jsonSchema(): JsonSchema;
}

/** A field as one version has it. */
export interface Member {
  readonly name: string;
  readonly codec: Codec;
  readonly optional: boolean;
  readonly default: unknown;
}

/** A readable form of some octets. */
export interface View<Out, In = Out> {
  /** Gives nothing where the value would not write back to the same octets. */
  read(bytes: Buffer, start: number, end: number, notes: string[]): Out | undefined;
  /** Checks the value and writes its octets. */
  write(writer: Writer, value: unknown): void;
  /** Describes the values that take from `min` to `max` octets. */
  jsonSchema(min: number, max: number): JsonSchema;
  /** Only for inference. */
  readonly input?: In;
}

export interface Bounds {
  min: number;
  max: number;
}

export type Structure =
  | { kind: "sequence" | "choice"; members: readonly Member[] }
  | { kind: "explicit"; inner: Codec }
  | ({ kind: "list" | "containing"; inner: Codec } & Bounds)
  | ({ kind: "octets"; view: Pick<View<unknown>, "read" | "write"> } & Bounds)
  | ({ kind: "integer" } & Bounds)
  | { kind: "enumerated"; values: Readonly<Record<string, number>> };

// Not a property of the codec: a copy with its own `read` or `write` must not inherit it.
const structures = new WeakMap<Codec, Structure | undefined>();

/** The fast path calls a codec that has no structure as it is. */
export function structured<Out>(structure: Structure | undefined, codec: Codec<Out>): Codec<Out> {
  structures.set(codec, structure);
  return codec;
}

export const structureOf = (codec: Codec): Structure | undefined => structures.get(codec);
