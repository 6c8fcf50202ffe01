// The preconditions and postconditions of a gsmSCF's operations (TS 29.078 clause 13). The gprsSSF answers a breach
// with its error, and the gsmSCF holds a web service to the same rules before anything is sent.
import type { Measure } from "../../charging/rating/rate.ts";
import type { Argument } from "../../ss7/cap/operations.ts";
import { LONGEST_TSSF_SECONDS, type OneOf } from "../common/operations.ts";
import type { Refusal } from "../common/ssf/components.ts";
import {
  CONTEXT_POINTS,
  controls,
  type Edps,
  type Entity,
  ESTABLISHMENT,
  end,
  entityOf,
  hasEnded,
  isSession,
  isWaiting,
  type Relationship,
  SESSION_POINTS,
  withContexts,
} from "./relationship.ts";

type Name =
  | "activityTestGPRS"
  | "applyChargingGPRS"
  | "cancelGPRS"
  | "connectGPRS"
  | "continueGPRS"
  | "furnishChargingInformationGPRS"
  | "releaseGPRS"
  | "requestReportGPRSEvent"
  | "resetTimerGPRS"
  | "sendChargingInformationGPRS";

/** An operation of a gsmSCF. */
export type Order = OneOf<Name>;

export interface Objection extends Refusal {
  /** In words, for whoever wrote the service. */
  rule: string;
}

const refused = (rule: string): Objection => ({ error: "taskRefused", parameter: "generic", rule });
const untimely = (rule: string): Objection => ({ error: "unexpectedComponentSequence", rule });
const unexpected = (rule: string): Objection => ({ error: "unexpectedDataValue", rule });

const NO_CONTROL = "needs a control relationship: an EDP-R armed, or a request or report to answer";
const ENDED = "is for a session or context that has ended";
const SWITCH_PENDING = "has a tariffSwitchInterval while another is pending";

export function pdpIdOf({ operation, argument }: Order): string | undefined {
  switch (operation) {
    case "activityTestGPRS":
    case "resetTimerGPRS":
      return undefined;
    case "connectGPRS":
      return argument.pdpID;
    case "furnishChargingInformationGPRS":
      return argument.fCIBCCCAMELsequence1.pDPID;
    case "sendChargingInformationGPRS":
      return argument.sCIGPRSBillingChargingCharacteristics.pDPID;
    default:
      return argument.pDPID;
  }
}

/** ApplyChargingGPRS and SendChargingInformationGPRS set the same timer (13.14.2.1). */
export function switchIntervalOf({ operation, argument }: Order): number | undefined {
  if (operation === "applyChargingGPRS") return argument.tariffSwitchInterval;
  if (operation !== "sendChargingInformationGPRS") return undefined;
  return argument.sCIGPRSBillingChargingCharacteristics.aOCGPRS.aOCSubsequent?.tariffSwitchInterval;
}

/** In octets or seconds. */
export function grantOf({ chargingCharacteristics }: Argument<"applyChargingGPRS">): [Measure, number] {
  const { maxTransferredVolume, maxElapsedTime = 0 } = chargingCharacteristics;
  return maxTransferredVolume === undefined ? ["time", maxElapsedTime] : ["volume", maxTransferredVolume];
}

export const edpsOf = ({ gPRSEvent }: Argument<"requestReportGPRSEvent">): Edps =>
  Object.fromEntries(gPRSEvent.map(({ gPRSEventType, monitorMode }) => [gPRSEventType, monitorMode]));

