// A deck's amounts, in whole units of the currency and by the minute.
import { amountOf, CellError, type DecimalMark } from "../../cells.ts";
import { quoted } from "../../report.ts";
import type { Row } from "../../table/row.ts";
import type { Table } from "../../table/table.ts";
import { tidyAmount } from "../rate.ts";
import type { Habit } from "./habits.ts";
import { BAND, isMoneyColumn, PRICE_COLUMNS } from "./headings.ts";
import type { DeckFlags } from "./options.ts";
import { type Per, type Unit, unitInHeading, unitOf } from "./units.ts";

/** The most that the API takes. */
const DECIMALS = 18;
const FREE = /^(free|gratis|gratuito?|kostenlos|kostenfrei)$/i;
const NO_UNIT: Unit = { signs: [], rest: "" };

/** What an amount is paid for. */
export type Measure = "minute" | "message" | "megabyte" | "call";

/** Exact as far as there are decimals, and then rounded half up. */
function scaled(amount: string, times: number, over: number): string {
  const [units = "", decimals = ""] = amount.split(".");
  if (times === over && decimals.length <= DECIMALS) return amount;
  const divisor = BigInt(over) * 10n ** BigInt(decimals.length);
  const product = BigInt(units + decimals) * BigInt(times) * 10n ** BigInt(DECIMALS);
  const digits = String((2n * product + divisor) / (2n * divisor)).padStart(DECIMALS + 1, "0");
  return tidyAmount(`${digits.slice(0, -DECIMALS)}.${digits.slice(-DECIMALS)}`);
}

const measureOf = (per: Per): string => (typeof per === "number" ? "minute" : per);

export class Prices {
  /** Whether the deck's headings and cells have named a currency, and whether cents or a span of time. */
  readonly named = { currency: false, hundredths: false, per: false };
  readonly #headings = new Map<string, Unit>();
  readonly #currencies = new Map<string, Unit>();
  readonly #usual: Unit;
  /** The heading of the price says so. */
  readonly #hasCents: boolean;
  readonly #decimal: DecimalMark | undefined;
  readonly #habit: Habit<DecimalMark>;

  constructor(table: Table, { unit = "", decimal }: DeckFlags, habit: Habit<DecimalMark>) {
    this.#usual = unitOf(unit);
    if (this.#usual.rest || this.#usual.per === "unknown") {
      throw new Error(`--unit ${quoted(unit)} must be such as EUR/min, cents/min or USD/s`);
    }
    this.#decimal = decimal;
    this.#habit = habit;
    for (const { name, text, unit: bracketed = "", mapped } of table.columns.values()) {
      if (!isMoneyColumn(name)) continue;
      const heading = unitInHeading(name.startsWith(BAND) && !mapped ? (/[([].*/.exec(text)?.[0] ?? "") : text);
      // A sign that is made of letters, such as zł.
      const { rest } = unitOf(bracketed);
      if (!mapped && /^\p{L}{1,2}$/u.test(rest)) heading.signs.push(rest);
      this.#headings.set(name, heading);
    }
    this.#hasCents = PRICE_COLUMNS.some((name) => this.#headings.get(name)?.hundredths);
  }

  /** What the heading of a column says that its amounts are for. */
  perOf(name: string): Per | undefined {
    return this.#headings.get(name)?.per ?? this.#usual.per;
  }

  /** Adds to `signs` all that the deck says of the amount's currency. */
  read(row: Row, name: string, measure: Measure, signs: string[]): string | undefined {
    if (!row.text(name)) return undefined;
    if (FREE.test(row.text(name))) return "0.00";
    return row.amount(name, this.#decimal, (text, mark) => {
      const own = /^[\d.,]+$/.test(text) ? { ...NO_UNIT, rest: text } : unitOf(text);
      const heading = this.#headings.get(name) ?? NO_UNIT;
      const units = [own, heading, this.#currency(row.text("currency")), this.#usual];
      const { amount, sign } = amountOf(own.rest, mark ?? this.#markIn(own.rest), 2 * DECIMALS);
      for (const unit of units) signs.push(...unit.signs);
      if (sign) signs.push(sign);
      const hundredths = units.some((unit) => unit.hundredths);
      if (hundredths && !own.hundredths && own.signs.length) {
        throw new CellError("has a currency, in a column of cents");
      }
      const isBare = !hundredths && [own, heading, this.#usual].every((unit) => unit.signs.length === 0);
      if (this.#hasCents && isBare && Number(amount) > 0) {
        throw new CellError("may be in cents, as the price is: add (cents) or the currency to its heading");
      }
      // What the deck as a whole says of its prices is not said of a fee.
      const per = this.#perIn(measure === "call" ? units.slice(0, 2) : units, measure);
      this.named.currency ||= signs.length > 0;
      this.named.hundredths ||= hundredths;
      this.named.per ||= per !== undefined;
      const seconds = typeof per === "number" ? per : 60;
      return { amount: scaled(amount, 60, seconds * (hundredths ? 100 : 1)) };
    })?.amount;
  }

  #perIn(units: Unit[], measure: Measure): Per | undefined {
    const [per, ...others] = units.flatMap((unit) => unit.per ?? []);
    if (per === undefined) return undefined;
    if (per === "unknown") throw new CellError(`is for an unknown unit, and must be for a ${measure}`);
    if (others.some((other) => other !== per)) throw new CellError("is said to be for two different units");
    if (measureOf(per) !== measure) throw new CellError(`is for a ${measureOf(per)}, and must be for a ${measure}`);
    return per;
  }

  #currency(text: string): Unit {
    let unit = this.#currencies.get(text);
    if (!unit) {
      unit = unitOf(text);
      if (/[\p{L}\d]/u.test(unit.rest)) unit.signs.push(unit.rest);
      this.#currencies.set(text, unit);
    }
    return unit;
  }

  /** The mark in 1.234 is the decimal one in a deck whose other amounts are such as 0.25. */
  #markIn(figure: string): DecimalMark | undefined {
    if (!/^\d*[.,]\d+$/.test(figure)) return undefined;
    const mark = figure.includes(".") ? "point" : "comma";
    if (/^[1-9]\d{0,2}.\d{3}$/.test(figure)) return this.#habit.ask() === mark ? mark : undefined;
    this.#habit.see(mark);
    return mark;
  }
}
