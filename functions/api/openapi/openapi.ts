import { z } from "zod";
import { type Route, route } from "../http/route.ts";
import { openApiDocument } from "./document.ts";

const Document = z.looseObject({ openapi: z.string() });

type DocumentRoute = Route<
  z.ZodUndefined,
  z.ZodUndefined,
  z.ZodObject<Record<never, never>>,
  z.ZodUndefined,
  typeof Document
>;

/** `routes` is the table that this route is itself a part of. */
export function openApiRoutes(routes: () => Record<string, Route>): {
  getOpenApi: DocumentRoute & { method: "GET"; path: "/openapi.json" };
} {
  let document: z.output<typeof Document> | undefined;
  return {
    getOpenApi: route({
      method: "GET",
      path: "/openapi.json",
      scope: "public",
      summary: "Get this API's OpenAPI document",
      answer: Document,
      handle: async () => (document ??= openApiDocument(routes())),
    }),
  };
}
