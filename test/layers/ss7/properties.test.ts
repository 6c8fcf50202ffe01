import { fromBER } from "asn1js";
import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decode, encode } from "../../../layers/ss7/ber/index.ts";
import { Reader } from "../../../layers/ss7/ber/reader.ts";
import { DecodeError, EncodeError } from "../../../layers/ss7/errors.ts";
import { dialoguePDUs } from "../../../layers/ss7/map/dialogue.ts";
import { arbitrary } from "./arbitrary.ts";
import { parameters as cap } from "./cap/parameters.ts";
import { parameters as map } from "./map/parameters.ts";

const dialogue = Object.entries(dialoguePDUs).map(([title, type]) => ({ title, type, context: { version: 0 } }));
const parameters = [...cap, ...map, ...dialogue];

const RUNS = { seed: 29078, numRuns: 40 };

/** JSON Schema cannot state the size of nested BER, so a value may overfill or underfill its OCTET STRING. */
function encodeOrSkip(type, value, phase) {
  try {
    return encode(type, value, phase);
  } catch (error) {
    const nested = error.path?.at(-1)?.endsWith?.("BillingChargingCharacteristics");
    const report = value.timeDurationChargingResult && error.path?.length === 0;
    fc.pre(!((nested || report) && /^has \d+ octets/.test(error.reason)));
    throw error;
  }
}

/** Whether a decoded value says all that was given, allowing for shorthands and defaults. */
function says(decoded, given) {
  if (given?.hex !== undefined) return true;
  if (decoded?.allCallSegments && given.allCallSegments === undefined) return says(decoded.allCallSegments, given);
  if (typeof given === "number") return given === (decoded.value ?? decoded) || typeof decoded === "string";
  if (typeof given === "string") {
    if (Array.isArray(decoded)) return decoded.length === given.replaceAll("0", "").length;
    if (decoded.digits === undefined) return given === decoded || given.toLowerCase() === decoded;
    return given === (decoded.natureOfAddress === "international" ? "+" : "") + decoded.digits;
  }
  if (given === null || typeof given === "boolean") return given === decoded;
  if (Array.isArray(given)) {
    const inOrder = given.every((item, index) => says(decoded[index], item));
    return given.length === decoded.length && (inOrder || given.every((name) => decoded.includes(name)));
  }
  // Code 5 makes an SMS address alphanumeric, whatever its digits were.
  if (given.natureOfAddress === 5 && decoded.text !== undefined) return true;
  return Object.entries(given).every(([name, part]) => name in decoded && says(decoded[name], part));
}

function ourStructure(reader) {
  const { tag, constructed, start, end } = reader;
  const children = [];
  for (let at = start; constructed && at < end; ) {
    reader.open(at, end);
    at = reader.next;
    children.push(ourStructure(reader));
  }
  return [tag & 3, tag >> 2, end - start, children];
}

function theirStructure({ idBlock, lenBlock, valueBlock }) {
  const children = idBlock.isConstructed ? valueBlock.value.map(theirStructure) : [];
  return [idBlock.tagClass - 1, idBlock.tagNumber, lenBlock.length, children];
}

const edit = fc.record({ at: fc.nat(), drop: fc.nat(2), insert: fc.uint8Array({ maxLength: 2 }) });

function mutate(bytes, { at, drop, insert }) {
  const place = at % (bytes.length + 1);
  return Buffer.concat([bytes.subarray(0, place), insert, bytes.subarray(place + drop)]);
}

describe.each(parameters.filter(({ type }) => type).map((entry) => [entry.title, entry]))("%s", (_, entry) => {
  const { type } = entry;
  const phase = entry.context.version;
  const values = arbitrary(type.at(phase).jsonSchema());

  test("round-trips, and asn1js sees the same structure", () => {
    const property = fc.property(values, (value) => {
      const bytes = encodeOrSkip(type, value, phase);
      const notes = [];
      const decoded = JSON.parse(JSON.stringify(decode(type, bytes, phase, notes)));
      // Octets given as {hex} need not be a sound IMSI or IMEI.
      expect(notes.filter((note) => !note.endsWith("has a digit above 9"))).toEqual([]);
      expect(says(decoded, value), JSON.stringify(decoded)).toBe(true);
      expect(encode(type, decoded, phase, notes.length > 0).toString("hex")).toBe(bytes.toString("hex"));

      const reader = new Reader(bytes);
      reader.openOnly(0, bytes.length);
      const { offset, result } = fromBER(new Uint8Array(bytes));
      expect(offset).toBe(bytes.length);
      expect(ourStructure(reader)).toEqual(theirStructure(result));
    });
    return fc.assert(property, RUNS);
  });

  test("mutated, is refused with a typed error or read as a value that can be written", () => {
    const flip = fc.record({
      at: fc.nat(),
      drop: fc.constant(1),
      insert: fc.uint8Array({ minLength: 1, maxLength: 1 }),
    });
    const property = fc.property(values, fc.array(fc.oneof(edit, flip, flip), { minLength: 8 }), (value, edits) => {
      const bytes = encodeOrSkip(type, value, phase);
      for (const change of edits) {
        const notes = [];
        let decoded: unknown;
        try {
          decoded = decode(type, mutate(bytes, change), phase, notes);
        } catch (error) {
          if (error instanceof DecodeError) continue;
          throw error;
        }
        const again = decode(type, encode(type, decoded, phase, true), phase);
        if (notes.length === 0) expect(again).toEqual(decoded);
      }
    });
    return fc.assert(property, { ...RUNS, numRuns: 15 });
  });

  test("refuses arbitrary JSON in place of any part with a typed error, if at all", () => {
    const property = fc.property(values, fc.nat(), fc.jsonValue({ maxDepth: 1 }), (value, pick, stranger) => {
      const root = structuredClone({ value });
      const places = [];
      const visit = (holder) => {
        for (const [key, part] of Object.entries(holder)) {
          places.push([holder, key]);
          if (typeof part === "object" && part !== null) visit(part);
        }
      };
      visit(root);
      const [holder, key] = places[pick % places.length];
      holder[key] = stranger;
      try {
        encode(type, root.value, phase);
      } catch (error) {
        expect(error).toBeInstanceOf(EncodeError);
      }
    });
    return fc.assert(property, { ...RUNS, numRuns: 15 });
  });
});
