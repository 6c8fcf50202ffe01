// A call's length as the gsmSSF reports it (TS 29.078 11.3.1.1, TS 22.078 15.4). Times are milliseconds.
//
// After a tariff switch a report counts from that switch. TS 29.078 gives the switch's interval only in the period in
// which it fell, and TS 22.078 in every later report too. So a report may have two readings, and the one is taken that
// fits the grant and the clock.
import type { Item } from "../../../../charging/charge.ts";
import type { Argument } from "../../../../ss7/cap/operations.ts";
import type { Meter } from "../dialogue.ts";

export type CallResult = Argument<"applyChargingReport">["timeDurationChargingResult"];

const TENTH = 100;
/** How far a switch's timers may be from ours. */
const SLACK = 2_000;

export const isLast = ({ legActive, callLegReleasedAtTcpExpiry }: CallResult): boolean =>
  legActive === false || callLegReleasedAtTcpExpiry !== undefined;

/** Takes in a report, and returns whether it shows more use than was known. A repeated report does not. */
export function readMeter(meter: Meter, item: Item, result: CallResult, now: number): boolean {
  if (meter.over) return false;
  const { timeIfNoTariffSwitch = 0, timeIfTariffSwitch: split } = result.timeInformation;
  meter.over = isLast(result) || undefined;
  const since = (split?.timeSinceTariffSwitch ?? timeIfNoTariffSwitch) * TENTH;
  if (split) noteSwitch(meter, item, since, (split.tariffSwitchInterval ?? 0) * TENTH, now);
  const elapsed = since + (split ? (meter.lastSwitch?.sinceAnswer ?? 0) : 0);
  if (elapsed <= meter.reported) return false;
  meter.reported = elapsed;
  item.startedAt ??= now - elapsed;
  return true;
}

function noteSwitch(meter: Meter, item: Item, since: number, interval: number, now: number): void {
  const { lastSwitch, switchAt, reported } = meter;
  const before = lastSwitch?.sinceAnswer ?? 0;
  const granted = item.granted * 1000;
  if (interval) {
    if (!isNew(meter, item, since, interval, now)) return;
    meter.lastSwitch = { sinceAnswer: before + interval, interval };
    // The gsmSSF knows how long before the switch the call was answered; we only know when we heard of it.
    if (switchAt !== undefined && !lastSwitch) item.startedAt = switchAt - interval;
  } else if (switchAt !== undefined) {
    // The period's own report, which had the interval, may be lost. Our clock then tells where the switch fell.
    const sinceAnswer = Math.round((switchAt - (item.startedAt ?? switchAt)) / TENTH) * TENTH;
    const passed = meter.over && sinceAnswer > before && sinceAnswer + since > granted - SLACK;
    const byClock = now - (item.startedAt ?? now);
    if (passed && (before + since < reported || isNearer(sinceAnswer + since, before + since, byClock))) {
      meter.lastSwitch = { sinceAnswer, interval: sinceAnswer - before };
    } else if (!lastSwitch && !reported) {
      // It fell while the call was ringing.
      if (since) item.startedAt = Math.max(item.startedAt ?? now - since, switchAt);
    } else return;
  }
  meter.switchAt = undefined;
}

const isNearer = (one: number, other: number, to: number): boolean => Math.abs(one - to) < Math.abs(other - to);

/** Whether an interval is that of a switch which no report has shown yet. */
function isNew(meter: Meter, item: Item, since: number, interval: number, now: number): boolean {
  const { lastSwitch, switchAt, reported, over } = meter;
  if (!lastSwitch) return true;
  const [ifOld, ifNew] = [lastSwitch.sinceAnswer + since, lastSwitch.sinceAnswer + interval + since];
  if (lastSwitch.sinceAnswer + interval < reported - SLACK) return false;
  if (interval !== lastSwitch.interval) return true;
  if (switchAt === undefined) return false;
  const granted = item.granted * 1000;
  if (!over) return Math.abs(ifNew - granted) <= SLACK;
  const byClock = now - (item.startedAt ?? now);
  return ifOld < reported || isNearer(ifNew, ifOld, byClock < reported - SLACK ? granted : byClock);
}
