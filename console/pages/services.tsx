import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Answer } from "../../client/index.ts";
import { api, useLoad } from "../api.ts";
import { checkUnused } from "../parts/creating.ts";
import { type FieldSpec, Fields, Form, useForm } from "../parts/form.tsx";
import { ButtonLink, Card, Loaded, Page } from "../parts/layout.tsx";
import { Fold } from "../parts/schema.tsx";
import { PagedTable } from "../parts/table.tsx";

type Service = Answer<"GET /v1/services/{serviceKey}">;

const WEBHOOK: Record<string, FieldSpec> = {
  url: { label: "URL" },
  secret: { label: "Signing secret", kind: "secret", hint: "Empty keeps the present one, or makes one" },
  timeoutSeconds: { label: "Seconds to answer", kind: "number" },
  fallback: {
    label: "If it fails",
    options: [
      [undefined, "The default"],
      ["continue", "Continue"],
      ["release", "Release"],
    ],
  },
  charging: {
    label: "Charging",
    options: [
      [undefined, "As each answer says"],
      ["prepaid", "Prepaid"],
    ],
  },
};

const PREPAID: Record<string, FieldSpec> = {
  grantSeconds: { label: "Seconds in a grant", kind: "number", placeholder: "180" },
  grantMegabytes: { label: "Megabytes in a grant", kind: "number", placeholder: "5" },
  topUpApn: { label: "Top-up APN", hint: "Where data goes without credit" },
  emergencyNumbers: { label: "Emergency numbers", kind: "list", hint: "Beside 112 and 911" },
  freeNumbers: { label: "Free numbers", kind: "list", hint: "Prefixes with +, or short codes" },
};

const LOW_CREDIT: Record<string, FieldSpec> = {
  "lowCredit.belowSeconds": { label: "Below seconds of credit", kind: "number" },
  "lowCredit.messageID": { label: "Message id", kind: "number" },
  "lowCredit.maxSeconds": { label: "Seconds at most", kind: "number", placeholder: "8" },
};

export function ServicesPage(): JSX.Element {
  const add = <ButtonLink href="#/new-service">New service</ButtonLink>;
  return (
    <Page title="Services" lead="An InitialDP's service key chooses the service." actions={add}>
      <Card title="All, by key">
        <PagedTable
          load={(client, cursor) => client.request("GET /v1/services", { query: { cursor } })}
          columns={[
            { label: "Key", cell: ({ serviceKey }) => <a href={`#/services/${serviceKey}`}>Service {serviceKey}</a> },
            { label: "Type", cell: ({ type }) => type },
            { label: "URL", cell: (service) => service.type === "webhook" && service.url },
          ]}
          empty="There are no services yet, so every InitialDP is refused."
        />
      </Card>
    </Page>
  );
}

/** Only an admin key is told it. */
const secretOf = (service?: Service): string | undefined => (service?.type === "webhook" ? service.secret : undefined);

function Editor({ service }: { service?: Service }): JSX.Element {
  const form = useForm(service ? { ...service, secret: undefined } : { type: "prepaid" });
  const [secret, setSecret] = useState(secretOf(service));
  const webhook = form.value.type === "webhook";
  async function save(draft: Service): Promise<string> {
    const params = { serviceKey: draft.serviceKey };
    if (!service)
      await checkUnused("serviceKey", draft.serviceKey, () =>
        api().request("GET /v1/services/{serviceKey}", { params }),
      );
    const body = Object.fromEntries(Object.entries(draft).filter(([name]) => webhook || !(name in WEBHOOK))) as Service;
    setSecret(secretOf(await api().request("PUT /v1/services/{serviceKey}", { params, body })));
    if (!service) location.hash = `#/services/${draft.serviceKey}`;
    return "Saved";
  }
  const group = (title: string, fields: Record<string, FieldSpec>): JSX.Element => (
    <fieldset class="rows">
      <legend>{title}</legend>
      <Fields form={form} of={fields} />
    </fieldset>
  );
  return (
    <Form form={form} action="Save the service" send={save}>
      <Fields
        form={form}
        of={{
          serviceKey: !service && { label: "Service key", kind: "number" },
          type: {
            label: "Type",
            options: [
              ["prepaid", "Prepaid"],
              ["webhook", "Webhook"],
            ],
          },
        }}
      />
      {webhook && group("Web service", WEBHOOK)}
      {webhook && secret && <Fold summary="Show the present signing secret">{() => <code>{secret}</code>}</Fold>}
      {group(webhook ? "Prepaid, where it charges" : "Prepaid", PREPAID)}
      {group("Low-credit announcement", LOW_CREDIT)}
    </Form>
  );
}

export function ServicePage({ serviceKey }: { serviceKey?: string }): JSX.Element {
  const loading = useLoad(
    async (client) => (serviceKey ? client.request("GET /v1/services/{serviceKey}", { params: { serviceKey } }) : null),
    [serviceKey],
  );
  return (
    <Page title={serviceKey ? `Service ${serviceKey}` : "New service"}>
      <div class="slim">
        <Card title="Settings">
          <Loaded from={loading}>{(service) => <Editor service={service ?? undefined} />}</Loaded>
        </Card>
      </div>
    </Page>
  );
}
