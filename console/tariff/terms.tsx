// All of a version but its rates by prefix, where the form does not edit it.
import type { JSX } from "preact";
import type { DataRate } from "../../layers/charging/rating/tariff.ts";
import { Card, type Children, Facts } from "../parts/layout.tsx";
import { type Column, LongTable } from "../parts/table.tsx";
import { COLUMNS } from "./rates.tsx";
import type { Terms } from "./reading.ts";
import { networksOf, zoneName } from "./wording.ts";

const BANDS: Column<NonNullable<Terms["bands"]>[number]>[] = [
  { label: "Band", cell: ({ name }) => name },
  { label: "Hours", cell: ({ from, to }) => <span class="prefix">{`${from}–${to}`}</span> },
  { label: "Days", cell: ({ days, dates }) => days?.join(", ") ?? (!dates && "All") },
  { label: "Holidays", cell: ({ dates }) => dates?.join(", ") },
];

const ZONES: Column<{ zone: number; visited: string[] }>[] = [
  { label: "Roaming zone", cell: ({ zone }) => <span class="prefix">{zoneName(zone)}</span> },
  { label: "Networks", cell: ({ visited }) => networksOf(visited).join(", ") },
];

const DATA: Column<DataRate & { zone?: number }>[] = [
  { label: "Data on APN", cell: ({ apn }) => (apn === "*" ? "Any" : apn) },
  COLUMNS.name,
  { label: "Zone", cell: ({ zone }) => zoneName(zone) },
  COLUMNS.price,
  COLUMNS.dates,
];

function Part<Row>({ rows, columns }: { rows: Row[]; columns: Column<Row>[] }): JSX.Element | null {
  return rows.length ? <LongTable rows={rows} columns={columns} size={10} empty="" /> : null;
}

export function TermsCard({ terms, children }: Children & { terms: Terms }): JSX.Element {
  const { currency, timeZone = "UTC", bands = [], data = [], roaming = [] } = terms;
  const zones = roaming.map((each, zone) => ({ ...each, zone }));
  const abroad = zones.flatMap(({ zone, data = [] }) => data.map((rate) => ({ ...rate, zone })));
  return (
    <Card title="Terms">
      {children}
      <Part rows={bands} columns={BANDS} />
      <Part rows={zones} columns={ZONES} />
      <Part rows={[...data, ...abroad]} columns={DATA} />
      <Facts of={{ Currency: currency, "Time zone of the bands": bands.length > 0 && timeZone }} />
    </Card>
  );
}
