// The API reference, from /openapi.json.
import type { JSX } from "preact";
import { useLoad } from "../api.ts";
import { capital } from "../format.ts";
import { Fields, useForm } from "../parts/form.tsx";
import { Badge, ButtonLink, Card, Empty, Loaded, Page } from "../parts/layout.tsx";
import { Fold, type Named, type Schema, SchemaFields } from "../parts/schema.tsx";

interface Body {
  description?: string;
  content?: Record<string, { schema: Schema }>;
}

interface Operation {
  summary: string;
  tags?: string[];
  security: { apiKey: string[] }[];
  parameters: { name: string; in: string; required: boolean; schema: Schema }[];
  requestBody?: Body;
  responses: Record<string, Body>;
}

type Paths = Record<string, Record<string, Operation>>;

interface OpenApi {
  paths: Paths;
  webhooks: Paths;
  components: { schemas: Named };
}

function Details({ operation, named }: { operation: Operation; named: Named }): JSX.Element {
  const { parameters, requestBody, responses } = operation;
  const schemaOf = (body?: Body): Schema | undefined => Object.values(body?.content ?? {})[0]?.schema;
  const places = [...Map.groupBy(parameters, (parameter) => parameter.in)].map(([place, list]): [string, Schema] => [
    capital(place),
    {
      properties: Object.fromEntries(list.map(({ name, schema }) => [name, schema])),
      required: list.flatMap(({ name, required }) => (required ? name : [])),
    },
  ]);
  const answers = Object.entries(responses).filter(([status]) => status.startsWith("2"));
  const sections: [string, Schema | undefined][] = [
    ...places,
    ...(requestBody ? [["Body", schemaOf(requestBody)] as [string, Schema]] : []),
    ...answers.map(([status, body]): [string, Schema | undefined] => [
      `Answer ${status}: ${body.description}`,
      schemaOf(body),
    ]),
  ];
  return (
    <>
      {sections.map(([title, schema]) => (
        <div key={title}>
          <h3>{title}</h3>
          {schema && <SchemaFields schema={schema} named={named} />}
        </div>
      ))}
    </>
  );
}

function Routes({ document, filter }: { document: OpenApi; filter: string }): JSX.Element {
  const routes = Object.entries({ ...document.paths, ...document.webhooks })
    .flatMap(([path, methods]) => Object.entries(methods).map(([method, operation]) => ({ path, method, operation })))
    .filter(({ method, path, operation }) => `${method} ${path} ${operation.summary}`.toLowerCase().includes(filter));
  if (!routes.length) return <Empty>No route matches.</Empty>;
  return (
    <>
      {[...Map.groupBy(routes, ({ operation }) => operation.tags?.[0] ?? "webhooks")].map(([tag, list]) => (
        <Card key={tag} title={tag}>
          <div class="routes">
            {list.map(({ method, path, operation }) => (
              <Fold
                key={method + path}
                summary={
                  <>
                    <b class={`method ${method}`}>{method.toUpperCase()}</b> <code>{path}</code>
                    <span class="muted">{operation.summary}</span>
                    {operation.tags && <Badge>{operation.security[0]?.apiKey[0] ?? "public"}</Badge>}
                  </>
                }
              >
                {() => <Details operation={operation} named={document.components.schemas} />}
              </Fold>
            ))}
          </div>
        </Card>
      ))}
    </>
  );
}

export function ReferencePage(): JSX.Element {
  const loading = useLoad(async (client) => (await client.request("GET /openapi.json")) as unknown as OpenApi, []);
  const form = useForm({});
  const lead =
    "Send “Authorization: Bearer KEY”, with the scope that the route names. A failure is application/problem+json.";
  const download = <ButtonLink href="/openapi.json">openapi.json</ButtonLink>;
  return (
    <Page title="API reference" lead={lead} actions={download}>
      <search class="inline">
        <Fields form={form} of={{ filter: { label: "Filter the routes" } }} />
      </search>
      <Loaded from={loading}>
        {(document) => <Routes document={document} filter={String(form.value.filter ?? "").toLowerCase()} />}
      </Loaded>
    </Page>
  );
}
