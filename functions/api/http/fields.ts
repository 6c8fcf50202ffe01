// The fields that several resources share. A message finishes the sentence that the field's name begins.
import { z } from "zod";
import { DECIMAL_MONEY } from "../../../layers/charging/money.ts";
import { DIALOGUE_ID } from "../../../layers/platform/dialogues/ids.ts";
import { invalid } from "./answers.ts";

/** Later checks may rely on the pattern. */
export function text(pattern: RegExp, form: string): z.ZodString {
  const error = `must be ${form}`;
  return z.string(`${error}, as a string`).regex(pattern, { error, abort: true });
}

export function integer(min: number, max: number): z.ZodInt {
  return z.int(`must be a whole number from ${min} to ${max}`).min(min).max(max);
}

/** An integer in a path or query. */
export function integerText(min: number, max: number): z.ZodPipe<z.ZodString, z.ZodType<number, string>> {
  const digits = text(/^(0|[1-9]\d{0,14})$/, `a whole number from ${min} to ${max}`);
  return digits.pipe(z.transform((value: string) => Number(value)).pipe(integer(min, max)));
}

export function decimal(pattern: RegExp, decimals = 6): z.ZodString {
  const form = 'a decimal string such as "0.60"';
  const error = ({ input }: { input: unknown }): string =>
    `must be ${form}${typeof input === "number" ? ": a JSON number is binary, and may not hold an amount exactly" : ""}`;
  return z
    .string({ error })
    .regex(pattern, { error: `must be ${form}, of up to 9 digits and ${decimals} decimals`, abort: true });
}

export const Amount = decimal(DECIMAL_MONEY);
export const SignedAmount = decimal(new RegExp(`^[-+]?${DECIMAL_MONEY.source.slice(1)}`));
/** A balance may have more digits than any one request. */
export const ShownAmount = z.string().regex(/^-?\d+\.\d{2,6}$/);

export const Currency = text(/^[A-Z]{3}$/, 'an ISO 4217 code such as "EUR"');
export const Imsi = text(/^\d{6,15}$/, "6 to 15 digits");
export const E164 = text(/^\+\d{5,15}$/, '"+" and 5 to 15 digits');
export const Name = text(
  /^[A-Za-z0-9][\w.-]{0,63}$/,
  '1 to 64 letters, digits, ".", "_" or "-", from a letter or digit',
);
export const DialogueId = text(DIALOGUE_ID, "a dialogue's id");
export const Time = z.iso.datetime();
/** A date is its midnight in UTC. */
export const DateOrTime = z.union([z.iso.date(), z.iso.datetime({ offset: true })], {
  error: 'must be a date such as "2026-03-01", or a time with its offset such as "2026-03-01T08:00:00Z"',
});
export const EmergencyNumbers = z.array(text(/^\d{1,15}$/, "1 to 15 digits, as dialled")).max(100);

/** ServiceKey in TS 29.002. */
export const MAX_SERVICE_KEY = 2 ** 31 - 1;
export const ServiceKey = integer(0, MAX_SERVICE_KEY);

export const showTime = (time: number): string => new Date(time).toISOString();

/** A body may repeat the id in its path, so that what a GET gave can be PUT back. */
export function checkSameId<T>(field: string, inBody: T | undefined, inPath: T): void {
  if (inBody === undefined || inBody === inPath) return;
  throw invalid(422, [{ field, detail: `must be left out, or be ${inPath} as in the path` }]);
}
