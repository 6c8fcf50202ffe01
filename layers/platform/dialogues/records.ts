// What stays of a dialogue when it has ended.
import { type Bill, billOf } from "../../charging/bill.ts";
import { claimedUnits, type Draw, type Unit } from "../../charging/bundles.ts";
import { claimed } from "../../charging/charge.ts";
import { formatMoney } from "../../charging/money.ts";
import type { Taken } from "../accounts/reservations.ts";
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
  currency?: string;
  /** What was taken from the balance. */
  charge?: string;
  unpaid?: string;
  estimated?: boolean;
  /** What bundles covered. */
  bundles?: { id: string; unit: Unit; units: number }[];
  [field: string]: unknown;
}

export interface DialogueRecord {
  summary: Summary;
  log: LoggedMessage[];
  trail?: TraceEntry[];
  bill?: Bill;
  /** The version of the dialogue that it was made from. */
  source: number;
}

/** `taken` is what the account has given for the dialogue, where that is known. */
export function summarise({ dialogue }: StoredDialogue, taken?: Taken): Summary {
  const { id, role, state, imsi, startedAt, endedAt, outcome, detail, charge } = dialogue;
  const closed = charge?.debit === undefined ? undefined : charge;
  const paid = closed && (taken?.amount ?? claimed(closed));
  const unpaid = closed && (closed.unpaid ?? 0) + claimed(closed) - (paid ?? 0);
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
    currency: charge?.currency,
    charge: paid === undefined ? undefined : formatMoney(paid),
    unpaid: unpaid ? formatMoney(unpaid) : undefined,
    estimated: charge?.estimated,
    bundles: charge?.draw && coveredIn(charge.draw, taken),
  };
}

function coveredIn(draw: Draw, taken: Taken | undefined): Summary["bundles"] {
  const counts = Object.entries(taken?.units ?? claimedUnits(draw)).filter(([, units]) => units);
  return counts.length ? counts.map(([id, units]) => ({ id, unit: draw.unit, units })) : undefined;
}

export function recordOf({ version, value }: Item<StoredDialogue>, taken?: Taken): DialogueRecord {
  const { log, trail, dialogue } = value;
  const { charge } = dialogue;
  const rated = charge && machineOf(dialogue).rated?.(dialogue, charge);
  return { summary: summarise(value, taken), log, trail, bill: rated && billOf(charge, rated), source: version };
}

/** Writes an ended dialogue's record, or brings it up to date. An older version of the dialogue changes nothing. */
export function writeRecord({ store }: Platform, item: Item<StoredDialogue>, taken?: Taken): Promise<void> {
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
