// The gsmSSF's dialogue: one call, its BCSMs, and their relationships with gsmSCFs.
import type { BaseDialogue, Connection, State } from "../../common/dialogue.ts";
import { LEG_1, LEG_2 } from "../../common/operations.ts";
import type { Refusal } from "../../common/ssf/components.ts";
import { type Feed, give } from "../../common/ssf/feed.ts";
import type { Turn } from "../../common/turn.ts";
import type { CallCsis } from "../../subscription/call.ts";
import type { Csi } from "../../subscription/profile.ts";
import type { Advice } from "./advice-of-charge.ts";
import type { Model, Point, PointInCall } from "./bcsm.ts";
import type { CallDuration, Timed } from "./call-duration.ts";
import type { LogicalRecord, RequestedInformation } from "./call-information.ts";
import type { Edp } from "./edps.ts";
import type { CallData, Instruction, Leg, Reached, Release, SetUp, Signalling, SwitchSettings } from "./node.ts";
import type { Resource } from "./resource.ts";
import type { Tdp } from "./triggers.ts";

export type CsiName = keyof CallCsis;

export interface Relationship {
  /** Its place among the call's relationships, and that of its TCAP dialogue among the connections. */
  index: number;
  /** Its BCSM's place. */
  depth: number;
  from: CsiName | "assist";
  csi: Csi;
  model: Model;
  state: State;
  /** The requests that the gsmSCF has yet to answer. There are two when both parties hang up. */
  outstanding: number;
  /** Tssf's latest value, in milliseconds. */
  tssf: number;
  openedAt: number;
  edps: Edp[];
  durations: Partial<Record<Timed, CallDuration>>;
  /** The milliseconds that have been reported, over all called parties and resources. */
  reported?: number;
  requested: Partial<Record<Leg, RequestedInformation>>;
  records?: LogicalRecord[];
  resource?: Resource;
  /** Why it came to default call handling. */
  failure?: { outcome: string; detail: string };
  /** The latest operation that was not carried out, and why. */
  refused?: string;
}

/** One instance of the O-BCSM or T-BCSM. A terminating call that is forwarded has a second, for the forwarded leg. */
export interface Bcsm {
  case: CallData["case"];
  pointInCall: PointInCall;
  called: string;
  /** Where a Connect or forwarding sent the call. */
  destination?: string;
  /** Call forwarding has been invoked, or is about to be. */
  forwardedTo?: string;
  signalling: Signalling;
  /** Those that do not apply here. */
  suppressed: CsiName[];
  /** Counts the follow-on calls. */
  attempt: number;
  /** Of the present called party. */
  routedAt?: number;
  answeredAt?: number;
  reached?: Reached;
  /** Of the latest release. */
  cause?: number;
}

/** How a called party was lost. `release` is for the switch, if it was our doing and no service mends it. */
export interface Loss {
  point: Point;
  cause: number;
  release?: Release;
  /** The switch's own forwarded-to number, in place of the subscription's. */
  forwardedTo?: string;
}

/** What the last BCSM does next, as soon as no relationship holds the call. */
export type Task =
  { do: "trigger"; tdp: Tdp } | { do: "route" | "resume" | "end" } | { do: "forward" | "clear" | "lose"; loss: Loss };

export interface SsfCall extends BaseDialogue, Pick<SetUp, "call" | "subscription" | "origin"> {
  role: "gsmSSF";
  settings: SwitchSettings;
  /** Tssf's value at each new request. */
  tssf: number;
  /** When what is being handled happened. A timer happens when it is due, and time never runs backwards. */
  time: number;
  /** From the caller's side to the called party's. */
  bcsms: [Bcsm, Bcsm?];
  relationships: Relationship[];
  agenda: Task[];
  /** The trigger that waits to hear whether it is gapped. */
  triggering?: { tdp: Tdp; csi: Csi };
  advice?: Advice;
  feed: Feed<Instruction>;
  /** When the switch last spoke, or was told to route the call. */
  heardAt: number;
  /** The switch's called party: by which instruction it was called, and whether it is still there. */
  calledParty?: { instruction: number; state: "there" | "gone" | "dropped" };
  /** For the record: the latest destination and answer, and what ended the call, in a word. */
  destination?: string;
  answeredAt?: number;
  ending?: string;
  /** Set if we told the switch to release. */
  releaseCause?: number;
}

export type SsfTurn = Turn<SsfCall>;

export type { Refusal };

export const NOT_OFFERED: Refusal = { error: "taskRefused", parameter: "unobtainable" };
export const TASK_REFUSED: Refusal = { error: "taskRefused", parameter: "generic" };

export const LEG_IDS = { 1: LEG_1, 2: LEG_2 } as const;
export const legOf = (id: unknown): Leg | undefined => (id === LEG_1 ? 1 : id === LEG_2 ? 2 : undefined);

/** Without call party handling there is one call segment. */
export const checkSegment = (callSegmentID = 1): Refusal | undefined =>
  callSegmentID === 1 ? undefined : { error: "unknownCSID" };

export const connectionOf = ({ dialogue }: SsfTurn, { index }: Relationship): Connection =>
  dialogue.connections[index] as Connection;

export const bcsmsOf = ({ bcsms }: SsfCall): Bcsm[] => bcsms as Bcsm[];
export const lastBcsm = ({ bcsms }: SsfCall): Bcsm => bcsms[1] ?? bcsms[0];
export const bcsmOf = ({ dialogue }: SsfTurn, { depth }: Relationship): Bcsm => dialogue.bcsms[depth] as Bcsm;
export const modelOf = (bcsm: Bcsm): Model => (bcsm.case === "mt" || bcsm.case === "vt" ? "T" : "O");

/** Those of the whole call, or of one BCSM. */
export function liveRelationships({ dialogue }: SsfTurn, bcsm?: Bcsm): Relationship[] {
  return dialogue.relationships.filter(
    ({ state, depth }) => state !== "Idle" && (!bcsm || dialogue.bcsms[depth] === bcsm),
  );
}

export const holdsCall = ({ state }: Relationship): boolean => state !== "Idle" && state !== "Monitoring";

/** Those that a request waits for. The others only go with them. */
const ANSWERS: Instruction["type"][] = [
  "continue",
  "connect",
  "release",
  "play",
  "collect",
  "establishTemporaryConnection",
];

/** Returns the instruction's number. */
export function instruct(turn: SsfTurn, instruction: Instruction): number {
  const { feed } = turn.dialogue;
  turn.effects.push({ type: "instruct", instruction });
  const number = give(feed, instruction, turn.now);
  if (ANSWERS.includes(instruction.type)) feed.askedAt = undefined;
  return number;
}

/** A relationship's own: for instructions, the call period, its warning, the next grant, and the answer. */
export type Timer = "Tssf" | "Tcp" | "Tw" | "Tccd" | "TNRy";
/** The call's: for the e-values' tariff switch, forwarding on no reply, and a switch that has fallen silent. */
export type CallTimer = "Tsw" | "Tcfnry" | "Tsilence";

export const timerName = (timer: Timer, { index }: Relationship, timed?: Timed): string =>
  `${timer}/${index}${timed === "srf" ? "/srf" : ""}`;

export function readTimerName(name: string): { timer: Timer | CallTimer; index: number; timed: Timed } {
  const [timer, index, timed = "leg"] = name.split("/");
  return { timer: timer as Timer, index: Number(index), timed: timed as Timed };
}

export function restartTssf(turn: SsfTurn, relationship: Relationship, value: number = relationship.tssf): void {
  relationship.tssf = value;
  turn.startTimer(timerName("Tssf", relationship), turn.now + value);
}
