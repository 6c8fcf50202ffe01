// The one pure step: no I/O, no clock, no randomness. It does TCAP's part of an input, hands the rest to the
// dialogue's state machine, and turns what that queued into messages.
import { type Dialogue, dispatch } from "../../platform/machines.ts";
import type { TcapMessage } from "../../ss7/tcap/message.ts";
import { acceptBegin, receive } from "../../ss7/tcap/receive.ts";
import { close, expireInvocations, forgetLapsed, proceed, resultDeadline } from "../../ss7/tcap/transaction.ts";
import { isGprs, notePeerReference } from "../gprs/references.ts";
import { type Connection, nextLocalId } from "./dialogue.ts";
import type { Effect, Event, Input } from "./signals.ts";
import { Turn } from "./turn.ts";

export interface Step {
  /** The very object that came in, if the input was stale. */
  dialogue: Dialogue;
  effects: Effect[];
}

const INVOKE_TIMER = "invoke";

export function step(dialogue: Dialogue, input: Input, now: number): Step {
  const turn = new Turn(copy(dialogue), now);
  const events = eventsOf(turn, input);
  if (events.length === 0) return { dialogue, effects: [] };
  for (const event of events) dispatch(turn, event);
  if (!turn.asking) flush(turn);
  return { dialogue: turn.dialogue, effects: turn.effects };
}

function eventsOf(turn: Turn<Dialogue>, input: Input): Event[] {
  const { connections, timers, posts } = turn.dialogue;
  switch (input.type) {
    case "message":
      return onMessage(turn, input);
    case "fallback":
      return onFallback(turn, input);
    case "damaged":
    case "undeliverable": {
      const connection = connections.find(({ localId }) => localId === input.localId);
      if (!connection || connection.state === "idle") return [];
      if (input.type === "undeliverable") return [{ type: "undeliverable", connection, cause: input.cause }];
      close(connection);
      return [{ type: "received", connection, indications: [], aborted: input.reason }];
    }
    case "posted":
      if (posts?.waiting[0]?.number !== input.number) return [];
      posts.waiting.shift();
      return [input];
    case "timer":
      if (timers[input.name] !== input.due) return [];
      turn.stopTimer(input.name);
      if (input.name !== INVOKE_TIMER) return [input];
      return connections.flatMap((connection) =>
        expireInvocations(connection, input.due).map(
          ({ operation }): Event => ({ type: "noResult", connection, operation }),
        ),
      );
    default:
      return [input];
  }
}

function onMessage(turn: Turn<Dialogue>, { message, route }: Extract<Input, { type: "message" }>): Event[] {
  const { dialogue, now } = turn;
  let connection: Connection | undefined;
  if (message.message === "begin") {
    connection = { ...acceptBegin(nextLocalId(dialogue), message), route };
    dialogue.connections.push(connection);
  } else {
    connection = dialogue.connections.find(({ localId }) => localId === message.dtid);
    if (!connection) return [];
    if (connection.state === "idle") {
      const invokes = message.components.filter((component) => component.type === "invoke");
      return invokes.length ? [{ type: "late", invokes }] : [];
    }
    // The addresses are fixed by the first answer (Q.774 3.2.1.2); the link may change at any time.
    const { local, remote, sls } = connection.route;
    connection.route = { ...route, local, sls, remote: connection.state === "initiationSent" ? route.remote : remote };
  }
  if (isGprs(connection)) notePeerReference(dialogue, message);
  const { indications, aborted, reply } = receive(connection, message, now);
  turn.send(connection, reply);
  return [{ type: "received", connection, indications, aborted }];
}

function onFallback({ dialogue }: Turn<Dialogue>, input: Extract<Input, { type: "fallback" }>): Event[] {
  const { message, route, deed } = input;
  const opening = message?.message === "begin";
  if (opening && isGprs(message)) rejoin(dialogue, message, input);
  const { connections } = dialogue;
  if (opening && !connections.length) connections.push({ ...acceptBegin(nextLocalId(dialogue), message), route });
  const connection = connections.find(({ localId }) => localId === message?.dtid) ?? connections.at(-1);
  if (!connection) return [];
  connection.lastInvokeId = deed.lastInvokeId ?? connection.lastInvokeId;
  if (deed.closed && !(opening && deed.unanswered)) close(connection);
  const invokes = message?.components.filter((component) => component.type === "invoke") ?? [];
  return [{ type: "fallback", invokes, opening, deed }];
}

/** Adds the TCAP dialogue of a GPRS dialogue that an edge took alone. An invoke that it gave up on may have, too. */
function rejoin(dialogue: Dialogue, begin: TcapMessage, { route, deed }: Extract<Input, { type: "fallback" }>): void {
  const { localId = nextLocalId(dialogue), unanswered } = deed;
  const state = unanswered ? "initiationReceived" : "active";
  dialogue.connections = dialogue.connections.filter((each) => each.localId !== localId);
  dialogue.connections.push({ ...acceptBegin(localId, begin), state, route });
}

function flush(turn: Turn<Dialogue>): void {
  turn.stopTimer(INVOKE_TIMER);
  for (const connection of turn.dialogue.connections) {
    if (connection.pending.length) turn.send(connection, proceed(connection));
    forgetLapsed(connection, turn.now);
    const due = resultDeadline(connection);
    if (due !== undefined) turn.startTimer(INVOKE_TIMER, Math.min(due, turn.dialogue.timers[INVOKE_TIMER] ?? due));
  }
}

// Several times as fast as structuredClone on values of this size.
function copy<T>(value: T): T {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copy) as T;
  const twin = { ...value };
  for (const key in twin) if (typeof twin[key] === "object") twin[key] = copy(twin[key]);
  return twin;
}
