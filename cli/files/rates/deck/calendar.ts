// A date and its time as people and programs write them.
import { CellError } from "../../cells.ts";
import { withoutAccents } from "../../table/layout.ts";
import type { DateOrder } from "./options.ts";

const DAY = 86_400_000;
/** Each month's names in English, German, French and Spanish. */
const MONTHS = `january januar janvier enero, february februar fevrier febrero, march marz maerz mrz mars marzo,
  april avril abril, may mai mayo, june juni juin junio, july juli juillet julio, august aout agosto,
  september septembre septiembre, october oktober octobre octubre, november novembre noviembre,
  december dezember decembre diciembre`
  .split(",")
  .map((names) => names.trim().split(" "));
/** Day 0 of a spreadsheet's serial numbers. */
const SERIAL_ZERO = Date.UTC(1899, 11, 30);
const TIME = /(?:^|T|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?: ?([ap])\.?m\.?)?(?![\d:])/i;
const ZONE_AFTER_DATE = /(?<=\d) ?\(?(Z|(?:UTC|GMT).*?|[A-Z]{1,3}T|[A-Z][a-z]+\/[A-Z].*?)\)?$/;

const DATE_IN_TEXT =
  /\d{1,4}([-/.])(?:\d\d?|[a-z]{3,9})\1\d{2,4}|\d\d?(?:st|nd|rd|th|er|\.)? (?:of |de )?[a-z]{3,10}[.,]? (?:de )?\d{4}|[a-z]{3,9}\.? \d\d?(?:st|nd|rd|th)?,? \d{4}/gi;
/** "From April 2027" is from its first day. */
const BEFORE_A_MONTH = /\b(effective|from|as of|starting|ab|desde|partir d[e'])(?=[: ]*[a-z]{3,10} (de )?\d{4})[: ]*/gi;
const BEFORE_AN_END = /(until|till|to|through|thru|expir\w*|ends?|bis( zum)?|jusqu.au|hasta( el)?|-)( date| on)?\W*$/i;

export interface Written {
  /** Midnight of the day, as if in UTC: once, or for each order of day and month that makes a date. */
  days: { day: number; order?: DateOrder }[];
  /** Since midnight. */
  time?: number;
  zone?: string;
}

function dayOf(year: string, month: number, day: number): number | undefined {
  const fullYear =
    year.length === 4 ? Number(year) : year.length === 2 && year < "70" ? 2000 + Number(year) : Number.NaN;
  const date = new Date(Date.UTC(fullYear, month - 1, day));
  return fullYear >= 1900 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? +date : undefined;
}

/** From 1. "jui" begins two months, and is none. */
function monthOf(word: string): number {
  const [month = Number.NaN, other] = MONTHS.flatMap((names, index) =>
    names.some((name) => name.startsWith(word)) ? index + 1 : [],
  );
  return other ? Number.NaN : month;
}

function daysOf(text: string): Written["days"] {
  const parts = (/^(\d{4})(\d\d)(\d\d)$/.exec(text)?.slice(1) ?? text.split(/[-/., ]+/)).filter(Boolean);
  if (parts.length !== 3) return [];
  const monthAt = parts.findIndex((part) => /^[a-z]{3,}$/i.test(part));
  const month = monthOf(parts[monthAt]?.toLowerCase() ?? "?");
  const numbers = parts.map((part, index) => (index === monthAt ? month : /^\d+$/.test(part) ? +part : Number.NaN));
  const isYearFirst = parts[0]?.length === 4;
  // 27-03-01 may have its year at either end.
  const byNumbers: DateOrder[] = /^\d\d-\d\d-\d\d$/.test(text) ? ["dmy", "mdy", "ymd"] : ["dmy", "mdy"];
  const orders: DateOrder[] = isYearFirst ? ["ymd"] : monthAt < 0 ? byNumbers : [monthAt === 0 ? "mdy" : "dmy"];
  return orders.flatMap((order) => {
    const at = (letter: string): number => order.indexOf(letter);
    const day = dayOf(parts[at("y")] as string, numbers[at("m")] as number, numbers[at("d")] as number);
    const isSound = day !== undefined && (monthAt < 0 || monthAt === at("m"));
    return isSound ? [{ day, order: orders.length > 1 ? order : undefined }] : [];
  });
}

function sinceMidnight([, hours, minutes, seconds = "0", fraction = "0", half]: string[]): number {
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const time =
    ((hour * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 + Number(fraction.padEnd(3, "0").slice(0, 3));
  if (time > DAY || Number(minutes) > 59 || Number(seconds) > 59 || (half && Number(hours) > 12)) {
    throw new CellError("has no such time of day");
  }
  return time;
}

export function writtenOf(text: string): Written {
  if (/^[3-7]\d{4}([.,]\d+)?$/.test(text)) {
    const serial = Number(text.replace(",", "."));
    const time = Math.round((serial % 1) * 86_400) * 1000;
    return { days: [{ day: SERIAL_ZERO + Math.floor(serial) * DAY }], time: time || undefined };
  }
  if (/^[1-4]\d{9}$/.test(text)) return { days: [{ day: 0 }], time: Number(text) * 1000, zone: "UTC" };
  const time = TIME.exec(text);
  const end = time ?? ZONE_AFTER_DATE.exec(text);
  const zone = time ? text.slice(time.index + time[0].length).replace(/^[ (]+|\)$/g, "") : end?.[1];
  const date = text
    .slice(0, end?.index)
    .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i, "")
    .replace(/(?<=\d)(st|nd|rd|th|er)( of)?\b/i, "")
    .replace(/ de /gi, " ")
    .replace(/^(\d\d?)([a-z]{3})(\d+)$/i, "$1 $2 $3");
  const days = daysOf(withoutAccents(date));
  if (days.length === 0) throw new CellError("is not a date such as 2027-03-01");
  return { days, time: time ? sinceMidnight(time) : undefined, zone: zone || undefined };
}

/** Whether a sentence has a date that is still to come, and that ends nothing. */
export function startsLater(sentence: string, now: number): boolean {
  const text = withoutAccents(sentence).replace(BEFORE_A_MONTH, "$&1 ");
  return [...text.matchAll(DATE_IN_TEXT)].some(({ 0: date, index }) => {
    if (BEFORE_AN_END.test(text.slice(Math.max(0, index - 20), index))) return false;
    try {
      return writtenOf(date).days.some(({ day }) => day > now);
    } catch {
      return false;
    }
  });
}
