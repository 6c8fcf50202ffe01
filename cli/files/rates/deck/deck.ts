// One reading of a carrier's price list, from its rows to what they say of each prefix.
import { CellError } from "../../cells.ts";
import { quoted, Remarks } from "../../report.ts";
import { keyOf, synonyms } from "../../table/layout.ts";
import type { Row } from "../../table/row.ts";
import type { Table } from "../../table/table.ts";
import { nameOf } from "../names.ts";
import { type Entry, LIST_TYPES, type ListType, priceOf, type Rate } from "../rate.ts";
import { Amounts } from "./amounts.ts";
import { Asides } from "./asides.ts";
import { Dates, fromFlag } from "./dates.ts";
import { Destinations } from "./destinations.ts";
import type { Habits } from "./habits.ts";
import { BAND, PRICE_COLUMNS } from "./headings.ts";
import { incrementsIn, Lengths } from "./increments.ts";
import type { DeckFlags } from "./options.ts";
import { callerOf, fitOf, isForAnyone } from "./origins.ts";
import { Prices } from "./prices.ts";
import { SPEAKS_OF_STATUS, standingOf } from "./statuses.ts";

/** What a row says. */
export interface Listing {
  type: ListType;
  /** The prefixes of its roaming zone, in order. */
  visited?: string[];
  /** Its prefixes, or its APN. */
  subjects: { subject: string; fit?: number }[];
  /** A row with a current and a new price has two. */
  entries: Entry[];
  /** All that it says of its currency. */
  signs: string[];
}

const BY_NUMBER = ["prefix", "areaCode", "countryCode", "npa", "shortCode"];
const OF_CALLS = ["firstIncrement", "increment", "setupFee", "graceSeconds", "maxCost", "firstPrice", BAND];
const NOT_OF_CALLS = ["apn", "pricePerMegabyte"];
const NOT_OF_MESSAGES = [...NOT_OF_CALLS, ...OF_CALLS, "pricePerMinute"];
/** The beginnings of the columns that a row of each type must leave empty. */
const MISPLACED: Record<ListType, string[]> = {
  voice: NOT_OF_CALLS,
  incoming: NOT_OF_CALLS,
  sms: NOT_OF_MESSAGES,
  incomingSms: NOT_OF_MESSAGES,
  data: [...BY_NUMBER, ...OF_CALLS],
};

const typeNamed = synonyms({
  voice: "call calls outbound outgoing",
  incoming: "inbound",
  sms: "",
  incomingSms: "",
  data: "gprs",
  /** A deck's "type" may be that of the destination. */
  none: "mobile cellular fixed landline fixedline geographic special premium satellite tollfree",
});

function typeOf(text: string): ListType | undefined {
  const type = typeNamed(keyOf(text));
  if (!type) throw new CellError(`is none of ${LIST_TYPES.join(", ")}`);
  return type === "none" ? undefined : type;
}

export class Deck {
  readonly faults: Remarks = new Remarks();
  readonly notes: Remarks = new Remarks();
  readonly #table: Table;
  readonly #flags: DeckFlags;
  readonly #now: number;
  readonly #start: number;
  readonly #asides: Asides;
  readonly #destinations: Destinations;
  readonly #dates: Dates;
  readonly #prices: Prices;
  readonly #amounts: Amounts;
  readonly #lengths: Lengths;
  readonly #usualIncrements: Rate;
  readonly #caller: string | undefined;
  readonly #misplaced = new Map<ListType, string[]>();
  readonly #seen = { origins: false, dates: false, calls: false, increments: false, free: false };

  /** `start` is when the import takes effect. */
  constructor(table: Table, flags: DeckFlags, habits: Habits, { now, start }: { now: number; start: number }) {
    this.#table = table;
    this.#flags = flags;
    this.#now = now;
    this.#start = start;
    this.#asides = new Asides(table, this.faults, this.notes);
    this.#destinations = new Destinations(table, habits, flags.country);
    this.#dates = new Dates(table, flags, habits.dateOrder, now);
    this.#prices = new Prices(table, flags, habits.decimal);
    this.#amounts = new Amounts(table, this.#prices);
    this.#lengths = new Lengths(table);
    this.#usualIncrements = flags.increment ? fromFlag("--increment", flags.increment, incrementsIn) : {};
    this.#caller = flags.origin && callerOf(flags.origin);
    for (const type of LIST_TYPES) {
      const isMisplaced = (name: string): boolean => MISPLACED[type].some((start) => name.startsWith(start));
      this.#misplaced.set(type, [...table.columns.keys()].filter(isMisplaced));
    }
  }

  rows(): AsyncGenerator<Row> {
    return this.#table.rows(this.faults, (row) => this.#asides.take(row));
  }

  /** Nothing for a row at fault. */
  read(row: Row): Listing | undefined {
    const type = row.read("type", typeOf) ?? this.#flags.type ?? this.#amounts.impliedType(row);
    if (!row.sound) return undefined;
    if (this.#hasOnlyTerms(row)) return { type, subjects: [], entries: [], signs: [] };
    for (const name of this.#misplaced.get(type) ?? []) {
      if (row.text(name)) row.fault(`${name} has no place beside the rest of this ${type} rate`);
    }
    if (!row.sound) return undefined;
    const subjects = type === "data" ? this.#apnOf(row) : this.#forCaller(row, this.#destinations.of(row) ?? []);
    const signs: string[] = [];
    const entries = this.#entriesOf(row, type, signs);
    const visited = row.read("visited", (text) => this.#zoneOf(text));
    return row.sound ? { type, visited, subjects, entries, signs } : undefined;
  }

  /** After the last row: that no title or footer says what the rows were not read by. */
  checkAsides(currencies: string[]): void {
    const { unit, effective, increment } = this.#flags;
    const { named } = this.#prices;
    this.#asides.check({
      currencies: named.currency ? [] : currencies,
      hundredths: !unit && !named.hundredths,
      per: !unit && !named.per,
      increments: this.#seen.calls && !increment && !this.#seen.increments,
      fee: this.#seen.calls && !this.#table.columns.has("setupFee"),
      free: this.#seen.free,
      timeZone: this.#dates.assumedUtc,
      date: effective || this.#seen.dates ? undefined : this.#now,
    });
  }

