export interface FreeNumbers {
  /** Whole numbers that pass uncharged, beside 112 and 911. */
  emergencyNumbers?: string[];
  /** Prefixes of international numbers, and whole short codes, that pass uncharged. */
  freeNumbers?: string[];
}

/** Every mobile treats these as emergency numbers. */
const EMERGENCY = ["112", "911"];

/**
 * Why a number passes without a look at any account, if it does. A short code must match whole, or 112 would
 * open every number that begins with it.
 */
export function passesFree(
  service: FreeNumbers | undefined,
  dialled: string | undefined,
  normalised: string | undefined,
): "emergency" | "free" | undefined {
  const matches = (entry: string): boolean =>
    entry.startsWith("+") ? Boolean(normalised?.startsWith(entry)) : entry === dialled || entry === normalised;
  if (EMERGENCY.some(matches) || service?.emergencyNumbers?.some(matches)) return "emergency";
  return service?.freeNumbers?.some(matches) ? "free" : undefined;
}
