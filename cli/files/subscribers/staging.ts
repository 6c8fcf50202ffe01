// The checked rows of an import wait in a temporary database on disk. So memory stays flat while duplicates are
// found, and what is written is what was checked, whatever happens to the file meanwhile.
import { DatabaseSync, type StatementSync } from "node:sqlite";
import type { SubscriberRow } from "./rows.ts";

export class Staging {
  count = 0;
  /** With an empty name, SQLite deletes the file itself. */
  readonly #database = new DatabaseSync("");
  readonly #insert: StatementSync;
  readonly #find: Record<"imsi" | "msisdn", StatementSync>;

  constructor() {
    this.#database.exec(`
      CREATE TABLE rows (row INTEGER PRIMARY KEY, imsi TEXT UNIQUE, msisdn TEXT, json TEXT);
      CREATE INDEX numbers ON rows (msisdn);
      BEGIN`);
    this.#insert = this.#database.prepare("INSERT INTO rows VALUES (?, ?, ?, ?)");
    const by = (column: string): StatementSync => this.#database.prepare(`SELECT row FROM rows WHERE ${column} = ?`);
    this.#find = { imsi: by("imsi"), msisdn: by("msisdn") };
  }

  /** The first row that has this value. */
  rowWith(column: "imsi" | "msisdn", value: string): number | undefined {
    return this.#find[column].get(value)?.row as number | undefined;
  }

  add(staged: SubscriberRow): void {
    this.#insert.run(staged.row, staged.item.imsi, staged.item.msisdn ?? null, JSON.stringify(staged));
    this.count++;
  }

  *rows(): Generator<SubscriberRow> {
    const statement = this.#database.prepare("SELECT json FROM rows ORDER BY row");
    for (const { json } of statement.iterate()) yield JSON.parse(json as string);
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }
}
