import { z } from "zod";
import type { PrepaidService, Service, WebhookService } from "../../../layers/camel/subscription/profile.ts";
import { DEFAULT_GRANT_SECONDS } from "../../../layers/camel/subscription/profile.ts";
import {
  checkSameId,
  EmergencyNumbers,
  integer,
  integerText,
  MAX_SERVICE_KEY,
  ServiceKey,
  text,
} from "../http/fields.ts";
import { listed, listOf, PageQuery, positionOf } from "../http/paging.ts";
import { route } from "../http/route.ts";
import { newWebhookSecret, WebhookSecret, WebhookUrl } from "../http/webhook-fields.ts";
import { ApnName } from "../subscribers/gprs-subscription.ts";
import { BarredPrefixes } from "./barred-prefixes.ts";
import { deleteEntry, entryOf, putEntry } from "./entries.ts";

const settings = {
  serviceKey: ServiceKey.optional(),
  grantSeconds: integer(10, 3600).optional(),
  grantMegabytes: z.number("must be from 0.001 to 4000").min(0.001).max(4000).optional(),
  topUpApn: ApnName.optional(),
  emergencyNumbers: EmergencyNumbers.optional(),
  freeNumbers: z
    .array(text(/^\+?\d{1,15}$/, '"+" and digits, or a whole short code'))
    .max(1000)
    .optional(),
  barredPrefixes: BarredPrefixes.optional(),
  lowCredit: z
    .strictObject({
      belowSeconds: integer(1, 3600),
      messageID: integer(0, 2 ** 31 - 1),
      maxSeconds: integer(1, 60).optional(),
    })
    .optional(),
};

const Prepaid = z.strictObject({ type: z.literal("prepaid"), ...settings });
const Webhook = z.strictObject({
  type: z.literal("webhook"),
  url: WebhookUrl,
  secret: WebhookSecret.optional(),
  fallback: z.enum(["continue", "release"]).optional(),
  timeoutSeconds: z.number("must be from 0.1 to 19").min(0.1).max(19).optional(),
  charging: z.literal("prepaid").optional(),
  ...settings,
});

const ServiceBody = z
  .discriminatedUnion("type", [Prepaid, Webhook], 'must be "prepaid" or "webhook"')
  .refine(({ lowCredit, grantSeconds = DEFAULT_GRANT_SECONDS }) => (lowCredit?.belowSeconds ?? 0) <= grantSeconds, {
    path: ["lowCredit", "belowSeconds"],
    error: "must not be more than grantSeconds, as a call looks no further into the credit",
  });

/** A webhook without a secret keeps its own, or gets one. */
function withSecret(
  given: PrepaidService | (Omit<WebhookService, "secret"> & { secret?: string }),
  previous?: Service,
): Service {
  const secret = previous?.type === "webhook" ? previous.secret : newWebhookSecret();
  return given.type === "webhook" ? { ...given, secret: given.secret ?? secret } : given;
}

const path = "/v1/services/{serviceKey}";
const params = z.object({ serviceKey: integerText(0, MAX_SERVICE_KEY) });
const answer = z.discriminatedUnion("type", [
  Prepaid.extend({ serviceKey: ServiceKey }),
  Webhook.extend({ serviceKey: ServiceKey }),
]);

function show(serviceKey: number, service: Service, admin: boolean): z.output<typeof answer> {
  return service.type === "webhook" && !admin
    ? { serviceKey, ...service, secret: undefined }
    : { serviceKey, ...service };
}

export const serviceRoutes = {
  listServices: route({
    method: "GET",
    path: "/v1/services",
    scope: "read",
    summary: "List services",
    query: PageQuery,
    answer: listOf(answer),
    async handle({ catalogue }, { query: { limit, cursor } }, { admin }) {
      const { items, next } = await catalogue.page("service", { after: positionOf("services", cursor), limit });
      const services = items.map(({ id, value }) => show(Number(id), value, admin));
      return listed("services", services, next);
    },
  }),
  getService: route({
    method: "GET",
    path,
    scope: "read",
    summary: "Get a service",
    params,
    answer,
    async handle(platform, { params: { serviceKey } }, { admin }) {
      return show(serviceKey, (await entryOf(platform, "service", serviceKey)).value, admin);
    },
  }),
  putService: route({
    method: "PUT",
    path,
    scope: "admin",
    summary: "Create or replace a service",
    params,
    body: ServiceBody,
    answer,
    async handle(platform, { params: { serviceKey }, body: { serviceKey: repeated, ...service } }) {
      checkSameId("serviceKey", repeated, serviceKey);
      const stored = await putEntry(platform, "service", serviceKey, (previous) => withSecret(service, previous));
      return { serviceKey, ...stored };
    },
  }),
  deleteService: route({
    method: "DELETE",
    path,
    scope: "admin",
    summary: "Delete a service",
    params,
    handle: (platform, { params: { serviceKey } }) => deleteEntry(platform, "service", serviceKey),
  }),
};
