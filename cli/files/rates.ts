// `caravan import rates`. Each tariff is put together and checked as the API would, before the first one is written.
import { isDeepStrictEqual } from "node:util";
import type { z } from "zod";
import { TariffBody } from "../../functions/api/tariffs/schemas.ts";
import { MAX_VALUE_BYTES } from "../../layers/platform/store/store.ts";
import type { Api } from "../api.ts";
import { CellError } from "./cells.ts";
import { currencyFault, findTariff, type ImportFlags, tariffIds } from "./importing.ts";
import { RATE_LAYOUT, type Rate, type RateRow, type RateType, readRate } from "./rate-rows.ts";
import { counted, ProgressBar, quoted, Remarks } from "./report.ts";
import type { Row } from "./table/row.ts";
import { Table } from "./table/table.ts";

export interface RateFlags extends ImportFlags {
  currency?: string;
  type?: RateType;
  replace?: boolean;
}

type Lists = Partial<Record<RateType, Rate[]>>;
type Body = Lists & { id: string; currency: string; roaming?: (Lists & { visited: string[] })[] };

/** More than fit a stored tariff, and fewer than make a request too large. */
const MAX_RATES = 8000;
const TOO_LARGE = `is too large: one holds ${MAX_VALUE_BYTES.toLocaleString("en")} bytes, or about 5,000 voice rates`;

const nameOf = (rate: Rate): string => String(rate.prefix ?? rate.apn).toLowerCase();

/** A tariff as it will be. */
class Draft {
  readonly body: Body;
  readonly #isNew: boolean;
  readonly #firstRow: number;
  readonly #counts = { added: 0, changed: 0, unchanged: 0, removed: 0 };
  /** The lists that the file names, each with its rates by name. */
  readonly #lists = new Map<Rate[], Map<string, Rate>>();
  readonly #types = new Set<RateType>();
  /** Where each rate and new zone came from. */
  readonly #rows = new Map<unknown, number>();

  constructor(body: Body, isNew: boolean, firstRow: number) {
    this.body = body;
    this.#isNew = isNew;
    this.#firstRow = firstRow;
  }

