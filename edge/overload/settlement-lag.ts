// How far the settlement stream is behind, on either host: the time for which an ended dialogue has had no record.
import type { DialogueView } from "../../layers/platform/dialogues/stored.ts";
import { recordKey } from "../../layers/platform/keys.ts";
import type { Platform } from "../../layers/platform/platform.ts";
import type { Key } from "../../layers/platform/store/store.ts";

const SAMPLE_EVERY = 250;
/** Half an hour's. */
const MAX_SAMPLES = 7_200;
/** A record that fails for a reason of its own is passed over once one of the next few is there. */
const LOOK_AHEAD = 4;

export class SettlementLag {
  readonly #platform: Platform;
  readonly #samples: { key: Key; at: number }[] = [];
  #sampledAt = -Infinity;
  #checkedAt = 0;

  constructor(platform: Platform) {
    this.#platform = platform;
  }

  /** As of the last check. */
  get milliseconds(): number {
    return Math.max(0, this.#checkedAt - (this.#samples[0]?.at ?? Infinity));
  }

  note({ id, imsi, done }: DialogueView): void {
    if (!done || this.#samples.length >= MAX_SAMPLES) return;
    const at = this.#platform.now();
    if (at - this.#sampledAt < SAMPLE_EVERY) return;
    this.#sampledAt = at;
    this.#samples.push({ key: recordKey(id, imsi), at });
  }

  /** One at a time. */
  async check(): Promise<void> {
    const { store, now } = this.#platform;
    const at = now();
    let settled: number;
    do {
      const records = await Promise.all(this.#samples.slice(0, LOOK_AHEAD).map(({ key }) => store.get(key)));
      settled = records.findLastIndex(Boolean) + 1;
      this.#samples.splice(0, settled);
    } while (settled === LOOK_AHEAD);
    this.#checkedAt = at;
  }
}
