// What stays of a dialogue when it has ended.
import { type Amounts, amountOf } from "../../charging/amounts.ts";
import type { Charge } from "../../charging/charge.ts";
import { formatMoney } from "../../charging/money.ts";
import type { Unit } from "../../charging/rating/rate.ts";
import { type Statement, statementOf } from "../../charging/workings.ts";
import type { Uncharged } from "../../machine/dialogue.ts";
import { LISTS, recordKey, subscriberPartition } from "../keys.ts";
import { machineOf } from "../machines.ts";
import type { Platform } from "../platform.ts";
import { type Item, nextVersion, type Range, retryOnConflict } from "../store/store.ts";
import type { LoggedMessage, StoredDialogue } from "./stored.ts";
import type { TraceEntry } from "./trace.ts";

/** As the API shows it: times are ISO 8601, and amounts decimal strings. Each machine adds fields of its own. */
export interface Summary {
  id: string;
  role: string;
  state: string;
  imsi?: string;
  startedAt: string;
  endedAt?: string;
  outcome?: string;
  detail?: string;
  tariff?: string;
  tariffVersion?: number;
  currency?: string;
  /** What was taken from the balance. */
  charge?: string;
  unpaid?: string;
  /** What a late report showed to be too much, and the account could no longer take back. */
  refundDue?: string;
  estimated?: boolean;
  uncharged?: Uncharged;
  /** What bundles covered. */
  bundles?: { id: string; unit: Unit; units: number }[];
  [field: string]: unknown;
}

export interface DialogueRecord {
  summary: Summary;
  log: LoggedMessage[];
  trail?: TraceEntry[];
  bill?: Statement;
  /** The version of the dialogue that it was made from. */
  source: number;
}

/** `taken` is what the account has given for the dialogue, where that is known. */
export function summarise({ dialogue }: StoredDialogue, taken?: Amounts): Summary {
  const { id, role, state, imsi, startedAt, endedAt, outcome, detail, charge, pricedBy, blocked, uncharged } = dialogue;
  const paid = charge && describeCharge(charge, taken);
  return {
    id,
    role,
    state,
    imsi,
    startedAt: new Date(startedAt).toISOString(),
    endedAt: endedAt === undefined ? undefined : new Date(endedAt).toISOString(),
    outcome,
    detail,
    ...machineOf(dialogue).describe(dialogue),
    tariff: pricedBy?.id,
    tariffVersion: pricedBy?.version,
    ...(blocked && { barredBy: "tariff", rate: blocked }),
    ...paid,
    uncharged: uncharged ?? (paid?.unpaid ? "unpaid" : undefined),
  };
}

function describeCharge(charge: Charge, taken: Amounts = takenSoFar(charge)): Partial<Summary> {
  const { currency, units = {}, bills } = charge;
  const total = bills?.at(-1);
  const short = total ? amountOf(total.amounts) - amountOf(taken) : 0;
  const bundles = Object.entries(units)
    .map(([id, unit]) => ({ id, unit, units: amountOf(taken, id) }))
    .filter((each) => each.units);
  return {
    currency,
    charge: total && formatMoney(amountOf(taken)),
    unpaid: short > 0 ? formatMoney(short) : undefined,
    refundDue: short < 0 ? formatMoney(-short) : undefined,
    estimated: total?.estimated,
    bundles: bundles.length ? bundles : undefined,
  };
}

/** As far as the dialogue knows, which takes each correction to have found its credit. */
const takenSoFar = ({ bills = [], debited }: Charge): Amounts => bills.slice(1).at(-1)?.amounts ?? debited;

export function recordOf({ version, value }: Item<StoredDialogue>, taken?: Amounts): DialogueRecord {
  const { log, trail, dialogue } = value;
  const bill = dialogue.charge && statementOf(dialogue.charge);
  return { summary: summarise(value, taken), log, trail, bill, source: version };
}

/** Writes an ended dialogue's record, or brings it up to date. An older version of the dialogue changes nothing. */
export function writeRecord({ store }: Platform, item: Item<StoredDialogue>, taken?: Amounts): Promise<void> {
  const { id, imsi } = item.value.dialogue;
  const key = recordKey(id, imsi);
  const record = recordOf(item, taken);
  return retryOnConflict(async (first) => {
    const earlier = first ? undefined : await store.get<DialogueRecord>(key);
    if (earlier && earlier.value.source >= record.source) return;
    const listing = { list: LISTS.records, position: id };
    await store.put({ ...key, version: nextVersion(earlier), value: record, listing });
  });
}

export async function getRecord({ store }: Platform, id: string): Promise<DialogueRecord | undefined> {
  return (await store.find<DialogueRecord>(LISTS.records, id))?.value;
}

/** Everyone's records, or one subscriber's. The range's bounds and the page's `next` are dialogue ids. */
export async function readRecords(
  { store }: Platform,
  range: Range,
  imsi?: string,
): Promise<{ records: DialogueRecord[]; next?: string }> {
  const sort = (id: string): string => recordKey(id, imsi).sort;
  const { items, next } = await (imsi
    ? store.query<DialogueRecord>(subscriberPartition(imsi), {
        ...range,
        after: sort(range.after ?? ""),
        before: sort(range.before ?? "~"),
      })
    : store.list<DialogueRecord>(LISTS.records, range));
  return { records: items.map(({ value }) => value), next: next && (imsi ? next.slice(sort("").length) : next) };
}
