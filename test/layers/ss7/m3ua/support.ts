import * as fc from "fast-check";
import { expect } from "vitest";
import { EncodeError } from "../../../../layers/ss7/errors.ts";

export const SEEDED = { seed: 4666, numRuns: 1000 };

export const upTo = (max) => fc.integer({ min: 0, max });
export const octets = (minLength, maxLength) =>
  fc.uint8Array({ minLength, maxLength }).map((array) => Buffer.from(array));
export const shape = (required, optional = {}) =>
  fc.record({ ...required, ...optional }, { requiredKeys: Object.keys(required), noNullPrototype: true });

/** Valid bytes with a few octets changed, and sometimes cut short. */
export const damaged = (valid) =>
  fc
    .tuple(valid, fc.array(fc.tuple(fc.nat(), upTo(255)), { minLength: 1, maxLength: 3 }), fc.nat())
    .map(([source, edits, cut]) => {
      const copy = Buffer.from(source);
      for (const [at, value] of edits) copy[at % copy.length] = value;
      return cut % 4 ? copy : copy.subarray(0, (cut >> 2) % copy.length);
    });

/** A valid value with one field, at any depth, replaced by arbitrary JSON. */
const misshapen = (valid) =>
  fc
    .tuple(valid, fc.array(fc.nat(), { minLength: 1, maxLength: 4 }), fc.jsonValue({ maxDepth: 1 }))
    .map(([value, path, junk]) => {
      const replace = (node, [step, ...rest]) => {
        if (step === undefined || typeof node !== "object" || Buffer.isBuffer(node)) return junk;
        const keys = Object.keys(node);
        const key = keys[step % keys.length];
        return Object.assign(Array.isArray(node) ? [] : {}, node, { [key]: replace(node[key], rest) });
      };
      return replace(value, path);
    });

/** The error that `action` throws, if it does. */
export function thrown(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

export function survivesDamage(wires, decode, encode, errorClass) {
  const holds = (input) => {
    const error = thrown(() => decode(input));
    if (error) expect(error).toBeInstanceOf(errorClass);
    else expect(decode(encode(decode(input)))).toEqual(decode(input));
  };
  return fc.assert(fc.property(damaged(wires), holds), { ...SEEDED, numRuns: 3000 });
}

export function survivesJunk(messages, decode, encode) {
  const holds = (value) => {
    const error = thrown(() => encode(value));
    if (error) {
      expect(error).toBeInstanceOf(EncodeError);
      expect(error.path).not.toEqual([]);
    } else expect(decode(encode(value)).type).toBe(value.type);
  };
  return fc.assert(fc.property(misshapen(messages), holds), SEEDED);
}
