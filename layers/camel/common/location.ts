// Where a subscriber is, as a switch or a VLR knows it.
import type { ArgumentInput } from "../../ss7/cap/operations.ts";

export interface Location {
  vlrNumber: string;
  cell?: { mcc: string; mnc: string; lac: number; cellId: number };
  locationNumber?: string;
}

export function locationInformation(location: Location | undefined): ArgumentInput<"initialDP">["locationInformation"] {
  return (
    location && {
      ageOfLocationInformation: 0,
      "vlr-number": location.vlrNumber,
      cellGlobalIdOrServiceAreaIdOrLAI: location.cell && { cellGlobalIdOrServiceAreaIdFixedLength: location.cell },
    }
  );
}
