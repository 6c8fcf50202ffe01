// The identities of areas and cells (TS 23.003 clauses 4, 12.5 and 19): a network's codes, then one or two numbers.
import type { View } from "../ber/index.ts";
import { checkObject, EncodeError, expected, within } from "../errors.ts";
import { countOf } from "./header.ts";

export type Area<Code extends string> = { mcc: string; mnc: string } & Record<Code, number>;

const NETWORK_SIZE = 3;
const FILLER = 15;

const digit = (half: number): number => 0x30 + half;

/** The two or three digits of a code as half octets, the first lowest, with the filler for a missing third. */
function halvesOf(name: string, code: unknown, least: number): number {
  const digits = typeof code === "string" && code.length <= 3 ? code : "";
  let halves = digits.length === 2 ? FILLER << 8 : 0;
  let count = 0;
  for (; count < digits.length; count++) {
    const half = digits.charCodeAt(count) ^ 0x30;
    if (half > 9) break;
    halves |= half << (4 * count);
  }
  if (count >= least && count === digits.length) return halves;
  throw within(name, expected(least === 3 ? "3 digits" : "2 or 3 digits", code));
}

const isDecimal = (octet: number): boolean => (octet & 15) <= 9 && octet >> 4 <= 9;

/** `widths` gives the bits of each number. */
function area<const Code extends string>(widths: Record<Code, number>): View<Area<Code>> {
  const codes = Object.entries<number>(widths).map(([name, bits]) => ({
    name,
    size: Math.ceil(bits / 8),
    max: 2 ** bits - 1,
  }));
  const total = codes.reduce((sum, { size }) => sum + size, NETWORK_SIZE);
  const names = ["mcc", "mnc", ...Object.keys(widths)];
  return {
    read(bytes, start, end) {
      if (end - start !== total) return undefined;
      const first = bytes[start] as number;
      const second = bytes[start + 1] as number;
      const third = bytes[start + 2] as number;
      const short = second >> 4 === FILLER;
      if (!isDecimal(first) || !isDecimal(short ? second & 15 : second) || !isDecimal(third)) return undefined;
      const mcc = String.fromCharCode(digit(first & 15), digit(first >> 4), digit(second & 15));
      let mnc = String.fromCharCode(digit(third & 15), digit(third >> 4));
      if (!short) mnc += String.fromCharCode(digit(second >> 4));
      const value: Record<string, unknown> = { mcc, mnc };
      let at = start + NETWORK_SIZE;
      for (const { name, size, max } of codes) {
        let code = 0;
        for (const stop = at + size; at < stop; at++) code = code * 256 + (bytes[at] as number);
        if (code > max) return undefined;
        value[name] = code;
      }
      return value as Area<Code>;
    },
    write(writer, value) {
      checkObject(value);
      for (const name in value) {
        if (name !== "mcc" && name !== "mnc" && name !== names[2] && name !== names[3]) {
          throw within(name, new EncodeError("is not a field"));
        }
      }
      const mcc = halvesOf("mcc", value.mcc, 3);
      const mnc = halvesOf("mnc", value.mnc, 2);
      writer.octet(mcc);
      writer.octet((mcc >> 8) | ((mnc >> 8) << 4));
      writer.octet(mnc);
      for (const { name, size, max } of codes) {
        const given = value[name];
        if (given == null) throw new EncodeError(`${name} is missing`);
        const code = countOf(given, name, max);
        for (let shift = 8 * size - 8; shift >= 0; shift -= 8) writer.octet(code >> shift);
      }
    },
    jsonSchema: () => ({
      type: "object",
      properties: {
        mcc: { type: "string", pattern: "^[0-9]{3}$" },
        mnc: { type: "string", pattern: "^[0-9]{2,3}$" },
        ...Object.fromEntries(codes.map(({ name, max }) => [name, { type: "integer", minimum: 0, maximum: max }])),
      },
      required: names,
      additionalProperties: false,
    }),
  };
}

export const locationArea = area({ lac: 16 });
export const routeingArea = area({ lac: 16, rac: 8 });
export const serviceArea = area({ lac: 16, sac: 16 });
/** Where a `sai-Present` stands beside it, `cellId` is a service area code. */
export const cell = area({ lac: 16, cellId: 16 });
export const trackingArea = area({ tac: 16 });
export const eutranCell = area({ eci: 28 });

/** The length tells the two apart. */
export const cellOrLocationArea: View<Area<"lac"> & { cellId?: number }> = {
  read: (bytes, start, end, notes) =>
    cell.read(bytes, start, end, notes) ?? locationArea.read(bytes, start, end, notes),
  write(writer, value) {
    checkObject(value);
    ("cellId" in value ? cell : locationArea).write(writer, value);
  },
  jsonSchema: (min, max) => ({ anyOf: [cell.jsonSchema(min, max), locationArea.jsonSchema(min, max)] }),
};
