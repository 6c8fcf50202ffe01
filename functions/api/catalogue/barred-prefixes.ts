import { z } from "zod";
import { ODB_HPLMN } from "../../../layers/ss7/map/codes.ts";
import { Dialled } from "../subscribers/call-subscription.ts";

const BY_PREFIX = [
  "premiumRateInformationOGCallsBarred",
  "premiumRateEntertainementOGCallsBarred",
  ...ODB_HPLMN,
] as const;

export const BarredPrefixes = z.partialRecord(z.enum(BY_PREFIX), z.array(Dialled).max(100));
