import { accountRoutes } from "./accounts/accounts.ts";
import { auditRoutes } from "./audit/audit.ts";
import { quoteRoutes } from "./catalogue/quotes.ts";
import { serviceRoutes } from "./catalogue/services.ts";
import { switchRoutes } from "./catalogue/switches.ts";
import { tariffRoutes } from "./catalogue/tariffs.ts";
import { counterpartRoutes } from "./dialogues/counterparts.ts";
import { dialogueRoutes } from "./dialogues/dialogues.ts";
import { historyRoutes } from "./dialogues/history.ts";
import { operationRoutes } from "./dialogues/operations.ts";
import { recordRoutes } from "./dialogues/records.ts";
import type { Route } from "./http/route.ts";
import { gsmScfRoutes } from "./map/gsm-scf.ts";
import { hlrRoutes } from "./map/hlr.ts";
import { visitorRoutes } from "./map/visitors.ts";
import { openApiRoutes } from "./openapi/openapi.ts";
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

/** Every route, by the name of its operation. */
export const ROUTES = {
  ...healthRoutes,
  ...openApiRoutes((): Record<string, Route> => ROUTES),
  ...tariffRoutes,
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
