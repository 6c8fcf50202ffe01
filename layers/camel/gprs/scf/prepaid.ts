// The prepaid service for data. A context gets its first grant when it is let go on, and another at each report,
// until the credit ends. An attach costs nothing. A session may last for days, so after each report the use is
// debited, and whatever no grant needs any longer is freed.
import { amountOf } from "../../../charging/amounts.ts";
import { type Item, owedFor } from "../../../charging/charge.ts";
import { formatMoney } from "../../../charging/money.ts";
import { dataRates, networkIdentifier, rateApn } from "../../../charging/rating/lookup.ts";
import { MEGABYTE, type Rate } from "../../../charging/rating/rate.ts";
import * as session from "../../../charging/session.ts";
import { noteRate } from "../../../machine/rated.ts";
import type { PrepaidSettings, Profile } from "../../subscription/profile.ts";
import { DEFAULT_GRANT_MEGABYTES, DEFAULT_GRANT_SECONDS } from "../../subscription/profile.ts";
import { contextBarredBy, packetBarring, sessionBarredBy } from "../barring.ts";
import { ACKNOWLEDGEMENT, CONTEXT_MOVED, ESTABLISHMENT, hasEnded, isSession, type Point } from "../relationship.ts";
import type { Order } from "../rules.ts";
import { chargeOf, isRunning, itemOf, meter, reportUse } from "./credit.ts";
import type { DataTurn, Metered, PrepaidData, ScfData, ScfEntity } from "./dialogue.ts";
import { grantFor, order, release, resume } from "./dialogue.ts";

/** How long after the end of a period of time its report may take. */
const REPORT_GRACE = 20_000;
/** How often a grant or a release is given again. */
const MOST_REPEATS = 2;

