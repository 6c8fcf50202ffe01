// Wall-clock time in a few zones during 2026, from a table, so that nothing is shared with the product's lookup.
export const MINUTE = 60_000;
export const DAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];

const zone = (offset, changes = {}) => ({
  offset,
  changes: Object.entries(changes).map(([time, offset]) => ({ at: Date.parse(time), offset })),
});

/** Minutes ahead of UTC on 1 January, and after each change. */
export const ZONES = {
  UTC: zone(0),
  "Asia/Kathmandu": zone(345),
  "Europe/Berlin": zone(60, { "2026-03-29T01:00Z": 120, "2026-10-25T01:00Z": 60 }),
  "America/New_York": zone(-300, { "2026-03-08T07:00Z": -240, "2026-11-01T06:00Z": -300 }),
  "Australia/Lord_Howe": zone(660, { "2026-04-04T15:00Z": 630, "2026-10-03T15:30Z": 660 }),
};

/** The day of the week, from Sunday, and the minute of the day. */
export function localTime(timeZone, time) {
  const { offset } = ZONES[timeZone].changes.findLast(({ at }) => at <= time) ?? ZONES[timeZone];
  const minutes = Math.floor(time / MINUTE) + offset;
  return { day: (Math.floor(minutes / 1440) + 4) % 7, minute: minutes % 1440 };
}

const minuteOf = (text) => Number(text.slice(0, 2)) * 60 + Number(text.slice(3));

export function bandAt({ timeZone = "UTC", bands = [] }, time) {
  const { day, minute } = localTime(timeZone, time);
  return bands.find(({ days = DAYS, ...band }) => {
    const [from, to] = [minuteOf(band.from), minuteOf(band.to)];
    if (minute >= from) return days.includes(DAYS[day]) && (minute < to || to <= from);
    return days.includes(DAYS[(day + 6) % 7]) && minute < to && to <= from;
  })?.name;
}
