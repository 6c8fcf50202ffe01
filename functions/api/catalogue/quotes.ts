// The price tester: what a tariff would charge, by the code that charges.
import { z } from "zod";
import { dataRates, rateApn, rateCall, rateSms } from "../../../layers/charging/rating/lookup.ts";
import { MEGABYTE, measureOf, UNITS } from "../../../layers/charging/rating/rate.ts";
import type { Tariff } from "../../../layers/charging/rating/tariff.ts";
import { workingsOf } from "../../../layers/charging/workings.ts";
import { invalid } from "../http/answers.ts";
import { Currency, integer, Name, ShownAmount, Time, text } from "../http/fields.ts";
import { route } from "../http/route.ts";
import { ApnName } from "../subscribers/gprs-subscription.ts";
import { entryOf } from "./entries.ts";

const DAY_SECONDS = 86_400;

export const Workings = z.object({
  prefix: z.string().optional(),
  apn: z.string().optional(),
  price: ShownAmount.describe("Outside any bands"),
  unit: z.enum(UNITS),
  used: z.number(),
  billed: z.number().describe("The use in whole increments"),
  covered: z.number().describe("How much of that bundles covered. The lines hold the rest"),
  firstIncrement: z.int().optional(),
  increment: z.int().optional(),
  lines: z.array(
    z.object({
      units: z.number(),
      price: ShownAmount.describe("For a minute, a message or a megabyte"),
      amount: ShownAmount,
      from: Time.optional(),
      band: z
        .object({ days: z.array(z.string()).optional(), from: z.string(), to: z.string(), timeZone: z.string() })
        .optional(),
    }),
  ),
  setupFee: ShownAmount.optional(),
  cost: ShownAmount,
});

const visited = text(/^\+\d{1,15}$/, '"+" and digits')
  .optional()
  .describe("While roaming: the serving node's address, or its first digits");
const party = {
  number: text(/^(\+\d{1,15}|\d{1,6})$/, '"+" and digits, or up to 6 digits of a short code'),
  incoming: z.boolean().optional(),
  visited,
};

const QuoteBody = z.discriminatedUnion(
  "kind",
  [
    z.strictObject({
      kind: z.literal("call"),
      ...party,
      seconds: integer(0, DAY_SECONDS),
      answeredAt: z.iso
        .datetime({ offset: true, abort: true, error: 'must be a time such as "2026-03-01T08:00:00Z"' })
        .refine((time) => /^2[01]/.test(time), "must be in the years 2000 to 2199")
        .optional(),
    }),
    z.strictObject({ kind: z.literal("sms"), ...party }),
    z.strictObject({
      kind: z.literal("data"),
      apn: ApnName,
      megabytes: z.number("must be from 0 to 1000000").min(0).max(1_000_000).optional(),
      seconds: integer(0, DAY_SECONDS).optional(),
      visited,
    }),
  ],
  'must be "call", "sms" or "data"',
);

function quote(tariff: Tariff, body: z.output<typeof QuoteBody>, now: number): z.output<typeof Workings> | undefined {
  if (body.kind === "call") {
    const rate = rateCall(tariff, body.incoming ? "incoming" : "voice", body.number, body.visited);
    const startedAt = body.answeredAt ? Date.parse(body.answeredAt) : now;
    return rate && workingsOf({ rate, startedAt }, body.seconds);
  }
  if (body.kind === "sms") {
    const rate = rateSms(tariff, body.incoming ? "incomingSms" : "sms", body.number, body.visited);
    return rate && workingsOf({ rate }, 1);
  }
  const rate = rateApn(dataRates(tariff, body.visited), body.apn);
  if (!rate) return undefined;
  const [field, each] = rate.unit === "octets" ? (["megabytes", MEGABYTE] as const) : (["seconds", 1] as const);
  const use = body[field];
  if (use === undefined)
    throw invalid(422, [{ field, detail: `is required, as this APN is rated by ${measureOf(rate)}` }]);
  return workingsOf({ rate }, Math.round(use * each));
}

export const quoteRoutes = {
  quotePrice: route({
    method: "POST",
    path: "/v1/tariffs/{id}/quotes",
    scope: "read",
    summary: "Work out what a call, a message or some data would cost on a tariff",
    params: z.object({ id: Name }),
    body: QuoteBody,
    answer: z.object({ currency: Currency, workings: Workings.optional().describe("Absent where no rate matches") }),
    async handle(platform, { params: { id }, body }) {
      const tariff = (await entryOf(platform, "tariff", id)).value;
      return { currency: tariff.currency, workings: quote(tariff, body, platform.now()) };
    },
  }),
};
