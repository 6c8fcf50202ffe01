import { z } from "zod";
import type { Tariff } from "../../../layers/charging/rating/tariff.ts";
import { getAccount } from "../../../layers/platform/accounts/account.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { subscriberOn } from "../../../layers/platform/subscribers/subscribers.ts";
import { invalid, Problem } from "../http/answers.ts";
import { Currency, checkSameId, Name } from "../http/fields.ts";
import { listed, listOf, PageQuery, positionOf } from "../http/paging.ts";
import { route } from "../http/route.ts";
import { deleteEntry, entryOf, putEntry } from "./entries.ts";
import { TariffBody } from "./tariff-schema.ts";

/** The tariff, unless it would change the currency of the one that it replaces. */
async function inSameCurrency(platform: Platform, id: string, tariff: Tariff, previous?: Tariff): Promise<Tariff> {
  const currency = previous?.currency ?? (await currencyLeftBehind(platform, id));
  if (!currency || currency === tariff.currency) return tariff;
  const detail = `cannot change from ${currency}: make another tariff, and move the subscribers to it`;
  throw invalid(409, [{ field: "currency", detail }]);
}

/** The currency of the subscribers whose tariff was deleted by force. */
async function currencyLeftBehind(platform: Platform, id: string): Promise<string | undefined> {
  const subscriber = await subscriberOn(platform, id);
  return subscriber && (await getAccount(platform, subscriber.imsi))?.value.currency;
}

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
      const { items, next } = await catalogue.page("tariff", { after: positionOf("tariffs", cursor), limit });
      const tariffs = items.map(({ id, value }) => ({ id, currency: value.currency }));
      return listed("tariffs", tariffs, next);
    },
  }),
  getTariff: route({
    method: "GET",
    path,
    scope: "read",
    summary: "Get a tariff",
    params,
    answer,
    handle: async (platform, { params: { id } }) => ({ id, ...(await entryOf(platform, "tariff", id)).value }),
  }),
  putTariff: route({
    method: "PUT",
    path,
    scope: "provision",
    summary: "Create or replace a tariff",
    params,
    body: TariffBody,
    answer,
    async handle(platform, { params: { id }, body: { id: repeated, ...tariff } }) {
      checkSameId("id", repeated, id);
      await putEntry(platform, "tariff", id, (previous) => inSameCurrency(platform, id, tariff, previous));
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
      await entryOf(platform, "tariff", id);
      const user = force !== "true" && (await subscriberOn(platform, id));
      if (user) {
        const advice = "Move its subscribers, or add ?force=true and their calls will be released";
        throw new Problem(409, `Tariff ${id} is in use, by ${user.imsi} for one. ${advice}`);
      }
      await deleteEntry(platform, "tariff", id);
    },
  }),
};
