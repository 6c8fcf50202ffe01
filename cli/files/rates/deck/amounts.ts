// Which of a row's amounts is which field of its rate.
import type { Row } from "../../table/row.ts";
import type { Table } from "../../table/table.ts";
import type { ListType, PriceField, Rate } from "../rate.ts";
import { BAND, PRICE_COLUMNS } from "./headings.ts";
import type { Measure, Prices } from "./prices.ts";
import { meansBlocked, type Standing } from "./statuses.ts";

const NO_AMOUNT = /^(-+|n\/?a|none|null)?$/i;

const FIELDS: Record<Exclude<Measure, "call">, PriceField> = {
  minute: "pricePerMinute",
  message: "price",
  megabyte: "pricePerMegabyte",
};

interface Priced {
  fields: Rate;
  /** The cell of its price says so. */
  blocked?: true;
}

export class Amounts {
  readonly #prices: Prices;
  readonly #columns: string[];
  /** Beside a "New rate", a plain "Rate" is the current one. */
  readonly #current: string | undefined;
  readonly #bands: string[];

  constructor({ columns }: Table, prices: Prices) {
    this.#prices = prices;
    const present = PRICE_COLUMNS.filter((name) => columns.has(name));
    const isPair = present.length === 2 && columns.has("newPrice") && !columns.has("currentPrice");
    this.#current = isPair ? present.shift() : columns.has("currentPrice") ? "currentPrice" : undefined;
    this.#columns = present.length ? present : ["firstPrice"];
    this.#bands = [...columns.keys()].filter((name) => name.startsWith(BAND));
  }

  /** Of a row that names none. */
  impliedType(row: Row): ListType {
    if (row.text("apn")) return "data";
    return this.#columns.some((name) => row.text(name) && this.#prices.perOf(name) === "message") ? "sms" : "voice";
  }

  of(row: Row, type: ListType, standing: Standing, signs: string[]): Priced {
    const has = (name: string): boolean => !NO_AMOUNT.test(row.text(name));
    const [own, second] = this.#columns.filter(has);
    if (second) row.fault(`it has both ${own} and ${second}`);
    // A row whose new price is empty keeps its current one.
    const column = own ?? (this.#current && !row.text("newPrice") && has(this.#current) ? this.#current : undefined);
    const measure = this.#measureOf(type, column);
    const read = (name: string, as: Measure = measure): string | undefined =>
      has(name) ? this.#prices.read(row, name, as, signs) : undefined;

    const blocked = (column && !/\d/.test(row.text(column)) && meansBlocked(row.text(column))) || undefined;
    if (!column && !standing.blocked && !standing.removes) row.fault("the price is empty");
    const price = column && !blocked && !standing.removes ? read(column) : undefined;
    const first = blocked ? undefined : read("firstPrice");
    if (first && price && first !== price) {
      row.fault(`its first increment costs ${first} a minute and the others ${price}, but a rate has one price`);
    }
    const maxCost = read("maxCost", "call");
    const bands = this.#bands.filter(has).map((name) => [name.slice(BAND.length), read(name)]);
    const fields: Rate = {
      [FIELDS[measure]]: price,
      setupFee: read("setupFee", "call"),
      // Billing systems write 0 for no limit.
      maxCost: Number(maxCost) === 0 ? undefined : maxCost,
      bandPrices: bands.length ? Object.fromEntries(bands) : undefined,
    };
    return { fields, blocked };
  }

  /** The price until the row's date, where it has that too. */
  current(row: Row, type: ListType, signs: string[]): Rate | undefined {
    const name = this.#current;
    if (!name || NO_AMOUNT.test(row.text(name)) || meansBlocked(row.text(name))) return undefined;
    const measure = this.#measureOf(type, this.#columns.find((each) => row.text(each)) ?? name);
    const price = this.#prices.read(row, name, measure, signs);
    // Decks write 0 as the current price of a new prefix.
    return Number(price) > 0 ? { [FIELDS[measure]]: price } : undefined;
  }

  #measureOf(type: ListType, column: string | undefined): keyof typeof FIELDS {
    if (type === "data") return column === "pricePerMinute" ? "minute" : "megabyte";
    return type === "sms" || type === "incomingSms" ? "message" : "minute";
  }
}
