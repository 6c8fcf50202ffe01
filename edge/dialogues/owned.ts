// The dialogues that this edge owns: their latest copies, the sending of their messages, and their wake-ups.
import { keyOfDialogue } from "../../layers/machine/dialogue.ts";
import type { DialogueView, LoggedMessage } from "../../layers/platform/dialogues/stored.ts";
import { machineOf } from "../../layers/platform/machines.ts";
import { leadOver } from "../../layers/platform/wall-clock.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import type { Clock } from "../clock.ts";
import { RELEASE_LIFE, RETRY_AFTER, type Sender } from "../siblings/relay.ts";

export interface Owned extends DialogueView {
  cancelWakeUp?: () => void;
}

/** Well inside the time for which a gsmSSF waits for instructions. */
const LINK_WAIT = 5_000;
/** For how long a release that SCCP returns is sent again. */
const RETURN_WAIT = 30_000;

export class OwnedDialogues {
  readonly #byKey = new Map<string, Owned>();
  readonly #released = new Map<string, { at: number; route: Route }>();
  readonly #clock: Clock;
  readonly #send: Sender;
  readonly #wake: (key: string, owned: Owned) => void;
  #closed = false;

  constructor(clock: Clock, send: Sender, wake: (key: string, owned: Owned) => void) {
    this.#clock = clock;
    this.#send = send;
    this.#wake = wake;
  }

  get size(): number {
    return this.#byKey.size;
  }

  get(key: string): Owned | undefined {
    return this.#byKey.get(key);
  }

  /**
   * Sends a view's messages, and keeps it until it has nothing left to do. Returns the messages that were given up,
   * and whether its release is now done with.
   */
  take(view: DialogueView): { stuck: LoggedMessage[]; released: boolean } {
    const key = keyOfDialogue(view.id);
    const lead = leadOver(view.clock);
    const now = this.#clock.now() - lead;
    const { release } = view;
    const earlier = this.#byKey.get(key);
    const due =
      earlier && earlier !== view && earlier.id === view.id ? [...earlier.outbox, ...view.outbox] : view.outbox;
    const unsent = due.filter((message) => !this.#transmit(view, message));
    const outbox = machineOf(view).waitsForLink ? unsent.filter(({ at }) => now - at < LINK_WAIT) : [];
    // A lost release would leave a call running free, so it is tried until a link takes it.
    const waiting = release && now - release.at < RELEASE_LIFE && !this.#release(view, release);
    this.forget(key);
    const again = waiting || outbox.length > 0;
    if (again || !view.done) {
      const owned: Owned = { ...view, outbox, release: waiting ? release : undefined };
      this.#byKey.set(key, owned);
      this.wakeAt(key, owned, lead + Math.min(...Object.values(view.timers), again ? now + RETRY_AFTER : Infinity));
    }
    return { stuck: unsent.filter((message) => !outbox.includes(message)), released: Boolean(release && !waiting) };
  }

  /** SCCP has returned an End or Abort. One that released a call never arrived, so it is no duplicate to try again. */
  returned(hex: string, admits: (sent: Route) => boolean = () => true): void {
    const release = this.#released.get(hex);
    if (!release || this.#closed || this.#clock.now() - release.at > RETURN_WAIT || !admits(release.route)) return;
    this.#released.delete(hex);
    this.#clock.at(this.#clock.now() + RETRY_AFTER, () => {
      this.#released.set(hex, release);
      if (!this.#send(Buffer.from(hex, "hex"), release.route)) this.returned(hex);
    });
  }

  wakeAt(key: string, owned: Owned, due: number): void {
    if (due < Infinity && !this.#closed) owned.cancelWakeUp = this.#clock.at(due, () => this.#wake(key, owned));
  }

  forget(key: string): void {
    this.#byKey.get(key)?.cancelWakeUp?.();
    this.#byKey.delete(key);
  }

  close(): void {
    this.#closed = true;
    for (const { cancelWakeUp } of this.#byKey.values()) cancelWakeUp?.();
  }

  #transmit(view: DialogueView, message: LoggedMessage, kept?: boolean): boolean {
    const route = routeOf(view, message);
    return route !== undefined && this.#send(Buffer.from(message.hex, "hex"), route, kept);
  }

  #release(view: DialogueView, message: LoggedMessage): boolean {
    const now = this.#clock.now();
    for (const [hex, { at }] of this.#released) {
      if (now - at <= RETURN_WAIT) break;
      this.#released.delete(hex);
    }
    const sent = this.#transmit(view, message, true);
    if (sent) this.#released.set(message.hex, { at: now, route: routeOf(view, message) as Route });
    return sent;
  }
}

function routeOf({ connections }: DialogueView, { localId }: LoggedMessage): Route | undefined {
  return connections.findLast((connection) => connection.localId === localId)?.route;
}
