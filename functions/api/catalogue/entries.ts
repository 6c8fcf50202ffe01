// What the routes of the catalogue's entries have in common.
import type { Entries, HeldKind } from "../../../layers/platform/catalogue.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { type Item, retryOnConflict } from "../../../layers/platform/store/store.ts";
import { found } from "../http/answers.ts";

export async function entryOf<Kind extends HeldKind>(
  { catalogue }: Platform,
  kind: Kind,
  id: string | number,
): Promise<Item<Entries[Kind]>> {
  return found(await catalogue.get(kind, id), `${kind} ${id}`);
}

/** Creates or replaces an entry. `make` is given what it replaces, and runs again if another writer gets in first. */
export function putEntry<Kind extends HeldKind>(
  { catalogue }: Platform,
  kind: Kind,
  id: string | number,
  make: (previous?: Entries[Kind]) => Entries[Kind] | Promise<Entries[Kind]>,
): Promise<Entries[Kind]> {
  return retryOnConflict(async () => {
    const previous = await catalogue.get(kind, id);
    const value = await make(previous?.value);
    await catalogue.put(kind, id, value, previous);
    return value;
  });
}

export function deleteEntry(platform: Platform, kind: HeldKind, id: string | number): Promise<void> {
  return retryOnConflict(async () => platform.catalogue.delete(await entryOf(platform, kind, id)));
}
