// Use that is granted in periods and reported with its tariff switches (TS 22.078 15.4). A counter does not know
// what it counts: each reading is the whole use so far, in milliseconds or in octets.

export interface Counter {
  /** The reading at which the period ends. Absent between periods. */
  limit?: number;
  /** The reading at the latest report. What is used after it is the delta, which comes off the next grant. */
  reported?: number;
  /** The reading at the latest tariff switch and, until it has been reported, at the one before or the start. */
  lastSwitch?: { reading: number; previous?: number };
}

export interface Usage {
  /** Since the latest tariff switch, or else since the start. */
  used: number;
  switched: boolean;
  /** What the tariff before the switch was in force for, if it was used and ended in this period. */
  interval?: number;
}

/** A grant that the delta has already used up ends at once. */
export function openPeriod(counter: Counter, grant: number, reading: number): void {
  counter.limit = Math.max(reading, (counter.reported ?? reading) + grant);
}

/** A report has room for one interval, so two switches in one period count as the later, and no use is lost. */
export function switchTariff(counter: Counter, reading: number): void {
  const { lastSwitch } = counter;
  counter.lastSwitch = { reading, previous: lastSwitch?.previous ?? lastSwitch?.reading ?? 0 };
}

/** Readings are cut to whole units before they are subtracted, so that the parts add up to the whole. */
export function closePeriod(counter: Counter, reading: number, unit = 1): Usage {
  const units = (value: number): number => Math.floor(value / unit);
  const { reading: switchedAt = 0, previous = switchedAt } = counter.lastSwitch ?? {};
  counter.limit = undefined;
  counter.reported = reading;
  counter.lastSwitch &&= { reading: switchedAt };
  return {
    used: units(reading) - units(switchedAt),
    switched: counter.lastSwitch !== undefined,
    interval: units(switchedAt) - units(previous) || undefined,
  };
}

/** A counter of the time since an answer, or since a session began. Its reading is 0 until then. */
export interface TimeCounter extends Counter {
  startedAt?: number;
  /** When Tsw runs out. Nothing is sent then, so it needs no wake-up: the period's report accounts for it. */
  switchAt?: number;
}

export const elapsed = ({ startedAt }: TimeCounter, at: number): number => Math.max(0, at - (startedAt ?? at));

/** When the period runs out, once both its length and the start are known. */
export function periodEnd({ startedAt, limit }: TimeCounter): number | undefined {
  return startedAt === undefined || limit === undefined ? undefined : startedAt + limit;
}

/** A tariff switch that has not come by the end of its period is discarded. */
export function closeTimePeriod(counter: TimeCounter, at: number, unit: number): Usage {
  if (counter.switchAt !== undefined && counter.switchAt <= at)
    switchTariff(counter, elapsed(counter, counter.switchAt));
  counter.switchAt = undefined;
  return closePeriod(counter, elapsed(counter, at), unit);
}
