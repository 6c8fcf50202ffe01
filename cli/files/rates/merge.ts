// What a deck's rows make of the rates of one prefix or APN.
import { MAX_DATED_RATES } from "../../../layers/charging/rating/limits.ts";
import { endOf, startOf } from "../../../layers/charging/rating/tariff.ts";
import { type Entry, priceOf, type Rate } from "./rate.ts";
import { billsAlike, endedAt, holding, live, sameAmount } from "./timeline.ts";

/** For one prefix, with its history. */
const MAX_ROWS = 1000;

export interface Merging {
  /** When the import takes effect. */
  start: number;
  /** With --replace, when the rates go that the deck does not have. */
  replacedAt?: number;
  /** A new rate, before a row has filled it in. */
  blank: Rate;
  /** `cause` finishes a sentence that names the rate. */
  fault(row: number, cause: string): void;
}

/** One row for each date: the one that fits the callers best, and the first of those that say the same. */
function distinct(entries: Entry[], { start, fault }: Merging): Entry[] {
  if (entries.length <= 1) return entries;
  const rows = new Map<number, Entry>();
  const fits = new Map<number, number>();
  for (const { fit = 0, rate } of entries) fits.set(fit, Math.min(fits.get(fit) ?? Infinity, startOf(rate)));
  for (const entry of entries) {
    const { row, rate, fit = 0 } = entry;
    if ([...fits].some(([other, from]) => other > fit && from <= Math.max(start, startOf(rate)))) continue;
    const twin = rows.get(startOf(rate));
    if (!twin) rows.set(startOf(rate), entry);
    else if (!billsAlike(twin.rate, rate) || endOf(twin.rate) !== endOf(rate)) {
      const hint = entry.vague || twin.vague ? ". To tell their dates apart, give --date-order" : "";
      fault(row, `is already in row ${twin.row}${hint}`);
    }
  }
  const begun = [...rows.values()].filter(({ rate }) => startOf(rate) <= start);
  const vague = begun.length > 1 && begun.find((entry) => entry.vague);
  if (vague) fault(vague.row, "has several dates that have passed. To find the latest, give --date-order");
  return [...rows.values()];
}

/** A row changes the fields that it fills in, and has its own dates or none. */
function filledIn(base: Rate, given: Rate): Rate {
  const { effectiveFrom: _from, effectiveTo: _to, ...rate } = base;
  Object.assign(rate, given);
  if (given.bandPrices) rate.bandPrices = { ...base.bandPrices, ...given.bandPrices };
  // A data rate has one price or the other.
  if (given.pricePerMinute) delete rate.pricePerMegabyte;
  if (given.pricePerMegabyte) delete rate.pricePerMinute;
  if (rate.blocked === false) delete rate.blocked;
  return rate;
}

/** The tariff's rates that the deck's leave in place. */
function surviving(before: Rate[], rows: Rate[], { start, replacedAt }: Merging): Rate[] {
  const from = (rate: Rate): number => Math.max(start, startOf(rate));
  // A row is what holds throughout its span. One that has ended can only end the very rate that it describes.
  const displaces = (row: Rate, rate: Rate): boolean =>
    endOf(row) > start
      ? from(row) <= from(rate) && from(rate) < endOf(row)
      : startOf(row) === startOf(rate) && sameAmount(priceOf(row), priceOf(rate));
  const left = before.filter((rate) => !rows.some((row) => displaces(row, rate)));
  if (replacedAt === undefined) return left;
  const current = rows.filter((row) => endOf(row) > start);
  if (current.some((row) => !row.effectiveTo))
    return left.filter((rate) => current.every((row) => from(rate) < from(row)));
  return endedAt(left, current.length ? Math.min(...current.map(from)) : replacedAt, start);
}

export function merged(before: Rate[], entries: Entry[], merging: Merging): Rate[] {
  const { start, blank, fault } = merging;
  const listed = distinct(
    entries.filter(({ removes }) => !removes),
    merging,
  );
  if (listed.length > MAX_ROWS || entries.length - listed.length > MAX_ROWS) {
    fault(entries.at(-1)?.row ?? 0, `is in over ${MAX_ROWS.toLocaleString("en")} rows`);
    return before;
  }
  let rows = listed.map(({ rate }) => filledIn(holding(before, Math.max(start, startOf(rate))) ?? blank, rate));
  const removals = entries.filter(({ removes }) => removes).map(({ rate }) => rate.effectiveTo ?? rate.effectiveFrom);
  // A removal has its own date, also with --replace.
  let left = surviving(live(before, start), rows, removals.length ? { ...merging, replacedAt: undefined } : merging);
  for (const date of removals) {
    const end = startOf({ effectiveFrom: date });
    left = endedAt(left, end, start);
    // A prefix that moves to another destination is removed and added at once.
    rows = rows.flatMap((row) => (startOf(row) < end ? endedAt([row], end, start) : row));
  }
  const all = [...left, ...rows.filter((row) => !left.some((rate) => startOf(rate) === startOf(row)))];
  const after = all.length > MAX_DATED_RATES ? live(all, start) : all;
  if (after.length > MAX_DATED_RATES) fault(listed.at(-1)?.row ?? 0, `has over ${MAX_DATED_RATES} dates`);
  return after.sort((one, other) => startOf(one) - startOf(other) || 0);
}
