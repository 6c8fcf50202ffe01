// What each input did to a dialogue, for whoever asks later why it went as it did. The trace is written with every
// step, so an entry holds only what changed.
import { standingOf } from "../../charging/charge.ts";
import type { Money } from "../../charging/money.ts";
import type { ArmedPoint } from "../../machine/machine.ts";
import { type Dialogue, type Input, machineOf } from "../machines.ts";

/** Times are milliseconds since the dialogue's start. */
export interface Snapshot {
  state: string;
  /** Such as "oAnswer/2 oDisconnect/1!": each EDP, its leg or PDP ID, and a mark on an EDP-R. */
  armed: string;
  timers: Record<string, number>;
  /** What the dialogue holds of the account, and has had debited. */
  held: Money;
  spent: Money;
}

export interface TraceEntry extends Partial<Snapshot> {
  at: number;
  /** The input's type and what tells it apart, such as "timer Tssf/0" or "callEvent disconnect 1". None for a message. */
  by?: string;
  /** The numbers of the messages that it brought and made. */
  log?: number[];
  /** How many entries before it have been dropped. It bears their changes. */
  gap?: number;
}

const FIRST_ENTRIES = 4;
const LATEST_ENTRIES = 16;
const LONGEST_CAUSE = 80;
const UNBORN: Snapshot = { state: "Idle", armed: "", timers: {}, held: 0, spent: 0 };

function armedIn(dialogue: Dialogue): string {
  const points = dialogue.endedAt === undefined ? (machineOf(dialogue).armed?.(dialogue) ?? []) : [];
  return points
    .map(({ event, on, request }) => `${event}${on === undefined ? "" : `/${on}`}${request ? "!" : ""}`)
    .join(" ");
}

function snapshotOf(dialogue: Dialogue): Snapshot {
  const { state, timers, startedAt, charge } = dialogue;
  return {
    state,
    armed: armedIn(dialogue),
    timers: Object.fromEntries(Object.entries(timers).map(([name, due]) => [name, due - startedAt])),
    ...(charge ? standingOf(charge) : { held: 0, spent: 0 }),
  };
}

function causeOf(input: Input): string | undefined {
  if (input.type === "message") return undefined;
  const { type, name, event, leg, status, failure, cause } = input as { type: string } & Record<string, unknown>;
  const words = [type, name, event, leg, status, failure, type === "undeliverable" ? cause : undefined];
  return words
    .filter((word) => typeof word === "string" || typeof word === "number")
    .join(" ")
    .slice(0, LONGEST_CAUSE);
}

/** Keeps the first entries and the latest. */
export function extendTrace(
  before: { dialogue: Dialogue; trail?: TraceEntry[] } | undefined,
  dialogue: Dialogue,
  { input, at }: { input: Input; at: number },
  log: number[],
): TraceEntry[] {
  const was = before?.trail ? snapshotOf(before.dialogue) : UNBORN;
  const changes = Object.entries(snapshotOf(dialogue)).filter(
    ([name, value]) => JSON.stringify(value) !== JSON.stringify(was[name as keyof Snapshot]),
  );
  const entry = { at: at - dialogue.startedAt, by: causeOf(input), log: log.length ? log : undefined };
  const trace: TraceEntry[] = [...(before?.trail ?? []), { ...entry, ...Object.fromEntries(changes) }];
  if (trace.length <= FIRST_ENTRIES + LATEST_ENTRIES) return trace;
  const [{ by: _by, log: _log, gap = 0, ...dropped }, next] = trace.slice(FIRST_ENTRIES) as [TraceEntry, TraceEntry];
  return trace.toSpliced(FIRST_ENTRIES, 2, { ...dropped, ...next, gap: gap + 1 });
}

/** Each entry with the whole snapshot after it. */
export function unfold(trace: TraceEntry[]): (TraceEntry & Snapshot)[] {
  let snapshot = UNBORN;
  return trace.map(({ at, by, log, gap, ...changes }) => {
    snapshot = { ...snapshot, ...changes };
    return { at, by, log, gap, ...snapshot };
  });
}

export function readArmed(armed: string): (ArmedPoint & { request: boolean })[] {
  return [...armed.matchAll(/([^\s/!]+)(?:\/(\d+))?(!)?/g)].map(([, event = "", on, mark]) => ({
    event,
    on: on === undefined ? undefined : Number(on),
    request: mark !== undefined,
  }));
}
