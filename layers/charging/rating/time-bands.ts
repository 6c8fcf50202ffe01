// Bands of wall-clock time in a named zone, by the week or on dates. They follow the clock through its daylight saving jumps.

export const DAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"] as const;

export interface Band {
  /** The days and dates on which it begins; every day if it has neither. "12-25" is a date of every year. */
  days?: (typeof DAYS)[number][];
  dates?: string[];
  /** "08:00", inclusive. */
  from: string;
  /** Exclusive, up to "24:00". At or before `from`, it is on the next day. */
  to: string;
}

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

const timeOfDay = (text: string): number => (Number(text.slice(0, 2)) * 60 + Number(text.slice(3))) * MINUTE;

export function isTimeZone(timeZone: string): boolean {
  try {
    new Intl.DateTimeFormat("en", { timeZone });
    return true;
  } catch {
    return false;
  }
}

const formats = new Map<string, Intl.DateTimeFormat>();

/** How far the zone's clocks are ahead of UTC. */
export function offsetAt(timeZone: string, time: number): number {
  let format = formats.get(timeZone);
  if (!format) {
    format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
    formats.set(timeZone, format);
  }
  const [, sign, offset] = /GMT([+-])(\d\d:\d\d)/.exec(format.format(time)) ?? [];
  return offset ? timeOfDay(offset) * (sign === "-" ? -1 : 1) : 0;
}

const dateOf = (time: number): string => new Date(time).toISOString().slice(0, 10);

/** The first of the bands that holds at `time` by a date, or else the first that holds by the week. */
export function bandAt<B extends Band>(bands: readonly B[], timeZone: string, time: number): B | undefined {
  const local = time + offsetAt(timeZone, time);
  let weekly: B | undefined;
  for (const band of bands) {
    const { days, dates } = band;
    const from = timeOfDay(band.from);
    const length = (timeOfDay(band.to) - from + DAY) % DAY || DAY;
    const sinceStart = (local - from) % DAY;
    if (sinceStart >= length) continue;
    const start = local - sinceStart;
    if (dates?.some((date) => dateOf(start).endsWith(date))) return band;
    if (days?.includes(DAYS[new Date(start).getUTCDay()] as (typeof DAYS)[number]) ?? !dates) weekly ??= band;
  }
  return weekly;
}

/** A call keeps its bands with it, and so takes only the dates of this many days from its start. */
const DAYS_AHEAD = 7;

/** The bands as a call that begins at `time` needs them. */
export function bandsAround<B extends Band>(bands: readonly B[], time: number): readonly B[] {
  if (!bands.some(({ dates }) => dates)) return bands;
  // A band that holds now may have begun yesterday, and any zone is within a day of UTC.
  const near = Array.from({ length: DAYS_AHEAD + 4 }, (_, day) => dateOf(time + (day - 2) * DAY));
  return bands.flatMap((band) => {
    const dates = band.dates?.filter((date) => near.some((day) => day.endsWith(date)));
    if (dates?.length === 0) return band.days ? { ...band, dates: undefined } : [];
    return { ...band, dates };
  });
}

/** The first moment after `time` at which another band may hold: an edge of one, or a jump of the clocks. */
export function nextEdge(bands: readonly Band[], timeZone: string, time: number): number {
  const offset = offsetAt(timeZone, time);
  const waits = bands
    .flatMap(({ from, to }) => [from, to])
    .map((edge) => DAY - ((time + offset - timeOfDay(edge)) % DAY));
  let edge = time + Math.min(DAY, ...waits);
  if (offsetAt(timeZone, edge) === offset) return edge;
  for (let before = time; edge - before > 1; ) {
    const middle = Math.floor((before + edge) / 2);
    if (offsetAt(timeZone, middle) === offset) before = middle;
    else edge = middle;
  }
  return edge;
}
