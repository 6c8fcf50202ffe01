// What a route declares. Its schemas check the request and give its types, and describe it to other tools.
import type { z } from "zod";
import type { Scope } from "../../../layers/platform/api-keys.ts";
import type { Platform } from "../../../layers/platform/platform.ts";

export interface Input<Params = unknown, Query = unknown, Headers = Record<string, unknown>, Body = unknown> {
  params: Params;
  query: Query;
  headers: Headers;
  body: Body;
}

export interface Route<
  Params extends z.ZodType = z.ZodType,
  Query extends z.ZodType = z.ZodType,
  Headers extends z.ZodObject = z.ZodObject,
  Body extends z.ZodType = z.ZodType,
  Answer extends z.ZodType = z.ZodType,
> {
  method: "GET" | "PUT" | "POST" | "DELETE";
  /** As OpenAPI writes it: "/v1/tariffs/{id}". */
  path: string;
  /** What its key must hold. A public route needs no key. */
  scope: Scope | "public";
  summary: string;
  params?: Params;
  query?: Query;
  headers?: Headers;
  body?: Body;
  /** A route without one answers 204. */
  answer?: Answer;
  /** 200 unless given. */
  status?: 201;
  handle(
    platform: Platform,
    input: Input<z.output<Params>, z.output<Query>, z.output<Headers>, z.output<Body>>,
    caller: { admin: boolean },
  ): Promise<NoInfer<z.output<Answer>>>;
}

/** Lets `handle` take its types from the schemas beside it, and the client its own. */
export function route<
  const Method extends Route["method"],
  const Path extends string,
  Params extends z.ZodType = z.ZodUndefined,
  Query extends z.ZodType = z.ZodUndefined,
  Headers extends z.ZodObject = z.ZodObject<Record<never, never>>,
  Body extends z.ZodType = z.ZodUndefined,
  Answer extends z.ZodType = z.ZodVoid,
>(
  declaration: Route<Params, Query, Headers, Body, Answer> & { method: Method; path: Path },
): Route<Params, Query, Headers, Body, Answer> & { method: Method; path: Path } {
  return declaration;
}
