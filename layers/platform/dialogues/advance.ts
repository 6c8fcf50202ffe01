// The one way to move a dialogue: load, step, write on condition of the version, and only then let effects out.
import { crc32 } from "node:zlib";
import { keyOfDialogue } from "../../machine/dialogue.ts";
import type { Refuse } from "../../machine/signals.ts";
import { applyCharge } from "../accounts/debits.ts";
import { dropReservation } from "../accounts/reservations.ts";
import { logger } from "../logger.ts";
import { type Dialogue, type Input, machineOf, messageIn, newDialogue } from "../machines.ts";
import type { Platform } from "../platform.ts";
import { type Item, nextVersion, retryOnConflict } from "../store/store.ts";
import { type ClockState, clockState, leadOver } from "../wall-clock.ts";
import { isCopy, joiningsAfter } from "./copies.ts";
import { Steps } from "./steps.ts";
import type { DialogueView, LoggedMessage, StoredDialogue } from "./stored.ts";
import { getByKey, isDone, unchargedIn, viewOf, writeOf } from "./stored.ts";
import { extendTrace } from "./trace.ts";

export interface Move {
  /** The dialogue's key and id. */
  key: string;
  dialogueId: string;
  /** The input begins the dialogue. */
  opens?: boolean;
  /** A second move with the same id changes nothing. */
  inputId: string;
  /** When the input happened, which may be well before it is handled. */
  at: number;
  /** The clock that `at` was read from, as it was then. By default, this process's as it is now. */
  clock?: ClockState;
  input: Input;
  /** The octets of a message, for the log. */
  hex?: string;
  /** The edge that moves it, and the one that it may take it from. */
  edge?: { name: string; from?: string };
}

export type Advanced =
  | { result: "moved" | "unchanged"; view: DialogueView }
  | { result: "refused"; refusal: Refuse; view?: undefined }
  /** No such dialogue; another has the key, so a new id must be drawn; or another edge owns it. */
  | { result: "unknown" | "clash" | "elsewhere"; view?: undefined };

/** One input is in flight at a time, so a retry is never far behind. */
const INPUTS_KEPT = 8;
const FIRST_MESSAGES = 8;
const LATEST_MESSAGES = 24;
const REPEATED: Refuse = { type: "refuse", reason: "another dialogue has this opening message" };

export function advance(platform: Platform, given: Move): Promise<Advanced> {
  const { key, dialogueId, opens, inputId, input, clock = clockState() } = given;
  // An earlier attempt, ours or one that the edge gave up on, may have reserved for a dialogue that it did not store.
  let mayHold: string | undefined;
  const finish = async (item: Item<StoredDialogue>, result: "moved" | "unchanged"): Promise<Advanced> => {
    const { dialogue } = item.value;
    await applyChargeNow(platform, dialogue);
    const imsi = input.type === "fallback" ? dialogue.imsi : result === "unchanged" && mayHold;
    if (opens && imsi && !dialogue.charge) await dropReservation(platform, imsi, dialogueId);
    return { result, view: viewOf(item, inputId) };
  };

  return retryOnConflict(async (): Promise<Advanced> => {
    // A new dialogue's reads share a round trip with the check that its key is free.
    const opening = opens ? openingSteps(platform, given) : undefined;
    const [item] = await Promise.all([getByKey(platform, key), opening?.run(true)]);
    const ours = item?.value.dialogue.id === dialogueId ? item : undefined;
    const lead = leadOver(ours?.value.clock, clock);
    const move = { ...given, at: given.at - lead };

    if (ours?.value.inputs.includes(inputId)) return finish(ours, "unchanged");
    if (ours && opens && input.type !== "fallback") return finish(ours, "unchanged");
    if (ours && ownedElsewhere(ours.value, move)) return { result: "elsewhere" };
    if (ours && isCopy(ours.value, move)) return { result: "unchanged", view: viewOf(ours) };
    if (!ours && opens && item && (item.expiresAt ?? Infinity) > platform.now()) {
      if (mayHold) await dropReservation(platform, mayHold, dialogueId);
      return { result: "clash" };
    }
    const before = ours?.value.dialogue;
    const steps = ours && before ? new Steps(platform, before, input, move.at, beginOf(ours.value, move)) : opening;
    if (!steps) return { result: "unknown" };
    await steps.run();
    if (steps.repeated && !ours) return { result: "refused", refusal: REPEATED };
    if (steps.refusal) return { result: "refused", refusal: steps.refusal };
    if (ours && steps.dialogue === before) return { result: "unchanged", view: viewOf(ours) };
    mayHold = steps.dialogue.charge?.imsi;

    // Only the owner sees its clock's steps, so the dialogue stays with that clock.
    const base = (!move.edge && ours?.value.clock) || { ...clock, lead };
    const write = writeOf(platform, { ...nextValue(ours?.value, move, steps), clock: base }, nextVersion(item), before);
    await platform.store.put(write);
    platform.waiters.moved(key);
    const session = machineOf(steps.dialogue).sessionOf?.(steps.dialogue);
    if (session) platform.waiters.moved(session);
    return finish(write, "moved");
  });
}

