// The money of a data dialogue: what its use costs, how much more the credit buys, and what is taken when.
//
// All its contexts draw on one reservation. A session may last for days, so after each report the use that is known
// is debited, and whatever no grant needs any longer is freed.
import type { RatedUse } from "../../../charging/bill.ts";
import { covered, type Draw, forget, reach, settleUnits, type Use, upTo } from "../../../charging/bundles.ts";
import type { Charge, Cost } from "../../../charging/charge.ts";
import { askAccount, heldBy, reserve, settleCharge, settleInterim } from "../../../charging/charge.ts";
import type { Money } from "../../../charging/money.ts";
import { affordableUse, dataCost } from "../../../charging/rating/data-rate.ts";
import { dataWorkings } from "../../../charging/rating/workings.ts";
import type { DataTurn, Metered, PrepaidData, ScfData, ScfEntity } from "./dialogue.ts";

/** The use up to which each context would like to run. */
export type Wishes = Map<ScfEntity, number>;

export const usedBy = ({ meters, metered }: ScfEntity): number => (metered && meters[metered.rate.measure]?.used) ?? 0;

/** Without a last report, time is known by the clock, up to the grant. Volume is known only as far as reported. */
function knownUse(entity: ScfEntity, now: number): number {
  const { metered, startedAt = Infinity, endedAt = now } = entity;
  if (!metered?.open || metered.rate.measure === "volume") return usedBy(entity);
  return Math.max(usedBy(entity), Math.min(metered.granted, Math.floor((endedAt - startedAt) / 1000)));
}

/** The most that a context may yet turn out to have used. */
function committedUse(entity: ScfEntity, now: number): number {
  const running = entity.metered && entity.pending.includes(entity.metered.rate.measure);
  return running ? Math.max(usedBy(entity), (entity.metered as Metered).granted) : knownUse(entity, now);
}

/** A context that no bundle may cover has no part in the draw. */
export const NO_PART = 0;

export function costOf({ metered }: ScfEntity, use: number, draw: Draw | undefined): Money {
  return metered ? dataCost(metered.rate, use - covered(draw, metered.part ?? NO_PART, use)) : 0;
}

type UseOf = (entity: ScfEntity) => number;

function totalCost({ entities, prepaid }: ScfData, useOf: UseOf): Cost {
  return (draw) => entities.reduce((sum, entity) => sum + costOf(entity, useOf(entity), draw), prepaid?.earlier ?? 0);
}

/** Megabytes are for volume that has a price. */
function usesOf({ entities, prepaid, trigger }: ScfData, useOf: UseOf): Use[] {
  return entities.flatMap((entity): Use[] => {
    const { metered } = entity;
    if (!prepaid || metered?.rate.measure !== "volume" || !metered.rate.price) return [];
    metered.part ??= prepaid.parts = (prepaid.parts ?? NO_PART) + 1;
    const destination = metered.apn ?? (entity.pia === "PDP_Context_Setup" ? undefined : "");
    const scope = { destination, roaming: Boolean(trigger?.roaming) };
    return [{ part: metered.part, unit: "octets", ...scope, from: metered.settled, to: useOf(entity) }];
  });
}

function noteSettled({ entities }: ScfData): void {
  for (const entity of entities) if (entity.metered) entity.metered.settled = usedBy(entity);
}

const isEstimate = ({ metered, startedAt }: ScfEntity): boolean => Boolean(metered?.open) && startedAt !== undefined;

/** Asks the account for what the wishes need beyond the reservation. Returns whether there was anything to ask. */
export function reserveFor(turn: DataTurn, wishes: Wishes): boolean {
  const { dialogue, now } = turn;
  const { draw } = dialogue.charge as Charge;
  const wished: UseOf = (entity) => wishes.get(entity) ?? committedUse(entity, now);
  const uses = usesOf(dialogue, wished);
  // What covered a context before it was rated anew is there to be drawn again.
  if (draw) draw.covers = upTo(draw, uses);
  const cost = totalCost(dialogue, wished);
  // A new context may have bundles that those before it had not.
  const fresh = [...wishes.keys()].some(({ metered }) => metered?.part && !metered.granted);
  if (fresh) askAccount(turn, uses, cost);
  return fresh || reserve(turn, uses, cost);
}

/** How far a context may run, up to its wish, on its bundles and the credit that the others do not need. */
export function allowance({ dialogue, now }: DataTurn, entity: ScfEntity, wish: number): number {
  const charge = dialogue.charge as Charge;
  const { rate, part = NO_PART } = entity.metered as Metered;
  const others = totalCost(dialogue, (each) => (each === entity ? 0 : committedUse(each, now)))(charge.draw);
  return Math.min(wish, reach(charge.draw, part, affordableUse(rate, heldBy(charge) - others, wish)));
}

export function settleSoFar({ dialogue, now }: DataTurn): void {
  const charge = dialogue.charge as Charge;
  const { draw } = charge;
  const committed: UseOf = (entity) => committedUse(entity, now);
  settleInterim(charge, totalCost(dialogue, usedBy)(draw), totalCost(dialogue, committed)(draw));
  if (draw) settleUnits(draw, usesOf(dialogue, usedBy), usesOf(dialogue, committed));
  noteSettled(dialogue);
}

/** Keeps the cost of a context that the dialogue forgets. */
export function carryForward({ dialogue, now }: DataTurn, entity: ScfEntity): void {
  const prepaid = dialogue.prepaid as PrepaidData;
  const { draw } = dialogue.charge as Charge;
  const use = knownUse(entity, now);
  prepaid.earlier += costOf(entity, use, draw);
  prepaid.estimated ||= isEstimate(entity) || undefined;
  if (draw) forget(draw, { part: entity.metered?.part ?? NO_PART, to: use });
}

/** For a dialogue that has ended, and again after a late report. `asked` is set once the account has been asked. */
export function settle(turn: DataTurn, asked: boolean): void {
  const { dialogue } = turn;
  const known: UseOf = (entity) => knownUse(entity, dialogue.endedAt as number);
  const estimated = Boolean(dialogue.prepaid?.estimated) || dialogue.entities.some(isEstimate);
  settleCharge(turn, usesOf(dialogue, known), totalCost(dialogue, known), estimated, asked);
  if (!turn.asking) noteSettled(dialogue);
}

export function rated({ entities, prepaid, endedAt }: ScfData, { draw }: Charge): RatedUse {
  const items = entities.flatMap((entity) => {
    if (!entity.metered) return [];
    const { rate, part = NO_PART } = entity.metered;
    const use = endedAt === undefined ? usedBy(entity) : knownUse(entity, endedAt);
    return [dataWorkings(rate, use, covered(draw, part, use))];
  });
  return { items, earlier: prepaid?.earlier };
}
