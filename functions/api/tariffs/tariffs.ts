import { z } from "zod";
import { bareTerms } from "../../../layers/charging/rating/document.ts";
import { subscriberOn } from "../../../layers/platform/subscribers/subscribers.ts";
import { deleteTariff, putTariff } from "../../../layers/platform/tariffs/changes.ts";
import { listTariffs } from "../../../layers/platform/tariffs/directory.ts";
import { documentOf } from "../../../layers/platform/tariffs/search.ts";
import { found, Problem } from "../http/answers.ts";
import { Currency, checkSameId, Name, text } from "../http/fields.ts";
import { listed, listOf, PageQuery, positionOf } from "../http/paging.ts";
import { route } from "../http/route.ts";
import { checkCurrency, listingOf, shownVersion } from "./finding.ts";
import { TariffBody } from "./schemas.ts";

/** Of its rates as they are stored, in characters. Any tariff that fits a PUT is within it. */
const LONGEST_DOCUMENT = 2_500_000;

const path = "/v1/tariffs/{id}";
const params = z.object({ id: Name });
const answer = TariffBody.safeExtend({ id: Name });

export const tariffRoutes = {
  listTariffs: route({
    method: "GET",
    path: "/v1/tariffs",
    scope: "read",
    summary: "List tariffs, without their rates",
    query: PageQuery,
    answer: listOf(z.object({ id: Name, currency: Currency })),
    async handle({ catalogue }, { query: { limit, cursor } }) {
      const { tariffs, next } = await listTariffs(catalogue, { after: positionOf("tariffs", cursor), limit });
      return listed("tariffs", tariffs, next);
    },
  }),
  getTariff: route({
    method: "GET",
    path,
    scope: "read",
    summary: "Get a tariff's current version",
    params,
    answer: answer.safeExtend({
      ratesOmitted: z.int().optional().describe("It is too large for one answer, and this many rates are left out"),
    }),
    async handle(platform, { params: { id } }) {
      const { version, terms, rates, length } = await shownVersion(platform, id);
      // PUT refuses this field, so nobody loses the rates by putting the answer back.
      if (length > LONGEST_DOCUMENT) return { id, ...bareTerms(terms), ratesOmitted: rates };
      return { id, ...(await documentOf(platform, { id, version }, terms)) };
    },
  }),
  putTariff: route({
    method: "PUT",
    path,
    scope: "provision",
    summary: "Create or replace a tariff, as a new version",
    params,
    query: z.strictObject({
      replaces: text(/^(none|\d{1,10})$/, 'a version\'s number, or "none"')
        .transform((text) => (text === "none" ? null : Number(text)))
        .optional()
        .describe("The version that must be in force"),
    }),
    body: TariffBody,
    answer,
    async handle(platform, { params: { id }, query: { replaces }, body: { id: repeated, ...tariff } }) {
      checkSameId("id", repeated, id);
      await checkCurrency(platform, id, tariff.currency, "currency");
      await putTariff(platform, id, tariff, replaces);
      return { id, ...tariff };
    },
  }),
  deleteTariff: route({
    method: "DELETE",
    path,
    scope: "provision",
    summary: "Delete a tariff",
    params,
    query: z.strictObject({ force: z.enum(["true", "false"]).optional() }),
    async handle(platform, { params: { id }, query: { force } }) {
      found(await listingOf(platform, id), `tariff ${id}`);
      const user = force !== "true" && (await subscriberOn(platform, id));
      if (user) {
        const advice = "Move its subscribers, or add ?force=true and their calls will be released";
        throw new Problem(409, `Tariff ${id} is in use, by ${user.imsi} for one. ${advice}`);
      }
      await deleteTariff(platform, id);
    },
  }),
};
