// The CSIs for short messages. Barring is by `callBarring` and `odb`, as it is in MAP.
import { z } from "zod";
import { MT_TPDU_TYPES } from "../../../layers/camel/subscription/sms.ts";
import { csiState, serviceLogic, some } from "./call-subscription.ts";

const criteria = z.strictObject({ tpduTypes: some(z.enum(MT_TPDU_TYPES), MT_TPDU_TYPES.length) });

export const smsCsis = {
  moSms: z.strictObject({ ...serviceLogic, ...csiState, phase: z.literal([3, 4], "must be 3 or 4") }).optional(),
  mtSms: z
    .strictObject({ ...serviceLogic, ...csiState, phase: z.literal(4, "must be 4"), criteria: criteria.optional() })
    .optional(),
};
