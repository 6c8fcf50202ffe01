// The CallGap controls of the whole node. They are one item, which each process holds for a moment: so a call costs no
// round trip while no gap is set. Each control's interval is an item of its own, written only by a call that passes.
import { controlFor, nameOf } from "../camel/call/ssf/call-gap.ts";
import type { GapAnswer, GapControl, GapQuestion } from "../camel/call/ssf/node.ts";
import { type Key, nextVersion, retryOnConflict, type Store } from "./store/store.ts";

const CONTROLS: Key = { partition: "call-gaps", sort: "controls" };
const MOST_CONTROLS = 256;
/** An overloaded gsmSCF repeats its CallGap in many dialogues. One that adds less than this is not written. */
const SMALLEST_RENEWAL = 1_000;

interface Interval {
  /** When a call last passed, and which. */
  startedAt: number;
  asker: string;
}

export class CallGaps {
  readonly #store: Store;
  readonly #now: () => number;
  readonly #maxAge: number;
  #held: { at: number; controls: Promise<GapControl[]> } | undefined;
  /** When the intervals that this process knows of began. A call within one is stopped without a read. */
  readonly #intervals = new Map<string, Interval>();

  constructor(store: Store, now: () => number, maxAge: number) {
    this.#store = store;
    this.#now = now;
    this.#maxAge = maxAge;
  }

  /** Sets or renews a control. One whose time is up is removed. */
  async set(control: GapControl): Promise<void> {
    const name = nameOf(control);
    await retryOnConflict(async () => {
      const item = await this.#store.get<GapControl[]>(CONTROLS);
      const live = (controls: GapControl[]): GapControl[] => controls.filter(({ until }) => until > this.#now());
      const others = live(item?.value ?? []);
      const place = others.findIndex((each) => nameOf(each) === name);
      const [before] = place < 0 ? [] : others.splice(place, 1);
      if (before ? addsNothing(control, before) : control.until <= this.#now()) return;
      const value = live([...others, control]).slice(-MOST_CONTROLS);
      await this.#store.put({ ...CONTROLS, version: nextVersion(item), value });
    });
    this.#held = undefined;
  }

  async admit(question: GapQuestion): Promise<GapAnswer> {
    const control = controlFor(await this.#controls(), question, this.#now());
    if (!control) return { type: "gap" };
    const { interval } = control;
    const passes = interval === 0 || (interval > 0 && (await this.#startInterval(control, question.asker)));
    return { type: "gap", control, stopped: !passes };
  }

  #controls(): Promise<GapControl[]> {
    if (this.#held && this.#now() - this.#held.at < this.#maxAge) return this.#held.controls;
    const controls = this.#store.get<GapControl[]>(CONTROLS).then((item) => item?.value ?? []);
    controls.catch(() => (this.#held = undefined));
    this.#held = { at: this.#now(), controls };
    return controls;
  }

  /** Resolves to whether this call is the one that passes. */
  #startInterval(control: GapControl, asker: string): Promise<boolean> {
    const name = nameOf(control);
    const key = { partition: `call-gap#${name}`, sort: "interval" };
    const runs = (interval: Interval | undefined): interval is Interval =>
      interval !== undefined && this.#now() < interval.startedAt + control.interval;
    return retryOnConflict(async () => {
      let interval = this.#intervals.get(name);
      if (runs(interval)) return interval.asker === asker;
      const item = await this.#store.get<Interval>(key);
      interval = item?.value;
      if (!runs(interval)) {
        interval = { startedAt: this.#now(), asker };
        const expiresAt = interval.startedAt + control.interval;
        await this.#store.put({ ...key, version: nextVersion(item), value: interval, expiresAt });
      }
      if (this.#intervals.size >= MOST_CONTROLS) this.#intervals.clear();
      this.#intervals.set(name, interval);
      return interval.asker === asker;
    });
  }
}

function addsNothing({ until, interval, treatment }: GapControl, before: GapControl): boolean {
  const same = interval === before.interval && JSON.stringify(treatment) === JSON.stringify(before.treatment);
  return same && until >= before.until && until - before.until < SMALLEST_RENEWAL;
}
