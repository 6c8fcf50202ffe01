// `caravan backup` and `restore`. A backup is the SQLite database and then a line with its SHA-256, since SQLite
// itself would not notice a changed digit. Both commands work on a draft, which takes its name only when it is whole.
import { createHash } from "node:crypto";
import { createReadStream, createWriteStream, existsSync } from "node:fs";
import { appendFile, mkdir, mkdtempDisposable, open, rename, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { backup as copyDatabase, DatabaseSync } from "node:sqlite";
import { buffer, text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { binaryKindOf } from "../../input/encoding.ts";
import { FORMAT, NewerFormatError } from "../../layers/platform/store/format.ts";
import type { Api } from "../api.ts";
import { counted, ProgressBar } from "./report.ts";

const DATABASE = "caravan.db";
const SEAL = "\ncaravan-backup sha256 ";
const SEAL_BYTES = SEAL.length + 65;
const SQLITE_BUSY = 5;

async function sealOf(file: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(file)) hash.update(chunk);
  return `${SEAL}${hash.digest("hex")}\n`;
}

/** Locks it as the platform does. Closing it folds its log in, and leaves one file. */
function take(path: string, ifRunning = ""): DatabaseSync {
  const database = new DatabaseSync(path);
  try {
    database.exec("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT");
    return database;
  } catch (cause) {
    database.close();
    const busy = (cause as { errcode?: number }).errcode === SQLITE_BUSY;
    throw new Error(
      busy ? `Caravan is running on ${dirname(path)}. ${ifRunning}` : `${path}: ${(cause as Error).message}`,
      { cause },
    );
  }
}

/** Says what a sound database holds. */
function inspect(path: string): string {
  using database = take(path);
  const ask = (sql: string): unknown => Object.values(database.prepare(sql).get() ?? {})[0];
  const format = Number(ask("PRAGMA user_version"));
  if (format > FORMAT) throw new NewerFormatError(format);
  const verdict = ask("PRAGMA integrity_check(1)");
  if (verdict !== "ok") throw new Error(`The database is damaged: ${verdict}`);
  const count = (list: string): number => Number(ask(`SELECT count(*) FROM items WHERE list = '${list}'`));
  return `${counted(count("subscribers"), "subscriber")} and ${counted(count("records"), "record")}`;
}

async function flush(path: string): Promise<void> {
  await using handle = await open(path);
  await handle.sync();
}

async function publish(draft: string, path: string): Promise<void> {
  await flush(draft);
  await rename(draft, path);
  if (process.platform !== "win32") await flush(dirname(path));
}

async function* download(api: Api): AsyncGenerator<Buffer> {
  using bar = new ProgressBar();
  bar.show("Copying the database");
  const { id, bytes } = await api.request("POST /v1/backups", {});
  for (let offset = 0; offset < bytes; ) {
    const { data } = await api.request("GET /v1/backups/{id}", { params: { id }, query: { offset } });
    const part = Buffer.from(data, "base64");
    if (part.length === 0) throw new Error("The platform's copy ended early");
    offset += part.length;
    bar.show("Fetching", offset / bytes);
    yield part;
  }
  await api.request("DELETE /v1/backups/{id}", { params: { id } });
}

/** `source` is a running platform, or the data folder of one that is stopped. */
export async function backup(file: string, source: Api | string): Promise<string> {
  if (existsSync(file)) throw new Error(`${file} exists, and a backup never overwrites a file`);
  if (!existsSync(dirname(file))) throw new Error(`There is no folder ${dirname(file)}`);
  await using scratch = await mkdtempDisposable(`${file}.partial-`);
  const draft = join(scratch.path, DATABASE);
  // It holds personal data and the webhooks' secrets.
  await appendFile(draft, "", { mode: 0o600 });
  if (typeof source === "string") {
    if (!existsSync(join(source, DATABASE))) throw new Error(`${source} holds no data of Caravan's`);
    using database = take(join(source, DATABASE), "Leave out --data, and it is backed up through its API");
    await copyDatabase(database, draft);
  } else await pipeline(download(source), createWriteStream(draft));
  const contents = inspect(draft);
  await appendFile(draft, await sealOf(draft));
  await publish(draft, file);
  return `Backed up ${contents} to ${file}.`;
}

/** What a file is that does not end as a backup does. */
async function withoutSeal(file: string): Promise<string> {
  const head = await buffer(createReadStream(file, { end: 99 }));
  const kind = binaryKindOf(head);
  if (kind) return `is ${kind}. If a backup is packed in it, unpack that first`;
  // The zeros are those of UTF-16.
  if (!head.toString("latin1").replaceAll("\0", "").includes("SQLite format")) return "is not a backup of Caravan's";
  return "lacks a backup's last line: it was cut short, or changed by a copy as text, or is a bare database";
}

export async function restore(file: string, { data, replace }: { data: string; replace?: boolean }): Promise<string> {
  const stats = await stat(file).catch(() => undefined);
  if (!stats?.isFile()) throw new Error(`There is no file ${file}`);
  const size = stats.size - SEAL_BYTES;
  const seal = size > 0 ? await text(createReadStream(file, { start: size })) : "";
  if (!seal.startsWith(SEAL)) throw new Error(`${file} ${await withoutSeal(file)}`);
  const target = join(data, DATABASE);
  // A log that was left behind would be applied to the new database.
  const present = (): string[] => ["", "-wal"].filter((suffix) => existsSync(target + suffix));
  if (present().length && !replace) {
    throw new Error(`${data} already holds data. Name another folder, or give --replace to set that data aside`);
  }

  await mkdir(data, { recursive: true, mode: 0o700 });
  await using scratch = await mkdtempDisposable(join(data, "restoring-"));
  const draft = join(scratch.path, DATABASE);
  await pipeline(createReadStream(file, { end: size - 1 }), createWriteStream(draft, { mode: 0o600 }));
  if ((await sealOf(draft)) !== seal) throw new Error(`${file} is damaged: it does not match its checksum`);
  const lines = [`Restored ${inspect(draft)} to ${data}.`];
  if (present().length) {
    checkStopped(target);
    const aside = join(data, `replaced-${new Date().toISOString().replace(/[-:]/g, "")}`);
    await mkdir(aside);
    for (const suffix of present()) await rename(target + suffix, join(aside, DATABASE + suffix));
    lines.push(`The data that was there is now in ${aside}.`);
  }
  await publish(draft, target);
  return lines.join("\n");
}

/** A database too damaged to open is the usual reason for a restore, so only its lock is in the way. */
function checkStopped(path: string): void {
  try {
    if (existsSync(path)) take(path, "Stop it first").close();
  } catch (error) {
    if (((error as Error).cause as { errcode?: number } | undefined)?.errcode === SQLITE_BUSY) throw error;
  }
}
