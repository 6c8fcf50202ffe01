// A dialogue's link to a web service, whatever the dialogue is about. It posts what the peer says, waits while the
// peer does, hands on the service's operations, and falls back when none come.
//
// The wait is a timer of the dialogue's, and no post's. So it does not matter whether operations come in an answer
// or by the operations route, nor whether they overtake the 202 that announces them.
import type { Handling } from "../../../machine/fallback.ts";
import type { Posted } from "../../../machine/signals.ts";
import type { Programme } from "../../subscription/barring.ts";
import type { WebhookService } from "../../subscription/profile.ts";
import type { TcapDialogue } from "../dialogue.ts";
import type { Batch, Event } from "../signals.ts";
import type { TcapTurn } from "../turn.ts";
import { Breach, parseBatch } from "./batch.ts";

export const SERVICE_TIMER = "service";
const DEFAULT_TIMEOUT_SECONDS = 4;
const DEFAULT_FALLBACK: Handling = "release";
const POST_LIFE = 60_000;
/** The most posts that wait behind a slow one. */
const BACKLOG = 16;
/** The operations that send a call, a message or a context on its way. */
const LETS_GO = /^(continue|connect)(WithArgument|SMS|GPRS)?$/;

interface Link {
  serviceKey: number;
  timeout: number;
  fallback: Handling;
  charging?: "prepaid";
  /** While the peer waits: the first post whose failure leaves it without an instruction. */
  awaited?: number;
  /** The service decides nothing more: it said `end`, or the fallback took its place. */
  dismissed?: "end" | "fallback";
  /** It is sent nothing more. */
  closed?: boolean;
  /** The latest thing that went wrong with it. */
  fault?: string;
}

export interface Served extends TcapDialogue {
  /** The programme by which prepaid barred its use. */
  barredBy?: Programme;
  link?: Link;
}

/** What a kind of dialogue does with a service's word, and without it. */
export interface Procedures<D extends Served> {
  /** Throws a Breach before it changes anything. Calls `stopWaiting` if the batch is what the peer waited for. */
  obey(turn: TcapTurn<D>, batch: Batch): void;
  fallBack(turn: TcapTurn<D>, handling: Handling, cause: string): void;
}

export function openLink({ dialogue }: TcapTurn<Served>, serviceKey: number, service: WebhookService): void {
  const { timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, fallback = DEFAULT_FALLBACK, charging } = service;
  dialogue.link = { serviceKey, timeout: Math.round(timeoutSeconds * 1000), fallback, charging };
}

export const isServed = ({ link }: Served): boolean => link !== undefined && !link.dismissed;
const isCharged = ({ link, charge }: Served): boolean => Boolean(charge ?? link?.charging);

/** Posts what the peer sent, and the dialogue's end once it has one. `describe` gives the fields of its kind. */
export function tell(turn: TcapTurn<Served>, operations: object[], describe: () => object): void {
  const { id, state, imsi, endedAt, outcome, detail, link, posts } = turn.dialogue;
  const ended = endedAt !== undefined;
  if (!link || link.closed || !(ended || (operations.length && !link.dismissed))) return;
  if (posts && posts.waiting.length >= BACKLOG) {
    posts.waiting.splice(1, 1);
    link.fault = `a post was dropped, as ${BACKLOG} were waiting`;
  }
  link.closed = ended || undefined;
  const dialogue = { id, state, imsi, outcome, detail, ...describe() };
  turn.post({
    to: { kind: "service", id: link.serviceKey },
    body: { dialogue, sequence: (posts?.count ?? 0) + 1, operations, ended },
    until: turn.now + POST_LIFE,
    // Trying any other again would hold up the next, for which the peer may be waiting.
    retry: ended,
  });
}

/** Runs the service's timer for as long as the peer waits for the service. A wait that has begun goes on as it is. */
export function awaitService(turn: TcapTurn<Served>, peerWaits: boolean, patience?: number): void {
  const { link, posts, timers } = turn.dialogue;
  if (!peerWaits || !link || link.dismissed) {
    stopWaiting(turn);
    return;
  }
  link.awaited ??= posts?.waiting.at(-1)?.number ?? (posts?.count ?? 0) + 1;
  turn.startTimer(SERVICE_TIMER, timers[SERVICE_TIMER] ?? turn.now + (patience ?? link.timeout));
}