/** `told` is false if what the move made could not be handed to an edge. */
type Told = Advanced & { told: boolean };

/** `advance` for all but the owning edge. */
export async function advanceAndTell(platform: Platform, move: Move): Promise<Told> {
  const advanced = await advance(platform, move);
  const notice = { key: move.key, inputId: move.inputId };
  return { ...advanced, told: advanced.result !== "moved" || (await platform.edges.tell(notice, advanced.view.owner)) };
}

/** Hands an input to a dialogue now, by `advanceAndTell`. */
export function handIn(platform: Platform, id: string, inputId: string, input: Input): Promise<Told> {
  return advanceAndTell(platform, { key: keyOfDialogue(id), dialogueId: id, inputId, at: platform.now(), input });
}

function openingSteps(platform: Platform, { dialogueId, input, at, hex }: Move): Steps {
  return new Steps(platform, newDialogue(dialogueId, input, at), input, at, hex ? crc32(hex) : undefined);
}

/** A checksum of the message that opened a dialogue, unless the peer has since shown that it knows the dialogue. */
function beginOf({ log }: StoredDialogue, { hex }: Move): number | undefined {
  const [first, ...later] = log;
  return first?.direction === "in" && !hex && later.every(({ direction }) => direction === "out")
    ? crc32(first.hex)
    : undefined;
}

function ownedElsewhere(stored: StoredDialogue, { edge }: Move): boolean {
  const { owner } = stored;
  return Boolean(edge && owner && owner !== edge.name && owner !== edge.from && !isDone(stored.dialogue));
}

function nextValue(before: StoredDialogue | undefined, move: Move, { dialogue, sends }: Steps): StoredDialogue {
  const { input, at, hex, inputId, edge } = move;
  const log = [...(before?.log ?? [])];
  const numbers: number[] = [];
  const record = (entry: Omit<LoggedMessage, "number" | "at">): number => {
    const number = (log.at(-1)?.number ?? 0) + 1;
    log.push({ number, at, ...entry });
    numbers.push(number);
    return number;
  };
  const { protocol } = machineOf(dialogue);
  const received = messageIn(input);
  if (received && hex) {
    const localId = protocol.localIdOf(received) ?? dialogue.connections.at(-1)?.localId ?? "";
    record({ direction: "in", localId, context: received.context, hex });
  }
  let unsent = before?.unsent;
  // Encoded before the write, so that a message which cannot be sent is never stored as sent.
  for (const { localId, message } of sends) {
    const number = record({
      direction: "out",
      localId,
      context: message.context,
      hex: protocol.encode(message).toString("hex"),
      cause: inputId,
      byNotice: !edge || undefined,
    });
    if (before && protocol.releases(message)) unsent = number;
  }
  // It leaves as `unsent` alone, or a notice that came after it had left would send it again.
  const release = log.find(({ number }) => number === unsent);
  if (release?.cause === inputId) release.cause = undefined;
  log.splice(FIRST_MESSAGES, Math.max(0, log.length - FIRST_MESSAGES - LATEST_MESSAGES));
  const inputs = [...(before?.inputs ?? []), inputId].slice(-INPUTS_KEPT);
  const trail = extendTrace(before, dialogue, move, numbers);
  const joinings = joiningsAfter(before, dialogue, move);
  const letThroughBy = before?.letThroughBy ?? (unchargedIn(dialogue) && inputId);
  return { dialogue, owner: edge?.name ?? before?.owner, inputs, log, trail, unsent, letThroughBy, joinings };
}

/** Applies the charge before the answer leaves, so that whoever sees the answer sees the balance. */
async function applyChargeNow(platform: Platform, { id, charge }: Dialogue): Promise<void> {
  try {
    if (charge) await applyCharge(platform, id, charge);
  } catch (error) {
    logger.warn("A settlement is left to the stream", { dialogue: id, error });
  }
}

/** Notes that the message in `unsent` has left, so that no edge sends it again. */
export function markSent(platform: Platform, key: string, dialogueId: string): Promise<void> {
  return retryOnConflict(async () => {
    const item = await getByKey(platform, key);
    if (item?.value.dialogue.id !== dialogueId || !item.value.unsent) return;
    const write = writeOf(platform, { ...item.value, unsent: undefined }, item.version + 1);
    await platform.store.put({ ...write, notify: undefined });
  });
}