  #hasOnlyTerms(row: Row): boolean {
    const isOfRate = (name: string): boolean => name !== "tariff" && name !== "terms" && row.text(name) !== "";
    return row.text("terms") !== "" && ![...this.#table.columns.keys()].some(isOfRate);
  }

  #entriesOf(row: Row, type: ListType, signs: string[]): Entry[] {
    const standing = standingOf(row);
    const { vague, ...span } = this.#dates.of(row);
    const { effectiveFrom } = span;
    this.#seen.dates ||= Boolean(effectiveFrom || vague);
    if (standing.pending && !effectiveFrom && !vague && !this.#flags.effective) {
      row.fault("it is still to come, and has no date: give it one, or --effective");
    }
    const isLater = effectiveFrom && Date.parse(effectiveFrom) > this.#start;
    const removal: Entry | undefined = standing.removes
      ? { row: row.number, rate: span, removes: true, vague }
      : undefined;
    const current = !removal || isLater ? this.#amounts.current(row, type, signs) : undefined;
    if (removal && !current) return [removal];

    const { fields, blocked = standing.blocked } = this.#amounts.of(row, type, standing, signs);
    const rate: Rate = { ...fields, name: this.#nameOf(row) };
    if (type === "voice" || type === "incoming") Object.assign(rate, this.#timesOf(row));
    const isFree = !removal && blocked === undefined && Number(priceOf(rate)) === 0;
    this.#seen.free ||= isFree;
    if (isFree && SPEAKS_OF_STATUS.test(rate.name ?? "")) {
      row.fault(`it is free, though named ${quoted(rate.name ?? "")}: say in a column "blocked" whether it is`);
    }
    const entries: Entry[] = [removal ?? { row: row.number, rate: { ...rate, blocked, ...span }, vague }];
    return current && isLater ? [{ row: row.number, rate: { ...rate, ...current } }, ...entries] : entries;
  }

  #timesOf(row: Row): Rate {
    const own = this.#lengths.increments(row);
    this.#seen.calls = true;
    this.#seen.increments ||= own.firstIncrement !== undefined;
    const usual = this.#usualIncrements;
    return {
      firstIncrement: own.firstIncrement ?? usual.firstIncrement,
      increment: own.increment ?? usual.increment,
      graceSeconds: this.#lengths.grace(row),
    };
  }

  #nameOf(row: Row): string | undefined {
    const country = this.#table.columns.get("country");
    if (country && /^\+?\d+$/.test(row.text("country"))) {
      const flag = this.#table.header.mapFlag(country.index, "countryCode");
      row.fault(`country ${quoted(row.text("country"))} is a number: add ${flag}`);
    }
    // The name may be the prefix, or a cell that has slipped along the row.
    const isBare = row.text("countryCode") && !row.text("prefix") && !row.text("areaCode");
    const isWhole = (name: string): boolean => /^\d+$/.test(row.text(name));
    if (/^[\d.,]+$/.test(row.text("name")) && (PRICE_COLUMNS.some(isWhole) || isBare)) {
      row.fault(
        `name ${quoted(row.text("name"))} is a number. A list or a decimal comma may need quotation marks, or the column --map`,
      );
    }
    return nameOf(row.raw("name")) ?? nameOf(row.raw("country"));
  }

  #apnOf(row: Row): Listing["subjects"] {
    return [{ subject: row.text("apn") || (row.fault("apn is empty: write * for all others") ?? "") }];
  }

  #zoneOf(text: string): string[] {
    if (/\d \d/.test(text)) throw new CellError("needs commas between its prefixes, and no spaces within them");
    const members = text.split(/[,;|]| (?=\+)/).flatMap((each) => each.trim() || []);
    return members.flatMap((each) => (/^(\*|default)$/i.test(each) ? "" : this.#destinations.listed(each))).sort();
  }

  #forCaller(row: Row, prefixes: string[]): Listing["subjects"] {
    if (isForAnyone(row.text("origin"))) return prefixes.map((subject) => ({ subject }));
    const caller = this.#caller;
    if (!caller) {
      const ignore = this.#table.header.ignoreFlag(this.#table.columns.get("origin")?.index ?? 0);
      const fix = `give your subscribers' prefix, as in --origin +49, or add ${ignore}`;
      if (!this.#seen.origins) row.fault(`it is the first price that holds only for some callers: ${fix}`);
      this.#seen.origins = true;
      return [];
    }
    const origins = row.read("origin", (text) =>
      /^local$/i.test(text) ? "local" : text.split(/[,;:]/).flatMap((each) => this.#destinations.listed(each)),
    );
    return prefixes.flatMap((subject) => {
      const fit = origins && fitOf(origins, caller, subject);
      return fit ? [{ subject, fit }] : [];
    });
  }
}
