// The octets of indicators that come before a number's digits, taken as one big-endian integer.
import { generate, lines, literal } from "../ber/generate.ts";
import type { JsonSchema } from "../ber/index.ts";
import { Writer } from "../ber/writer.ts";
import { EncodeError, expected, within } from "../errors.ts";

/** Some adjacent bits. */
export interface Indicator<Value = unknown> {
  readonly shift: number;
  readonly max: number;
  /** What each code shows as. */
  readonly values: readonly Value[];
  readonly codes: ReadonlyMap<unknown, number>;
  /** The code that is sent where none is given. */
  readonly usual: number;
  readonly jsonSchema: JsonSchema;
}

function indicator<Value>(shift: number, values: Value[], usual: Value, jsonSchema: JsonSchema): Indicator<Value> {
  const codes = new Map(values.map((value, code) => [value, code]));
  return { shift, max: values.length - 1, values, codes, usual: values.indexOf(usual), jsonSchema };
}

export function flag(shift: number): Indicator<boolean> {
  return indicator(shift, [false, true], false, { type: "boolean", default: false });
}

export function numeric(shift: number, width: number): Indicator<number> {
  const values = Array.from({ length: 1 << width }, (_, code) => code);
  return indicator(shift, values, 0, { type: "integer", minimum: 0, maximum: values.length - 1 });
}

/** A code without a name shows as its number, and a number does for any code. */
export function named<const Name extends string>(
  shift: number,
  width: number,
  names: Record<Name, number>,
  usual: NoInfer<Name>,
): Indicator<Name | number> {
  const numbers = numeric(shift, width);
  const keys = Object.keys(names) as Name[];
  const values = numbers.values.map((code) => keys.find((name) => names[name] === code) ?? code);
  const jsonSchema = { anyOf: [{ type: "string", enum: keys }, numbers.jsonSchema], default: usual };
  const shown = indicator(shift, values, usual, jsonSchema);
  return { ...shown, codes: new Map([...numbers.codes, ...shown.codes]) };
}

export type Indicators = Record<string, Indicator>;

export type Shown<Fields extends Indicators> = { [K in keyof Fields]: Fields[K]["values"][number] } & {
  /** The spare and extension bits that are not as the standard sets them, in their places. */
  spare?: number;
};

type Show = (bits: number, value: object) => void;
export type WritePlain = (writer: Writer, value: unknown) => boolean;

export class Header<Fields extends Indicators> {
  readonly size: number;
  /** The header that has every default. */
  readonly usual: number;
  readonly #fields: Map<string, Indicator>;
  readonly #list: (Indicator & { name: string })[];
  readonly #spare: number;
  readonly #others: readonly string[];
  // Generated on first use: a loop over names that the engine cannot foresee takes several times as long.
  #show: Show | undefined;

  /** `own` masks the bits that the caller deals with, `ones` the extension bits; `others` are the caller's keys. */
  constructor(size: number, fields: Fields, others: readonly string[], { own = 0, ones = 0 } = {}) {
    this.size = size;
    this.#fields = new Map(Object.entries(fields));
    this.#list = Object.entries(fields).map(([name, field]) => ({ name, ...field }));
    this.#others = others;
    this.usual = this.#list.reduce((bits, { shift, usual }) => bits | (usual << shift), ones);
    this.#spare = this.#list.reduce((bits, { shift, max }) => bits & ~(max << shift), (256 ** size - 1) & ~own);
  }

  bitsAt(bytes: Buffer, start: number): number {
    let bits = 0;
    for (let at = start; at < start + this.size; at++) bits = (bits << 8) | (bytes[at] as number);
    return bits;
  }

