// What a deck says of one tariff, gathered row by row.
import { MAX_RATES } from "../../../layers/charging/rating/limits.ts";
import { keyOf } from "../../../layers/charging/rating/order.ts";
import { endOf, startOf, type TariffTerms } from "../../../layers/charging/rating/tariff.ts";
import { currencyFault } from "../importing.ts";
import type { Row } from "../table/row.ts";
import type { Listing } from "./deck/deck.ts";
import type { Entry, ListType } from "./rate.ts";
import type { Spool } from "./spool.ts";
import { settingOf } from "./terms.ts";
import type { Version } from "./versions.ts";

export const TOO_MANY: string = `would have over ${MAX_RATES.toLocaleString("en")} rates, which is the most`;

/** The rates of one type, at home or in one zone. */
interface List {
  type: ListType;
  zone: number | undefined;
  /** When the first of its rows takes effect. */
  begins: number;
  /** Of data, by APN in lower case. Rates by prefix are in the spool. */
  apns: Map<string, { apn: string; entries: Entry[] }>;
}

interface Target {
  id: string;
  currency: string;
  isNew: boolean;
  base?: Version;
}

const zoneKey = (visited: string[]): string => visited.toSorted().join();

export class Draft {
  readonly id: string;
  readonly isNew: boolean;
  /** The version that it will replace. A tariff that has yet to begin has none. */
  readonly base: Version | undefined;
  readonly terms: TariffTerms;
  /** The rows that have named the tariff first, given its terms, and made each new zone. */
  readonly rows: { first: number; terms?: number; zones: Map<number, number> };
  /** How many rows have ended before the import takes effect. */
  ended = 0;
  /** Of its rates: one for each prefix and date. */
  count = 0;
  readonly #lists = new Map<string, List>();
  readonly #zones: Map<string, number>;
  readonly #spool: Spool;
  readonly #start: number;

  constructor(tariff: Target, firstRow: number, spool: Spool, start: number) {
    this.id = tariff.id;
    this.isNew = tariff.isNew;
    this.base = tariff.base;
    this.terms = structuredClone(tariff.base?.terms) ?? { currency: tariff.currency };
    this.rows = { first: firstRow, zones: new Map() };
    this.#zones = new Map(this.terms.roaming?.map(({ visited }, zone) => [zoneKey(visited), zone]));
    this.#spool = spool;
    this.#start = start;
  }

  get lists(): List[] {
    return [...this.#lists.values()];
  }

  listOf(zone: number | undefined, type: ListType): List | undefined {
    return this.#lists.get(`${zone} ${type}`);
  }

  add(row: Row, { type, visited, subjects, entries, signs }: Listing): undefined {
    const fault = currencyFault("the price", signs, this.terms.currency);
    if (fault) return row.fault(fault);
    if (row.text("terms")) this.#takeTerms(row);
    if (subjects.length === 0) return;
    this.count += subjects.length * entries.length;
    if (this.count > 2 * MAX_RATES) throw new Error(`By row ${row.number}, tariff ${this.id} ${TOO_MANY}`);
    const zone = visited && this.#zoneOf(visited, row.number);
    const list = this.listOf(zone, type) ?? { type, zone, begins: Infinity, apns: new Map() };
    this.#lists.set(`${zone} ${type}`, list);
    for (const entry of entries) {
      if (endOf(entry.rate) > this.#start) list.begins = Math.min(list.begins, startOf(entry.rate));
      else if (!entry.removes) this.ended++;
      for (const { subject, fit } of subjects) {
        if (type === "data") {
          const named = list.apns.get(subject.toLowerCase()) ?? { apn: subject, entries: [] };
          list.apns.set(subject.toLowerCase(), named);
          // As in the spool, a field that the row leaves empty must be absent.
          named.entries.push(JSON.parse(JSON.stringify(entry)));
        } else this.#spool.addEntry(this.id, keyOf({ zone, type, prefix: subject }), fit ? { ...entry, fit } : entry);
      }
    }
  }

  #takeTerms(row: Row): undefined {
    if (this.rows.terms) return row.fault(`the terms of tariff ${this.id} are already in row ${this.rows.terms}`);
    this.rows.terms = row.number;
    const { roaming = [], ...times } = row.read("terms", () => settingOf(row.raw("terms"))) ?? {};
    Object.assign(this.terms, times);
    for (const { visited } of roaming) this.#zoneOf(visited, row.number);
  }

  #zoneOf(visited: string[], row: number): number {
    const known = this.#zones.get(zoneKey(visited));
    if (known !== undefined) return known;
    this.terms.roaming ??= [];
    const zone = this.terms.roaming.push({ visited }) - 1;
    this.#zones.set(zoneKey(visited), zone);
    this.rows.zones.set(zone, row);
    return zone;
  }
}
