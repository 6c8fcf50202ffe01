import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Answer } from "../../client/index.ts";
import { api, newRequestKey, useLoad } from "../api.ts";
import { COLUMNS } from "../dialogue/summary.tsx";
import { capital, dateTime, money, number, quantity, signed, spaced, type Unit } from "../format.ts";
import { Fields, Form, useForm } from "../parts/form.tsx";
import { ButtonLink, Card, Empty, Loaded, Page, Tree } from "../parts/layout.tsx";
import { type Column, PagedTable } from "../parts/table.tsx";
import { csiName } from "./subscribers.tsx";

type Balance = Answer<"GET /v1/subscribers/{imsi}/balance">;
type Entry = Answer<"POST /v1/subscribers/{imsi}/top-ups">;

const EVERY = 5000;

const units = (unit: Unit, count: number): string =>
  unit === "seconds" ? `${number(count / 60, 1)} min` : quantity(unit, count);

function detailsOf({ type, reference, note, bundles = [] }: Entry): JSX.Element {
  const changes = bundles.map(
    ({ id, unit, units }) => `bundle ${id}: ${units > 0 ? "+" : "−"}${quantity(unit, Math.abs(units))}`,
  );
  return (
    <>
      {(type === "charge" || type === "correction") && <a href={`#/dialogues/${reference}`}>{reference}</a>}{" "}
      {[note, ...changes].filter(Boolean).join("; ")}
    </>
  );
}

const LEDGER: Column<Entry>[] = [
  { label: "Time", cell: ({ at }) => <time>{dateTime(at)}</time> },
  { label: "Entry", cell: ({ type }) => (type === "topUp" ? "Top-up" : capital(type)) },
  { label: "For", cell: detailsOf },
  { label: "Amount", numeric: true, cell: ({ amount }) => signed(amount) },
  { label: "Balance", numeric: true, cell: ({ balance, currency }) => money(balance, currency) },
];

function TopUp({ imsi, currency, done }: { imsi: string; currency: string; done(): void }): JSX.Element {
  const form = useForm({});
  // The same for as long as the draft is, so that a second try after a lost answer adds nothing.
  const key = useMemo(newRequestKey, [form.value]);
  async function send(body: { amount: string }): Promise<string> {
    const headers = { "Idempotency-Key": key };
    const { amount } = await api().request("POST /v1/subscribers/{imsi}/top-ups", { params: { imsi }, headers, body });
    form.set([], {});
    done();
    return `Added ${money(amount, currency)}`;
  }
  return (
    <Form form={form} action="Top up" send={send}>
      <Fields
        form={form}
        of={{ amount: { label: `Amount in ${currency}` }, note: { label: "Note", placeholder: "Optional" } }}
      />
    </Form>
  );
}

function Bundles({ bundles }: Pick<Balance, "bundles">): JSX.Element {
  if (!bundles) return <Empty>No bundles.</Empty>;
  return (
    <ul class="bundles">
      {bundles.map(({ id, name, unit, granted, available, reserved, expiresAt, prefixes, apns, roaming }) => {
        const where = roaming === undefined ? [] : [roaming ? "abroad only" : "at home only"];
        const held = reserved ? [`${units(unit, reserved)} reserved`] : [];
        return (
          <li key={id}>
            <div class="pair">
              <b>{name ?? `Bundle ${id}`}</b>
              <span>
                {units(unit, available)} of {units(unit, granted)}
              </span>
            </div>
            <progress value={available} max={granted} aria-label={`What is left of bundle ${id}`} />
            <p class="hint">
              {[`Until ${dateTime(expiresAt)}`, ...held, ...where, ...(prefixes ?? apns ?? [])].join(" · ")}
            </p>
          </li>
        );
      })}
    </ul>
  );
}

function Subscription({ of }: { of: Answer<"GET /v1/subscribers/{imsi}"> }): JSX.Element {
  const { imsi: _imsi, msisdn: _msisdn, tariff: _tariff, csi = {}, ...services } = of;
  const parts = [
    ...Object.entries(csi).map(([key, value]) => [csiName(key), value] as const),
    ...Object.entries(services).map(
      ([key, value]) => [key.length > 3 ? capital(spaced(key)) : key.toUpperCase(), value] as const,
    ),
  ];
  if (!parts.length) return <Empty>No CSIs here. A host operator's HLR may hold them.</Empty>;
  return (
    <div class="tiles">
      {parts.map(([name, value]) => (
        <div key={name}>
          <h3>{name}</h3>
          <Tree value={value} />
        </div>
      ))}
    </div>
  );
}

export function SubscriberPage({ imsi }: { imsi: string }): JSX.Element {
  const params = { imsi };
  const [version, setVersion] = useState(0);
  const loading = useLoad(
    (client) =>
      Promise.all([
        client.request("GET /v1/subscribers/{imsi}", { params }),
        client.request("GET /v1/subscribers/{imsi}/balance", { params }),
      ]),
    [imsi, version],
    (value) => value && EVERY,
  );
  const known = loading.value?.[0];
  const lead = known && (
    <>
      <span>IMSI {imsi}</span>
      <span>
        Tariff <a href={`#/tariffs/${known.tariff}`}>{known.tariff}</a>
      </span>
    </>
  );
  const actions = known && <ButtonLink href={`#/simulate/${imsi}`}>Simulate for this subscriber</ButtonLink>;
  const { started, what, role, outcome, use, charge } = COLUMNS;
  return (
    <Page title={known?.msisdn ?? "Subscriber"} lead={lead} actions={actions}>
      <Loaded from={loading}>
        {([subscriber, { currency, available, reserved, bundles }]) => (
          <>
            <div class="columns">
              <Card title="Balance">
                <p class="amounts">
                  <span class="figure">{money(available, currency)}</span>{" "}
                  <span class="muted">available, and {reserved} reserved</span>
                </p>
                <TopUp imsi={imsi} currency={currency} done={() => setVersion(version + 1)} />
              </Card>
              <Card title="Bundles">
                <Bundles bundles={bundles} />
              </Card>
            </div>
            <Card title="Recent records">
              <PagedTable
                load={(client, cursor) => client.request("GET /v1/records", { query: { imsi, cursor, limit: 8 } })}
                every={EVERY}
                columns={[started, what, role, outcome, use, charge]}
                empty="No dialogue has ended yet."
              />
            </Card>
            <Card title="Ledger">
              <PagedTable
                load={(client, cursor) =>
                  client.request("GET /v1/subscribers/{imsi}/ledger", { params, query: { cursor, limit: 8 } })
                }
                version={version}
                every={EVERY}
                columns={LEDGER}
                empty="No money has moved yet."
              />
            </Card>
            <Card title="CSIs and services">
              <Subscription of={subscriber} />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}
