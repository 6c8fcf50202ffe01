// A GPRS dialogue as both of its ends see it: the state models under its control, with their EDPs, requests and
// pending reports (TS 23.078 6.4). The gprsSSF acts by this picture, and the gsmSCF keeps a copy of its own.
import type { Measure } from "../../charging/rating/rate.ts";
import type { ArmedPoint } from "../../machine/machine.ts";
import type { TcapDialogue } from "../common/dialogue.ts";
import type { GprsTriggerPoint } from "../subscription/gprs.ts";

export const ESTABLISHMENT = "pdp-ContextEstablishment";
export const ACKNOWLEDGEMENT = "pdp-ContextEstablishmentAcknowledgement";
export const CONTEXT_MOVED = "pdp-ContextChangeOfPosition";
export const CONTEXT_POINTS = [ESTABLISHMENT, ACKNOWLEDGEMENT, CONTEXT_MOVED, "disconnect"] as const;
export const SESSION_POINTS = ["attachChangeOfPosition", "detached"] as const;

export type Point = GprsTriggerPoint | "detached" | "disconnect";
export type MonitorMode = "interrupted" | "notifyAndContinue" | "transparent";
export type Edps = Partial<Record<Point, MonitorMode>>;

/**
 * The points that can still be met from each point in association. Whatever falls out of the list on the way to the
 * next is implicitly disarmed (table 3 of 6.4.6). A session holds the generic EDPs, for contexts yet to come.
 */
const AHEAD = {
  Attached: [...SESSION_POINTS, ...CONTEXT_POINTS],
  PDP_Context_Setup: [ACKNOWLEDGEMENT, CONTEXT_MOVED, "disconnect"],
  PDP_Context_Established: [CONTEXT_MOVED, "disconnect"],
  Idle: [],
} as const satisfies Record<string, readonly Point[]>;

type PointInAssociation = keyof typeof AHEAD;

const LEADS_TO: Record<Point, PointInAssociation> = {
  attach: "Attached",
  attachChangeOfPosition: "Attached",
  detached: "Idle",
  [ESTABLISHMENT]: "PDP_Context_Setup",
  [ACKNOWLEDGEMENT]: "PDP_Context_Established",
  [CONTEXT_MOVED]: "PDP_Context_Established",
  disconnect: "Idle",
};

/** The attach/detach state model, or one PDP context's. */
export interface Entity {
  /** Only a context in a session's dialogue has one. */
  pDPID?: string;
  pia: PointInAssociation;
  edps: Edps;
  /** The requests that the gsmSCF has yet to answer. The dialogue's instruction counter is their sum. */
  waiting: Point[];
  /** The reports that have been asked for. */
  pending: Measure[];
  /** Its report is being answered. */
  reporting?: boolean;
  /** Its latest report was for a change of QoS, which ends no dialogue (TS 29.078 13.3.2.1). */
  qosChanged?: boolean;
  /** When Tsw runs out. */
  switchAt?: number;
  endedAt?: number;
}

export interface Relationship<E extends Entity = Entity> extends TcapDialogue {
  kind: "data";
  /** The peer writes the reference numbers with implicit tags, and is answered in kind. */
  implicitTags?: true;
  /** 1 is a session with its contexts, and 2 a single context (6.4.4). */
  scenario: 1 | 2;
  /** The first is the one that the dialogue is for. */
  entities: E[];
}

/** One for each NSAPI (TS 24.008 10.5.6.2). */
export const MAX_CONTEXTS = 11;
/** So many contexts are remembered after their end, for operations and reports that crossed it. */
const ENDED_KEPT = 8;

export const newEntity = (point: Point, pDPID?: string): Entity => ({
  pDPID,
  pia: LEADS_TO[point],
  edps: {},
  waiting: [],
  pending: [],
});

