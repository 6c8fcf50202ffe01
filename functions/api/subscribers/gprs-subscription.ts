// The fields of a subscriber that bear on packet data. The limits are those of TS 29.002 17.7.1.
import { z } from "zod";
import { GPRS_TRIGGER_POINTS, type GprsCsi } from "../../../layers/camel/subscription/gprs.ts";
import { text } from "../http/fields.ts";
import { csiState, distinct, serviceLogic, some } from "./call-subscription.ts";

/** TS 23.003 9.1 */
export const ApnName = text(
  /^(?=.{1,99}$)[A-Za-z0-9-]{1,63}(\.[A-Za-z0-9-]{1,63})*$/,
  'an access point name such as "internet.example"',
);

const logic = z.strictObject(serviceLogic);
const triggers = some(logic.extend({ point: z.enum(GPRS_TRIGGER_POINTS) }), GPRS_TRIGGER_POINTS.length);

/** One object for both forms, so that a mistake is named by its field. */
const Csi = logic
  .partial()
  .extend({
    ...csiState,
    phase: z.literal([3, 4]),
    triggers: triggers.check(distinct("point", ({ point }) => point)).optional(),
  })
  .superRefine((csi, context) => {
    for (const field of logic.keyof().options) {
      if ((csi[field] === undefined) === (csi.triggers !== undefined)) continue;
      const message = csi.triggers ? "belongs in each of the triggers" : "is required";
      context.addIssue({ code: "custom", path: [field], message });
    }
  }) as unknown as z.ZodType<GprsCsi, GprsCsi>;

export const gprsCsis = { gprs: Csi.optional() };
