// What the user says of a deck, where the deck itself does not.
import type { ImportFlags } from "../../importing.ts";
import type { ListType } from "../rate.ts";

export type DateOrder = "dmy" | "mdy" | "ymd";

export interface DeckFlags extends ImportFlags {
  type?: ListType;
  /** Of national prefixes. */
  country?: string;
  /** A caller's number, or its beginning. */
  origin?: string;
  dateOrder?: DateOrder;
  timeZone?: string;
  effective?: string;
  increment?: string;
  unit?: string;
}
