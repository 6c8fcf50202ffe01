// Which country a number is of, and so whether a subscriber is abroad.
import {
  type CountryCode,
  getCountryCallingCode,
  isSupportedCountry,
  parsePhoneNumberFromString,
} from "libphonenumber-js/core";
import metadata from "libphonenumber-js/metadata.max.json";

/** ISO 3166's two letters; or the calling code of a network that is in no country, such as "882". */
export type Country = string;

export const hasPlan = (country: Country | undefined): country is CountryCode =>
  isSupportedCountry(country as CountryCode, metadata);

export const callingCodeOf = (country: Country | undefined): string | undefined =>
  hasPlan(country) ? getCountryCallingCode(country, metadata) : country;

/**
 * The country of "+4915...", or nothing if no country has its code. A number that several countries share, such as a
 * toll-free one, is of the country `near` if that is among them.
 */
export function countryOf(number: string | undefined, near?: Country): Country | undefined {
  const digits = /^\+(\d+)/.exec(number ?? "")?.[1] ?? "";
  const code = [1, 2, 3]
    .map((length) => digits.slice(0, length))
    .find((each) => each in metadata.country_calling_codes || each in metadata.nonGeographic);
  const countries = metadata.country_calling_codes[code ?? ""];
  if (!countries || countries.length === 1) return countries?.[0] ?? code;
  // In North America the area code decides, also for a node's address, which need not have a subscriber number's length.
  const parsed = parsePhoneNumberFromString(code === "1" ? `+${digits.slice(0, 4)}2345678` : `+${digits}`, metadata);
  const found = parsed?.country ?? countries[0];
  if (!parsed || !hasPlan(near) || !countries.includes(near)) return found;
  parsed.country = near;
  return parsed.isValid() ? near : found;
}

/** The subscriber's own, and the serving node's. */
export interface Countries {
  home?: Country;
  visited?: Country;
  roaming?: boolean;
}

/** A node is at home if its address is of no country, or begins with one of the operator's `homePrefixes`. */
export function countriesAt(msisdn: string | undefined, node: string | undefined, homePrefixes?: string[]): Countries {
  const home = countryOf(msisdn);
  const listed = homePrefixes?.some((prefix) => node?.startsWith(prefix));
  const visited = (listed ? home : undefined) ?? countryOf(node, home) ?? home;
  return { home, visited, roaming: home !== undefined && visited !== home };
}
