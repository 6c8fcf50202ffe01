// What a deck's reader needs of the numbering plans.
import { type CountryCode, Metadata } from "libphonenumber-js/core";
import metadata from "libphonenumber-js/metadata.max.json";

export const isCallingCode = (digits: string): boolean =>
  Object.hasOwn(metadata.country_calling_codes, digits) || Object.hasOwn(metadata.nonGeographic, digits);

/** The calling code that international digits begin with. One that is not assigned has three digits (E.164). */
export const callingCodeIn = (digits: string): string =>
  [1, 2].map((length) => digits.slice(0, length)).find(isCallingCode) ?? digits.slice(0, 3);

/** What is dialled in a country before a national number, if anything, and before an international one. */
export function accessCodes(callingCode: string, country?: CountryCode): { trunk?: string; exit?: RegExp } {
  const main = country ?? metadata.country_calling_codes[callingCode]?.[0];
  if (!main) return {};
  const plans = new Metadata(metadata);
  plans.selectNumberingPlan(main);
  // The library's types leave nationalPrefix out.
  const plan = plans.numberingPlan as unknown as { nationalPrefix(): string | undefined; IDDPrefix(): string };
  return { trunk: plan.nationalPrefix() || undefined, exit: new RegExp(`^(?:${plan.IDDPrefix()})`) };
}
