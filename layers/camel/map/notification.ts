// The gsmSCF's side of TS 22.078 12: each notification is answered, and handed to a web service.
import type { Argument } from "../../ss7/map/operations.ts";
import type { Invoke } from "../../ss7/tcap/component.ts";
import { peerOf } from "../common/turn.ts";
import { answer, conclude, find, type MapTurn, type Procedure, reply, wait } from "./dialogue.ts";

type Notification = "noteMM-Event" | "ss-InvocationNotification" | "noteSubscriberDataModified";

interface Work {
  /** The keys still to try, and then the one whose web service is told. */
  serviceKeys: number[];
  known: boolean;
  found?: boolean;
  /** Those that came before the service was found. */
  waiting: Invoke[];
}

/** For how long a web service that is down is tried again. */
const POST_LIFE = 600_000;
/** More than there are kinds of data that can change. */
const MOST_PARTS = 32;

function handOn(turn: MapTurn<Work, Notification>, invoke: Invoke): void {
  const { id, state, imsi, work, posts } = turn.dialogue;
  const operation = invoke.operation as Notification;
  const [serviceKey] = work.serviceKeys;
  const sequence = (posts?.count ?? 0) + 1;
  const { allInformationSent } = invoke.argument as Argument<"noteSubscriberDataModified">;
  const ended = operation !== "noteSubscriberDataModified" || allInformationSent === null || sequence === MOST_PARTS;
  if (serviceKey !== undefined) {
    const body = {
      dialogue: { id, state: ended ? "Idle" : state, kind: "notification", phase: 3, serviceKey, imsi },
      sequence,
      operations: [invoke],
      ended,
    };
    turn.post({ to: { kind: "service", id: serviceKey }, body, until: turn.now + POST_LIFE, retry: true });
  }
  const result = operation === "noteMM-Event" ? {} : undefined;
  answer(peerOf(turn), invoke.invokeId, operation, { result });
  if (ended) conclude(turn, "completed");
  else wait(turn);
}

/** A web service may have subscribers of its own, so only without one must the subscriber be ours. */
function seekService(turn: MapTurn<Work, Notification>): void {
  const { work } = turn.dialogue;
  const [serviceKey] = work.serviceKeys;
  if (serviceKey !== undefined && !work.found) {
    turn.ask({ type: "profile?", serviceKey });
    return;
  }
  if (!work.found && !work.known) {
    reply(turn, { error: "unknownSubscriber" });
    return;
  }
  work.found = true;
  for (const invoke of work.waiting.splice(0)) if (turn.dialogue.endedAt === undefined) handOn(turn, invoke);
}

export const notification: Procedure<Work, Notification> = {
  start(turn) {
    const { dialogue } = turn;
    dialogue.imsi = String(dialogue.request.argument.imsi);
    dialogue.work = { serviceKeys: [], known: false, waiting: [{ type: "invoke", ...dialogue.request } as Invoke] };
    find(turn, { imsi: dialogue.imsi });
  },

  onFacts(turn, { subscriber, settings }) {
    const { work, request } = turn.dialogue;
    const own = "serviceKey" in request.argument ? request.argument.serviceKey : undefined;
    work.serviceKeys = [own, settings.notificationServiceKey].filter((key) => key !== undefined);
    work.known = subscriber !== undefined;
    seekService(turn);
  },

  onProfile(turn, { service }) {
    const { work } = turn.dialogue;
    if (service?.type === "webhook") work.found = true;
    else work.serviceKeys.shift();
    seekService(turn);
  },

  onInvoke(turn, invoke) {
    const { work } = turn.dialogue;
    if (work.found) handOn(turn, invoke);
    else work.waiting.push(invoke);
  },

  onEvent({ dialogue }, event) {
    if (event.type === "posted" && event.failure) dialogue.detail = `the web service was not told: ${event.failure}`;
    return event.type === "posted";
  },
};
