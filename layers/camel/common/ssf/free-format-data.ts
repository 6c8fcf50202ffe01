// What FurnishChargingInformation puts in a record, for a call, a short message or a PDP context alike.

/** TS 23.078 4.6.2.12 */
const MOST_OCTETS = 160;

export interface Furnished {
  /** In hex. */
  freeFormatData: string;
  appendFreeFormatData?: string | number;
}

/** The data after one more operation. What would go beyond the limit is discarded. */
export function furnish(held: string | undefined, { freeFormatData, appendFreeFormatData }: Furnished): string {
  const kept = appendFreeFormatData === "append" ? (held ?? "") : "";
  return (kept + freeFormatData).slice(0, 2 * MOST_OCTETS);
}
