import { createConfig, lintFromString } from "@redocly/openapi-core";
import { expect, test } from "vitest";
import { z } from "zod";
import { openApiDocument } from "../../../../functions/api/openapi/document.ts";
import { ROUTES } from "../../../../functions/api/routes.ts";
import { startApi } from "../support.ts";

/** The library sends no telemetry, and the document refers to nothing outside itself. */
async function lint(document) {
  const config = await createConfig({ extends: ["recommended"] });
  const problems = await lintFromString({ source: JSON.stringify(document), absoluteRef: "openapi.json", config });
  return problems.map(({ ruleId, message, location }) => `${ruleId}: ${message} at ${location[0].pointer}`);
}

const served = async () => (await (await startApi()).send("GET", "/openapi.json", undefined, { key: "" })).body;

test("the document needs no key, and passes Redocly's recommended rules without a warning", async () => {
  const document = await served();
  expect(document.openapi).toBe("3.1.0");
  expect(await lint(document)).toEqual([]);
  const { Instruction: _, ...schemas } = document.components.schemas;
  expect((await lint({ ...document, components: { ...document.components, schemas } })).join()).toContain(
    "no-unresolved-refs",
  );
});

test("it has every route with its scope, and one that is added", () => {
  const added = {
    method: "PUT",
    path: "/v1/things/{id}",
    scope: "read",
    summary: "A thing",
    params: z.object({ id: z.string() }),
  };
  const routes = { ...ROUTES, added };
  const { paths } = openApiDocument(routes);
  for (const [operationId, { method, path, scope }] of Object.entries(routes)) {
    const security = scope === "public" ? [] : [{ apiKey: [scope] }];
    expect(paths[path][method.toLowerCase()]).toMatchObject({ operationId, security });
  }
  expect(paths["/v1/things/{id}"].put.parameters).toEqual([
    { name: "id", in: "path", required: true, schema: { type: "string" } },
  ]);
});

test("the operations route and the service's webhook are described by CAP's own schemas, phase by phase", async () => {
  const { paths, webhooks, components } = await served();
  const schemaOf = ({ content }) => content["application/json"].schema;
  const batch = schemaOf(paths["/v1/dialogues/{id}/operations"].post.requestBody);
  expect(batch.properties.operations.items).toEqual({ $ref: "#/components/schemas/Instruction" });
  expect(schemaOf(webhooks.service.post.responses[200])).toEqual(batch);
  expect(schemaOf(webhooks.service.post.requestBody).properties.operations.items.anyOf[0].$ref).toMatch(/\/Invoke$/);
  const forms = components.schemas["Instruction.connect"].properties.argument.anyOf;
  expect(forms.map(({ title, properties }) => [title, "carrier" in properties])).toEqual([
    ["Phase 1", false],
    ["Phase 2", false],
    ["Phase 3", true],
    ["Phase 4", true],
  ]);
  expect(components.schemas).toHaveProperty(["Invoke.initialDP"]);
  expect(components.schemas).not.toHaveProperty(["Instruction.splitLeg"]);
});
