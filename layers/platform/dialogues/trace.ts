// What each input did to a dialogue, for whoever asks later why it went as it did. The trail is written with every
// step, so a moment holds only what changed.
import type { Input } from "../../camel/common/signals.ts";
import { isAhead } from "../../camel/gprs/relationship.ts";
import { isScfData } from "../../camel/gprs/scf/dialogue.ts";
import { type Edps, POINTS, type SmsCase } from "../../camel/sms/protocol.ts";
import { isScfSms, caseOf as scfCase } from "../../camel/sms/scf/dialogue.ts";
import { caseOf as ssfCase } from "../../camel/sms/ssf/dialogue.ts";
import { claimed, heldBy } from "../../charging/charge.ts";
import type { Money } from "../../charging/money.ts";
import type { Dialogue } from "../machines.ts";

/** Times are milliseconds since the dialogue's start. */
export interface Standing {
  state: string;
  /** Such as "oAnswer/2 oDisconnect/1!": each EDP, its leg or PDP ID, and a mark on an EDP-R. */
  armed: string;
  timers: Record<string, number>;
  /** What the dialogue holds of the account, and has had debited. */
  held: Money;
  spent: Money;
}

export interface Moment extends Partial<Standing> {
  at: number;
  /** The input's type and what tells it apart, such as "timer Tssf/0" or "callEvent disconnect 1". None for a message. */
  by?: string;
  /** The numbers of the messages that it brought and made. */
  log?: number[];
  /** How many moments before it have been dropped. It bears their changes. */
  gap?: number;
}

const FIRST_MOMENTS = 4;
const LATEST_MOMENTS = 16;
const LONGEST_CAUSE = 80;
const UNBORN: Standing = { state: "Idle", armed: "", timers: {}, held: 0, spent: 0 };

const edp = (event: string, on: string | number | undefined, request: boolean | undefined): string =>
  `${event}${on === undefined ? "" : `/${typeof on === "string" ? Number.parseInt(on, 16) : on}`}${request ? "!" : ""}`;

const smsEdps = (edps: Edps, smsCase: SmsCase): string[] =>
  (["success", "failure"] as const).flatMap((point) =>
    edps[point] ? [edp(POINTS[smsCase][point], undefined, edps[point].request)] : [],
  );

function armedIn(dialogue: Dialogue): string[] {
  if (dialogue.endedAt !== undefined || dialogue.role === "MAP") return [];
  if (dialogue.role === "smsSSF") return smsEdps(dialogue.edps, ssfCase(dialogue.message));
  if (isScfSms(dialogue)) return smsEdps(dialogue.mirror.edps, scfCase(dialogue));
  if (dialogue.role === "gprsSSF" || isScfData(dialogue)) {
    return dialogue.entities.flatMap((entity) =>
      Object.entries(entity.edps).flatMap(([point, mode]) =>
        mode && mode !== "transparent" && isAhead(entity, point)
          ? [edp(point, entity.pDPID, mode === "interrupted")]
          : [],
      ),
    );
  }
  const edps =
    dialogue.role === "gsmSSF"
      ? dialogue.relationships.flatMap(({ state, edps }) => (state === "Idle" ? [] : edps))
      : (dialogue.mirror?.edps ?? []);
  return edps.map(({ event, leg, request }) => edp(event, leg, request));
}

function standingOf(dialogue: Dialogue): Standing {
  const { state, timers, startedAt, charge } = dialogue;
  const open = charge?.debit === undefined ? charge : undefined;
  const spent = open ? (open.interim?.debit ?? 0) : charge ? claimed(charge) : 0;
  return {
    state,
    armed: armedIn(dialogue).join(" "),
    timers: Object.fromEntries(Object.entries(timers).map(([name, due]) => [name, due - startedAt])),
    held: open ? heldBy(open) - spent : 0,
    spent,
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

/** Keeps the first moments and the latest. */
export function extendTrail(
  before: { dialogue: Dialogue; trail?: Moment[] } | undefined,
  dialogue: Dialogue,
  { input, at }: { input: Input; at: number },
  log: number[],
): Moment[] {
  const was = before?.trail ? standingOf(before.dialogue) : UNBORN;
  const changes = Object.entries(standingOf(dialogue)).filter(
    ([name, value]) => JSON.stringify(value) !== JSON.stringify(was[name as keyof Standing]),
  );
  const moment = { at: at - dialogue.startedAt, by: causeOf(input), log: log.length ? log : undefined };
  const trail: Moment[] = [...(before?.trail ?? []), { ...moment, ...Object.fromEntries(changes) }];
  if (trail.length <= FIRST_MOMENTS + LATEST_MOMENTS) return trail;
  const [{ by: _by, log: _log, gap = 0, ...dropped }, next] = trail.slice(FIRST_MOMENTS) as [Moment, Moment];
  return trail.toSpliced(FIRST_MOMENTS, 2, { ...dropped, ...next, gap: gap + 1 });
}

/** Each moment with the whole standing after it. */
export function unfold(trail: Moment[]): (Moment & Standing)[] {
  let standing = UNBORN;
  return trail.map(({ at, by, log, gap, ...changes }) => {
    standing = { ...standing, ...changes };
    return { at, by, log, gap, ...standing };
  });
}

export function readArmed(armed: string): { event: string; on?: number; request: boolean }[] {
  return [...armed.matchAll(/([^\s/!]+)(?:\/(\d+))?(!)?/g)].map(([, event = "", on, mark]) => ({
    event,
    on: on === undefined ? undefined : Number(on),
    request: mark !== undefined,
  }));
}
