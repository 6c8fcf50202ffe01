// The REST API, as a handler of API Gateway's HTTP API events (payload format 2.0).
import middy from "@middy/core";
import httpRouter from "@middy/http-router";
import type { APIGatewayProxyEventV2, Context } from "aws-lambda";
import { hashSecret } from "../../layers/platform/api-keys.ts";
import type { Platform } from "../../layers/platform/platform.ts";
import { type ConsoleFiles, consoleAnswer, isConsolePath } from "./console.ts";
import { authorise } from "./http/access.ts";
import { type HttpAnswer, jsonAnswer, notFound, Problem, problemAnswer } from "./http/answers.ts";
import { readInput } from "./http/request.ts";
import type { Route } from "./http/route.ts";
import { ROUTES } from "./routes.ts";

export type ApiHandler = (event: APIGatewayProxyEventV2, context: Context) => Promise<HttpAnswer>;

export interface ApiOptions {
  adminKey: string;
  /** Asked at the console's first request. */
  consoleFiles?: () => Promise<ConsoleFiles>;
}

export function createApiHandler(platform: Platform, { adminKey, consoleFiles }: ApiOptions): ApiHandler {
  if (!/^[!-~]+$/.test(adminKey)) throw new Error("The admin key must be printable ASCII, without spaces");
  const adminHash = hashSecret(adminKey);

  async function serve(route: Route, event: APIGatewayProxyEventV2): Promise<HttpAnswer> {
    const { scope } = route;
    const admin = scope !== "public" && (await authorise(platform, adminHash, event.headers.authorization, scope));
    const value = await route.handle(platform, readInput(route, event), { admin });
    return jsonAnswer(route.status ?? (route.answer ? 200 : 204), value);
  }

  const byPath = Map.groupBy<string, Route>(Object.values(ROUTES), ({ path }) => path);
  const router = httpRouter({
    // The router picks only the path, so that a wrong method can be told from a wrong path.
    routes: [...byPath].map(([path, routes]) => ({
      method: "ANY" as const,
      path,
      handler: (event: APIGatewayProxyEventV2) => serve(pick(routes, event.requestContext.http.method), event),
    })),
    notFoundResponse: ({ path }) => {
      throw notFound(`route ${path}`);
    },
  });
  let files: ConsoleFiles | undefined;
  return middy<APIGatewayProxyEventV2, HttpAnswer>(router)
    .before(async ({ event: { rawPath, requestContext } }) => {
      if (!consoleFiles || !isConsolePath(rawPath)) return undefined;
      files ??= await consoleFiles();
      return consoleAnswer(files, requestContext.http.method, rawPath);
    })
    .onError(({ error, event }) => problemAnswer(error, event.requestContext.requestId));
}

function pick(routes: Route[], method: string): Route {
  const methodsOf = (route: Route): string[] => (route.method === "GET" ? ["GET", "HEAD"] : [route.method]);
  const route = routes.find((each) => methodsOf(each).includes(method));
  if (route) return route;
  const allow = routes.flatMap(methodsOf).sort().join(", ");
  throw new Problem(405, `This path takes ${allow}, not ${method}`, { headers: { allow } });
}
