// An import's rates wait in a temporary database on disk, which sorts them. So memory stays flat, and what is written
// is what was checked.
import { DatabaseSync, type StatementSync } from "node:sqlite";
import type { PrefixRate } from "../../../layers/charging/rating/tariff.ts";
import type { Entry } from "./rate.ts";

export class Spool {
  /** With an empty name, SQLite deletes the file itself. */
  readonly #database = new DatabaseSync("");
  readonly #addEntry: StatementSync;
  readonly #addBatch: StatementSync;

  constructor() {
    this.#database.exec(`
      CREATE TABLE entries (tariff TEXT, key TEXT, json TEXT);
      CREATE INDEX entries_by_tariff ON entries (tariff);
      CREATE TABLE batches (tariff TEXT, json TEXT);
      CREATE INDEX batches_by_tariff ON batches (tariff);
      BEGIN`);
    this.#addEntry = this.#database.prepare("INSERT INTO entries VALUES (?, ?, ?)");
    this.#addBatch = this.#database.prepare("INSERT INTO batches VALUES (?, ?)");
  }

  addEntry(tariff: string, key: string, entry: Entry): void {
    this.#addEntry.run(tariff, key, JSON.stringify(entry));
  }

  clearEntries(): void {
    this.#database.exec("DELETE FROM entries");
  }

  /** By key, each with its entries in the order of their rows. */
  *entries(tariff: string): Generator<[key: string, entries: Entry[]], undefined> {
    const statement = this.#database.prepare("SELECT key, json FROM entries WHERE tariff = ? ORDER BY key, rowid");
    let group: [string, Entry[]] | undefined;
    for (const { key, json } of statement.iterate(tariff)) {
      if (group && group[0] !== key) yield group;
      if (!group || group[0] !== key) group = [key as string, []];
      group[1].push(JSON.parse(json as string));
    }
    if (group) yield group;
  }

  /** `rates` are JSON. */
  addBatch(tariff: string, rates: string[]): void {
    this.#addBatch.run(tariff, `[${rates.join()}]`);
  }

  *batches(tariff: string): Generator<PrefixRate[]> {
    const statement = this.#database.prepare("SELECT json FROM batches WHERE tariff = ? ORDER BY rowid");
    for (const { json } of statement.iterate(tariff)) yield JSON.parse(json as string);
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }
}
