// A call's length as the gsmSSF reports it (TS 29.078 11.3.1.1, TS 22.078 15.4). Times are milliseconds.
import type { Argument } from "../../../../ss7/cap/operations.ts";
import type { Meter } from "../dialogue.ts";

export type CallResult = Argument<"applyChargingReport">["timeDurationChargingResult"];

const TENTH = 100;
const REPORTS_KEPT = 3;

/** Takes in a report, and returns whether it shows more use than was known. A repeated report does not. */
export function readMeter(meter: Meter, { timeInformation }: CallResult, now: number): boolean {
  const { timeIfNoTariffSwitch, timeIfTariffSwitch } = timeInformation;
  let elapsed = (timeIfNoTariffSwitch ?? 0) * TENTH;
  if (timeIfTariffSwitch) {
    const { timeSinceTariffSwitch, tariffSwitchInterval = 0 } = timeIfTariffSwitch;
    const report = `${tariffSwitchInterval}+${timeSinceTariffSwitch}`;
    // Read again after a later switch, it would look like one more.
    const earlier = meter.taken?.find(([each]) => each === report)?.[1];
    if (earlier === undefined) noteSwitch(meter, timeSinceTariffSwitch * TENTH, tariffSwitchInterval * TENTH);
    elapsed = earlier ?? (meter.lastSwitch?.sinceAnswer ?? 0) + timeSinceTariffSwitch * TENTH;
    if (earlier === undefined) meter.taken = [...(meter.taken ?? []).slice(-REPORTS_KEPT), [report, elapsed]];
  }
  if (elapsed <= meter.used) return false;
  meter.used = elapsed;
  meter.answeredAt ??= now - elapsed;
  return true;
}

function noteSwitch(meter: Meter, sinceSwitch: number, interval: number): void {
  const { lastSwitch, switchAt, used } = meter;
  if (interval === 0) {
    // No switch since answer in this period. If none came before either, it fell while the call was ringing.
    if (lastSwitch || switchAt === undefined || used > 0) return;
    meter.answeredAt = Math.max(meter.answeredAt ?? 0, switchAt);
    meter.switchAt = undefined;
    return;
  }
  // TS 22.078 has the interval repeated in every later report, and TS 29.078 only in the period of its switch.
  const repeated =
    interval === lastSwitch?.interval && (switchAt === undefined || lastSwitch.sinceAnswer + sinceSwitch >= used);
  if (repeated) return;
  const sinceAnswer = (lastSwitch?.sinceAnswer ?? 0) + interval;
  meter.lastSwitch = { sinceAnswer, interval };
  // The gsmSSF knows how long before the switch the call was answered; we only know when we heard of it.
  if (switchAt !== undefined) meter.answeredAt = switchAt - sinceAnswer;
  meter.switchAt = undefined;
}
