import { z } from "zod";
import { accountRoutes } from "./accounts/accounts.ts";
import { auditRoutes } from "./audit/audit.ts";
import { serviceRoutes } from "./catalogue/services.ts";
import { switchRoutes } from "./catalogue/switches.ts";
import { counterpartRoutes } from "./dialogues/counterparts.ts";
import { dialogueRoutes } from "./dialogues/dialogues.ts";
import { historyRoutes } from "./dialogues/history.ts";
import { operationRoutes } from "./dialogues/operations.ts";
import { recordRoutes } from "./dialogues/records.ts";
import { route } from "./http/route.ts";
import { gsmScfRoutes } from "./map/gsm-scf.ts";
import { hlrRoutes } from "./map/hlr.ts";
import { visitorRoutes } from "./map/visitors.ts";
import { openApiDocument } from "./openapi/document.ts";
import { apiKeyRoutes } from "./operating/api-keys.ts";
import { backupRoutes } from "./operating/backups.ts";
import { healthRoutes } from "./operating/health.ts";
import { statusRoutes } from "./operating/status.ts";
import { traceRoutes } from "./operating/traces.ts";
import { callRoutes } from "./ssf/calls.ts";
import { dataSessionRoutes } from "./ssf/data-sessions.ts";
import { smsRoutes } from "./ssf/sms.ts";
import { batchRoutes } from "./subscribers/batches.ts";
import { subscriberRoutes } from "./subscribers/subscribers.ts";
import { quoteRoutes } from "./tariffs/quotes.ts";
import { tariffRoutes } from "./tariffs/tariffs.ts";
import { versionRoutes } from "./tariffs/versions.ts";

const Document = z.looseObject({ openapi: z.string() });
let document: z.output<typeof Document> | undefined;

/** Every route, by the name of its operation. */
export const ROUTES = {
  ...healthRoutes,
  getOpenApi: route({
    method: "GET",
    path: "/openapi.json",
    scope: "public",
    summary: "Get this API's OpenAPI document",
    answer: Document,
    handle: async (): Promise<z.output<typeof Document>> => (document ??= openApiDocument(ROUTES)),
  }),
  ...tariffRoutes,
  ...versionRoutes,
  ...quoteRoutes,
  ...serviceRoutes,
  ...subscriberRoutes,
  ...accountRoutes,
  ...switchRoutes,
  ...callRoutes,
  ...smsRoutes,
  ...dataSessionRoutes,
  ...hlrRoutes,
  ...gsmScfRoutes,
  ...visitorRoutes,
  ...dialogueRoutes,
  ...counterpartRoutes,
  ...historyRoutes,
  ...operationRoutes,
  ...recordRoutes,
  ...statusRoutes,
  ...traceRoutes,
  ...batchRoutes,
  ...auditRoutes,
  ...backupRoutes,
  ...apiKeyRoutes,
};
