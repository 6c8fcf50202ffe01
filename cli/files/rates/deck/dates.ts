// When a row's rate begins and ends.
import { CellError, clean } from "../../cells.ts";
import { quoted } from "../../report.ts";
import type { Row } from "../../table/row.ts";
import type { Table } from "../../table/table.ts";
import { showMoment } from "../rate.ts";
import { type Written, writtenOf } from "./calendar.ts";
import type { Habit } from "./habits.ts";
import type { DateOrder, DeckFlags } from "./options.ts";
import { ZONE_IN_TEXT, type Zone, zoneOf } from "./zones.ts";

const DAY = 86_400_000;
const NO_DATE = "-+|n/?a|none|null|0000-00-00.*";
const AT_ONCE = new RegExp(`^(${NO_DATE}|now|asap|immediate(ly)?|current|existing|unchanged|no change)$`, "i");
const NEVER = new RegExp(`^(${NO_DATE}|never|open|indefinite(ly)?|until further notice|.*\\b9999\\b.*)$`, "i");
/** A deck has few dates, and they come again and again. */
const REMEMBERED = 10_000;
const VAGUE = "vague";

export interface Span {
  effectiveFrom?: string;
  effectiveTo?: string;
  vague?: boolean;
}

function zoneNamed(text: string): Zone {
  const zone = zoneOf(text);
  if (!zone) throw new CellError(`has no time zone that is known: write one such as +01:00 or Europe/Berlin`);
  return zone;
}

function orderIn(heading: string): DateOrder | undefined {
  const pattern = /\b(dd?|mm?|yy(?:yy)?)[-/.](dd?|mm?)[-/.](dd?|yy(?:yy)?)\b/i.exec(heading)?.slice(1) ?? [];
  const letters = pattern.map((part) => part.charAt(0).toLowerCase()).join("");
  return (["dmy", "mdy", "ymd"] as const).find((order) => order === letters);
}

/** Reads a flag's value as a cell is read. */
export function fromFlag<Value>(flag: string, text: string, meaning: (text: string) => Value): Value {
  try {
    return meaning(clean(text));
  } catch (error) {
    throw error instanceof CellError ? new Error(`${flag} ${quoted(text)} ${error.message}`) : error;
  }
}

/** The moment of --effective. */
export function effectiveOf({ effective = "now", dateOrder, timeZone = "UTC" }: DeckFlags, now: number): number {
  const usual = fromFlag("--time-zone", timeZone, zoneNamed);
  return fromFlag("--effective", effective, (text) => {
    if (/^now$/i.test(text)) return now;
    const { days, time = 0, zone } = writtenOf(text);
    const [one, ...others] = days.filter(({ order }) => !order || !dateOrder || order === dateOrder);
    if (!one || others.some(({ day }) => day !== one.day)) throw new CellError("must be written as 2027-03-01");
    return Math.max(now, (zone ? zoneNamed(zone) : usual)(one.day + time));
  });
}

export class Dates {
  /** A date was taken to be in UTC, since nothing named its zone. */
  assumedUtc = false;
  readonly #table: Table;
  readonly #flags: DeckFlags;
  readonly #habit: Habit<DateOrder>;
  readonly #now: number;
  readonly #known = new Map<string, string>();

  constructor(table: Table, flags: DeckFlags, habit: Habit<DateOrder>, now: number) {
    this.#table = table;
    this.#flags = flags;
    this.#habit = habit;
    this.#now = now;
  }

  of(row: Row): Span {
    const from = row.read("effectiveFrom", (text) => (AT_ONCE.test(text) ? "" : this.#read(row, "effectiveFrom")));
    const to = row.read("effectiveTo", (text) => (NEVER.test(text) ? "" : this.#read(row, "effectiveTo")));
    if (from === VAGUE) return { effectiveTo: to || undefined, vague: true };
    if (from && to && Date.parse(to) <= Date.parse(from)) row.fault(`it ends before it begins on ${from}`);
    return { effectiveFrom: from || undefined, effectiveTo: to || undefined };
  }

  #read(row: Row, name: "effectiveFrom" | "effectiveTo"): string {
    const time = name === "effectiveFrom" ? row.text("effectiveTime") : "";
    const text = time ? `${row.text(name).replace(/[ T]0?0:00(:00)?$/, "")} ${time}` : row.text(name);
    const key = `${name} ${text} ${row.text("timeZone")}`;
    const moment = this.#known.get(key) ?? this.#momentOf(writtenOf(text), name, row.text("timeZone"));
    if (this.#known.size < REMEMBERED) this.#known.set(key, moment);
    return moment;
  }

  #momentOf({ days, time, zone: own }: Written, name: string, zoneCell: string): string {
    const isEnd = name === "effectiveTo";
    const headings = [name, "effectiveTime", "effectiveFrom"]
      .map((each) => this.#table.columns.get(each)?.text)
      .join(" ");
    const said =
      own ?? (zoneCell || ZONE_IN_TEXT.exec(headings.replace(/utc|gmt/gi, "GMT"))?.[0] || this.#flags.timeZone);
    this.assumedUtc ||= !said;
    const zone = zoneNamed(said ?? "UTC");
    // An end names its last day, or that day's last minute. A time with its own zone is exact.
    const isLastDay = isEnd && (time === undefined || (!own && time >= DAY - 60_000));
    const sinceMidnight = isLastDay ? DAY : (time ?? 0);
    const moments = this.#likely(days, orderIn(headings)).map(({ day }) => zone(day + sinceMidnight));
    const shown = [...new Set(moments)].map(showMoment);
    if (shown.length === 1) return shown[0] as string;
    if (!isEnd && moments.every((moment) => moment <= this.#now)) return VAGUE;
    const readings = days.map(({ day }) => showMoment(day)).join(" or ");
    throw new CellError(`could be ${readings}: give --date-order ${days.map(({ order }) => order).join(" or ")}`);
  }

  #likely(days: Written["days"], inHeading: DateOrder | undefined): Written["days"] {
    const [{ order: first } = {}] = days;
    if (!first) return days;
    if (days.length === 1) this.#habit.see(first);
    const order = this.#flags.dateOrder ?? inHeading ?? (days.length > 1 ? this.#habit.ask() : first);
    const likely = days.filter((each) => !order || each.order === order);
    if (likely.length === 0) throw new CellError(`is no date in the order ${order}`);
    return likely;
  }
}