/** What prepaid needs of a profile. It is read again for each new context, each grant and each review. */
export function termsOf(
  { dialogue, now }: DataTurn,
  { service, subscriber, tariff }: Profile,
): Omit<PrepaidData, "items"> {
  const { trigger } = dialogue;
  const settings: PrepaidSettings = service ?? {};
  const { grantMegabytes = DEFAULT_GRANT_MEGABYTES, grantSeconds = DEFAULT_GRANT_SECONDS, topUpApn } = settings;
  const rates = tariff ? dataRates(tariff, trigger?.roaming ? trigger.servingNode : undefined, now) : [];
  if (topUpApn) rates.unshift({ apn: networkIdentifier(topUpApn), unit: "octets", price: 0 });
  const period = { volume: Math.round(grantMegabytes * MEGABYTE), time: grantSeconds };
  const barring = packetBarring(subscriber?.odb, { roaming: trigger?.roaming });
  return { rates, period, topUpApn, barring, deleted: !subscriber || undefined };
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

/** Does all that is due. It is called again in the step that takes the account's answer. */
export function serve(turn: DataTurn): void {
  const { dialogue, now } = turn;
  const { period } = dialogue.prepaid as PrepaidData;
  reportUse(turn);
  for (const entity of dialogue.entities.filter((each) => isRunning(each) && !each.metered?.renewing)) {
    bar(turn, entity);
    if (entity.verdict && !hasEnded(entity) && !isSession(dialogue, entity)) rate(turn, entity);
    const { metered, pending, verdict, waiting } = entity;
    // A context that a web service still holds at its first point has no rate yet.
    if (!metered || hasEnded(entity) || pending.includes(metered.measure) || (waiting.length && !verdict)) continue;
    session.request(itemOf(dialogue, metered), { period: period[metered.measure], shares: true });
    metered.renewing = true;
  }
  if (session.consult(turn)) return;
  for (const entity of dialogue.entities) {
    const granted = entity.metered?.renewing && buy(turn, entity);
    const { verdict } = entity;
    entity.verdict = undefined;
    // An EDP-R cannot be armed in the state Monitoring (TS 29.078 13.12.2.1).
    if (verdict && isRunning(entity) && entity.waiting.length) arm(turn, entity);
    if (granted) {
      sendGrant(turn, entity);
      noteGrant(entity, now);
    }
    if (verdict && entity.waiting.length) resume(turn, entity, hasEnded(entity) ? undefined : verdict.apn);
  }
  reportUse(turn);
  session.settleSoFar(chargeOf(dialogue), now);
}

/** Releases what the subscription does not allow. Barring refuses an attach, but leaves one that has been accepted. */
function bar(turn: DataTurn, entity: ScfEntity): void {
  const { dialogue } = turn;
  const { barring, deleted } = dialogue.prepaid as PrepaidData;
  const { verdict, metered, apn } = entity;
  // A web service that holds a request has its say first.
  if (!verdict && (!metered || entity.waiting.length)) return;
  const barredBy = isSession(dialogue, entity)
    ? sessionBarredBy(barring)
    : contextBarredBy(barring, dialogue.imsi ?? "", verdict?.apn ?? apn);
  if (barredBy) dialogue.barredBy = barredBy;
  if (barredBy ?? deleted) release(turn, entity, barredBy ? "barred" : "subscriberDeleted");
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
  const found = rateApn(prepaid.rates, apn);
  noteRate(dialogue, found);
  if (found?.blocked) {
    release(turn, entity, "barred");
  } else if (metered && grantStands(itemOf(dialogue, metered), metered, found, apn)) {
    const { scope } = itemOf(dialogue, metered);
    metered.apn = apn;
    if (scope) scope.destination = apn;
  } else if (found) {
    // Nothing has flowed yet, so the grant on the wrong terms can go.
    if (metered) order(turn, { operation: "cancelGPRS", argument: { pDPID } });
    meter(dialogue, entity, found, apn);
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
  const any = rateApn(rates, undefined);
  return any !== undefined && !any.blocked && named.every((each) => each.blocked || each.price > 0);
}

/** Whether a grant at establishment holds for the APN that was acknowledged, which also decides the bundles. */
function grantStands(item: Item, metered: Metered, rate: Rate | undefined, apn?: string): boolean {
  if (item.rate.price !== rate?.price || item.rate.unit !== rate.unit) return false;
  return metered.apn === undefined ? !item.lots?.length : metered.apn === apn;
}

/** Returns whether a context has a grant. Without credit it is sent to the top-up APN, or else released. */
function buy(turn: DataTurn, entity: ScfEntity): boolean {
  const { dialogue } = turn;
  const { rates, period, topUpApn } = dialogue.prepaid as PrepaidData;
  const metered = entity.metered as Metered;
  metered.renewing = undefined;
  if (session.grantOf(itemOf(dialogue, metered))) return true;
  // Only a primary context that is being established can be given an APN (TS 29.078 13.5.2.1).
  if (topUpApn && entity.verdict && entity.waiting.includes(ESTABLISHMENT) && !entity.secondary) {
    const item = meter(dialogue, entity, rateApn(rates, topUpApn) as Rate, networkIdentifier(topUpApn));
    session.grantUnfunded(item, period.volume);
    Object.assign(entity, { apn: topUpApn, verdict: { apn: topUpApn }, outcome: "sentToTopUp" });
    return true;
  }
  release(turn, entity, metered.grantedAt === undefined ? "noCredit" : "creditExhausted");
  return false;
}

function sendGrant(turn: DataTurn, entity: ScfEntity): void {
  const metered = entity.metered as Metered;
  order(turn, grantFor(entity.pDPID, metered.measure, session.grantOf(itemOf(turn.dialogue, metered))));
}

export function noteGrant({ metered }: ScfEntity, at: number): void {
  if (metered) Object.assign(metered, { open: true, grantedAt: at });
}

/**
 * An SGSN that repeats a report may have missed its answer, and without a grant it would never report again. One that
 * has the grant refuses this one. One that takes it each time, and shows no more use, does not count as it should.
 */
export function repeatGrant(turn: DataTurn, entity: ScfEntity): void {
  const { metered, pending } = entity;
  if (!metered || !isRunning(entity) || !pending.includes(metered.measure)) return;
  Object.assign(metered, { repeats: (metered.repeats ?? 0) + 1, doubled: true });
  if ((metered.repeats as number) > MOST_REPEATS) release(turn, entity, "protocolError");
  else sendGrant(turn, entity);
}

/**
 * The gprsSSF has refused a grant or a release, and so leaves the context without a threshold. That is in order only
 * where it has the grant already, or the context is gone (TS 29.078 13.2.2.2); and congestion means neither.
 */
export function onRefused(turn: DataTurn, entity: ScfEntity, refused: Order, reason: unknown): void {
  const { metered } = entity;
  const isGrant = refused.operation === "applyChargingGPRS";
  if (metered) metered.repeats = undefined;
  if (entity.inactiveAt !== undefined) return;
  if (reason === "generic" && (!isGrant || metered?.doubled)) return;
  entity.refusals = (entity.refusals ?? 0) + 1;
  if (isGrant && entity.refusals > MOST_REPEATS) release(turn, entity, "protocolError");
  else if (isGrant) sendGrant(turn, entity);
  else if (entity.refusals <= 2 * MOST_REPEATS + 1) order(turn, refused);
}

/** When the report for a period of time is overdue. */
export function reportDeadline(dialogue: ScfData, entity: ScfEntity): number | undefined {
  const { metered, startedAt, pending } = entity;
  if (!metered || !isRunning(entity) || !pending.includes("time") || startedAt === undefined) return undefined;
  return Math.max(startedAt, metered.grantedAt ?? 0) + session.grantOf(itemOf(dialogue, metered)) * 1000 + REPORT_GRACE;
}

export function describeCharge(dialogue: ScfData, { metered }: ScfEntity): Record<string, unknown> {
  if (!metered) return {};
  const item = itemOf(dialogue, metered);
  const { apn, name, price, tariff } = item.rate;
  return {
    tariff: tariff?.id,
    tariffVersion: tariff?.version,
    rate: { apn, name, [metered.measure === "volume" ? "pricePerMegabyte" : "pricePerMinute"]: formatMoney(price) },
    cost: formatMoney(amountOf(owedFor(item))),
  };
}
