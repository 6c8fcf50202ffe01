// The price tester.
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Answer } from "../../client/index.ts";
import { api } from "../api.ts";
import { KINDS } from "../pages/simulate.tsx";
import { type FieldSpec, Fields, Form, useForm } from "../parts/form.tsx";
import { Card } from "../parts/layout.tsx";
import { matchText, type Row, rowsOf, Sum, VersionLink } from "../parts/workings.tsx";
import type { Version } from "./reading.ts";
import { numbersOf } from "./search.ts";

type Quote = Answer<"POST /v1/tariffs/{id}/quotes">;

function Result({ id, quote }: { id: string; quote: Quote }): JSX.Element {
  const { version, workings, blocked, currency } = quote;
  const link = <VersionLink to={{ id, version }}>Version {version}</VersionLink>;
  if (workings) {
    const rows: Row[] = [["Tariff", link], ...rowsOf(workings)];
    return <Sum rows={rows} total={["Price", "", workings.cost]} currency={currency} />;
  }
  const reason = blocked
    ? `${blocked.name ?? "This destination"} is blocked by the rate ${matchText(blocked)}`
    : "No rate matches";
  return (
    <p class={`notice ${blocked ? "bad" : "warn"}`}>
      <span>
        {reason}, so this would be refused. {link}.
      </span>
    </p>
  );
}

interface Props {
  id: string;
  version: Version;
  /** It prices by that version at any time, and not by the one in force then. */
  pinned: boolean;
  unsaved: boolean;
}

export function PriceTester({ id, version, pinned, unsaved }: Props): JSX.Element {
  const form = useForm({ kind: "call", number: "+4930100000002", seconds: 90, apn: "internet", megabytes: 12 });
  const [quote, setQuote] = useState<Quote>();
  useEffect(() => setQuote(undefined), [version.version]);
  const { kind } = form.value;
  const start = version.state === "scheduled" ? version.effectiveFrom : undefined;
  const timeField = kind === "call" ? "answeredAt" : "at";
  const fields: Record<string, FieldSpec | false> = {
    kind: KINDS,
    incoming: kind !== "data" && {
      label: "Direction",
      options: [
        [undefined, "Outgoing"],
        [true, "Incoming"],
      ],
    },
    number: kind !== "data" && { label: "Other party" },
    apn: kind === "data" && { label: "APN" },
    megabytes: kind === "data" && { label: "Megabytes", kind: "number" },
    seconds: kind !== "sms" && { label: "Seconds", kind: "number" },
    visited: { label: "Roaming in", kind: "digits", placeholder: "At home, or +33" },
    [timeField]: {
      label: kind === "call" ? "Answered at" : "Time",
      kind: "time",
      hint: `Your time. Empty is ${start ? "when this version begins" : "now"}`,
    },
  };
  async function send(draft: Record<string, string | undefined>): Promise<undefined> {
    setQuote(undefined);
    const { number = "", [timeField]: time = start } = draft;
    const read = {
      number: numbersOf(number)?.[0] ?? number,
      [timeField]: time && (new Date(time).toJSON() ?? time),
    };
    const shown = Object.entries({ ...draft, ...read }).filter(([name]) => fields[name]);
    const body = { ...Object.fromEntries(shown), version: pinned ? version.version : undefined } as never;
    setQuote(await api().request("POST /v1/tariffs/{id}/quotes", { params: { id }, body }));
  }
  return (
    <Card title="Price tester">
      <Form form={form} action="Work it out" send={send}>
        <Fields form={form} of={fields} />
      </Form>
      <div role="status">{quote && !form.changed && <Result id={id} quote={quote} />}</div>
      <p class="hint">
        {unsaved && <b>Your changes are not saved yet. </b>}It prices by{" "}
        {pinned ? `version ${version.version}` : "the version in force at that time"}, before bundles and a service's
        free numbers.
      </p>
    </Card>
  );
}
