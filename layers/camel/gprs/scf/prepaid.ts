// The prepaid service for data. A context gets its first grant when it is let go on, and another at each report,
// until the credit ends. An attach costs nothing.
import { covered } from "../../../charging/bundles.ts";
import { formatMoney } from "../../../charging/money.ts";
import { type DataRate, dataRates, MEGABYTE, networkIdentifier, rateOf } from "../../../charging/rating/data-rate.ts";
import type { PrepaidSettings, Profile } from "../../subscription/profile.ts";
import { DEFAULT_GRANT_MEGABYTES, DEFAULT_GRANT_SECONDS } from "../../subscription/profile.ts";
import { ACKNOWLEDGEMENT, CONTEXT_MOVED, ESTABLISHMENT, hasEnded, isSession, type Point } from "../relationship.ts";
import { allowance, costOf, NO_PART, reserveFor, settleSoFar, usedBy, type Wishes } from "./credit.ts";
import type { DataTurn, Metered, PrepaidData, ScfData, ScfEntity } from "./dialogue.ts";
import { grantFor, order, release, resume } from "./dialogue.ts";

/** How long after the end of a period of time its report may take. */
const REPORT_GRACE = 20_000;
const MOST_REPEATS = 2;

/** What prepaid needs of a profile. It is read again for each new context, as a session may outlast a tariff. */
export function termsOf({ trigger }: ScfData, { service, tariff }: Profile): Omit<PrepaidData, "earlier"> {
  const settings: PrepaidSettings = service ?? {};
  const { grantMegabytes = DEFAULT_GRANT_MEGABYTES, grantSeconds = DEFAULT_GRANT_SECONDS, topUpApn } = settings;
  const rates = tariff ? dataRates(tariff, trigger?.roaming ? trigger.servingNode : undefined) : [];
  if (topUpApn) rates.unshift({ apn: networkIdentifier(topUpApn), measure: "volume", price: 0 });
  return { rates, period: { volume: Math.round(grantMegabytes * MEGABYTE), time: grantSeconds }, topUpApn };
}

/**
 * The points that prepaid arms, all as requests: only an EDP-R keeps the right to release (TS 29.078 13.11.2.1). A
 * context's acknowledgement is among them, as the SGSN may have chosen another APN than the one asked for.
 */
export function pointsOf(dialogue: ScfData, entity: ScfEntity): Point[] {
  if (!isSession(dialogue, entity)) return [ACKNOWLEDGEMENT, "disconnect"];
  const arrived = dialogue.trigger?.point === "attachChangeOfPosition";
  return [ESTABLISHMENT, ACKNOWLEDGEMENT, ...(arrived ? ([CONTEXT_MOVED] as const) : []), "detached"];
}

function arm(turn: DataTurn, entity: ScfEntity): void {
  const ahead = (point: Point): boolean => point !== ACKNOWLEDGEMENT || entity.pia !== "PDP_Context_Established";
  const gPRSEvent = pointsOf(turn.dialogue, entity)
    .filter((point) => ahead(point) && entity.edps[point] !== "interrupted")
    .map((gPRSEventType) => ({ gPRSEventType, monitorMode: "interrupted" as const }));
  if (gPRSEvent.length)
    order(turn, { operation: "requestReportGPRSEvent", argument: { gPRSEvent, pDPID: entity.pDPID } });
}

const isRunning = (entity: ScfEntity): boolean => !hasEnded(entity) && entity.inactiveAt === undefined;

/** Does all that is due. `asked` is set in the step that takes the account's answer. */
export function serve(turn: DataTurn, asked: boolean): void {
  const { dialogue } = turn;
  const { period } = dialogue.prepaid as PrepaidData;
  const wishes: Wishes = new Map();
  for (const entity of dialogue.entities.filter(isRunning)) {
    if (entity.verdict && !asked && !isSession(dialogue, entity)) rate(turn, entity);
    const { metered, pending, verdict, waiting } = entity;
    // A context that a web service still holds at its first point has no rate yet.
    if (!metered || hasEnded(entity) || pending.includes(metered.rate.measure) || (waiting.length && !verdict))
      continue;
    wishes.set(entity, usedBy(entity) + period[metered.rate.measure]);
  }
  if (!asked && reserveFor(turn, wishes)) return;
  for (const entity of dialogue.entities) {
    const wish = wishes.get(entity);
    const granted = wish === undefined ? undefined : buy(turn, entity, wish);
    const { verdict, metered, pDPID } = entity;
    entity.verdict = undefined;
    // An EDP-R cannot be armed in the state Monitoring (TS 29.078 13.12.2.1).
    if (verdict && isRunning(entity) && entity.waiting.length) arm(turn, entity);
    if (granted && metered) {
      order(turn, grantFor(pDPID, metered.rate.measure, granted - usedBy(entity)));
      noteGrant(entity, granted - usedBy(entity), turn.now);
    }
    if (verdict && entity.waiting.length) resume(turn, entity, hasEnded(entity) ? undefined : verdict.apn);
  }
  settleSoFar(turn);
}

