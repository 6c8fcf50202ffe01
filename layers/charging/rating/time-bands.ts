// Weekly bands of wall-clock time in a named zone. They follow the clock through its daylight saving jumps.

export const DAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"] as const;

export interface Band {
  /** The days on which it begins; every day if absent. */
  days?: (typeof DAYS)[number][];
  /** "08:00", inclusive. */
  from: string;
  /** Exclusive, up to "24:00". At or before `from`, it is on the next day. */
  to: string;
}

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

const timeOfDay = (text: string): number => (Number(text.slice(0, 2)) * 60 + Number(text.slice(3))) * MINUTE;

const formats = new Map<string, Intl.DateTimeFormat>();

/** How far the zone's clocks are ahead of UTC. */
function offsetAt(timeZone: string, time: number): number {
  let format = formats.get(timeZone);
  if (!format) {
    format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
    formats.set(timeZone, format);
  }
  const [, sign, offset] = /GMT([+-])(\d\d:\d\d)/.exec(format.format(time)) ?? [];
  return offset ? timeOfDay(offset) * (sign === "-" ? -1 : 1) : 0;
}

/** The first of the bands that holds at `time`. */
export function bandAt<B extends Band>(bands: readonly B[], timeZone: string, time: number): B | undefined {
  const local = time + offsetAt(timeZone, time);
  return bands.find((band) => {
    const from = timeOfDay(band.from);
    const length = (timeOfDay(band.to) - from + DAY) % DAY || DAY;
    const sinceStart = (local - from) % DAY;
    const day = DAYS[new Date(local - sinceStart).getUTCDay()] as (typeof DAYS)[number];
    return sinceStart < length && (band.days?.includes(day) ?? true);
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
