// The list of tariffs. Even the most that there may be are a few requests, so the browser searches them.
import type { JSX } from "preact";
import type { Caravan } from "../../client/index.ts";
import { useLoad } from "../api.ts";
import { plural } from "../format.ts";
import { Fields, useForm } from "../parts/form.tsx";
import { ButtonLink, Card, Loaded, Page } from "../parts/layout.tsx";
import { LongTable } from "../parts/table.tsx";

async function readAll(client: Caravan): Promise<{ id: string; currency: string }[]> {
  const all = [];
  for await (const tariff of client.list("GET /v1/tariffs", { query: { limit: 1000 } })) all.push(tariff);
  return all;
}

export function TariffsPage(): JSX.Element {
  const loading = useLoad(readAll, []);
  const form = useForm({});
  const part = String(form.value.text ?? "").toLowerCase();
  const add = <ButtonLink href="#/new-tariff">New tariff</ButtonLink>;
  return (
    <Page title="Tariffs" lead="Open one to search or edit its rates, or to test a price." actions={add}>
      <Card title="All, by id" aside={loading.value && plural(loading.value.length, "tariff")}>
        <search>
          <Fields form={form} of={{ text: { label: "Part of an id" } }} />
        </search>
        <Loaded from={loading}>
          {(all) => (
            <LongTable
              key={part}
              rows={all.filter(({ id }) => id.toLowerCase().includes(part))}
              size={25}
              columns={[
                { label: "Id", cell: ({ id }) => <a href={`#/tariffs/${id}`}>{id}</a> },
                { label: "Currency", cell: ({ currency }) => currency },
              ]}
              empty={part ? "No tariff has this in its id." : "There are no tariffs yet."}
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}