/** Gives a context that is let go on its rate, or releases it. */
function rate(turn: DataTurn, entity: ScfEntity): void {
  const { dialogue } = turn;
  const prepaid = dialogue.prepaid as PrepaidData;
  const { metered, pDPID, pia } = entity;
  entity.apn = entity.verdict?.apn ?? entity.apn;
  // Where the mobile names no APN, the acknowledgement tells which the SGSN chose.
  const apn = entity.apn === undefined && pia === "PDP_Context_Setup" ? undefined : networkIdentifier(entity.apn ?? "");
  if (apn === undefined && !ratesAhead(prepaid)) return;
  if (metered && !entity.waiting.includes(ACKNOWLEDGEMENT)) return;
  const found = rateOf(prepaid.rates, apn);
  if (metered && grantStands(dialogue, metered, found, apn)) {
    metered.apn = apn;
  } else if (found) {
    // Nothing has flowed yet, so the grant on the wrong terms can go.
    if (metered) order(turn, { operation: "cancelGPRS", argument: { pDPID } });
    entity.metered = { rate: found, apn, granted: 0 };
  } else {
    release(turn, entity, "noRate");
  }
}

/**
 * Whether a context whose APN is not yet known gets the rate of "*" meanwhile. It does if no other can apply; and if
 * that is the last chance to send it to the top-up APN, unless it may turn out to need no credit.
 */
function ratesAhead({ rates, topUpApn }: PrepaidData): boolean {
  const named = rates.slice(topUpApn ? 1 : 0).filter(({ apn }) => apn !== "*");
  if (!topUpApn) return !named.length;
  return rateOf(rates, undefined) !== undefined && named.every(({ price }) => price > 0);
}

/** Whether a grant at establishment holds for the APN that was acknowledged, which also decides the bundles. */
function grantStands({ charge }: ScfData, metered: Metered, rate: DataRate | undefined, apn?: string): boolean {
  if (metered.rate.price !== rate?.price || metered.rate.measure !== rate.measure) return false;
  if (metered.apn !== undefined) return metered.apn === apn;
  return !covered(charge?.draw, metered.part ?? NO_PART, metered.granted);
}

/** The use up to which a context may now run. Without credit it is sent to the top-up APN, or else released. */
function buy(turn: DataTurn, entity: ScfEntity, wish: number): number | undefined {
  const { rates, period, topUpApn } = turn.dialogue.prepaid as PrepaidData;
  const granted = allowance(turn, entity, wish);
  if (granted > usedBy(entity)) return granted;
  // Only a primary context that is being established can be given an APN (TS 29.078 13.5.2.1).
  if (topUpApn && entity.verdict && entity.waiting.includes(ESTABLISHMENT) && !entity.secondary) {
    const metered: Metered = {
      rate: rateOf(rates, topUpApn) as DataRate,
      apn: networkIdentifier(topUpApn),
      granted: 0,
    };
    Object.assign(entity, { apn: topUpApn, verdict: { apn: topUpApn }, metered, outcome: "sentToTopUp" });
    return period.volume;
  }
  release(turn, entity, entity.metered?.granted ? "creditExhausted" : "noCredit");
  return undefined;
}

export function noteGrant(entity: ScfEntity, amount: number, at: number): void {
  if (entity.metered) Object.assign(entity.metered, { granted: usedBy(entity) + amount, open: true, grantedAt: at });
}

/**
 * An SGSN that repeats a report may have missed its answer, and without a grant it would never report again. One that
 * has the grant refuses this one. One that takes it each time, and shows no more use, does not count as it should.
 */
export function repeatGrant(turn: DataTurn, entity: ScfEntity): void {
  const { metered, pending, pDPID } = entity;
  if (!metered || !isRunning(entity) || !pending.includes(metered.rate.measure)) return;
  metered.repeats = (metered.repeats ?? 0) + 1;
  if (metered.repeats > MOST_REPEATS) release(turn, entity, "protocolError");
  else order(turn, grantFor(pDPID, metered.rate.measure, metered.granted - usedBy(entity)));
}

/** When the report for a period of time is overdue. */
export function reportDeadline(entity: ScfEntity): number | undefined {
  const { metered, startedAt, pending } = entity;
  if (!metered || !isRunning(entity) || !pending.includes("time") || startedAt === undefined) return undefined;
  return Math.max(startedAt, metered.grantedAt ?? 0) + (metered.granted - usedBy(entity)) * 1000 + REPORT_GRACE;
}

export function describeCharge({ charge }: ScfData, entity: ScfEntity): Record<string, unknown> {
  if (!entity.metered) return {};
  const { apn, measure, price } = entity.metered.rate;
  return {
    rate: { apn, [measure === "volume" ? "pricePerMegabyte" : "pricePerMinute"]: formatMoney(price) },
    cost: formatMoney(costOf(entity, usedBy(entity), charge?.draw)),
  };
}
