// What a web service, or an operator on the operations route, may do with a data dialogue.

import { open } from "../../../charging/session.ts";
import type { Handling } from "../../../machine/fallback.ts";
import { type CapContext, capContext } from "../../../ss7/cap/contexts.ts";
import { atOperation, invalid, readOperations, untimely } from "../../common/scf/batch.ts";
import { buyTime, isServed, type Procedures, stopWaiting } from "../../common/scf/web-service.ts";
import type { Batch } from "../../common/signals.ts";
import { FROM_SSF } from "../references.ts";
import { entityOf, hasEnded, isOver, ownOf, type Point, withContexts } from "../relationship.ts";
import { carryOut, edpsOf, type Order, objectionTo, pdpIdOf, switchIntervalOf } from "../rules.ts";
import { type DataTurn, order, release, resume, type ScfData, type ScfEntity } from "./dialogue.ts";
import { establishedOf } from "./outbox.ts";
import { pointsOf } from "./prepaid.ts";

export const PROCEDURES: Procedures<ScfData> = { obey, fallBack };

/** Whether a request is the web service's to answer. Under prepaid, only those are that it armed itself. */
export function isServices(dialogue: ScfData, entity: ScfEntity, point: Point): boolean {
  const wanted = entity.wanted?.[point] ?? ownOf(dialogue).wanted?.[point];
  return isServed(dialogue) && (!dialogue.prepaid || wanted === "interrupted");
}

/** Answers one request, by way of prepaid if that charges. */
export function letGo(turn: DataTurn, entity: ScfEntity, apn?: string): void {
  if (turn.dialogue.prepaid && !hasEnded(entity) && !entity.verdict) entity.verdict = { apn };
  else resume(turn, entity, apn);
}

export function startPrepaid(dialogue: ScfData): void {
  const { offer, imsi = "" } = dialogue;
  if (!offer) return;
  dialogue.charge = open(imsi, offer.currency);
  Object.assign(dialogue, { prepaid: offer.terms, offer: undefined });
}

function obey(turn: DataTurn, batch: Batch): void {
  const { dialogue } = turn;
  const orders = readOperations(capContext(FROM_SSF) as CapContext, batch) as Order[];
  const handsOver = batch.charging === "prepaid" && !dialogue.prepaid;
  if (handsOver && (!dialogue.offer || ownOf(dialogue).pending.length)) {
    throw untimely("charging", "needs a subscriber with a tariff, at an InitialDPGPRS that has had no grant");
  }
  check(turn, orders, handsOver || dialogue.prepaid !== undefined, batch.end);

  if (handsOver) startPrepaid(dialogue);
  const answered = dialogue.owed.length > 0 || orders.some(({ operation }) => ANSWERS.includes(operation));
  payResults(turn);
  if (answered) stopWaiting(turn);
  for (const each of orders) perform(turn, each);
  if (batch.end && dialogue.link) leave(turn);
}

const ANSWERS = ["continueGPRS", "connectGPRS", "releaseGPRS"];

/** Tries the operations out on a copy of the relationship. */
function check({ dialogue, now }: DataTurn, orders: Order[], prepaid: boolean, end?: boolean): void {
  const trial = { ...dialogue, entities: structuredClone(dialogue.entities) };
  for (const [index, each] of orders.entries()) {
    atOperation(index, () => {
      const { operation } = each;
      if (operation === "activityTestGPRS") throw invalid("operation", "activityTestGPRS is sent by Caravan alone");
      if (prepaid && (operation === "applyChargingGPRS" || operation === "cancelGPRS" || switchIntervalOf(each))) {
        throw untimely("operation", `${operation} would upset the counting, which is left to prepaid`);
      }
      const objection = objectionTo(trial, each, now);
      if (objection) throw untimely("operation", `${operation} ${objection.rule} (${objection.error})`);
    });
    carryOut(trial, each, now);
  }
  if (end && ownOf(trial).waiting.length) throw untimely("end", "leaves the gprsSSF waiting for an instruction");
}

function perform(turn: DataTurn, given: Order): void {
  const { dialogue } = turn;
  const entity = entityOf(dialogue, pdpIdOf(given)) as ScfEntity;
  if (given.operation === "continueGPRS" || given.operation === "connectGPRS") {
    letGo(turn, entity, given.operation === "connectGPRS" ? (given.argument.accessPointName as string) : undefined);
    return;
  }
  if (given.operation === "requestReportGPRSEvent") {
    entity.wanted = { ...entity.wanted, ...edpsOf(given.argument) };
    // Prepaid's own points stay as it arms them.
    const taken: unknown[] = dialogue.prepaid ? pointsOf(dialogue, entity) : [];
    const gPRSEvent = given.argument.gPRSEvent.filter(({ gPRSEventType }) => !taken.includes(gPRSEventType));
    if (gPRSEvent.length) order(turn, { ...given, argument: { ...given.argument, gPRSEvent } });
    return;
  }
  if (given.operation === "releaseGPRS") {
    for (const each of withContexts(dialogue, entity)) if (!hasEnded(each)) each.outcome = "released";
  }
  if (given.operation === "resetTimerGPRS") buyTime(turn, given.argument.timervalue);
  order(turn, given);
}

function payResults(turn: DataTurn): void {
  const connection = establishedOf(turn.dialogue);
  for (const invokeId of turn.dialogue.owed.splice(0)) if (connection) turn.returnResult(connection, invokeId);
}

/** Lets all go on. Unless prepaid charges, nobody has a use for further reports. */
function leave(turn: DataTurn): void {
  const { dialogue } = turn;
  const asked = { ...dialogue, entities: dialogue.entities.map((entity) => ({ ...entity, waiting: [] })) };
  if (!dialogue.prepaid && !isOver(asked)) order(turn, { operation: "cancelGPRS", argument: {} });
  for (const entity of dialogue.entities) {
    for (const _ of entity.waiting.slice(entity.verdict ? 1 : 0)) letGo(turn, entity);
  }
}

function fallBack(turn: DataTurn, handling: Handling, cause: string): void {
  const { dialogue } = turn;
  const own = ownOf(dialogue);
  payResults(turn);
  dialogue.detail = cause;
  if (handling === "release" && !hasEnded(own)) release(turn, own, "fallback");
  else leave(turn);
  if (!dialogue.prepaid) own.outcome ??= "fallback";
}
