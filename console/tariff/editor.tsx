// The form for a small tariff. Its draft is the whole document, so a save keeps what the form does not show.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type Draft, Field, Fields, Form, hasError, type Path, type Sending } from "../parts/form.tsx";
import { Card, type Children } from "../parts/layout.tsx";
import { type Columns, type More, Rows } from "../parts/rows.tsx";
import type { Document } from "./reading.ts";
import { type AnyRate, datesOf, limitsOf, some, TYPES } from "./wording.ts";

const PREFIX: Columns[number] = [["prefix"], { label: "Prefix", kind: "prefix", placeholder: "Any" }];
const SMS: Columns = [PREFIX, [["price"], { label: "Price" }]];
const DATA: Columns = [
  [["apn"], { label: "APN, or *" }],
  [["pricePerMegabyte"], { label: "Per megabyte" }],
  [["pricePerMinute"], { label: "Or per minute" }],
];
const BANDS: Columns = [
  [["name"], { label: "Name" }],
  [["days"], { label: "Days", kind: "list", placeholder: "All, or mon, tue" }],
  [["from"], { label: "From", placeholder: "08:00" }],
  [["to"], { label: "To", placeholder: "18:00" }],
];

const HOLIDAYS: More = {
  fields: [
    [
      ["dates"],
      {
        label: "Holidays",
        kind: "list",
        placeholder: "12-25, 2027-03-29",
        hint: "12-25 is every year. On these dates it goes before the other bands. Without days, it holds only then",
      },
    ],
  ],
  summary: ({ days, dates }: { days?: string[]; dates?: string[] }) =>
    dates ? `${days ? "Also" : "Only"} on ${some(dates, 6)}` : "",
};

const MORE: More = {
  fields: [
    [["name"], { label: "Destination" }],
    [
      ["blocked"],
      {
        label: "Use",
        options: [
          [undefined, "Allowed"],
          [true, "Blocked"],
        ],
      },
    ],
    [["effectiveFrom"], { label: "From", placeholder: "2027-01-01", hint: "A date is its midnight in UTC" }],
    [["effectiveTo"], { label: "Until", placeholder: "2027-06-30T22:00:00Z", hint: "From then it no longer holds" }],
  ],
  summary: (rate: AnyRate) =>
    [rate.name, rate.blocked && "Blocked", ...datesOf(rate), ...limitsOf(rate)].filter(Boolean).join(" · "),
};

const MORE_OF_CALLS: More = {
  ...MORE,
  fields: [
    ...MORE.fields,
    [["graceSeconds"], { label: "Grace time, s", kind: "number", hint: "A call no longer than this is free" }],
    [["maxCost"], { label: "Highest cost", hint: "Of one call, with its set-up fee" }],
  ],
};

function Rates({ form, at, zone = "" }: { form: Draft; at: Path; zone?: string }): JSX.Element {
  const { bands = [] } = form.value as Partial<Document>;
  const { voice: outgoing = [], incoming = [] } = form.get(at) as Partial<Document>;
  // A price for a band that has been renamed or removed stays in sight until it is cleared.
  const priced = [...outgoing, ...incoming].flatMap(({ bandPrices = {} }) => Object.keys(bandPrices));
  const names = new Set([...bands.flatMap(({ name }) => name ?? []), ...priced]);
  const voice: Columns = [
    PREFIX,
    [["pricePerMinute"], { label: "Per minute" }],
    ...[...names].map((name): Columns[number] => [["bandPrices", name], { label: `In ${name}` }]),
    [["firstIncrement"], { label: "First step, s", kind: "number", placeholder: "1" }],
    [["increment"], { label: "Next steps, s", kind: "number", placeholder: "1" }],
    [["setupFee"], { label: "Set-up fee" }],
  ];
  const lists = [
    ["voice", TYPES.voice, voice, MORE_OF_CALLS],
    ["incoming", TYPES.incoming, voice, MORE_OF_CALLS],
    ["sms", TYPES.sms, SMS, MORE],
    ["incomingSms", TYPES.incomingSms, SMS, MORE],
    ["data", "Data", DATA, MORE],
  ] as const;
  return (
    <>
      {lists.map(([key, title, columns, more]) => (
        <Rows
          key={key}
          form={form}
          path={[...at, key]}
          title={title + zone}
          noun="rate"
          columns={columns}
          more={more}
          blank={key === "data" ? { apn: "*" } : { prefix: "" }}
        />
      ))}
    </>
  );
}

/** One zone's rates are in sight at a time: those of a hundred zones would be too many inputs for a browser. */
function Zones({ form }: { form: Draft }): JSX.Element {
  const { roaming = [] } = form.value as Partial<Document>;
  const [unfolded, setUnfolded] = useState<number | undefined>(0);
  const hint = "Prefixes of the serving node's address, such as +33, +34. * is anywhere abroad";
  function add(): void {
    form.set(["roaming"], [...roaming, {}]);
    setUnfolded(roaming.length);
  }
  function remove(index: number): void {
    form.set(["roaming"], roaming.toSpliced(index, 1));
    setUnfolded(undefined);
  }
  return (
    <>
      {roaming.map((_, index) => {
        const at = ["roaming", index];
        const open = index === unfolded || hasError(form, at);
        return (
          <fieldset key={index} class="rows zone">
            <legend>Roaming zone {index + 1}</legend>
            <button type="button" class="add quiet" onClick={() => remove(index)}>
              Remove zone {index + 1}
            </button>
            <Field
              form={form}
              path={[...at, "visited"]}
              label="Visited networks"
              kind="prefixes"
              hint={open ? hint : undefined}
            />
            {open ? (
              <div class="unfolded" onFocusIn={() => setUnfolded(index)}>
                <Rates form={form} at={at} zone={` in zone ${index + 1}`} />
              </div>
            ) : (
              <div>
                <button type="button" onClick={() => setUnfolded(index)}>
                  Show the rates of zone {index + 1}
                </button>
              </div>
            )}
          </fieldset>
        );
      })}
      <div>
        <button type="button" onClick={add}>
          Add a roaming zone
        </button>
      </div>
    </>
  );
}

interface Props extends Children {
  form: Sending;
  save(body: Document): Promise<string | undefined>;
  isNew?: boolean;
}

/** Its children stand above the button that saves. */
export function Editor({ form, save, isNew = false, children }: Props): JSX.Element {
  return (
    <Card title="Rates" aside="The longest prefix wins. More has names, dates, blocking and limits.">
      <Form form={form} action="Save the tariff" send={save}>
        <Fields
          form={form}
          of={{
            id: isNew && { label: "Id" },
            currency: { label: "Currency" },
            timeZone: { label: "Time zone of the bands", placeholder: "UTC" },
          }}
        />
        <Rows form={form} path={["bands"]} title="Time bands" noun="band" columns={BANDS} more={HOLIDAYS} blank={{}} />
        <Rates form={form} at={[]} />
        <Zones form={form} />
        {children}
      </Form>
    </Card>
  );
}
