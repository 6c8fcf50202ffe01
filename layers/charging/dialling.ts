// From the digits that were dialled to the number that is rated.

/** E.164's country codes have one, two or three digits, and the first two tell which. */
const COUNTRY_CODE = /^\+([17]|2[07]|3[0-469]|4[013-9]|5[1-8]|6[0-6]|8[1246]|9[0-58]|\d{3})/;

/** Longer numbers are taken to be national numbers dialled without a prefix. */
const LONGEST_SHORT_CODE = 6;

interface Plan {
  international: string[];
  national?: string;
}

const USUAL_PLAN: Plan = { international: ["00"], national: "0" };
const PLANS: Record<string, Plan> = {
  1: { international: ["011", "00"], national: "1" },
  7: { international: ["810", "00"], national: "8" },
  36: { international: ["00"], national: "06" },
  // The leading 0 is part of an Italian number.
  39: { international: ["00"] },
  61: { international: ["0011"], national: "0" },
  81: { international: ["010", "00"], national: "0" },
};

/** The country code of "+4915...". Nothing for 999 and those with a leading 0, which no country has. */
export function countryOf(number: string | undefined): string | undefined {
  const code = COUNTRY_CODE.exec(number ?? "")?.[1];
  return code === "999" || code?.startsWith("0") ? undefined : code;
}

/** Country codes: the subscriber's own, and the serving node's. */
export interface Countries {
  home?: string;
  visited?: string;
  roaming?: boolean;
}

/** A node whose title is of no country is at home. */
export function countriesAt(msisdn: string | undefined, servingNode: string | undefined): Countries {
  const home = countryOf(msisdn);
  const visited = countryOf(servingNode) ?? home;
  return { home, visited, roaming: home !== undefined && visited !== home };
}

/** "+" and the international number, as understood in `country`. Short codes and service codes stay as dialled. */
export function normalise(
  { digits: dialled, natureOfAddress }: { digits: string; natureOfAddress?: string | number },
  country: string | undefined,
): string {
  // A switch may connect a number that has * or # around it (the digits a and b), as after a CLIR code.
  const digits = /\d{7,}/.exec(dialled)?.[0] ?? dialled;
  const { international, national } = PLANS[country ?? ""] ?? USUAL_PLAN;
  if (!/^\d+$/.test(digits)) return digits;
  if (natureOfAddress === "international") return `+${digits.replace(/^00/, "")}`;
  if (digits.length <= LONGEST_SHORT_CODE) return digits;
  // No national number begins with 0, but one may begin like an exit code that does not.
  const exit = international.find(
    (prefix) => digits.startsWith(prefix) && (natureOfAddress !== "national" || prefix[0] === "0"),
  );
  if (exit) return `+${digits.slice(exit.length)}`;
  if (!country) return digits;
  // A Russian national number may itself begin with 8, so the prefix counts only in front of ten digits.
  const prefixed = national && digits.startsWith(national) && (country !== "7" || digits.length > 10);
  return `+${country}${prefixed ? digits.slice(national.length) : digits}`;
}
