// Keeps the gsmSCF's picture of the relationship up to date with what the gprsSSF says. Nothing is decided here.
import type { Argument } from "../../../ss7/cap/operations.ts";
import { digitsOf } from "../../../ss7/numbers/index.ts";
import type { Invoke } from "../../../ss7/tcap/component.ts";
import type { Usage } from "../../common/counter.ts";
import { nodeOf } from "../../common/digits.ts";
import { type InvokeOf, isInvoke } from "../../common/operations.ts";
import { GPRS_TRIGGER_POINTS } from "../../subscription/gprs.ts";
import { type Report, readResult } from "../charging-result.ts";
import {
  ACKNOWLEDGEMENT,
  CONTEXT_POINTS,
  closeReport,
  ESTABLISHMENT,
  end,
  entityOf,
  hasEnded,
  liveContexts,
  MAX_CONTEXTS,
  meet,
  newEntity,
  ownOf,
  type Point,
  SESSION_POINTS,
  scenarioAt,
  withContexts,
} from "../relationship.ts";
import type { DataTurn, Meter, ScfData, ScfEntity } from "./dialogue.ts";

/** What one operation said. */
export interface News {
  entity: ScfEntity;
  /** The point at which the entity waits. */
  request?: Point;
  /** A period is over, and the entity goes on. */
  periodOver?: boolean;
  /** The report showed nothing that an earlier one had not. */
  repeated?: boolean;
  /** The entity is a context that we had not heard of. */
  fresh?: boolean;
}

type Details = Pick<Argument<"initialDPGPRS">, "accessPointName" | "secondaryPDP-context">;

export const newScfEntity = (point: Point, pDPID?: string): ScfEntity => ({ ...newEntity(point, pDPID), meters: {} });

const among = (points: readonly Point[], event: unknown): Point | undefined => points.find((point) => point === event);

/** Returns false if its event is no trigger. */
export function readInitialDP({ dialogue, now }: DataTurn, { invokeId, argument }: InvokeOf<"initialDPGPRS">): boolean {
  const point = among(GPRS_TRIGGER_POINTS, argument.gPRSEventType);
  dialogue.imsi = typeof argument.iMSI === "string" ? argument.iMSI : undefined;
  if (!point) return false;
  const node = digitsOf(argument.locationInformationGPRS?.["sgsn-Number"]) ?? dialogue.route.remote.globalTitle;
  const servingNode = nodeOf(node);
  dialogue.trigger = { invokeId, serviceKey: argument.serviceKey, point, servingNode };
  dialogue.scenario = scenarioAt(point);
  dialogue.entities = [newScfEntity(point)];
  notePoint(ownOf(dialogue), point, true, argument, now);
  return true;
}

function notePoint(entity: ScfEntity, point: Point, request: boolean, details: Details, now: number): void {
  meet(entity, point, request, now);
  if (typeof details.accessPointName === "string") entity.apn = details.accessPointName;
  if (details["secondaryPDP-context"] === null) entity.secondary = true;
  if (point !== ESTABLISHMENT && !hasEnded(entity)) entity.startedAt ??= now;
}

/** Nothing comes back for an operation about a PDP ID that cannot be known. */
export function readOperation({ dialogue, now }: DataTurn, invoke: Invoke): News | undefined {
  if (isInvoke(invoke, "eventReportGPRS")) return readEvent(dialogue, invoke.argument, now);
  const { pDPID } = invoke.argument as { pDPID?: string };
  const entity = entityOf(dialogue, idIn(dialogue, pDPID));
  if (!entity) return undefined;
  if (isInvoke(invoke, "applyChargingReportGPRS")) return readReport(dialogue, entity, invoke.argument, now);
  for (const each of withContexts(dialogue, entity)) end(each, now);
  return { entity };
}

/** Some SGSNs number the one context of its own dialogue too. */
const idIn = ({ scenario }: ScfData, pDPID: string | undefined): string | undefined =>
  scenario === 1 ? pDPID : undefined;

