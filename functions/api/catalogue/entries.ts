// What tariffs and services have in common.
import type { Entries } from "../../../layers/platform/catalogue.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { retryOnConflict } from "../../../layers/platform/store/helpers.ts";
import type { Item } from "../../../layers/platform/store/store.ts";
import { found } from "../http/answers.ts";

export async function entryOf<Kind extends keyof Entries>(
  { catalogue }: Platform,
  kind: Kind,
  id: string | number,
): Promise<Item<Entries[Kind]>> {
  return found(await catalogue.get(kind, id), `${kind} ${id}`);
}

export function deleteEntry(platform: Platform, kind: keyof Entries, id: string | number): Promise<void> {
  return retryOnConflict(async () => platform.catalogue.delete(await entryOf(platform, kind, id)));
}
