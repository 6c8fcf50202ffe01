// The vocabulary that schemas are written in.
export { choice, extensibleChoice } from "./choice.ts";
export { defaulted, explicit, implicit, optional, since, tagged, until } from "./fields.ts";
export { sequenceOf } from "./list.ts";
export { objectIdentifier } from "./object-identifier.ts";
export { type Opaque, opaque } from "./opaque.ts";
export { bitString, boolean, enumerated, integer, nullType } from "./primitives.ts";
export { byVersion, decode, encode, type Input, type Schema, type Value } from "./schema.ts";
export { sequence } from "./sequence.ts";
export { containing, ia5String, isRaw, octets, type Raw, viewed } from "./strings.ts";
export type { JsonSchema, View } from "./structure.ts";
export type { Writer } from "./writer.ts";
