// What an SMSC sends about a short message, and what it is told.
import { z } from "zod";
import { TPDU_TYPES } from "../../../layers/camel/sms/protocol.ts";
import { MO_CAUSES } from "../../../layers/camel/sms/ssf/node.ts";
import { MO_TPDU_TYPES, MT_TPDU_TYPES, type TpduType } from "../../../layers/camel/subscription/sms.ts";
import { textPattern } from "../../../layers/ss7/numbers/alphabet.ts";
import { DialogueId, E164, Imsi, integer, Name, text } from "../http/fields.ts";
import { instruction, Location, octets } from "./call-schemas.ts";
import { Simulation } from "./simulation.ts";

/** TS 23.040 9.1.2.5: ten octets of digits or of packed characters. */
const Address = z.union(
  [
    z.string().regex(/^(\+\d{1,20}|\d{1,20})$/),
    z.strictObject({
      text: z
        .string()
        .min(1)
        .regex(new RegExp(textPattern(10))),
    }),
  ],
  'must be up to 20 digits, with "+" in front if they are international, or a name of up to 11 characters like {"text":"Bank"}',
);

/** The fields that only some TPDUs have (TS 23.078 7.6.1.2.2). */
const ONLY_IN: Record<string, readonly TpduType[]> = {
  called: MO_TPDU_TYPES,
  calling: ["sms-DELIVER"],
  dataCodingScheme: ["sms-SUBMIT", ...MT_TPDU_TYPES],
  validityPeriod: ["sms-SUBMIT"],
  imeisv: MO_TPDU_TYPES,
  msClassmark2: MO_TPDU_TYPES,
  gprsMsClass: MO_TPDU_TYPES,
};

const USUAL_TPDU = { mo: "sms-SUBMIT", mt: "sms-DELIVER" } as const;
export const tpduOf = (body: { case: "mo" | "mt"; tpdu?: TpduType }): TpduType => body.tpdu ?? USUAL_TPDU[body.case];

export const SmsBody = z
  .strictObject({
    case: z.enum(["mo", "mt"]),
    imsi: Imsi,
    simulation: Simulation,
    tpdu: z.enum([...MO_TPDU_TYPES, ...MT_TPDU_TYPES]).optional(),
    called: Address.optional(),
    calling: Address.optional(),
    smscAddress: E164.optional(),
    switch: Name.optional(),
    node: z
      .strictObject({
        type: z.enum(["msc", "sgsn"]),
        address: E164.optional(),
        vlrNumber: E164.optional(),
        cell: Location.shape.cell,
        rac: integer(0, 255).optional(),
      })
      .optional(),
    firstOctet: octets(1, 1).optional(),
    protocolIdentifier: octets(1, 1).optional(),
    dataCodingScheme: octets(1, 1).optional(),
    validityPeriod: text(/^([0-9a-f]{2}|[0-9a-f]{14})$/, "1 or 7 octets in lower-case hex").optional(),
    imeisv: text(/^\d{16}$/, "16 digits").optional(),
    msClassmark2: octets(3, 3).optional(),
    gprsMsClass: z
      .strictObject({ mSNetworkCapability: octets(1, 8), mSRadioAccessCapability: octets(1, 50).optional() })
      .optional(),
  })
  .superRefine((body, context) => {
    const fault = (path: string[], message: string): void => context.addIssue({ code: "custom", path, message });
    const tpdu = tpduOf(body);
    const { firstOctet, node } = body;
    const indicator = TPDU_TYPES[body.case].indexOf(tpdu);
    if (indicator < 0) return fault(["tpdu"], `does not apply to the case ${body.case}`);
    if (body.case === "mo" && !body.called) fault(["called"], "is required");
    if (firstOctet && (Number.parseInt(firstOctet, 16) & 3) !== indicator) {
      fault(["firstOctet"], `must have the message type indicator ${indicator}, for ${tpdu}`);
    }
    for (const field of Object.keys(body)) {
      if (ONLY_IN[field]?.includes(tpdu) === false) fault([field], `does not apply to ${tpdu}`);
    }
    const sgsn = node?.type === "sgsn";
    if (sgsn ? body.msClassmark2 : body.gprsMsClass) {
      fault([sgsn ? "msClassmark2" : "gprsMsClass"], `does not apply to an ${sgsn ? "SGSN" : "MSC"}`);
    }
    if (sgsn && node.vlrNumber) fault(["node", "vlrNumber"], "does not apply to an SGSN");
    if (node?.rac !== undefined && !(sgsn && node.cell)) fault(["node", "rac"], "needs an SGSN and a cell");
  });

export const SmsEventBody = z.discriminatedUnion("event", [
  z.strictObject({ event: z.enum(["submitted", "delivered"]) }),
  z.strictObject({
    event: z.literal("failed"),
    cause: z
      .union(
        [z.enum(MO_CAUSES), integer(0, 127)],
        `must be an RP-Cause from 0 to 127, or one of ${MO_CAUSES.join(", ")}`,
      )
      .optional(),
  }),
]);

const Shown = z.union([z.string(), z.object({ text: z.string() })]).optional();

const Instruction = z.discriminatedUnion("type", [
  instruction("continue", {}),
  instruction("connect", { calling: Shown, destination: Shown, smscAddress: z.string().optional() }),
  instruction("release", { cause: z.int(), reason: z.string().optional() }),
]);

export const SmsAnswer = z.object({
  id: DialogueId,
  smsReferenceNumber: z.string(),
  instructions: z.array(Instruction),
  defaultHandling: z.enum(["continue", "release"]).describe("What to do alone if Caravan cannot be reached"),
  done: z.boolean().describe("No further instruction will come, and no result need be reported"),
});
