// An MSISDN as a list has it: international, national, or without the "+" or 0 that a spreadsheet has dropped.
import { type CountryCode, type PhoneNumber, parsePhoneNumberFromString } from "libphonenumber-js/core";
import metadata from "libphonenumber-js/metadata.max.json";
import { callingCodeOf, countryOf, hasPlan } from "../../../layers/charging/countries.ts";
import { CellError, digitsOf } from "../cells.ts";
import { quoted } from "../report.ts";

const GIVE_COUNTRY = "add --country, as in --country DE, or begin it with + and the country code";

/** From ISO 3166's two letters, or a calling code. */
export function countryNamed(text: string): CountryCode {
  const code = /^(?:\+|00)?(\d{1,3})$/.exec(text)?.[1];
  const country = code ? metadata.country_calling_codes[code]?.[0] : text.toUpperCase();
  if (hasPlan(country)) return country;
  throw new Error(
    `--country ${quoted(text)} is no country: give its two letters, such as DE or GB, or its calling code`,
  );
}

const parsed = (number: string): PhoneNumber | undefined => parsePhoneNumberFromString(number, metadata);
const isMobile = (number: string): boolean => parsed(number)?.getType()?.includes("MOBILE") ?? false;

export function msisdnOf(text: string, country?: CountryCode): string {
  const number = numberOf(digitsOf(text), country);
  if (!/^\+[1-9]\d{4,14}$/.test(number)) throw new CellError("must have 5 to 15 digits, from its country code on");
  // "+49 0151 ..." has a national 0 too many, but in Italy the 0 belongs to the number.
  const withoutZero = /^(\+|00)\d{1,3}[ -]0/.test(text) ? parsed(number) : undefined;
  return withoutZero?.isValid() ? withoutZero.number : number;
}

function numberOf(digits: string, country: CountryCode | undefined): string {
  if (/^(\+|00)/.test(digits)) return digits.replace(/^00/, "+");
  if (!country) {
    if (digits.startsWith("0")) throw new CellError(`is national: ${GIVE_COUNTRY}`);
    if (!countryOf(`+${digits}`) || parsed(`+${digits}`)?.isPossible()) return `+${digits}`;
    throw new CellError(`has the wrong length for an international number. If it is national, ${GIVE_COUNTRY}`);
  }
  const national = parsePhoneNumberFromString(digits, country, metadata);
  const fits = national?.isPossible() ? national.number : undefined;
  const number = digits.startsWith("0") ? fits : either(fits, `+${digits}`, country);
  if (!number) throw new CellError(`has the wrong length for a number of ${country}`);
  return number;
}

/** Digits alone may have lost a 0 or a "+". A subscriber's number is a mobile one, and most likely of `country`. */
function either(national: string | undefined, international: string, country: CountryCode): string | undefined {
  const readings = national ? [national, international] : [international];
  const mobile = readings.find(isMobile);
  if (mobile) return mobile;
  const other = parsed(international);
  if (other?.isPossible() && other.countryCallingCode === callingCodeOf(country)) return international;
  if (!other?.isValid()) return national;
  if (!national) return international;
  throw new CellError(`could be ${national} or ${international}: begin it with + and the country code`);
}
