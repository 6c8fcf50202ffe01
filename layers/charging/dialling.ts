// From the digits that were dialled to the number that is rated, barred or passed as an emergency.
import {
  type CountryCode,
  getExampleNumber,
  isValidPhoneNumber,
  Metadata,
  parsePhoneNumberFromString,
} from "libphonenumber-js/core";
import examples from "libphonenumber-js/examples.mobile.json";
import metadata from "libphonenumber-js/metadata.max.json";
import { type Country, callingCodeOf, hasPlan } from "./countries.ts";

/** Longer numbers are taken to be national numbers dialled without a prefix. */
const LONGEST_SHORT_CODE = 6;
/**
 * Service codes such as #31#, and then the number. Only a closing # may follow three digits, or 112 would open whatever
 * came after it. The signalling has * and # as a, b or c.
 */
const AFTER_SERVICE_CODES = /^(?:[*#a-c]{1,2}\d{2,3}[#bc])*(\d{4,}|\d+(?=[#bc]?$))/;
/** North America's service codes, such as *67, end in no #. */
const VERTICAL_CODE = /^[*ab]\d\d(?=\d{3})/;

/** "+" and the international number, as understood in `country`. A short code, or a service code alone, stays as it is. */
export function normalise(
  { digits: dialled, natureOfAddress }: { digits: string; natureOfAddress?: string | number },
  country: Country | undefined,
): string {
  const plain = callingCodeOf(country) === "1" ? dialled.replace(VERTICAL_CODE, "") : dialled;
  // Whatever else stands around a long number, a switch may connect it.
  const digits = AFTER_SERVICE_CODES.exec(plain)?.[1] ?? /\d{7,}/.exec(plain)?.[0];
  if (!digits) return dialled;
  if (natureOfAddress === "international") return `+${digits.replace(/^00/, "")}`;
  if (digits.length <= LONGEST_SHORT_CODE) return shortNumber(digits, country) ?? digits;
  const exit = exitCodeIn(digits, country);
  // No national number begins with 0, but one may begin like an exit code that does not.
  if (exit && (natureOfAddress !== "national" || exit.startsWith("0"))) return `+${digits.slice(exit.length)}`;
  if (!country) return digits;
  const parsed = hasPlan(country) && !exit ? parsePhoneNumberFromString(digits, country, metadata) : undefined;
  return parsed?.number ?? `+${callingCodeOf(country)}${digits}`;
}

/** `normalise` for a number as text, where "+" says that it is international. */
export const normaliseText = (text: string, country: Country | undefined): string =>
  normalise(
    { digits: text.replace("+", ""), natureOfAddress: text.includes("+") ? "international" : undefined },
    country,
  );

/** Mobile networks take 00 beside their country's own prefixes. Where both fit, a valid number decides. */
function exitCodeIn(digits: string, country: Country | undefined): string | undefined {
  const plans = new Metadata(metadata);
  if (hasPlan(country)) plans.selectNumberingPlan(country);
  const fitting = [plans.numberingPlan?.IDDPrefix(), "00"].flatMap(
    (prefix) => (prefix && digits.match(`^(?:${prefix})`)?.[0]) ?? [],
  );
  return fitting.find((code) => isValidPhoneNumber(`+${digits.slice(code.length)}`, metadata)) ?? fitting[0];
}

/** A few small countries have subscriber numbers no longer than others' short codes. */
function shortNumber(digits: string, country: Country | undefined): string | undefined {
  if (getExampleNumber(country as CountryCode, examples, metadata)?.nationalNumber.length !== digits.length)
    return undefined;
  const parsed = parsePhoneNumberFromString(digits, country as CountryCode, metadata);
  return parsed?.isValid() ? parsed.number : undefined;
}
