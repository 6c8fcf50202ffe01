import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { audit } from "../../../cli/files/audit.ts";
import { backup, restore } from "../../../cli/files/backup.ts";
import { createPlatform } from "../../../layers/platform/platform.ts";
import { scratchFolder } from "../../support/folders.ts";
import { provision, startCaravan } from "../../support/process.ts";
import { apiAt, imsiOf, serve } from "./support.ts";

const BALANCE = `/v1/subscribers/${imsiOf(1)}/balance`;

async function backedUp() {
  const folder = scratchFolder();
  const [data, file] = [join(folder, "data"), join(folder, "backup")];
  cpSync(join(import.meta.dirname, "../../fixtures/format-1"), data, { recursive: true });
  await backup(file, data);
  return { folder, data, file };
}

test("a folder is backed up once its process is gone, with what was still in its log", async () => {
  const { file: other } = await backedUp();
  const [data, file, restored] = [scratchFolder(), join(scratchFolder(), "backup"), join(scratchFolder(), "new")];
  const first = await startCaravan(["--data", data]);
  await provision(first.rest);
  await expect(backup(file, data)).rejects.toThrow(`Caravan is running on ${data}. Leave out --data`);
  await expect(restore(other, { data, replace: true })).rejects.toThrow("Stop it first");
  await first.kill("SIGKILL");

  expect(await backup(file, data)).toBe(`Backed up 1 subscriber and 0 records to ${file}.`);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  await restore(file, { data: restored });
  expect(await (await startCaravan(["--data", restored])).rest("GET", BALANCE)).toMatchObject({ available: "10.00" });
});

test("nothing is overwritten, and --replace sets the old data aside even if it is damaged", async () => {
  const { data, file } = await backedUp();
  await expect(backup(file, data)).rejects.toThrow("never overwrites");
  writeFileSync(join(data, "caravan.db"), "what was left of it".repeat(100));
  await expect(restore(file, { data })).rejects.toThrow("already holds data");
  const [, aside] = /is now in (.*)\.$/.exec(await restore(file, { data, replace: true }));
  expect(readFileSync(join(aside, "caravan.db"), "utf8")).toContain("what was left of it");
  expect(readFileSync(join(data, "caravan.db"), "latin1")).toMatch(/^SQLite/);
});

test.each([
  ["it does not match its checksum", (text) => text.replace('"0.60"', '"0.06"')],
  ["it was cut short", (text) => text.slice(0, -4096)],
  ["changed by a copy as text", (text) => text.replaceAll("\n", "\r\n")],
  ["changed by a copy as text", (text) => Buffer.from(`\ufeff${text}`, "utf16le").toString("latin1")],
  ["is compressed", (text) => gzipSync(text).toString("latin1")],
  ["is not a backup", () => "imsi,msisdn\n"],
])("a file is not restored if %s", async (cause, damage) => {
  const { data, file } = await backedUp();
  const before = readdirSync(data);
  writeFileSync(file, damage(readFileSync(file, "latin1")), "latin1");
  await expect(restore(file, { data, replace: true })).rejects.toThrow(cause);
  expect(readdirSync(data)).toEqual(before);
});

test("data of a newer format, or none, or on AWS, leaves no file", async () => {
  const { folder, data } = await backedUp();
  const file = join(folder, "second");
  const database = new DatabaseSync(join(data, "caravan.db"));
  database.exec("PRAGMA user_version = 99");
  database.close();
  await expect(backup(file, data)).rejects.toThrow("format 99, from a newer Caravan");
  await expect(backup(file, join(folder, "typo"))).rejects.toThrow("holds no data");
  await expect(backup(file, await serve(createPlatform({})))).rejects.toThrow("point-in-time recovery");
  expect(readdirSync(folder).sort()).toEqual(["backup", "data"]);
  expect(existsSync(file)).toBe(false);
});

test("a running platform is backed up while money moves, and the copy's accounts are sound", async () => {
  const [data, file, restored] = [scratchFolder(), join(scratchFolder(), "backup"), scratchFolder()];
  const live = await startCaravan(["--data", data], { key: "key" });
  await provision(live.rest);
  const api = apiAt(live.url, "key");
  // Enough for a file of several parts.
  for (let batch = 1; batch <= 4; batch++) {
    const items = Array.from({ length: 500 }, (_, index) => ({
      imsi: imsiOf(batch * 500 + index),
      msisdn: "+4915100000002",
      tariff: "basic",
    }));
    await api.request("POST /v1/batches/subscribers", { body: { items } });
  }
  let done = false;
  async function topUps(writer) {
    for (let count = 0; !done; count++) {
      const headers = { "Idempotency-Key": `${writer} ${count}` };
      await api.request("POST /v1/subscribers/{imsi}/top-ups", {
        params: { imsi: imsiOf(500 + writer) },
        headers,
        body: { amount: "1.00" },
      });
    }
  }
  await Promise.all([...[1, 2, 3, 4].map(topUps), backup(file, api).finally(() => (done = true))]);
  expect(statSync(file).size).toBeGreaterThan(1_000_000);
  expect(readdirSync(data).sort()).toEqual(["caravan.db", "caravan.db-wal"]);

  expect(await restore(file, { data: restored })).toContain("2,001 subscribers");
  const copy = await startCaravan(["--data", restored], { key: "key" });
  expect(await copy.rest("GET", BALANCE)).toMatchObject({ available: "10.00" });
  await audit({ lag: 60 }, apiAt(copy.url, "key"), () => {});
});
