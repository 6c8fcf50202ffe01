// `caravan import subscribers`. The first pass reads the file and has the platform try each row; the second writes.
import { pMapIterable } from "p-map";
import { MAX_BATCH } from "../../functions/api/http/paging.ts";
import type { Api } from "../api.ts";
import { CellError, imsiOf, msisdnOf } from "./cells.ts";
import { currencyFault, findTariff, type ImportFlags, TARIFF_HEADINGS, tariffIds } from "./importing.ts";
import { counted, ProgressBar, Remarks } from "./report.ts";
import { type Staged, Staging } from "./staging.ts";
import { type Layout, synonyms } from "./table/layout.ts";
import type { Row } from "./table/row.ts";
import { Table } from "./table/table.ts";

const LAYOUT: Layout = {
  columns: ["imsi", "msisdn", "tariff", "balance", "currency"],
  columnOf: synonyms({
    imsi: "",
    msisdn: "phone phonenumber mobile mobilenumber",
    tariff: TARIFF_HEADINGS,
    balance: "openingbalance credit",
    currency: "",
  }),
  isHeader: (columns) => columns.includes("imsi") && columns.length > 1,
  expected: "the columns imsi, msisdn, tariff and optionally balance",
};

/** One pass of the rows through the platform, and what came of it. */
class Pass {
  readonly subscribers = { created: 0, changed: 0, unchanged: 0, refused: 0 };
  readonly balances = { added: 0, unchanged: 0, skipped: 0, refused: 0 };
  readonly faults = new Remarks();
  readonly #api: Api;
  /** Takes the notes of a trial. A pass without it writes. */
  readonly #notes: Remarks | undefined;

  constructor(api: Api, notes?: Remarks) {
    this.#api = api;
    this.#notes = notes;
  }

  async run(rows: AsyncIterable<Staged> | Iterable<Staged>, onProgress: (done: number) => void): Promise<void> {
    let done = 0;
    for await (const count of pMapIterable(batchesOf(rows), (batch) => this.#send(batch), { concurrency: 4 })) {
      done += count;
      onProgress(done);
    }
  }

  summary(): string[] {
    const { created, changed, unchanged } = this.subscribers;
    const { added, unchanged: kept, skipped } = this.balances;
    const list = (counts: Record<string, number>): string =>
      Object.entries(counts)
        .map(([word, count]) => counted(count, word, word))
        .join(", ");
    const lines = [`Subscribers: ${list({ created, changed, unchanged })}`];
    if (added + kept + skipped)
      lines.push(`Opening balances: ${list({ added, unchanged: kept, "left out": skipped })}`);
    return lines;
  }

  async #send(batch: Staged[]): Promise<number> {
    const dryRun = this.#notes !== undefined;
    const items = batch.map(({ imsi, msisdn, tariff }) => ({ imsi, msisdn, tariff }));
    const merged = await this.#api.request("POST /v1/batches/subscribers", { body: { items, dryRun } });
    const funded = merged.results.flatMap(({ outcome, detail, currency = "" }, index) => {
      const { row, imsi, balance } = batch[index] as Staged;
      const fault = detail ?? currencyFault("balance", balance?.signs ?? [], currency);
      this.subscribers[outcome]++;
      if (fault) this.faults.add(row, fault);
      return balance && !fault ? [{ row, item: { imsi, amount: balance.amount } }] : [];
    });
    if (funded.length === 0) return batch.length;
    const body = { items: funded.map(({ item }) => item), dryRun };
    const opened = await this.#api.request("POST /v1/batches/opening-balances", { body });
    for (const [index, { outcome, detail }] of opened.results.entries()) {
      this.balances[outcome]++;
      if (detail) (outcome === "refused" ? this.faults : this.#notes)?.add(funded[index]?.row ?? 0, detail);
    }
    return batch.length;
  }
}

async function* batchesOf(rows: AsyncIterable<Staged> | Iterable<Staged>): AsyncGenerator<Staged[]> {
  const batch: Staged[] = [];
  for await (const row of rows) if (batch.push(row) === MAX_BATCH) yield batch.splice(0);
  if (batch.length) yield batch;
}

/** Resolves to the lines of its report. */
export async function importSubscribers(file: string, flags: ImportFlags, api: Api): Promise<string[]> {
  const table = await Table.open(file, LAYOUT, flags);
  const ids = await tariffIds(api);
  const usual = flags.tariff && findTariff(ids, flags.tariff);
  if (flags.tariff && !usual) throw new Error(`There is no tariff "${flags.tariff}"`);
  using staging = new Staging();
  using bar = new ProgressBar();
  const { notes } = table;
  const trial = new Pass(api, notes);

  function tariffOf(name: string): string {
    const id = findTariff(ids, name);
    if (!id) throw new CellError("does not exist");
    return id;
  }

  function stage(row: Row): Staged | undefined {
    const imsi = row.text("imsi") ? row.read("imsi", imsiOf) : row.fault("imsi is empty");
    const msisdn = row.read("msisdn", msisdnOf);
    const tariff = row.read("tariff", tariffOf) ?? usual;
    const balance = row.amount("balance", flags.decimal);
    if (!imsi) return undefined;
    const twin = staging.rowWith("imsi", imsi);
    if (twin) return row.fault(`imsi ${imsi} is already in row ${twin}`);
    const sharer = msisdn && staging.rowWith("msisdn", msisdn);
    if (sharer) notes.add(row.number, `msisdn ${msisdn} is shared with row ${sharer}`);
    const staged = { row: row.number, imsi, msisdn, tariff, balance };
    staging.add(staged);
    return row.sound ? staged : undefined;
  }

  async function* soundRows(): AsyncGenerator<Staged> {
    for await (const row of table.rows(trial.faults)) {
      const staged = stage(row);
      if (staged) yield staged;
    }
  }

  await trial.run(soundRows(), () => bar.show("Checking", table.share));
  trial.faults.refuse(file);
  if (staging.count === 0) throw new Error(`${file} has no rows below its header`);
  if (flags.dryRun) return [...notes.lines(), ...trial.summary()];

  const writing = new Pass(api);
  await writing
    .run(staging.rows(), (done) => bar.show("Writing ", done / staging.count))
    .catch((cause: Error) => {
      throw new Error(`${cause.message}\nPart of the file may be in. Import it again: nothing counts twice`, { cause });
    });
  writing.faults.refuse(file, "only its other rows were written. They arose after the check");
  return [...notes.lines(), ...writing.summary()];
}
