// Whatever has no schema: its octets are kept as they came, and asn1js shows what is in them.
import { type AsnType, fromBER } from "asn1js";
import { checkObject, expected } from "../errors.ts";
import { fromHex, toHex } from "../hex.ts";
import { LimitError, Reader, StructureError } from "./reader.ts";
import { type Schema, schema } from "./schema.ts";
import { hexSchema } from "./strings.ts";
import { tagName } from "./tags.ts";
import type { Writer } from "./writer.ts";

export type Tree = { tag: string; hex: string } | { tag: string; children: Tree[] };

export interface Opaque {
  /** One whole element. */
  ber: string;
  /** For reading only; absent where the contents are not well-formed. */
  tree?: Tree;
}

/** The structure of the element at the start of `bytes`, if it has one. */
export function treeOf(bytes: Buffer): Tree | undefined {
  try {
    // asn1js lets a child overrun its parent, so our own reader goes first.
    const reader = new Reader(bytes);
    reader.open(0, bytes.length);
    reader.walk();
  } catch (error) {
    if (error instanceof StructureError && !(error instanceof LimitError)) return undefined;
    throw error;
  }
  try {
    const { offset, result } = fromBER(new Uint8Array(bytes));
    return offset < 0 ? undefined : branch(result);
  } catch {
    // It throws plain errors at strings and times that it cannot convert.
    return undefined;
  }
}

function branch({ idBlock, lenBlock, valueBlock, valueBeforeDecodeView }: AsnType): Tree {
  const tag = tagName((idBlock.tagNumber << 2) | (idBlock.tagClass - 1));
  if (idBlock.isConstructed)
    return { tag, children: (valueBlock as unknown as { value: AsnType[] }).value.map(branch) };
  const start = idBlock.blockLength + lenBlock.blockLength;
  return { tag, hex: toHex(Buffer.from(valueBeforeDecodeView.subarray(start, start + lenBlock.length))) };
}

export function readOpaque({ bytes, head, next, notes }: Reader): Opaque {
  const ber = toHex(bytes, head, next);
  const tree = treeOf(bytes.subarray(head, next));
  if (!tree) notes.push("is not well-formed inside");
  return tree ? { ber, tree } : { ber };
}

export function writeOpaque(writer: Writer, value: unknown): void {
  checkObject(value);
  const bytes = fromHex(value.ber);
  try {
    new Reader(bytes).openOnly(0, bytes.length);
  } catch {
    throw expected("one whole BER element", value.ber);
  }
  writer.hex(value.ber);
}

/** An open type. */
export const opaque: Schema<Opaque> = schema(() => ({
  tags: [],
  read: readOpaque,
  write: writeOpaque,
  jsonSchema: () => ({
    type: "object",
    properties: { ber: { ...hexSchema(2, 4096), format: "ber" }, tree: { readOnly: true } },
    required: ["ber"],
  }),
}));
