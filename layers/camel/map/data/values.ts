// Between MAP's values and ours.
import { encode, type Schema } from "../../../ss7/ber/index.ts";
import { CodecError } from "../../../ss7/errors.ts";
import { digitsOf } from "../../../ss7/numbers/index.ts";

type Address = Parameters<typeof digitsOf>[0];

/** An AddressString as we keep numbers: "+" and an international one, or digits, "*" and "#". */
export function numberOf(address: Address): string | undefined {
  const { digits = "", natureOfAddress } = digitsOf(address) ?? {};
  if (natureOfAddress === "international") return titleIn(address);
  return /^[\dab]{1,15}$/.test(digits) ? digits.replaceAll("a", "*").replaceAll("b", "#") : undefined;
}

/** One that can only be international, such as a node's, whatever nature it claims. */
export function titleIn(address: Address): string | undefined {
  const digits = digitsOf(address)?.digits ?? "";
  return /^\d{1,15}$/.test(digits) ? `+${digits}` : undefined;
}

/** ASN.1's NULL where the flag is set. */
export const flag = (set: unknown): null | undefined => (set ? null : undefined);

export const nonEmpty = <T>(items: T[] | undefined): T[] | undefined => (items?.length ? items : undefined);

export const isActive = (item: { active?: boolean } | undefined): boolean =>
  item !== undefined && item.active !== false;

/** Why a value cannot be sent, if it cannot. What a peer sent may be off the standard, and so not fit to pass on. */
export function faultIn(type: Schema, value: unknown, version: number): CodecError | undefined {
  try {
    encode(type, value, version);
    return undefined;
  } catch (error) {
    if (error instanceof CodecError) return error;
    throw error;
  }
}
