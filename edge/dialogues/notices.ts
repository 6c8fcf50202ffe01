// Keeps a dialogue's messages in order. One that another process made leaves when its notice comes, unless a later
// move of the dialogue gets here first: then it leaves ahead of that move's own, and its notice sends nothing.
import type { DialogueView, LoggedMessage } from "../../layers/platform/dialogues/stored.ts";

/** The notice of an older message may have gone to a sibling, and a duplicate does harm. */
const NOTICE_TIME = 5_000;
/** Longer than a notice can be under way. */
const REMEMBERED = 120_000;

export class LateNotices {
  /** When each message that did not wait for its notice left. */
  readonly #sent = new Map<string, number>();

  /** The view with the messages that are due now. `earlier` is the edge's copy of the dialogue until now. */
  inOrder(view: DialogueView, earlier: DialogueView | undefined, now: number): DialogueView {
    const nameOf = ({ number }: LoggedMessage): string => `${view.id}/${number}`;
    const known = earlier?.id === view.id && earlier.owner === view.owner ? earlier.logged : Infinity;
    const own = view.outbox.filter((message) => !this.#sent.has(nameOf(message)));
    const early = view.byNotice.filter(
      ({ number, at }) => number > known && now - at < NOTICE_TIME && !own.some((each) => each.number === number),
    );
    for (const [name, at] of this.#sent) {
      if (now - at < REMEMBERED) break;
      this.#sent.delete(name);
    }
    for (const message of early) this.#sent.set(nameOf(message), now);
    return { ...view, outbox: [...early, ...own].sort((one, other) => one.number - other.number) };
  }
}