  /** Adds the indicators to `value`. */
  show<Value extends object>(bits: number, value: Value): Value & Shown<Fields> {
    const shown = value as Record<string, unknown>;
    this.#show ??= generate<Show>(
      (bind) => `(bits, value) => {
        ${lines(this.#list, ({ name, shift, max, values }) => `value[${literal(name)}] = ${bind(values)}[(bits >> ${shift}) & ${max}];`)}
      }`,
    );
    this.#show(bits, shown);
    const spare = (bits ^ this.usual) & this.#spare;
    if (spare) shown.spare = spare;
    return shown as Value & Shown<Fields>;
  }

  /** `bits` with the indicators that `value` gives. */
  pack(value: Record<string, unknown>, bits: number = this.usual): number {
    let packed = bits;
    for (const name in value) {
      const given = value[name];
      if (given === undefined) continue;
      const field = this.#fields.get(name);
      if (field) {
        const code = field.codes.get(given);
        if (code === undefined) throw within(name, expected(describe(field), given));
        packed = (packed & ~(field.max << field.shift)) | (code << field.shift);
      } else if (name === "spare") {
        if (given !== ((given as number) & this.#spare))
          throw within(name, expected(`bits within 0x${this.#spare.toString(16)}`, given));
        packed ^= given as number;
      } else if (!this.#others.includes(name)) {
        throw within(name, new EncodeError("is not a field"));
      }
    }
    return packed;
  }

  /**
   * The fast path for a number that is just decimal digits and named indicators: writes it, or else nothing, and says which.
   * An odd count of digits sets the header's `odd` bit, and is followed by `filler`.
   */
  plainWriter(odd: number, filler: number): WritePlain {
    const indicator = ({ name, values, max, shift }: Indicator & { name: string }): string => `
      case ${literal(name)}:
        ${lines(values, (shown, code) =>
          typeof shown === "number"
            ? ""
            : `if (given === ${JSON.stringify(shown)}) { bits = bits & ${~(max << shift)} | ${code << shift}; continue; }`,
        )}
        return false;`;
    const shifts = Array.from({ length: this.size }, (_, index) => 8 * (this.size - 1 - index));
    return generate(
      () => `(writer, value) => {
        if (typeof value !== "object") return false;
        let digits, bits = ${this.usual};
        for (const name in value) {
          const given = value[name];
          switch (name) {
            case "digits": digits = given; continue;
            ${lines(this.#list, indicator)}
            default: return false;
          }
        }
        if (typeof digits !== "string") return false;
        const count = digits.length;
        let at = writer.length, low = 0;
        if (count & 1) bits |= ${odd};
        ${lines(shifts, (shift) => `scratch[at++] = bits >> ${shift};`)}
        for (let index = 0; index < count; index++) {
          const digit = digits.charCodeAt(index) ^ 0x30;
          if (digit > 9) return false;
          if (index & 1) scratch[at++] = low | (digit << 4);
          low = digit;
        }
        if (count & 1) scratch[at++] = low | ${filler << 4};
        writer.length = at;
        return true;
      }`,
      { scratch: Writer.scratch },
    );
  }

  write(writer: Writer, bits: number): void {
    for (let shift = 8 * this.size - 8; shift >= 0; shift -= 8) writer.octet(bits >> shift);
  }

  /** Describes an object with the indicators and the caller's own keys, of which the first is required. */
  jsonSchema(own: Record<string, JsonSchema>): JsonSchema {
    const indicators = Object.fromEntries(this.#list.map(({ name, jsonSchema }) => [name, jsonSchema]));
    return {
      type: "object",
      properties: { ...indicators, ...own, ...(this.#spare ? { spare: remnant(this.#spare) } : {}) },
      required: Object.keys(own).slice(0, 1),
      additionalProperties: false,
    };
  }
}

function describe({ values, max }: Indicator): string {
  const names = values.filter((value) => typeof value !== "number");
  return names.length ? `one of ${names.join(", ")}` : `an integer from 0 to ${max}`;
}

/** Describes something that is kept only so that a peer's octets can be written back. */
export function remnant(max: number): JsonSchema {
  return { type: "integer", minimum: 0, maximum: max, readOnly: true };
}

/** The small integer that is given for an optional field, or 0. */
export function countOf(given: unknown, name: string, max: number): number {
  const count = given ?? 0;
  if (typeof count !== "number" || !Number.isInteger(count) || count < 0 || count > max) {
    throw within(name, expected(`an integer from 0 to ${max}`, count));
  }
  return count;
}
