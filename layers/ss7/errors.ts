/** A fault in bytes or in a value. The codecs throw nothing else. */
export abstract class CodecError extends Error {
  /** The fields and indexes that lead to the fault, outermost first. */
  readonly path: (string | number)[] = [];
  readonly reason: string;

  constructor(reason: string) {
    super(reason);
    this.name = new.target.name;
    this.reason = reason;
  }
}

/** The bytes are not what the standard describes. */
export class DecodeError extends CodecError {}

/** The value cannot be sent: a wrong shape, or out of bounds. */
export class EncodeError extends CodecError {}

/** Adds one enclosing field to a codec error's path, and hands back whatever it was given. */
export function within(step: string | number, error: unknown): unknown {
  if (error instanceof CodecError) {
    error.path.unshift(step);
    error.message = `${error.path.join(".")}: ${error.reason}`;
  }
  return error;
}

/** A short quotation of an offending value. */
export function quote(value: unknown): string {
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "a list" : "an object";
  const text = JSON.stringify(value) ?? "nothing";
  return text.length > 40 ? `${text.slice(0, 40)}...` : text;
}

export function expected(what: string, value: unknown): EncodeError {
  return new EncodeError(`expected ${what}, got ${quote(value)}`);
}

export function checkObject(value: unknown): asserts value is Record<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw expected("an object", value);
}

/** Why a size is off the standard, or nothing if it is not. */
export function sizeFault(size: number, min: number, max: number, unit: string): string | undefined {
  if (size >= min && size <= max) return undefined;
  return `has ${size} ${unit}, where the standard allows ${min === max ? min : `${min} to ${max}`}`;
}