function readEvent(dialogue: ScfData, argument: Argument<"eventReportGPRS">, now: number): News | undefined {
  const { gPRSEventType, miscGPRSInfo, gPRSEventSpecificInformation = {} } = argument;
  const pDPID = idIn(dialogue, argument.pDPID);
  const request = miscGPRSInfo?.messageType !== "notification";
  const ofContext = among(CONTEXT_POINTS, gPRSEventType);
  const point = ofContext ?? among(SESSION_POINTS, gPRSEventType);
  if (!point || (dialogue.scenario === 1 ? ofContext && !pDPID : !ofContext)) return undefined;
  const known = entityOf(dialogue, ofContext && pDPID);
  if (known && isOvertaken(known, point, now)) return { entity: known };
  // An SGSN may give a new context the PDP ID of one that has ended. But an event may also have crossed our release.
  const reused = point === ESTABLISHMENT || (point === ACKNOWLEDGEMENT && known && hasEnded(known) && !known.outcome);
  const fresh = !known || Boolean(pDPID && reused);
  if (known && fresh) giveUp(known, now);
  if (fresh && (liveContexts(dialogue).length >= MAX_CONTEXTS || dialogue.endedAt !== undefined)) return undefined;
  const entity = known && !fresh ? known : newScfEntity(point, pDPID);
  if (fresh) dialogue.entities.push(entity);
  if (point === "detached") for (const context of liveContexts(dialogue)) end(context, now);
  const [details = {}] = Object.values(gPRSEventSpecificInformation) as Details[];
  notePoint(entity, point, request, details, now);
  return { entity, request: request ? point : undefined, fresh };
}

/** Whether the event of a context's set-up waited in one edge's spool while the other edge heard what came after it. */
function isOvertaken({ startedAt, endedAt }: ScfEntity, point: Point, heardAt: number): boolean {
  if (point === ESTABLISHMENT) return heardAt < (startedAt ?? endedAt ?? heardAt);
  return point === ACKNOWLEDGEMENT && heardAt < (endedAt ?? heardAt);
}

/** Expects nothing more of an entity. */
export function giveUp(entity: ScfEntity, now: number): void {
  end(entity, entity.inactiveAt ?? now);
  entity.pending = [];
}

function readReport(dialogue: ScfData, entity: ScfEntity, report: Report, now: number): News {
  const { measure, ...usage } = readResult(report);
  const known = entity.meters[measure]?.used;
  entity.meters[measure] ??= { used: 0 };
  const total = readMeter(entity.meters[measure], usage);
  const active = report.active !== false;
  // No grant of ours is empty, so only a change of QoS ends a period in which nothing was used.
  const repeated = known !== undefined && (total < known || (total === known && !report.qualityOfService));
  if (active && repeated && dialogue.prepaid) return { entity, periodOver: true, repeated };
  closeReport(entity, measure);
  if (entity.metered?.measure === measure) {
    entity.metered.open = entity.metered.repeats = entity.refusals = undefined;
    // A change of QoS with no more use may be a repeat too.
    entity.metered.doubled = total === known || undefined;
  }
  if (measure === "time") entity.startedAt ??= now - total * 1000;
  if (!active) entity.inactiveAt ??= now;
  else if (entity.pia === "PDP_Context_Setup") entity.pia = "PDP_Context_Established";
  entity.reporting = active;
  if (report.qualityOfService && !hasEnded(entity)) entity.qosChanged = true;
  return { entity, periodOver: active };
}

/** Returns the whole count that a report shows. A tariff switch that we did not announce anew is a repeat. */
function readMeter(meter: Meter, { used, switched, interval }: Usage): number {
  const { reading = 0, interval: before } = meter.lastSwitch ?? {};
  if (interval && (interval !== before || meter.announced)) {
    Object.assign(meter, { lastSwitch: { reading: reading + interval, interval }, announced: undefined });
  }
  const total = used + (switched ? (meter.lastSwitch?.reading ?? 0) : 0);
  meter.used = Math.max(meter.used, total);
  return total;
}