/** Why an operation cannot be carried out, if it cannot. */
export function objectionTo(relationship: Relationship, order: Order, now: number): Objection | undefined {
  const entity = entityOf(relationship, pdpIdOf(order));
  if (!entity) return { error: "unknownPDPID", rule: "names no PDP context of this dialogue" };
  if (switchIntervalOf(order) && (entity.switchAt ?? 0) > now) return refused(SWITCH_PENDING);
  const controlled = controls(relationship, entity);
  switch (order.operation) {
    case "applyChargingGPRS": {
      const [measure] = grantOf(order.argument);
      if (hasEnded(entity)) return refused(ENDED);
      if (measure === "volume" && isSession(relationship, entity)) return unexpected("charges a session by volume");
      if (entity.pending.includes(measure)) return refused(`grants ${measure} while an earlier grant is pending`);
      return controlled ? undefined : untimely(NO_CONTROL);
    }
    case "connectGPRS":
    case "continueGPRS":
      if (!entity.waiting.length && isSession(relationship, entity) && isWaiting(relationship)) {
        return { error: "missingParameter", rule: "needs the PDP ID of the context that waits" };
      }
      if (order.operation === "continueGPRS") return entity.waiting.length ? undefined : untimely("answers no request");
      if (typeof order.argument.accessPointName !== "string") return unexpected("has no access point name");
      if (entity.waiting.includes(ESTABLISHMENT) && !hasEnded(entity)) return undefined;
      return untimely(`needs a context that is suspended at ${ESTABLISHMENT}`);
    case "releaseGPRS":
      if (hasEnded(entity) && !entity.waiting.length) return refused(ENDED);
      return controlled ? undefined : refused(NO_CONTROL);
    case "requestReportGPRSEvent":
      if (hasEnded(entity)) return refused(ENDED);
      return controlled ? objectionToArming(relationship, entity, order.argument) : untimely(NO_CONTROL);
    case "resetTimerGPRS":
      if (!isWaiting(relationship)) return untimely("needs the state Waiting_For_Instructions");
      if ((order.argument.timerID ?? "tssf") !== "tssf") return unexpected("names a timer other than Tssf");
      if (order.argument.timervalue <= LONGEST_TSSF_SECONDS) return undefined;
      return { error: "parameterOutOfRange", rule: `asks for more than ${LONGEST_TSSF_SECONDS} s` };
    default:
      return undefined;
  }
}

function objectionToArming(
  relationship: Relationship,
  entity: Entity,
  { gPRSEvent }: Argument<"requestReportGPRSEvent">,
): Objection | undefined {
  const points: readonly unknown[] = isSession(relationship, entity)
    ? [...SESSION_POINTS, ...CONTEXT_POINTS]
    : CONTEXT_POINTS;
  for (const { gPRSEventType: point, monitorMode: mode } of gPRSEvent) {
    if (!points.includes(point)) return unexpected(`arms ${point}, which is no EDP of this state model`);
    if (typeof mode === "number") return unexpected("has an unknown monitor mode");
    if (mode === "interrupted" && !isWaiting(relationship)) return untimely("arms an EDP-R in the state Monitoring");
  }
  return undefined;
}

/** What a sound operation does to the relationship. After a release, the pending reports are still to come. */
export function carryOut(relationship: Relationship, order: Order, now: number): void {
  const entity = entityOf(relationship, pdpIdOf(order));
  if (!entity) return;
  const interval = switchIntervalOf(order);
  if (interval) entity.switchAt = now + interval * 1000;
  switch (order.operation) {
    case "applyChargingGPRS":
      entity.pending = [...new Set([...entity.pending, grantOf(order.argument)[0]])];
      entity.qosChanged = undefined;
      break;
    case "cancelGPRS":
      for (const each of withContexts(relationship, entity)) {
        const edps = Object.fromEntries(CONTEXT_POINTS.map((point) => [point, "transparent"]));
        // A context that is cancelled alone is left out of the generic EDPs too.
        Object.assign(each, {
          edps: entity.pDPID ? edps : {},
          pending: [],
          qosChanged: undefined,
          switchAt: undefined,
        });
      }
      break;
    case "connectGPRS":
    case "continueGPRS":
      entity.waiting.shift();
      break;
    case "releaseGPRS":
      for (const each of withContexts(relationship, entity)) end(each, now);
      break;
    case "requestReportGPRSEvent":
      Object.assign(entity.edps, edpsOf(order.argument));
  }
}
