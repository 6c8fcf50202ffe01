// The list of tariffs, and the price tester.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Answer } from "../../client/index.ts";
import { api } from "../api.ts";
import { type FieldSpec, Fields, Form, useForm } from "../parts/form.tsx";
import { ButtonLink, Card, Page } from "../parts/layout.tsx";
import { PagedTable } from "../parts/table.tsx";
import { rowsOf, Sum } from "../parts/workings.tsx";
import { KINDS } from "./simulate.tsx";

export function TariffsPage(): JSX.Element {
  const add = <ButtonLink href="#/new-tariff">New tariff</ButtonLink>;
  return (
    <Page title="Tariffs" lead="Open one to edit its rates, or to test a price." actions={add}>
      <Card title="All, by id">
        <PagedTable
          load={(client, cursor) => client.request("GET /v1/tariffs", { query: { cursor } })}
          columns={[
            { label: "Id", cell: ({ id }) => <a href={`#/tariffs/${id}`}>{id}</a> },
            { label: "Currency", cell: ({ currency }) => currency },
          ]}
          empty="There are no tariffs yet."
        />
      </Card>
    </Page>
  );
}

export function PriceTester({ id, unsaved }: { id: string; unsaved: boolean }): JSX.Element {
  const form = useForm({ kind: "call", number: "+4930100000002", seconds: 90, apn: "internet", megabytes: 12 });
  const [quote, setQuote] = useState<Answer<"POST /v1/tariffs/{id}/quotes">>();
  const { kind } = form.value;
  const fields: Record<string, FieldSpec | false> = {
    kind: KINDS,
    incoming: kind !== "data" && {
      label: "Direction",
      options: [
        [undefined, "Outgoing"],
        [true, "Incoming"],
      ],
    },
    number: kind !== "data" && { label: "Other party", kind: "digits" },
    apn: kind === "data" && { label: "APN" },
    megabytes: kind === "data" && { label: "Megabytes", kind: "number" },
    seconds: kind !== "sms" && { label: "Seconds", kind: "number" },
    visited: { label: "Roaming in", kind: "digits", placeholder: "At home, or +33" },
    answeredAt: kind === "call" && { label: "Answered at", kind: "time", hint: "Your time. Empty is now" },
  };
  async function send(draft: { answeredAt?: string }): Promise<undefined> {
    setQuote(undefined);
    const answeredAt = draft.answeredAt && (new Date(draft.answeredAt).toJSON() ?? draft.answeredAt);
    const shown = Object.entries({ ...draft, answeredAt }).filter(([name]) => fields[name]);
    const body = Object.fromEntries(shown) as never;
    setQuote(await api().request("POST /v1/tariffs/{id}/quotes", { params: { id }, body }));
  }
  const { workings, currency } = quote ?? {};
  return (
    <Card title="Price tester">
      <Form form={form} action="Work it out" send={send}>
        <Fields form={form} of={fields} />
      </Form>
      <div role="status">
        {quote &&
          !form.changed &&
          (workings ? (
            <Sum rows={rowsOf(workings)} total={["Price", "", workings.cost]} currency={currency} />
          ) : (
            <p class="notice warn">No rate matches, so this would be refused.</p>
          ))}
      </div>
      <p class="hint">
        {unsaved && <b>Your changes are not saved yet. </b>}It prices by the saved tariff, before bundles and a
        service's free numbers.
      </p>
    </Card>
  );
}