export function stopWaiting(turn: TcapTurn<Served>): void {
  if (turn.dialogue.link) turn.dialogue.link.awaited = undefined;
  turn.stopTimer(SERVICE_TIMER);
}

/** The service has reset the peer's Tssf. Its own time ends a little earlier, so that the fallback is still heard. */
export function buyTime(turn: TcapTurn<Served>, seconds: number): void {
  if (isServed(turn.dialogue))
    turn.startTimer(SERVICE_TIMER, turn.now + seconds * 1000 - Math.min(1000, seconds * 200));
}

/** Takes an event if it is the link's, and says whether it was. */
export function onLinkEvent<D extends Served>(turn: TcapTurn<D>, event: Event, procedures: Procedures<D>): boolean {
  if (event.type === "posted") {
    onPosted(turn, event, procedures);
  } else if (event.type === "operations") {
    onOperations(turn, event.batch, procedures);
  } else if (event.type === "timer" && event.name === SERVICE_TIMER) {
    // The post under way has had its time, and must not hold up the news of the end.
    turn.dialogue.posts?.waiting.shift();
    fallBack(turn, "it gave no instruction in time", procedures);
  } else {
    return false;
  }
  return true;
}

function onPosted<D extends Served>(turn: TcapTurn<D>, posted: Posted, procedures: Procedures<D>): void {
  const { link, endedAt } = turn.dialogue;
  if (!link || link.dismissed || endedAt !== undefined) return;
  const { number, status, body = "" } = posted;
  let { failure } = posted;
  if (!failure && status !== 202 && body.trim()) {
    const breach = breachOf(() => obey(turn, parseBatch(body), true, procedures));
    failure = breach && `its answer was refused: ${breach.field}: ${breach.message}`;
  }
  if (!failure) return;
  if (number >= (link.awaited ?? Infinity)) fallBack(turn, failure, procedures);
  else link.fault = failure;
}

function onOperations<D extends Served>(turn: TcapTurn<D>, batch: Batch, procedures: Procedures<D>): void {
  const { link, posts, endedAt, outcome } = turn.dialogue;
  if (endedAt !== undefined) {
    turn.refuse(`The dialogue has ended, with the outcome "${outcome}"`);
    return;
  }
  const awaited = link?.awaited;
  const breach = breachOf(() => obey(turn, batch, awaited !== undefined, procedures));
  if (breach) turn.emit({ type: "refuse", reason: breach.message, field: breach.field, invalid: breach.invalid });
  // That post has its answer, however its HTTP request ends.
  else if (awaited && !link?.awaited && posts?.waiting[0]?.number === awaited) posts.waiting.shift();
}

/** A batch that nobody waited for may be an operator's, and the service must then hear of the end that it brings. */
function obey<D extends Served>(turn: TcapTurn<D>, batch: Batch, isAnswer: boolean, procedures: Procedures<D>): void {
  procedures.obey(turn, batch);
  const { link, endedAt } = turn.dialogue;
  if (!isCharged(turn.dialogue) && batch.operations.some(({ operation }) => LETS_GO.test(operation)))
    turn.letThrough("service");
  if (link && !link.dismissed && (endedAt === undefined ? batch.end : isAnswer)) {
    Object.assign(link, { dismissed: "end", closed: true });
  }
}

function breachOf(work: () => void): Breach | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    if (error instanceof Breach) return error;
    throw error;
  }
}

function fallBack<D extends Served>(turn: TcapTurn<D>, cause: string, procedures: Procedures<D>): void {
  const link = turn.dialogue.link as Link;
  stopWaiting(turn);
  Object.assign(link, { dismissed: "fallback", fault: cause });
  if (link.fallback === "continue" && !isCharged(turn.dialogue)) turn.letThrough("fallback");
  procedures.fallBack(turn, link.fallback, `service ${link.serviceKey}: ${cause}`);
}

/** For the dialogue's record. */
export function describeLink({ link }: Served): Record<string, unknown> {
  return { fallback: link?.dismissed === "fallback" ? link.fallback : undefined, serviceFault: link?.fault };
}