  add(row: Row, { type, visited, rate: given, signs }: RateRow): undefined {
    const fault = currencyFault("the price", signs, this.body.currency);
    if (fault) return row.fault(fault);
    if (this.#rows.size > MAX_RATES) return;
    const lists = visited ? this.#zone(visited, row.number) : this.body;
    lists[type] ??= [];
    const list = lists[type];
    const named = this.#lists.get(list) ?? new Map(list.map((each) => [nameOf(each), each]));
    this.#lists.set(list, named);
    this.#types.add(type);
    const earlier = named.get(nameOf(given));
    const twin = this.#rows.get(earlier);
    if (twin)
      return row.fault(`the ${type} rate for ${nameOf(given) || "all other numbers"} is already in row ${twin}`);
    const rate = earlier ?? given;
    if (earlier) this.#counts[merge(earlier, given) ? "changed" : "unchanged"]++;
    else {
      list.push(rate);
      this.#counts.added++;
    }
    named.set(nameOf(rate), rate);
    this.#rows.set(rate, row.number);
  }

  /** From each list that the file names, takes the rates that it does not. */
  prune(): void {
    for (const list of this.#lists.keys()) {
      const kept = list.filter((rate) => this.#rows.has(rate));
      this.#counts.removed += list.splice(0, list.length, ...kept).length - kept.length;
    }
  }

  check(faults: Remarks): void {
    const { data, error } = TariffBody.safeParse(this.body);
    if (this.#rows.size > MAX_RATES || JSON.stringify(data ?? "").length > MAX_VALUE_BYTES) {
      faults.add(this.#firstRow, `tariff ${this.body.id} ${TOO_LARGE}`);
    }
    for (const { path, message } of error?.issues ?? []) {
      let [value, row]: [unknown, number] = [this.body, this.#firstRow];
      for (const step of path) {
        value = (value as Record<PropertyKey, unknown> | undefined)?.[step];
        row = this.#rows.get(value) ?? row;
      }
      faults.add(row, `${path.findLast((step) => typeof step === "string")} ${message}`);
    }
  }

  summary(): string {
    const counts = Object.entries(this.#counts).flatMap(([word, count]) => (count ? [counted(count, word, word)] : []));
    const { id, currency } = this.body;
    return `${this.#isNew ? "New tariff" : "Tariff"} ${id} (${currency}), ${[...this.#types].join(" and ")} rates: ${counts.join(", ")}`;
  }

  #zone(visited: string[], row: number): Lists {
    this.body.roaming ??= [];
    const known = this.body.roaming.find((zone) => isDeepStrictEqual(zone.visited.toSorted(), visited));
    if (known) return known;
    const zone = { visited };
    this.body.roaming.push(zone);
    this.#rows.set(zone, row);
    return zone as Lists;
  }
}

/** Keeps what the row does not name, and says if anything changed. */
function merge(rate: Rate, given: Rate): boolean {
  const before = structuredClone(rate);
  // A data rate has one price or the other.
  if ("apn" in given) delete rate["pricePerMinute" in given ? "pricePerMegabyte" : "pricePerMinute"];
  const bandPrices = { ...(rate.bandPrices as object), ...(given.bandPrices as object) };
  Object.assign(rate, given, given.bandPrices && { bandPrices });
  return !isDeepStrictEqual(rate, before);
}

/** Resolves to the lines of its report. */
export async function importRates(file: string, flags: RateFlags, api: Api): Promise<string[]> {
  const table = await Table.open(file, RATE_LAYOUT, flags);
  if (!flags.tariff && !table.columns.has("tariff")) throw new Error(`${file} has no tariff column: give --tariff ID`);
  const ids = await tariffIds(api);
  const faults = new Remarks();
  /** Nothing for a tariff whose fault has been told. */
  const drafts = new Map<string, Draft | undefined>();
  using bar = new ProgressBar();

  async function draftOf(id: string, row: Row): Promise<Draft | undefined> {
    const given = (flags.currency ?? row.text("currency")).toUpperCase();
    if (ids.includes(id)) {
      const body = (await api.request("GET /v1/tariffs/{id}", { params: { id } })) as Body;
      if (flags.currency && given !== body.currency)
        throw new Error(`Tariff ${id} is in ${body.currency}, which cannot change`);
      return new Draft(body, false, row.number);
    }
    ids.push(id);
    if (/^[A-Z]{3}$/.test(given)) return new Draft({ id, currency: given }, true, row.number);
    return row.fault(`there is no tariff ${quoted(id)}. To make it, give its currency, as in --currency EUR`);
  }

  function idOf(name: string): string {
    if (flags.tariff && name.toLowerCase() !== flags.tariff.toLowerCase())
      throw new CellError("is not the one in --tariff");
    return findTariff(ids, name) ?? name;
  }

  for await (const row of table.rows(faults)) {
    bar.show("Checking", table.share);
    const rate = readRate(table, row, flags);
    const id = row.text("tariff")
      ? row.read("tariff", idOf)
      : flags.tariff
        ? idOf(flags.tariff)
        : row.fault("tariff is empty");
    if (!id) continue;
    if (!drafts.has(id)) drafts.set(id, await draftOf(id, row));
    if (rate) drafts.get(id)?.add(row, rate);
  }
  const tariffs = [...drafts.values()].filter((draft) => draft !== undefined);
  for (const draft of tariffs) {
    if (flags.replace) draft.prune();
    draft.check(faults);
  }
  faults.refuse(file);
  if (tariffs.length === 0) throw new Error(`${file} has no rows below its header`);
  for (const [index, { body }] of (flags.dryRun ? [] : tariffs).entries()) {
    bar.show("Writing ", index / tariffs.length);
    await api.request("PUT /v1/tariffs/{id}", { params: { id: body.id }, body: body as z.input<typeof TariffBody> });
  }
  return [...table.notes.lines(), ...tariffs.map((draft) => draft.summary())];
}
