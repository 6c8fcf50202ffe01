// GET /metrics, in front of the API. Prometheus sends a bearer key as any client does.
import { METRICS_TYPE } from "../edge/observing/prometheus.ts";
import type { ApiHandler } from "../functions/api/handler.ts";
import { authorise } from "../functions/api/http/access.ts";
import { hashSecret } from "../layers/platform/api-keys.ts";
import type { Platform } from "../layers/platform/platform.ts";

export function withMetrics(api: ApiHandler, platform: Platform, adminKey: string, metrics: () => string): ApiHandler {
  const adminHash = hashSecret(adminKey);
  return async (event, context) => {
    if (event.rawPath !== "/metrics" || event.requestContext.http.method !== "GET") return api(event, context);
    await authorise(platform, adminHash, event.headers.authorization, "read");
    return { statusCode: 200, headers: { "content-type": METRICS_TYPE }, body: metrics() };
  };
}
