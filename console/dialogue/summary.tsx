// A dialogue in a line, for headings and lists. A role that has no words here is shown by its own fields.
import type { JSX } from "preact";
import { dateTime, duration, lookUp, money, quantity, spaced } from "../format.ts";
import { Badge, type Tone } from "../parts/layout.tsx";
import type { Column } from "../parts/table.tsx";
import type { Summary } from "./explanation.ts";

const KINDS = { call: "Call", sms: "SMS", data: "Data session" };

const TONES: [Tone, RegExp][] = [
  ["good", /^(completed|submitted|delivered|continued|connected|routed|free|emergency)$/],
  ["warn", /^(creditExhausted|durationExceeded|noCredit|noRate|released|barred|gapped|failed)$/],
  ["bad", /^(aborted|lost|protocolError|fallback|refused|switchSilent|unreported|unreachable|tssfExpired|error)$/],
];

export function titleOf({ kind, role, operation, called, calling, contexts, ...more }: Summary): string {
  const noun = lookUp(KINDS, kind) ?? [role, operation].filter(Boolean).join(" ");
  const apns = new Set((contexts as { apn?: string }[] | undefined)?.flatMap(({ apn }) => apn ?? []));
  if (apns.size) return `${noun} on ${[...apns].join(", ")}`;
  if (more.case === "mt" || more.case === "vt") return calling ? `${noun} from ${calling}` : `Incoming ${noun}`;
  return called ? `${noun} to ${called}` : noun;
}

export function Outcome({ of: { outcome, endedAt } }: { of: Summary }): JSX.Element {
  if (!endedAt) return <Badge tone="live">open</Badge>;
  return <Badge tone={TONES.find(([, names]) => names.test(outcome ?? ""))?.[0]}>{spaced(outcome ?? "ended")}</Badge>;
}

function usageOf({ durationSeconds, octets, seconds }: Summary): string | undefined {
  if (octets) return quantity("octets", Number(octets));
  return durationSeconds || seconds ? duration(Number(durationSeconds ?? seconds)) : undefined;
}

export const COLUMNS = {
  started: { label: "Started", cell: ({ startedAt }) => <time>{dateTime(startedAt)}</time> },
  what: { label: "Dialogue", cell: (row) => <a href={`#/dialogues/${row.id}`}>{titleOf(row)}</a> },
  role: { label: "Role", cell: ({ role }) => role },
  imsi: { label: "IMSI", cell: ({ imsi }) => imsi && <a href={`#/subscribers/${imsi}`}>{imsi}</a> },
  state: { label: "State", cell: ({ state }) => spaced(state) },
  outcome: { label: "Outcome", cell: (row) => <Outcome of={row} /> },
  use: { label: "Used", numeric: true, cell: usageOf },
  charge: { label: "Charge", numeric: true, cell: ({ charge, currency }) => charge && money(charge, currency) },
} satisfies Record<string, Column<Summary>>;
