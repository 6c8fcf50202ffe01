// An ended dialogue has no timers and no execution. If its edge never heard of its release, as when a notice is lost
// or an invoke outlives the edge's patience, only this sweep keeps the call from running free. The same goes for a
// web service's last post.
import { keyOfDialogue } from "../../machine/dialogue.ts";
import type { StoredDialogue } from "../dialogues/stored.ts";
import { LISTS } from "../keys.ts";
import type { Platform } from "../platform.ts";
import { pages } from "../store/store.ts";

export async function sweepReleases({ store, edges }: Platform): Promise<void> {
  for await (const page of pages((range) => store.list<StoredDialogue>(LISTS.releasing, range), 100)) {
    // The notice names no input, so the edge sends nothing but the release and the posts.
    await Promise.all(
      page.map(({ value }) => edges.tell({ key: keyOfDialogue(value.dialogue.id), inputId: "" }, value.owner)),
    );
  }
}
