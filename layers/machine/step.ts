// The one pure step: no I/O, no clock, no randomness. The protocol does its part of an input, the machine takes the
// events that come of it, and the protocol turns what the machine queued into messages.

import type { Reserved } from "../charging/session.ts";
import type { BaseDialogue } from "./dialogue.ts";
import type { Machine } from "./machine.ts";
import type { Posted, Signal, TimerInput } from "./signals.ts";
import type { Turn } from "./turn.ts";

export interface Step<D, Effect> {
  /** The very object that came in, if the input was stale. */
  dialogue: D;
  effects: Effect[];
}

export function stepMachine<D extends BaseDialogue, Input extends Signal, Effect extends Signal, Message>(
  machine: Machine<D, Input, Effect, Message>,
  dialogue: D,
  input: Input,
  now: number,
): Step<D, Effect> {
  const { protocol } = machine;
  const turn = protocol.newTurn(copy(dialogue), now) as Turn<D, Effect>;
  const events = consume(turn, input) ? protocol.eventsOf(turn, input) : [];
  if (events.length === 0) return { dialogue, effects: [] };
  for (const event of events) machine.handle(turn, event);
  if (!turn.asking) protocol.flush(turn);
  return { dialogue: turn.dialogue, effects: turn.effects as Effect[] };
}

/** Takes in an input that answers a timer, a post or a charge. Returns false if the dialogue no longer waits for it. */
function consume(turn: Turn, signal: Signal): boolean {
  const { timers, posts } = turn.dialogue;
  const input = signal as TimerInput | Posted | Reserved;
  if (input.type === "timer") {
    if (timers[input.name] !== input.due) return false;
    turn.stopTimer(input.name);
  } else if (input.type === "posted") {
    if (posts?.waiting[0]?.number !== input.number) return false;
    posts.waiting.shift();
  } else if (input.type === "reserved") {
    turn.dialogue.charge = copy(input.charge);
  }
  return true;
}

// Several times as fast as structuredClone on values of this size.
function copy<T>(value: T): T {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copy) as T;
  const twin = { ...value };
  for (const key in twin) if (typeof twin[key] === "object") twin[key] = copy(twin[key]);
  return twin;
}
