// A call's length as the gsmSSF reports it (TS 29.078 11.3.1.1, TS 22.078 15.4). Times are milliseconds.
//
// After a tariff switch a report counts from that switch. TS 29.078 gives the switch's interval only in the period in
// which it fell, and TS 22.078 in every later report too. So a report may have two readings, and the one is taken that
// fits the grant and the clock.
import type { Item } from "../../../../charging/charge.ts";
import type { Argument } from "../../../../ss7/cap/operations.ts";
import type { Meter } from "../dialogue.ts";

export type CallResult = Argument<"applyChargingReport">["timeDurationChargingResult"];
type Split = NonNullable<CallResult["timeInformation"]["timeIfTariffSwitch"]>;

const TENTH = 100;
/** How far a switch's timers may be from ours. */
const SLACK = 2_000;

/** Takes in a report, and returns whether it shows more use than was known. A repeated report does not. */
export function readMeter(meter: Meter, item: Item, result: CallResult, now: number): boolean {
  // A last report of no time may be that of an earlier attempt.
  if (meter.over && meter.reported) return false;
  const { timeIfNoTariffSwitch = 0, timeIfTariffSwitch: split } = result.timeInformation;
  meter.over = result.legActive === false || result.callLegReleasedAtTcpExpiry !== undefined || undefined;
  const elapsed = split ? readSplit(meter, item, split, now) : timeIfNoTariffSwitch * TENTH;
  if (elapsed <= meter.reported) return false;
  meter.reported = elapsed;
  item.startedAt ??= now - elapsed;
  return true;
}

/** Returns the time since answer, or 0 for a report from before the latest switch. */
function readSplit(meter: Meter, item: Item, split: Split, now: number): number {
  const { lastSwitch, switchAt, reported, over } = meter;
  const since = split.timeSinceTariffSwitch * TENTH;
  const before = lastSwitch?.sinceAnswer ?? 0;
  const byClock = now - (item.startedAt ?? now);
  const granted = item.granted * 1000;
  // The period's own report, which had the interval, may be lost. Our clock then tells where the switch fell.
  const due =
    switchAt === undefined ? 0 : Math.round((switchAt - (item.startedAt ?? switchAt)) / TENTH) * TENTH - before;
  const given = (split.tariffSwitchInterval ?? 0) * TENTH;
  const interval = given || due;
  const [ifOld, ifNew] = [before + since, before + interval + since];
  const fitsGrant = ifNew > granted - SLACK;
  const fitsClock = (expected: number): boolean =>
    ifOld < reported || Math.abs(ifNew - expected) < Math.abs(ifOld - expected);

  let isNew: boolean;
  if (!given) isNew = Boolean(over) && interval > 0 && fitsGrant && fitsClock(byClock);
  else if (given !== lastSwitch?.interval) isNew = Boolean(over) || !lastSwitch || fitsGrant;
  // A simulator's calls are far shorter by our clock than by its reports.
  else isNew = switchAt !== undefined && (over ? fitsClock(byClock < reported - SLACK ? granted : byClock) : fitsGrant);

  if (isNew) {
    Object.assign(meter, { lastSwitch: { sinceAnswer: before + interval, interval }, switchAt: undefined });
    // The gsmSSF knows how long before the switch the call was answered; we only know when we heard of it.
    if (switchAt !== undefined && !lastSwitch) item.startedAt = switchAt - interval;
    return ifNew;
  }
  if (switchAt !== undefined && !lastSwitch && !reported && since) {
    // The switch fell while the call was ringing.
    item.startedAt = Math.max(item.startedAt ?? now - since, switchAt);
    meter.switchAt = undefined;
  }
  return given && given !== lastSwitch?.interval ? 0 : ifOld;
}
