import { z } from "zod";
import type { Switch } from "../../../layers/platform/catalogue.ts";
import { checkSameId, E164, EmergencyNumbers, integer, Name } from "../http/fields.ts";
import { listed, listOf, PageQuery, positionOf } from "../http/paging.ts";
import { route } from "../http/route.ts";
import { newWebhookSecret, WebhookSecret, WebhookUrl } from "../http/webhook-fields.ts";
import { DialledCsi } from "../subscribers/call-subscription.ts";
import { BarredPrefixes } from "./barred-prefixes.ts";
import { deleteEntry, entryOf, putEntry } from "./entries.ts";

const SwitchBody = z.strictObject({
  id: Name.optional(),
  url: WebhookUrl.optional(),
  secret: WebhookSecret.optional(),
  mscAddress: E164.optional(),
  nCsi: DialledCsi.optional(),
  emergencyNumbers: EmergencyNumbers.optional(),
  barredPrefixes: BarredPrefixes.optional(),
  silenceSeconds: integer(10, 86_400).optional(),
});

const path = "/v1/switches/{id}";
const params = z.object({ id: Name });
const answer = SwitchBody.omit({ secret: true }).extend({ id: Name });

const shown = (id: string, { secret: _, ...rest }: Switch): z.output<typeof answer> => ({ id, ...rest });

export const switchRoutes = {
  listSwitches: route({
    method: "GET",
    path: "/v1/switches",
    scope: "read",
    summary: "List registered switches",
    query: PageQuery,
    answer: listOf(answer),
    async handle({ catalogue }, { query: { limit, cursor } }) {
      const { items, next } = await catalogue.page("switch", { after: positionOf("switches", cursor), limit });
      const switches = items.map(({ id, value }) => shown(id, value));
      return listed("switches", switches, next);
    },
  }),
  getSwitch: route({
    method: "GET",
    path,
    scope: "read",
    summary: "Get a registered switch",
    params,
    answer,
    handle: async (platform, { params: { id } }) => shown(id, (await entryOf(platform, "switch", id)).value),
  }),
  putSwitch: route({
    method: "PUT",
    path,
    scope: "admin",
    summary: "Register or replace a switch. Only this answer shows the secret that signs its webhook",
    params,
    body: SwitchBody,
    answer: answer.extend({ secret: z.string() }),
    async handle(platform, { params: { id }, body: { id: repeated, ...body } }) {
      checkSameId("id", repeated, id);
      const stored = await putEntry(platform, "switch", id, (previous) => ({
        ...body,
        secret: body.secret ?? previous?.secret ?? newWebhookSecret(),
      }));
      return { id, ...stored };
    },
  }),
  deleteSwitch: route({
    method: "DELETE",
    path,
    scope: "admin",
    summary: "Delete a registered switch",
    params,
    handle: (platform, { params: { id } }) => deleteEntry(platform, "switch", id),
  }),
};
