// Hands a gateway's events to the dialogues of its session, and opens one where a trigger is met (TS 23.078 6.4.4).
// A context triggers only while no dialogue is open for it or for its session, so the two scenarios never meet.
import { type Heard, hear, lastNumber } from "../../camel/common/ssf/feed.ts";
import { ACKNOWLEDGEMENT, CONTEXT_MOVED, ESTABLISHMENT, MAX_CONTEXTS } from "../../camel/gprs/relationship.ts";
import { acknowledged } from "../../camel/gprs/ssf/from-node.ts";
import type { ContextData, GatewayEvent, GprsTrigger } from "../../camel/gprs/ssf/node.ts";
import { type GprsTriggerPoint, tdpAt } from "../../camel/subscription/gprs.ts";
import { handIn } from "../dialogues/advance.ts";
import { openOnce } from "../dialogues/opening.ts";
import { getDialogue } from "../dialogues/stored.ts";
import { originOf, titleOf } from "../global-titles.ts";
import type { Platform } from "../platform.ts";
import type { DataSession, SessionContext, SessionState } from "./data-session.ts";
import { changeSession, instructionsAfter, noteInstruction, pass } from "./data-session.ts";

/** An event that the session cannot take as it stands. */
export class UntimelyEventError extends Error {
  override name = "UntimelyEventError";
}

/** Resolves to the dialogue, if the CSI has this trigger. A repeat finds the one that was opened before. */
async function trigger(
  platform: Platform,
  session: DataSession,
  point: GprsTriggerPoint,
  contexts: ContextData[],
  occasion: string,
): Promise<string | undefined> {
  const { id, attachment, csi, silence, webhook } = session;
  const tdp = tdpAt(csi, point);
  if (!tdp) return undefined;
  const origin = originOf(titleOf(platform.globalTitles, "sgsn"));
  const input: GprsTrigger = { type: "gprsTrigger", session: id, attachment, tdp, contexts, origin, silence, webhook };
  return openOnce(platform, input, { key: `data ${id} ${point} ${occasion}`, content: point });
}

/** `arriving` is given for a session that comes from another SGSN, and holds its contexts. */
export async function openSession(platform: Platform, session: DataSession, arriving?: ContextData[]): Promise<void> {
  if (!session.ended) {
    const point = arriving ? "attachChangeOfPosition" : "attach";
    session.dialogue = await trigger(platform, session, point, arriving ?? [], "");
    if (session.dialogue) session.following[session.dialogue] = 0;
    else pass(session, { type: "continue" });
    for (const data of arriving ?? []) {
      const { context } = data;
      const dialogue = session.dialogue
        ? undefined
        : await trigger(platform, session, CONTEXT_MOVED, [data], `${context}`);
      session.contexts[context] = { data, acknowledged: true, dialogue };
      if (dialogue) session.following[dialogue] = 0;
      else if (!session.dialogue) pass(session, { type: "continue", context });
    }
  }
  await changeSession(platform, session.id, undefined, session);
}

function obstacleTo({ ended, contexts }: DataSession, event: GatewayEvent): string | undefined {
  const context = "context" in event ? contexts[event.context] : undefined;
  if (ended === "detached") return "The session has ended";
  if (event.event === "establishment") {
    if (ended) return "The session was released";
    if (context && !context.released) return `Context ${event.context} is already active`;
    const active = Object.values(contexts).filter(({ released }) => !released);
    return active.length < MAX_CONTEXTS ? undefined : `A session has at most ${MAX_CONTEXTS} contexts`;
  }
  if (!("context" in event)) return undefined;
  if (!context) return `Context ${event.context} is not active`;
  if (event.event === "disconnect" || (event.event === "acknowledgement") !== Boolean(context.acknowledged)) {
    return undefined;
  }
  return `Context ${event.context} is ${context.acknowledged ? "already" : "not yet"} acknowledged`;
}

/** Resolves to whether the dialogue was still open. A repeat with the same key changes nothing. */
async function deliver(platform: Platform, id: string, event: GatewayEvent, key: string): Promise<boolean> {
  const advanced = await handIn(platform, id, key, { type: "gprsEvent", ...event });
  if (advanced.result !== "refused") return advanced.view !== undefined;
  if ((await getDialogue(platform, id))?.value.dialogue.endedAt !== undefined) return false;
  throw new UntimelyEventError(advanced.refusal.reason.replace(/^./, (first) => first.toUpperCase()));
}

/** Resolves to the dialogues that took the event, or that it opened. */
export async function reportEvent(
  platform: Platform,
  { session, dialogues }: SessionState,
  event: GatewayEvent,
  heard: Required<Heard>,
): Promise<string[]> {
  const obstacle = obstacleTo(session, event);
  if (obstacle) throw new UntimelyEventError(obstacle);
  const number = "context" in event ? event.context : undefined;
  const known = number === undefined || event.event === "establishment" ? undefined : session.contexts[number];
  const concerned = dialogues.filter(
    ({ id }) => number === undefined || [session.dialogue, known?.dialogue].includes(id),
  );
  const taken = await Promise.all(concerned.map(({ id }) => deliver(platform, id, event, heard.key)));
  const takers = concerned.filter((_, index) => taken[index]).map(({ id }) => id);

  const point = { establishment: ESTABLISHMENT, acknowledgement: ACKNOWLEDGEMENT }[event.event as string];
  const { event: _, ...given } = event as ContextData & { event: string };
  const data = known && point ? acknowledged(known.data, given) : given;
  const free = !takers.length && !session.ended && !known?.released;
  const occasion = `${number} ${session.generations[number ?? 0] ?? 0}`;
  const opened =
    point && free ? await trigger(platform, session, point as GprsTriggerPoint, [data], occasion) : undefined;

  await changeSession(platform, session.id, (current) => {
    if (current.feed.heard.some(({ key }) => key === heard.key)) return;
    hear(current.feed, heard);
    if (opened) current.following[opened] ??= 0;
    note(current, event, data, opened);
    if (event.event === "establishment") {
      // A session's dialogue may have answered, and been heard, before the context was noted.
      (current.contexts[event.context] as SessionContext).since = lastNumber(session.feed);
      for (const each of instructionsAfter(current, lastNumber(session.feed))) noteInstruction(current, each);
    }
    const held = point ? free && !opened : event.event === "disconnect" && free;
    if (held || (event.event === "detach" && !takers.includes(session.dialogue ?? ""))) {
      pass(current, { type: "continue", context: number });
    }
  });
  return opened ? [opened] : takers;
}

function note(session: DataSession, event: GatewayEvent, data: ContextData, opened: string | undefined): void {
  const { contexts, generations } = session;
  const context = "context" in event ? contexts[event.context] : undefined;
  if (event.event === "establishment") {
    contexts[event.context] = { data, dialogue: opened };
    generations[event.context] = (generations[event.context] ?? 0) + 1;
  } else if (event.event === "acknowledgement" && context) {
    Object.assign(context, { data, acknowledged: true, dialogue: opened ?? context.dialogue });
  } else if (event.event === "disconnect") {
    delete contexts[event.context];
  } else if (event.event === "routeingAreaUpdate") {
    session.attachment.location = event.location;
  } else if (event.event === "detach") {
    Object.assign(session, { ended: "detached", contexts: {} });
  }
}
