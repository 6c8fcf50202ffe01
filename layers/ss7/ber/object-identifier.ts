// X.690 8.19. Nearly every identifier on the wire is one of a few application contexts and abstract syntaxes, so
// both directions remember the ones that they have converted.
import { DecodeError, expected } from "../errors.ts";
import { type Schema, schema } from "./schema.ts";
import { OBJECT_IDENTIFIER } from "./tags.ts";
import { base128 } from "./writer.ts";

const OID = /^([01]\.[1-3]?[0-9]|2\.(0|[1-9][0-9]{0,13}))(\.(0|[1-9][0-9]{0,13}))*$/;
const MAX_ARC = 10 ** 14;
const REMEMBERED = 256;

function textOf(octets: readonly number[]): string {
  const arcs: number[] = [];
  let arc = 0;
  for (const octet of octets) {
    arc = arc * 128 + (octet & 0x7f);
    if (arc >= MAX_ARC) throw new DecodeError("an arc of the object identifier has over 14 digits");
    if (octet & 0x80) continue;
    arcs.push(arc);
    arc = 0;
  }
  const [first = 0, ...rest] = arcs;
  const root = Math.min(2, Math.floor(first / 40));
  return [root, first - root * 40, ...rest].join(".");
}

/** The contents octets. */
export function octetsOf(text: unknown): number[] {
  if (typeof text !== "string" || !OID.test(text)) throw expected("an object identifier such as 0.4.0.0.1", text);
  const [first = 0, second = 0, ...rest] = text.split(".").map(Number);
  return [first * 40 + second, ...rest].flatMap((arc) => base128(arc));
}

/** By a hash of the octets. A newcomer takes the place of whatever was there. */
const received = new Array<{ octets: number[]; text: string } | undefined>(REMEMBERED).fill(undefined);
const sent = new Map<unknown, number[]>();

function textAt(bytes: Buffer, start: number, end: number): string {
  let hash = 0;
  for (let at = start; at < end; at++) hash = (hash * 31 + (bytes[at] as number)) & (REMEMBERED - 1);
  const known = received[hash];
  if (known?.octets.length === end - start) {
    let at = start;
    while (at < end && bytes[at] === known.octets[at - start]) at++;
    if (at === end) return known.text;
  }
  const octets = [...bytes.subarray(start, end)];
  const text = textOf(octets);
  received[hash] = { octets, text };
  return text;
}

export const objectIdentifier: Schema<string> = schema(() => ({
  tags: OBJECT_IDENTIFIER,
  read(reader) {
    reader.expectForm(false);
    const { bytes, start, end } = reader;
    if (end === start || (bytes[end - 1] as number) & 0x80) throw new DecodeError("the object identifier is cut short");
    return textAt(bytes, start, end);
  },
  write(writer, value, tag = OBJECT_IDENTIFIER) {
    let octets = sent.get(value);
    if (!octets) {
      octets = octetsOf(value);
      if (sent.size < REMEMBERED) sent.set(value, octets);
    }
    const mark = writer.open(tag, false);
    writer.octets(octets);
    writer.close(mark);
  },
  jsonSchema: () => ({ type: "string", pattern: OID.source }),
}));
