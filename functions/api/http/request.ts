// From an event to a route's checked input. A fault in the URL or a header is a 400, and one in the body a 422.
import type { APIGatewayProxyEventV2 } from "aws-lambda";
import { z } from "zod";
import { JsonError, parseJson } from "../../../layers/ss7/json.ts";
import { type FieldError, invalid, Problem } from "./answers.ts";
import type { Input, Route } from "./route.ts";

export const MAX_BODY_BYTES = 1_000_000;
/** It bounds the time for which checking a body can hold up calls. */
const MAX_VALUES = 50_000;
const MAX_ERRORS = 20;
const MAX_FIELD_LENGTH = 100;

const NO_QUERY = z.strictObject({});
/** Drops a leading byte order mark. */
const utf8 = new TextDecoder("utf-8", { fatal: true });

export const bodyTooLarge = (): Problem => new Problem(413, `A body may have at most ${MAX_BODY_BYTES} bytes`);

export function readInput(route: Route, event: APIGatewayProxyEventV2): Input {
  return {
    params: route.params && check(route.params, event.pathParameters, 400),
    query: check(route.query ?? NO_QUERY, queryOf(event), 400),
    headers: route.headers ? check(route.headers, headersOf(event, route.headers), 400) : {},
    body: route.body && check(route.body, screened(bodyOf(event)), 422),
  };
}

/** An event has its headers by their lower-case names. */
function headersOf({ headers }: APIGatewayProxyEventV2, { shape }: z.ZodObject): Record<string, string | undefined> {
  return Object.fromEntries(Object.keys(shape).map((name) => [name, headers[name.toLowerCase()]]));
}

function queryOf({ rawQueryString }: APIGatewayProxyEventV2): Record<string, string> {
  const query = new Map<string, string>();
  // Numbers and time offsets have a plus that people do not escape, so a plus is never a space.
  for (const [field, value] of new URLSearchParams(rawQueryString.replaceAll("+", "%2B"))) {
    if (query.has(field)) throw invalid(400, [{ field, detail: "is given twice" }]);
    query.set(field, value);
  }
  return Object.fromEntries(query);
}

/** JSON whatever the content type, since `curl -d` calls it a form. */
function bodyOf({ body = "", isBase64Encoded }: APIGatewayProxyEventV2): unknown {
  const bytes = Buffer.from(body, isBase64Encoded ? "base64" : "utf8");
  if (bytes.length > MAX_BODY_BYTES) throw bodyTooLarge();
  if (bytes.length === 0) throw new Problem(400, "This route needs a JSON body");
  try {
    return parseJson(utf8.decode(bytes));
  } catch (error) {
    if (!(error instanceof JsonError)) throw new Problem(400, "The body is not UTF-8");
    if (error.tooDeep) throw invalid(422, [{ field: "body", detail: error.message }]);
    throw new Problem(400, `The body ${error.message}`);
  }
}

function screened(body: unknown): unknown {
  const values = [body];
  for (const value of values) {
    if (typeof value !== "object" || value === null) continue;
    // zod would drop it from a record without a word.
    if (Object.hasOwn(value, "__proto__")) throw invalid(422, [{ field: "__proto__", detail: "is not a known field" }]);
    for (const child of Object.values(value)) {
      if (values.push(child) > MAX_VALUES) throw new Problem(413, `A body may have at most ${MAX_VALUES} JSON values`);
    }
  }
  return body;
}

function check<T>(schema: z.ZodType<T>, value: unknown, status: 400 | 422): T {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const faults = result.error.issues.flatMap(faultsOf);
  const errors = faults.slice(0, MAX_ERRORS).map(({ path, detail }): FieldError => ({ field: nameOf(path), detail }));
  throw invalid(status, errors, faults.length);
}

function nameOf(path: PropertyKey[]): string {
  const name = path.length > 1 ? z.core.toDotPath(path) : String(path[0] ?? "body");
  return name.slice(0, MAX_FIELD_LENGTH);
}

export function faultsOf(issue: z.core.$ZodIssue): { path: PropertyKey[]; detail: string }[] {
  const { path, message, input } = issue;
  if (issue.code === "unrecognized_keys") {
    return issue.keys.map((key) => ({ path: [...path, key], detail: "is not a known field" }));
  }
  const missing = input === undefined && issue.code !== "custom";
  return [{ path, detail: missing ? "is required" : message.replace(/^Invalid \w+: /, "") }];
}