export const scenarioAt = (point: Point): 1 | 2 => (LEADS_TO[point] === "Attached" ? 1 : 2);
export const ownOf = <E extends Entity>({ entities }: Relationship<E>): E => entities[0] as E;
export const isSession = ({ scenario }: Relationship, { pDPID }: Entity): boolean => scenario === 1 && !pDPID;
export const hasEnded = ({ pia }: Entity): boolean => pia === "Idle";
export const isWaiting = ({ entities }: Relationship): boolean => entities.some(({ waiting }) => waiting.length);

export function entityOf<E extends Entity>({ entities }: Relationship<E>, pDPID: string | undefined): E | undefined {
  return entities.findLast((entity) => entity.pDPID === pDPID);
}

/** The entity, and those that cannot outlast it, before it. */
export function withContexts<E extends Entity>(relationship: Relationship<E>, entity: E): E[] {
  return entity === ownOf(relationship) ? [...relationship.entities.slice(1), entity] : [entity];
}

export function liveContexts<E extends Entity>(relationship: Relationship<E>): E[] {
  return relationship.entities.filter((entity) => !isSession(relationship, entity) && !hasEnded(entity));
}

/** A context's own arming overrides the generic one. */
export function modeAt(relationship: Relationship, entity: Entity, point: Point): MonitorMode {
  return entity.edps[point] ?? ownOf(relationship).edps[point] ?? "transparent";
}

const isAhead = ({ pia }: Entity, point: string): boolean => AHEAD[pia].some((each) => each === point);

const armed = (relationship: Relationship, entity: Entity): MonitorMode[] =>
  AHEAD[entity.pia].map((point) => modeAt(relationship, entity, point)).filter((mode) => mode !== "transparent");

export const armedPoints = ({ entities }: Relationship): ArmedPoint[] =>
  entities.flatMap((entity) => {
    const on = entity.pDPID === undefined ? undefined : Number.parseInt(entity.pDPID, 16);
    return Object.entries(entity.edps)
      .filter(([event, mode]) => mode && mode !== "transparent" && isAhead(entity, event))
      .map(([event, mode]) => ({ event, on, request: mode === "interrupted" }));
  });

/**
 * Whether the gsmSCF controls an entity, and does not just monitor it. Whoever answers a request or a report is in
 * control, of the session too (TS 22.078 10.4.2 and 10.7).
 */
export function controls(relationship: Relationship, entity: Entity): boolean {
  const asked = withContexts(relationship, entity).some(({ waiting, reporting }) => waiting.length || reporting);
  return asked || armed(relationship, entity).includes("interrupted");
}

/** Moves a state model past a detection point. */
export function meet(entity: Entity, point: Point, request: boolean, at: number): void {
  if (LEADS_TO[point] === "Idle") end(entity, at, request);
  else if (!hasEnded(entity)) entity.pia = LEADS_TO[point];
  if (request) entity.waiting.push(point);
}

/** Earlier requests stand only if the end is a request too (process GPRS_SSF, sheets 3 and 4). */
export function end(entity: Entity, at: number, request = false): void {
  Object.assign(entity, { pia: "Idle", edps: {}, qosChanged: undefined, endedAt: entity.endedAt ?? at });
  if (!request) entity.waiting = [];
}

/** A tariff switch that has not come by the entity's last pending report is discarded. */
export function closeReport(entity: Entity, measure: Measure): void {
  entity.pending = entity.pending.filter((each) => each !== measure);
  if (!entity.pending.length) entity.switchAt = undefined;
}

const isSpent = (entity: Entity): boolean => hasEnded(entity) && !entity.waiting.length && !entity.pending.length;

/** Whether nothing is left to ask or to report. */
export function isOver(relationship: Relationship): boolean {
  return !relationship.entities.some(
    (entity) =>
      entity.waiting.length || entity.pending.length || entity.qosChanged || armed(relationship, entity).length,
  );
}

/** Keeps a long session small. Returns the contexts that it forgot. */
export function forgetEnded<E extends Entity>(relationship: Relationship<E>): E[] {
  const forgotten = relationship.entities.slice(1).filter(isSpent).slice(0, -ENDED_KEPT);
  relationship.entities = relationship.entities.filter((entity) => !forgotten.includes(entity));
  return forgotten;
}
