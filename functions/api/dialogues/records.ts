import { z } from "zod";
import { UNCHARGED } from "../../../layers/machine/dialogue.ts";
import { DIALOGUE_ID, idsFrom } from "../../../layers/platform/dialogues/ids.ts";
import { getRecord, readRecords } from "../../../layers/platform/dialogues/records.ts";
import { BundleUnits } from "../accounts/bundles.ts";
import { found } from "../http/answers.ts";
import { Currency, DateOrTime, DialogueId, Imsi, ShownAmount, Time } from "../http/fields.ts";
import { listed, listOf, PageQuery, positionOf } from "../http/paging.ts";
import { route } from "../http/route.ts";

/** Each role adds fields of its own. */
export const Summary = z.looseObject({
  id: DialogueId,
  role: z.string(),
  state: z.string(),
  imsi: z.string().optional(),
  startedAt: Time,
  endedAt: Time.optional(),
  outcome: z.string().optional(),
  detail: z.string().optional(),
  tariff: z.string().optional(),
  tariffVersion: z.int().optional().describe("The version of the tariff that priced or blocked the use"),
  currency: Currency.optional(),
  charge: ShownAmount.optional(),
  unpaid: ShownAmount.optional(),
  refundDue: ShownAmount.optional().describe(
    "What a late report showed to be too much, and the account could not take back",
  ),
  uncharged: z.enum(UNCHARGED).optional().describe("Why use was let through without a charge"),
  estimated: z.boolean().optional(),
  bundles: z.array(BundleUnits).optional(),
});

export const PeriodQuery = PageQuery.extend({
  imsi: Imsi.optional(),
  from: DateOrTime.optional(),
  to: DateOrTime.optional(),
});

/** Ids sort by time only while that fits their nine digits in base 36. */
const LAST_TIME = 36 ** 9 - 1;
const idsAt = (time: number): string => idsFrom(Math.min(Math.max(time, 0), LAST_TIME));

export const recordRoutes = {
  listRecords: route({
    method: "GET",
    path: "/v1/records",
    scope: "read",
    summary: "List the records of ended dialogues, newest first",
    query: PeriodQuery,
    answer: listOf(Summary),
    async handle(platform, { query: { limit, cursor, imsi, from, to } }) {
      const after = idsAt(from ? Date.parse(from) : 0);
      const end = idsAt(to ? Date.parse(to) : LAST_TIME);
      const position = positionOf("records", cursor, DIALOGUE_ID);
      const before = position && position < end ? position : end;
      if (after >= before) return listed("records", [], undefined);
      const { records, next } = await readRecords(platform, { after, before, descending: true, limit }, imsi);
      const summaries = records.map(({ summary }) => summary);
      return listed("records", summaries, next);
    },
  }),
  getRecord: route({
    method: "GET",
    path: "/v1/records/{id}",
    scope: "read",
    summary: "Get a record",
    params: z.object({ id: DialogueId }),
    answer: Summary,
    handle: async (platform, { params: { id } }) => found(await getRecord(platform, id), `record ${id}`).summary,
  }),
};
