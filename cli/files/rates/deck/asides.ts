// The rows of a deck that are no rates: titles, headings of sections, totals and footers. They are passed over, unless
// they say something of the prices that the columns do not.
import { isCurrency } from "../../cells.ts";
import { quoted, type Remarks } from "../../report.ts";
import type { Row } from "../../table/row.ts";
import type { Table } from "../../table/table.ts";
import { startsLater } from "./calendar.ts";
import { ALL_OTHERS } from "./destinations.ts";
import { speaksOfFee, speaksOfIncrements } from "./doubts.ts";
import { DESTINATION_COLUMNS, isMoneyColumn } from "./headings.ts";
import { SPEAKS_OF_STATUS } from "./statuses.ts";
import { isCurrencyCode, unitOf } from "./units.ts";
import { ZONE_IN_TEXT } from "./zones.ts";

const TOTAL =
  /^(grand |sub-?)?(totals?|sum|summe|count|average|number)( of)?( (rates|rows|codes|prefixes|destinations|records))?:?$/i;
const ANOTHER_LIST = /\b(sms|data|incoming|inbound|(off.?)?peak|weekends?)\b/i;
const OTHER_SPAN = /(\b(per|pro|je|par|por) |\/)(se[ck]|segundo)|\bper (?!1 min|60 sec)\d+ (min|sec)/i;
const LATER_RATES = /^(future|upcoming|pending) (rates|prices|changes):?$/i;
/** Currency codes that are words too. */
const WORDS = ["ALL", "TOP", "TRY", "CUP", "PEN", "MAD", "SOS", "BOB", "GEL", "MOP"];

interface Aside {
  row: number;
  text: string;
}

/** What the deck's columns and the user's flags have left open. */
export interface Open {
  currencies: string[];
  hundredths: boolean;
  per: boolean;
  increments: boolean;
  fee: boolean;
  /** A price is 0, and its row does not say whether it is blocked. */
  free: boolean;
  timeZone: boolean;
  /** The time after which a date is still to come, if the rows have no dates. */
  date: number | undefined;
}

const isFigure = (cell: string): boolean => /\d/.test(cell) && !/\p{L}{4}/u.test(cell.replace(/through|thru/gi, ""));
const textOf = (cells: string[]): string => cells.filter(Boolean).join(" ");

/** In a row of units below the header, one that is assumed anyway. */
function isUsualUnit(cell: string): boolean {
  const { rest, hundredths, per = 60 } = unitOf(cell.replace(/[()[\]]/g, ""));
  return /^(-*|s|secs?|seconds)$/i.test(rest) && !hundredths && per === 60;
}

/** Such as "Europe", which says nothing of the rates below it. */
function isSectionTitle([text = "", ...others]: string[]): boolean {
  const isUnit = !/\p{L}/u.test(unitOf(text).rest) && /\p{L}/u.test(text);
  return others.length === 0 && !isUnit && !SPEAKS_OF_STATUS.test(text) && !ANOTHER_LIST.test(text);
}

function signsIn(text: string): string[] {
  const words = text.match(/[€$£¥₹]|\b[A-Z]{3}\b|\b(?:euro|dollar)s?\b/gi) ?? [];
  return words
    .filter((word) => !/^[a-z]{3}$/i.test(word) || (isCurrencyCode(word) && !WORDS.includes(word)))
    .flatMap((word) => unitOf(word).signs);
}

