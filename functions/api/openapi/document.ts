// The OpenAPI 3.1 document, made from the route table and the webhooks. No route is described by hand.
import { STATUS_CODES } from "node:http";
import { z } from "zod";
import type { JsonSchema } from "../../../layers/ss7/ber/index.ts";
import manifest from "../../../package.json" with { type: "json" };
import { Instruction } from "../dialogues/operations.ts";
import type { Route } from "../http/route.ts";
import { capSchemas, ref } from "./cap.ts";
import { Invoke, WEBHOOKS, type Webhook } from "./webhooks.ts";

export const ProblemBody = z.object({
  title: z.string(),
  status: z.int(),
  detail: z.string(),
  errors: z.array(z.object({ field: z.string(), detail: z.string() })).optional(),
});

const SignatureHeaders = z.object({
  "webhook-id": z.string().describe("The same for a post that is sent twice"),
  "webhook-timestamp": z.string().describe("Seconds since 1970"),
  "webhook-signature": z.string().describe('"v1," and the HMAC-SHA256 of "id.timestamp.body" in base64'),
});

/** The schemas that stand for CAP's. */
const FROM_CAP = new Map<unknown, string>([
  [Instruction, "Instruction"],
  [Invoke, "Invoke"],
]);

type Io = "input" | "output";

class Describer {
  readonly schemas: Record<string, unknown> = capSchemas();

  schema(type: z.ZodType, io: Io): JsonSchema {
    const converted = z.toJSONSchema(type, {
      io,
      override({ zodSchema, jsonSchema }) {
        // An answer may gain fields.
        if (io === "output" && jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
        const name = FROM_CAP.get(zodSchema);
        if (!name) return;
        for (const keyword of Object.keys(jsonSchema)) delete jsonSchema[keyword];
        Object.assign(jsonSchema, ref(name));
      },
    });
    const {
      $schema: _,
      $defs,
      ...schema
    } = JSON.parse(JSON.stringify(converted).replaceAll("#/$defs/", "#/components/schemas/"));
    Object.assign(this.schemas, $defs);
    return schema;
  }

  content(type: z.ZodType | undefined, io: Io): object | undefined {
    return type && { "application/json": { schema: this.schema(type, io) } };
  }

  parameters(place: "path" | "query" | "header", type: z.ZodType | undefined): object[] {
    const { properties = {}, required = [] } = (
      type ? this.schema(type, "input") : {}
    ) as z.core.JSONSchema.ObjectSchema;
    return Object.entries(properties).map(([name, schema]) => ({
      name,
      in: place,
      required: required.includes(name),
      schema,
    }));
  }

  operation(
    operationId: string,
    { path, summary, scope, params, query, headers, body, answer, status }: Route,
  ): object {
    const success = status ?? (answer ? 200 : 204);
    return {
      operationId,
      summary,
      tags: [tagOf(path)],
      security: scope === "public" ? [] : [{ apiKey: [scope] }],
      parameters: [
        ...this.parameters("path", params),
        ...this.parameters("query", query),
        ...this.parameters("header", headers),
      ],
      requestBody: body && { required: true, content: this.content(body, "input") },
      responses: {
        [success]: { description: STATUS_CODES[success], content: this.content(answer, "output") },
        "4XX": { $ref: "#/components/responses/Problem" },
        "5XX": { $ref: "#/components/responses/Problem" },
      },
    };
  }

  webhook(name: string, { summary, body, answers }: Webhook): object {
    const responses = Object.entries(answers).map(([status, answer]) => [
      status,
      { description: answer.description, content: this.content(answer.body, "input") },
    ]);
    return {
      operationId: `${name}Webhook`,
      summary,
      security: [],
      parameters: this.parameters("header", SignatureHeaders),
      requestBody: { required: true, content: this.content(body, "output") },
      responses: { ...Object.fromEntries(responses), "4XX": { description: "A failure, as is any status but 2xx" } },
    };
  }
}

const tagOf = (path: string): string => /^\/v1\/([^/]+)/.exec(path)?.[1] ?? "meta";

export function openApiDocument(routes: Record<string, Route>): { openapi: string } & Record<string, unknown> {
  const describer = new Describer();
  const paths: Record<string, Record<string, object>> = {};
  for (const [name, route] of Object.entries(routes)) {
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: describer.operation(name, route) };
  }
  const webhooks = Object.entries(WEBHOOKS).map(([name, webhook]) => [
    name,
    { post: describer.webhook(name, webhook) },
  ]);
  const { version, description, license } = manifest;
  return {
    openapi: "3.1.0",
    info: { title: "Caravan", version, description, license: { name: license, identifier: license } },
    servers: [{ url: "/" }],
    paths,
    webhooks: Object.fromEntries(webhooks),
    components: {
      schemas: describer.schemas,
      responses: {
        Problem: {
          description: "A failure (RFC 9457)",
          content: { "application/problem+json": { schema: describer.schema(ProblemBody, "output") } },
        },
      },
      securitySchemes: {
        apiKey: { type: "http", scheme: "bearer", description: "A key with the route's scope, or an admin key" },
      },
    },
  };
}
