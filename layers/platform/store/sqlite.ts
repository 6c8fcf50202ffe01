// The one-machine store.
import { backup, DatabaseSync, type StatementSync } from "node:sqlite";
import { setImmediate as nextTurn } from "node:timers/promises";
import { FORMAT, NewerFormatError, parseValue } from "./format.ts";
import { GroupCommit } from "./group-commit.ts";
import { Recent } from "./recent.ts";
import type { Consumer, Item, Key, Page, Range, Store, Write } from "./store.ts";
import { ConflictError, serialiseValue } from "./store.ts";

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS items (
    partition TEXT NOT NULL, sort TEXT NOT NULL, version INTEGER NOT NULL, format INTEGER NOT NULL,
    expiresAt INTEGER, list TEXT, position TEXT, value TEXT NOT NULL, UNIQUE (partition, sort));
  CREATE INDEX IF NOT EXISTS listed ON items (list, position) WHERE list IS NOT NULL;
  CREATE INDEX IF NOT EXISTS expiring ON items (expiresAt) WHERE expiresAt IS NOT NULL;
  CREATE TABLE IF NOT EXISTS changes (
    sequence INTEGER PRIMARY KEY AUTOINCREMENT, consumer TEXT NOT NULL, partition TEXT NOT NULL, sort TEXT NOT NULL,
    version INTEGER NOT NULL, format INTEGER NOT NULL, value TEXT NOT NULL);
  CREATE INDEX IF NOT EXISTS waiting ON changes (consumer);
  PRAGMA user_version = ${FORMAT};`;

const SQLITE_BUSY = 5;
/** SQLite's own 2 MB do not hold what the calls of one second write. */
const CACHE_KIB = 65_536;
/** Rows. Most reads are of what was written a moment ago: the stream and the supervisor follow each step up. */
const RECENT = 1_024;

interface Row extends Key {
  version: number;
  format: number;
  value: string;
}

type Contents = Omit<Row, keyof Key> & { expiresAt: number | null };
type ItemRow = Key & Contents & { position: string };

/** A write that waits for its consumer, with its value still as JSON. */
export type Change = Row & { sequence: number };

export class SqliteStore implements Store {
  /** Called when a write that logged a change is on disk. */
  onChanges: (() => void) | undefined;
  readonly path: string;
  /** For a consumer that reads only a part of a value, which is then all that is logged for it. */
  readonly excerpts: Partial<Record<Consumer, (item: Item) => unknown>> = {};
  readonly #database: DatabaseSync;
  readonly #statements = new Map<string, StatementSync>();
  /** As the open transaction has them. */
  readonly #recent = new Recent<Contents>(RECENT);
  readonly #commits: GroupCommit;

  /** Takes the file for this process alone, since timers run in one process's memory. */
  constructor(path: string) {
    this.path = path;
    this.#database = new DatabaseSync(path);
    try {
      this.#database.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");
      this.#database.exec(`PRAGMA cache_size = -${CACHE_KIB}`);
      const format = Number(this.#sql("PRAGMA user_version").get()?.user_version);
      if (format > FORMAT) throw new NewerFormatError(format);
      this.#database.exec(SCHEMA);
      this.#commits = new GroupCommit(this.#database, () => this.#recent.clear());
    } catch (error) {
      this.#database.close();
      const busy = (error as { errcode?: number }).errcode === SQLITE_BUSY;
      throw new Error(`Cannot open ${path}: ${busy ? "another process has it" : (error as Error).message}`, {
        cause: error,
      });
    }
  }

  async get<T>({ partition, sort }: Key): Promise<Item<T> | undefined> {
    const sql = "SELECT version, format, expiresAt, value FROM items WHERE partition = ? AND sort = ?";
    const row =
      this.#recent.get(idOf(partition, sort)) ?? (this.#sql(sql).get(partition, sort) as Contents | undefined);
    const writing = this.#commits.durable(partition);
    if (writing) await writing;
    return row && toItem(row, partition, sort);
  }

  async put({ partition, sort, version, value, expiresAt, listing, notify }: Write): Promise<void> {
    const json = serialiseValue(value);
    const sql =
      version === 1
        ? `INSERT INTO items (partition, sort, version, format, expiresAt, list, position, value)
           VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8) ON CONFLICT DO NOTHING`
        : `UPDATE items SET version = ?3, format = ?4, expiresAt = ?5, list = ?6, position = ?7, value = ?8
           WHERE partition = ?1 AND sort = ?2 AND version = ?3 - 1`;
    const { list = null, position = null } = listing ?? {};
    const written = await this.#commits.write(partition, () => {
      if (!this.#sql(sql).run(partition, sort, version, FORMAT, expiresAt ?? null, list, position, json).changes)
        return 0;
      this.#recent.set(idOf(partition, sort), { version, format: FORMAT, expiresAt: expiresAt ?? null, value: json });
      for (const consumer of notify ?? []) {
        const excerpt = this.excerpts[consumer]?.({ partition, sort, version, value });
        const logged = excerpt === undefined ? json : JSON.stringify(excerpt);
        const log = this.#sql("INSERT INTO changes VALUES (NULL, ?, ?, ?, ?, ?, ?)");
        log.run(consumer, partition, sort, version, FORMAT, logged);
      }
      return 1;
    });
    if (!written) throw new ConflictError({ partition, sort });
    if (notify?.length) this.onChanges?.();
  }

  async delete({ partition, sort }: Key, version: number): Promise<void> {
    const statement = this.#sql("DELETE FROM items WHERE partition = ? AND sort = ? AND version = ?");
    this.#recent.delete(idOf(partition, sort));
    if (!(await this.#commits.write(partition, () => statement.run(partition, sort, version).changes))) {
      throw new ConflictError({ partition, sort });
    }
  }

  query<T>(partition: string, range: Range): Promise<Page<T>> {
    return this.#page("partition", "sort", partition, range);
  }

  list<T>(list: string, range: Range): Promise<Page<T>> {
    return this.#page("list", "position", list, range);
  }

  async find<T>(list: string, position: string): Promise<Item<T> | undefined> {
    const row = this.#sql("SELECT * FROM items WHERE list = ? AND position = ?").get(list, position) as
      | ItemRow
      | undefined;
    await this.#commits.durable();
    return row && toItem(row, row.partition, row.sort);
  }

  /** A consumer's oldest changes that it has not acknowledged. */
  async changes(consumer: Consumer, limit: number, after = 0): Promise<Change[]> {
    const sql = "SELECT * FROM changes WHERE consumer = ? AND sequence > ? ORDER BY sequence LIMIT ?";
    const rows = this.#sql(sql).all(consumer, after, limit) as unknown as Change[];
    await this.#commits.durable();
    return rows;
  }

  async acknowledge(sequences: number[]): Promise<void> {
    const statement = this.#sql("DELETE FROM changes WHERE sequence IN (SELECT value FROM json_each(?))");
    await this.#commits.write("", () => statement.run(JSON.stringify(sequences)).changes);
  }

  /** Clears away up to `limit` expired items, and says how many. */
  purge(now: number, limit: number): Promise<number> {
    const statement = this.#sql(
      "DELETE FROM items WHERE rowid IN (SELECT rowid FROM items WHERE expiresAt < ? LIMIT ?)",
    );
    this.#recent.clear();
    return this.#commits.write("", () => Number(statement.run(now, limit).changes));
  }

  /** Copies the database as it stands when this resolves. Writes go on between the steps, and reach the copy too. */
  async backup(path: string): Promise<void> {
    // A step that meets an open transaction is tried again, but for the first: Node then fails with "not an error".
    this.#commits.hurried++;
    try {
      for (let attempt = 1; ; attempt++) {
        while (this.#database.isTransaction) await nextTurn();
        try {
          return void (await backup(this.#database, path));
        } catch (error) {
          const { errcode } = error as { errcode?: number };
          if ((errcode !== 0 && errcode !== SQLITE_BUSY) || attempt === 1000) throw error;
        }
      }
    } finally {
      this.#commits.hurried--;
    }
  }

  close(): void {
    this.#commits.close();
    this.#recent.clear();
    this.#database.close();
  }

  async #page<T>(by: string, order: "sort" | "position", name: string, range: Range): Promise<Page<T>> {
    const { after = "", before = "\x7f", descending, limit } = range;
    const sql = `SELECT * FROM items WHERE ${by} = ? AND ${order} > ? AND ${order} < ?
                 ORDER BY ${order} ${descending ? "DESC" : "ASC"} LIMIT ?`;
    const rows = this.#sql(sql).all(name, after, before, limit + 1) as unknown as ItemRow[];
    await this.#commits.durable(by === "partition" ? name : undefined);
    return {
      items: rows.slice(0, limit).map((row) => toItem<T>(row, row.partition, row.sort)),
      next: rows.length > limit ? rows[limit - 1]?.[order] : undefined,
    };
  }

  #sql(sql: string): StatementSync {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.#database.prepare(sql);
      this.#statements.set(sql, statement);
    }
    return statement;
  }
}

const idOf = (partition: string, sort: string): string => `${partition.length} ${partition}${sort}`;

function toItem<T>({ version, format, value, expiresAt }: Contents, partition: string, sort: string): Item<T> {
  return { partition, sort, version, value: parseValue(value, format, sort), expiresAt: expiresAt ?? undefined };
}
