// API keys. A secret is 256 random bits, so a plain SHA-256 is all the hash it needs.
import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import type { Platform } from "./platform.ts";
import { type Key, type Range, retryOnConflict } from "./store/store.ts";

export const SCOPES = ["admin", "read", "provision", "top-up", "switch", "control"] as const;
export type Scope = (typeof SCOPES)[number];

export interface ApiKey {
  id: string;
  name: string;
  scopes: Scope[];
  createdAt: number;
}

interface StoredKey {
  key: ApiKey;
  hash: string;
}

const PARTITION = "api-keys";
/** A secret begins with its key's id, which leads to the hash in one read. */
const SECRET = /^caravan_([0-9a-f]{16})_[\w-]{43}$/;

const keyOf = (id: string): Key => ({ partition: PARTITION, sort: `key#${id}` });

export const hashSecret = (secret: string): string => createHash("sha256").update(secret).digest("hex");

/** Takes the same time wherever the two differ. */
export function matchesHash(secret: string, hash: string): boolean {
  return timingSafeEqual(Buffer.from(hashSecret(secret)), Buffer.from(hash));
}

/** The secret cannot be had again. */
export async function createApiKey(
  { store, now }: Platform,
  name: string,
  scopes: Scope[],
): Promise<ApiKey & { secret: string }> {
  const key: ApiKey = { id: randomBytes(8).toString("hex"), name, scopes: [...new Set(scopes)], createdAt: now() };
  const secret = `caravan_${key.id}_${randomBytes(32).toString("base64url")}`;
  const value: StoredKey = { key, hash: hashSecret(secret) };
  await store.put({ ...keyOf(key.id), version: 1, value });
  return { ...key, secret };
}

export async function findApiKey({ store }: Platform, secret: string): Promise<ApiKey | undefined> {
  const id = SECRET.exec(secret)?.[1];
  const item = id ? await store.get<StoredKey>(keyOf(id)) : undefined;
  return item && matchesHash(secret, item.value.hash) ? item.value.key : undefined;
}

export async function listApiKeys({ store }: Platform, range: Range): Promise<{ keys: ApiKey[]; next?: string }> {
  const { items, next } = await store.query<StoredKey>(PARTITION, range);
  return { keys: items.map(({ value }) => value.key), next };
}

/** Resolves to whether there was such a key. */
export function deleteApiKey({ store }: Platform, id: string): Promise<boolean> {
  return retryOnConflict(async () => {
    const item = await store.get(keyOf(id));
    if (item) await store.delete(item, item.version);
    return item !== undefined;
  });
}