/** What an aside says that the user must settle, with the flag for it. */
function unsettled(text: string, open: Open): string | undefined {
  const [zone = ""] = ZONE_IN_TEXT.exec(text) ?? [];
  if (open.hundredths && /\b((euro)?cents?|cts?|pence|centimes?|c[eé]ntimos?)\b|¢|\b(ct|c|p)\/min/i.test(text)) {
    return "speaks of cents: give the prices' unit, as in --unit cents/min or --unit EUR/min";
  }
  if (open.per && OTHER_SPAN.test(text) && !/bill|increment|round|abrechn|factur/i.test(text)) {
    return "speaks of a span other than a minute: give the prices' unit, as in --unit EUR/s or --unit EUR/min";
  }
  if (open.increments && speaksOfIncrements(text)) {
    return "speaks of increments, and no column has them: add one, or give them as in --increment 60/1";
  }
  if (open.fee && speaksOfFee(text)) {
    return "speaks of a charge for each call, and no column has one: add a column setupFee, or delete this row";
  }
  if (open.free && SPEAKS_OF_STATUS.test(text) && /\b(zero|0([.,]0+)?)(?![.,]?\d)\b/i.test(text)) {
    return 'speaks of prices of 0, which would be free: say in a column "blocked" whether they are blocked';
  }
  if (open.date !== undefined && LATER_RATES.test(text)) {
    return "speaks of rates to come, and no row has a date: add a column effectiveFrom, or give --effective";
  }
  if (open.date !== undefined && startsLater(text, open.date)) {
    return "has a date that is still to come: give --effective with that date, or --effective now";
  }
  if (open.timeZone && !/^((UTC|GMT)( ?[-+] ?[0:]+)?)?$/.test(zone)) return "names a time zone: give --time-zone";
  return undefined;
}

export class Asides {
  readonly #faults: Remarks;
  readonly #notes: Remarks;
  readonly #money: string[];
  readonly #kept: Aside[];
  /** Those since the last rate that are harmless only if no rate follows. */
  #footers: Aside[] = [];

  constructor(table: Table, faults: Remarks, notes: Remarks) {
    this.#faults = faults;
    this.#notes = notes;
    this.#money = [...table.columns.keys()].filter(isMoneyColumn);
    this.#kept = table.above.map(({ number, cells }) => ({ row: number, text: textOf(cells) }));
  }

  /** Says whether the row is one, and takes note of it. */
  take(row: Row): boolean {
    if (this.#isRate(row)) {
      for (const { row: number, text } of this.#footers.splice(0)) {
        this.#faults.add(
          number,
          `${quoted(text)} stands among the rates, and is none. Mend it, or split the file there`,
        );
      }

      return false;
    }
    const cells = row.cells.filter(Boolean);
    const aside = { row: row.number, text: textOf(cells) };
    const mayPrecedeRates = cells.every(isUsualUnit) || isSectionTitle(cells) || cells.some((cell) => TOTAL.test(cell));
    if (!mayPrecedeRates) this.#footers.push(aside);
    this.#kept.push(aside);
    this.#notes.add(row.number, `passed over, as it is no rate: ${quoted(aside.text)}`);
    return true;
  }

  check(open: Open): void {
    for (const { row, text } of this.#kept) {
      const cause = unsettled(text, open);
      if (cause) this.#faults.add(row, `${quoted(text)} ${cause}`);
    }
    const signs = this.#kept.flatMap(({ row, text }) => signsIn(text).map((sign) => ({ row, sign })));
    for (const currency of open.currencies) {
      const [first] = signs;
      if (!first || signs.some(({ sign }) => isCurrency(sign, currency))) continue;
      const cause = `it speaks of ${quoted(first.sign)}, but the tariff is in ${currency}`;
      this.#faults.add(first.row, `${cause}. If the prices are too, give --unit ${currency}`);
    }
  }

  /** Anything with a prefix or a price is a rate, and must be a sound one. */
  #isRate(row: Row): boolean {
    if (row.text("terms").startsWith("{")) return true;
    const first = row.cells.find(Boolean) ?? "";
    const hasPrice = this.#money.some((name) => isFigure(row.text(name)) || isFigure(unitOf(row.text(name)).rest));
    const hasDestination = DESTINATION_COLUMNS.some((name) => {
      const text = row.text(name);
      return isFigure(text) || ALL_OTHERS.test(text) || (name === "apn" && /^\S+$/.test(text));
    });
    // A total may have a count where the prefix would be. An export's rows all say whether they are blocked.
    if (hasDestination && (row.text("blocked") || row.text("status"))) return true;
    if (row.cells.some((cell) => TOTAL.test(cell)) && !/^[+*]/.test(row.text("prefix"))) return false;
    return first.endsWith(":") ? hasDestination && hasPrice : hasDestination || hasPrice;
  }
}
