// A copy of the one-machine host's database. Only its own process can read that, so the copy is made beside it and
// fetched in parts. There is one at a time, which bounds what an interrupted client leaves on the disk.
import { randomUUID } from "node:crypto";
import { open, readdir, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { z } from "zod";
import type { Platform } from "../../../layers/platform/platform.ts";
import type { Store } from "../../../layers/platform/store/store.ts";
import { notFound, Problem } from "../http/answers.ts";
import { integerText } from "../http/fields.ts";
import { route } from "../http/route.ts";

interface FileStore extends Store {
  path: string;
  backup(path: string): Promise<void>;
}

const PART_BYTES = 1_000_000;

function fileStore({ store }: Platform): FileStore {
  if ("backup" in store) return store as FileStore;
  throw new Problem(409, "Only the one-machine host is backed up this way. On AWS, use point-in-time recovery");
}

const copyOf = (platform: Platform, id: string): string => `${fileStore(platform).path}.backup-${id}`;

function gone(error: NodeJS.ErrnoException): never {
  throw error.code === "ENOENT" ? notFound("such backup: a later one may have replaced it") : error;
}

const path = "/v1/backups/{id}";
const params = z.object({ id: z.uuid() });

export const backupRoutes = {
  createBackup: route({
    method: "POST",
    path: "/v1/backups",
    scope: "admin",
    summary: "Copy the one-machine host's database, in place of any earlier copy",
    status: 201,
    answer: params.extend({ bytes: z.int() }),
    async handle(platform) {
      const stem = copyOf(platform, "");
      for (const name of await readdir(dirname(stem))) {
        if (name.startsWith(basename(stem))) await rm(join(dirname(stem), name), { force: true });
      }
      const id = randomUUID();
      try {
        await fileStore(platform).backup(stem + id);
        return { id, bytes: (await stat(stem + id).catch(gone)).size };
      } catch (error) {
        // The disk may be full, and calls need it.
        await rm(stem + id, { force: true });
        throw error;
      }
    },
  }),
  readBackup: route({
    method: "GET",
    path,
    scope: "admin",
    summary: "Get up to a megabyte of that copy",
    params,
    query: z.strictObject({ offset: integerText(0, 1e14).default(0) }),
    answer: z.object({ data: z.base64() }),
    async handle(platform, { params: { id }, query: { offset } }) {
      await using file = await open(copyOf(platform, id)).catch(gone);
      const { buffer, bytesRead } = await file.read(Buffer.alloc(PART_BYTES), 0, PART_BYTES, offset);
      return { data: buffer.toString("base64", 0, bytesRead) };
    },
  }),
  deleteBackup: route({
    method: "DELETE",
    path,
    scope: "admin",
    summary: "Delete that copy",
    params,
    handle: (platform, { params: { id } }) => rm(copyOf(platform, id)).catch(gone),
  }),
};
