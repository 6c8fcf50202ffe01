// An import's rows go through the platform twice, in batches: once as a trial, and once to be written.
import { pMapIterable } from "p-map";
import { MAX_BATCH } from "../../../functions/api/http/paging.ts";
import type { Api } from "../../api.ts";
import { currencyFault } from "../importing.ts";
import { counted, Remarks } from "../report.ts";
import type { SubscriberRow } from "./rows.ts";

/** Of a batch's JSON. With the longest row on top, that is within what the API takes in a request. */
const BATCH_CHARACTERS = 150_000;

type Rows = AsyncIterable<SubscriberRow> | Iterable<SubscriberRow>;

/** One pass of the rows through the platform, and what came of it. */
export class Pass {
  readonly subscribers = { created: 0, changed: 0, unchanged: 0, refused: 0 };
  readonly balances = { added: 0, unchanged: 0, skipped: 0, refused: 0 };
  /** How many of the new subscribers have no CSI. */
  withoutCsi = 0;
  readonly faults = new Remarks();
  readonly #api: Api;
  /** Takes the notes of a trial. A pass without it writes. */
  readonly #notes: Remarks | undefined;

  constructor(api: Api, notes?: Remarks) {
    this.#api = api;
    this.#notes = notes;
  }

  async run(rows: Rows, onProgress?: (done: number) => void): Promise<void> {
    let done = 0;
    for await (const count of pMapIterable(batchesOf(rows), (batch) => this.#send(batch), { concurrency: 4 })) {
      done += count;
      onProgress?.(done);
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

  async #send(batch: SubscriberRow[]): Promise<number> {
    const dryRun = this.#notes !== undefined;
    const items = batch.map(({ item }) => item);
    const merged = await this.#api.request("POST /v1/batches/subscribers", { body: { items, dryRun } });
    const funded = merged.results.flatMap(({ outcome, detail, note, currency = "", withoutCsi }, index) => {
      const { row, item, balance } = batch[index] as SubscriberRow;
      const fault = detail ?? currencyFault("balance", balance?.signs ?? [], currency);
      this.subscribers[outcome]++;
      if (withoutCsi && outcome === "created") this.withoutCsi++;
      if (note) this.#notes?.add(row, note);
      if (fault) this.faults.add(row, fault);
      return balance && !fault ? [{ row, item: { imsi: item.imsi, amount: balance.amount } }] : [];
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

async function* batchesOf(rows: Rows): AsyncGenerator<SubscriberRow[]> {
  const batch: SubscriberRow[] = [];
  let characters = 0;
  for await (const row of rows) {
    characters += JSON.stringify(row.item).length;
    if (batch.push(row) < MAX_BATCH && characters < BATCH_CHARACTERS) continue;
    yield batch.splice(0);
    characters = 0;
  }
  if (batch.length) yield batch;
}
