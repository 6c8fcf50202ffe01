// Names what a bill involved, so that a run shows which parts of the workload came to bear.
import { ZONES } from "./calendar.ts";
import { micros } from "./rating.ts";

export function featuresOf({ leg, wire, taken, stepped }, { terms, pieces, offers, shared }) {
  const { use } = leg;
  const { rate, tariff } = terms;
  const used = offers.filter(({ id }) => taken.units[id]);
  const switches = pieces.filter(({ price }, index) => index && price !== pieces[index - 1].price).length;
  const during = (time) => time > pieces[0]?.at && time <= pieces.at(-1).at;
  const retried = wire.passes.filter(({ operation }) => operation === "connect").length > 1;
  const always = {
    "a free number": terms.free && !terms.forwarded,
    "a free number at the second attempt": terms.free && retried,
    "an incoming call made free by forwarding": terms.forwarded,
    "no rate": !rate && !terms.free && !terms.barred,
    barred: terms.barred,
    "a blocked rate": terms.blocked,
    "a call within its grace time": rate?.graceSeconds && use.witness.began && !pieces.length,
  };
  const billed = {
    [`billed: ${use.kind} ${leg.role ?? `in ${terms.unit}`}`]: true,
    [`billed: ${use.kind} through our SSF`]: use.rest,
    [`billed: ${use.kind} under a web service`]: use.service,
    "billed: a second attempt": retried,
    "billed: a forwarded leg": leg.forwarded,
    "billed: partly unpaid": taken.unpaid,
    "billed: across a step of the clock": stepped && wire.calmUntil < wire.until,
    "dialled without a plus": use.dialled && use.dialled !== use.other,
    "abroad, within one calling code": terms.visited?.startsWith("+1") && use.subscriber.country === "US",
    "abroad, at a zone's rate": terms.zoned,
    "abroad, at the ordinary rate": terms.visited && !terms.zoned,
    "increments over a second": pieces.some(({ at, units }) => at && units > 1),
    "a set-up fee": terms.fee,
    "a highest cost": rate?.maxCost && taken.money === micros(rate.maxCost),
    "bands: one switch": switches === 1,
    "bands: several switches": switches > 1,
    "bands: a free one": rate?.bandPrices && pieces.some(({ price }) => !price),
    "bands: a change to or from summer time":
      rate?.bandPrices && ZONES[tariff.timeZone].changes.some(({ at }) => during(at)),
    [`bundle: of ${terms.unit}`]: used.length,
    "bundle: to itself": used.length && !shared,
    "bundle: several": used.length > 1,
    "bundle: and then money": used.length && taken.money,
    "bundle: granted meanwhile": used.some(({ sentAt }) => sentAt > wire.from),
    "bundle: granted meanwhile, and the fee kept": terms.fee && used.length && used.every(({ atStart }) => !atStart),
    "bundle: beside a free band": used.length && pieces.some(({ price }) => !price),
    "bundle: expired in mid-call": used.some(({ expiresAt }) => during(expiresAt)),
    "bundle: with limits": used.some(({ prefixes, apns, roaming }) => prefixes || apns || roaming !== undefined),
  };
  return Object.entries({ ...always, ...(pieces.length ? billed : {}) }).flatMap(([name, has]) => (has ? name : []));
}
