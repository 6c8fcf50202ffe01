// The price tester: what a tariff would charge, by the code that charges.
import { z } from "zod";
import { dataRates, rateApn, rateCall, rateSms } from "../../../layers/charging/rating/lookup.ts";
import { type Blocked, MEGABYTE, measureOf, type Rate, UNITS } from "../../../layers/charging/rating/rate.ts";
import type { TariffVersion } from "../../../layers/charging/rating/tariff.ts";
import { workingsOf } from "../../../layers/charging/workings.ts";
import { PartialVersion } from "../../../layers/platform/tariffs/partial.ts";
import { invalid } from "../http/answers.ts";
import { Currency, integer, Name, ShownAmount, Time, text } from "../http/fields.ts";
import { route } from "../http/route.ts";
import { ApnName } from "../subscribers/gprs-subscription.ts";
import { checkComplete, shownVersion, versionOf } from "./finding.ts";
import { VersionNumber } from "./versions.ts";

const DAY_SECONDS = 86_400;

const Match = z.object({
  prefix: z.string().optional(),
  apn: z.string().optional(),
  name: z.string().optional(),
  tariff: z.object({ id: Name, version: z.int() }).optional(),
});

export const Workings = Match.extend({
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
        .object({
          days: z.array(z.string()).optional(),
          dates: z.array(z.string()).optional(),
          from: z.string(),
          to: z.string(),
          timeZone: z.string(),
        })
        .optional(),
    }),
  ),
  setupFee: ShownAmount.optional(),
  graceSeconds: z.int().optional().describe("The call was no longer than this, and so is free"),
  maxCost: ShownAmount.optional().describe("The lines come to more, and the cost was cut to this"),
  cost: ShownAmount,
});

const visited = text(/^\+\d{1,15}$/, '"+" and digits')
  .optional()
  .describe("While roaming: the serving node's address, or its first digits");
const version = VersionNumber.optional().describe("In place of the one in force now, or at a later time that is given");
const Moment = z.iso
  .datetime({ offset: true, abort: true, error: 'must be a time such as "2026-03-01T08:00:00Z"' })
  .refine((time) => /^2[01]/.test(time), "must be in the years 2000 to 2199")
  .optional();
const party = {
  number: text(/^(\+\d{1,15}|\d{1,6})$/, '"+" and digits, or up to 6 digits of a short code'),
  incoming: z.boolean().optional(),
  visited,
  version,
};

const QuoteBody = z.discriminatedUnion(
  "kind",
  [
    z.strictObject({
      kind: z.literal("call"),
      ...party,
      seconds: integer(0, DAY_SECONDS),
      answeredAt: Moment,
    }),
    z.strictObject({ kind: z.literal("sms"), ...party, at: Moment }),
    z.strictObject({
      kind: z.literal("data"),
      apn: ApnName,
      megabytes: z.number("must be from 0 to 1000000").min(0).max(1_000_000).optional(),
      seconds: integer(0, DAY_SECONDS).optional(),
      visited,
      version,
      at: Moment,
    }),
  ],
  'must be "call", "sms" or "data"',
);

type Body = z.output<typeof QuoteBody>;

function rateOf(tariff: TariffVersion, body: Body, time: number): Rate | Blocked | undefined {
  if (body.kind === "data") return rateApn(dataRates(tariff, body.visited, time), body.apn);
  if (body.kind === "sms") return rateSms(tariff, { ...body, type: body.incoming ? "incomingSms" : "sms" }, time);
  return rateCall(tariff, { ...body, type: body.incoming ? "incoming" : "voice" }, time);
}

function useOf(rate: Rate, body: Body): number {
  if (body.kind !== "data") return body.kind === "call" ? body.seconds : 1;
  const [field, each] = rate.unit === "octets" ? (["megabytes", MEGABYTE] as const) : (["seconds", 1] as const);
  const use = body[field];
  if (use !== undefined) return Math.round(use * each);
  throw invalid(422, [{ field, detail: `is required, as this APN is rated by ${measureOf(rate)}` }]);
}

export const quoteRoutes = {
  quotePrice: route({
    method: "POST",
    path: "/v1/tariffs/{id}/quotes",
    scope: "read",
    summary: "Work out what a call, a message or some data would cost on a tariff",
    params: z.object({ id: Name }),
    body: QuoteBody,
    answer: z.object({
      currency: Currency,
      version: z.int(),
      workings: Workings.optional().describe("Absent where no rate matches, or the one that does is blocked"),
      blocked: Match.optional(),
    }),
    async handle(platform, { params: { id }, body }) {
      const at = body.kind === "call" ? body.answeredAt : body.at;
      const time = at ? Date.parse(at) : platform.now();
      const finding =
        body.version === undefined ? shownVersion(platform, id, time) : versionOf(platform, id, body.version);
      const stored = await finding;
      checkComplete(id, stored);
      const { version, terms } = stored;
      const tariff = new PartialVersion(platform, { id, version }, terms.currency);
      tariff.holdTerms(terms);
      const rate = await tariff.use(() => rateOf(tariff, body, time));
      const answer = { currency: terms.currency, version };
      if (rate?.blocked) return { ...answer, blocked: Match.parse(rate) };
      return { ...answer, workings: rate && workingsOf({ rate, startedAt: time }, useOf(rate, body)) };
    },
  }),
};
