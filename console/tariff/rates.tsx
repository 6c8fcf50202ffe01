// A version's rates by prefix, searched and shown page by page.
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { plural, stepsText } from "../format.ts";
import { Fields, useForm } from "../parts/form.tsx";
import { Badge, Card } from "../parts/layout.tsx";
import { type Column, PagedTable } from "../parts/table.tsx";
import { momentOf, type Shown } from "./reading.ts";
import { type Found, numbersOf, type Search, searchPage } from "./search.ts";
import { type AnyRate, datesOf, limitsOf, priceText, TYPES, zoneName, zoneOptions } from "./wording.ts";

const TYPING_PAUSE = 250;

const lines = (texts: string[], style?: string): JSX.Element[] =>
  texts.map((text) => (
    <div key={text} class={style}>
      {text}
    </div>
  ));

function priceOf(rate: AnyRate): JSX.Element {
  if (rate.blocked) return <Badge tone="bad">Blocked</Badge>;
  const inBands = Object.entries(rate.bandPrices ?? {}).map(([band, price]) => `${price} in ${band}`);
  return (
    <>
      {priceText(rate)}
      {lines([...inBands, ...limitsOf(rate)], "hint")}
    </>
  );
}

/** Those that data rates have too. */
export const COLUMNS = {
  name: { label: "Destination", cell: ({ name }) => name },
  price: { label: "Price", cell: priceOf, unbroken: true },
  dates: { label: "Dates", unbroken: true, cell: (rate) => lines(datesOf(rate)) },
} satisfies Record<string, Column<AnyRate>>;

function columnsOf({ terms, version }: Shown): Column<Found & AnyRate>[] {
  const when = version.state === "scheduled" ? "then" : "now";
  const markOf = ({ blocked, prices }: Found): string =>
    version.state === "current"
      ? `${blocked ? "Blocks" : "Prices"} ${prices} now`
      : `Would ${blocked ? "block" : "price"} ${prices} ${when}`;
  return [
    {
      label: "Prefix",
      cell: (rate) => (
        <>
          <span class="prefix">{rate.prefix || "Any"}</span> {rate.prices && <Badge tone="good">{markOf(rate)}</Badge>}
        </>
      ),
    },
    COLUMNS.name,
    { label: "Type", unbroken: true, cell: ({ type }) => TYPES[type] },
    ...(terms.roaming?.length ? [{ label: "Zone", unbroken: true, cell: ({ zone }: Found) => zoneName(zone) }] : []),
    COLUMNS.price,
    { label: "Steps", unbroken: true, cell: (rate) => !rate.blocked && stepsText(rate) },
    { label: "Set-up fee", unbroken: true, cell: ({ blocked, setupFee }) => !blocked && setupFee },
    COLUMNS.dates,
  ];
}

function emptyText({ text = "", type, zone }: Search): string {
  if (!text && !type && zone === undefined) return "There are no rates by prefix.";
  const numbers = numbersOf(text);
  if (numbers && !numbers.some((number) => number.startsWith("+"))) {
    return "No rate matches. A number needs its country code, and has at most 15 digits.";
  }
  return `No rate matches.${typeof zone === "number" ? " Where a zone has none, the rate at home applies." : ""}`;
}

/** The value, once it has stopped changing. */
function useSettled<T>(value: T): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), TYPING_PAUSE);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

export function RateTable({ shown }: { shown: Shown }): JSX.Element {
  const { id, version, terms } = shown;
  const form = useForm({});
  const search: Search = useSettled(form.value);
  const source = { id, version: version.version };
  const zones = zoneOptions(terms);
  return (
    <Card title="Rates by prefix" aside={`${plural(version.rates, "rate")}, in ${terms.currency}`}>
      <search>
        <Fields
          form={form}
          of={{
            text: { label: "Number, prefix or destination", placeholder: "+49 151, or Germany" },
            type: { label: "Type", options: [[undefined, "All"], ...Object.entries(TYPES)] },
            zone: zones.length > 0 && { label: "Zone", options: [[undefined, "All"], ["home", "At home"], ...zones] },
          }}
        />
      </search>
      <PagedTable
        key={JSON.stringify([source, search])}
        load={(client, cursor, signal) =>
          searchPage({ client, source, signal, time: momentOf(version) }, search, cursor)
        }
        columns={columnsOf(shown)}
        empty={emptyText(search)}
      />
    </Card>
  );
}
