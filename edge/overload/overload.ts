// Decides when a new dialogue is one too many. It is admitted while fewer inputs are in flight than a limit, and the
// inputs of running dialogues count towards that limit without being held to it: so they go first. The limit comes
// down while the event loop is behind, and as the settlement stream lags.
import type { OverloadConfig } from "../config/signalling.ts";

export interface Load {
  inFlight(): number;
  openDialogues(): number;
  /** Milliseconds. */
  settlementLag(): number;
}

export type Cause = "inFlight" | "eventLoop" | "settlement" | "dialogues";

/** Milliseconds between looks at the event loop. */
export const TICK = 100;
/** With this little in flight, it is something else that holds the loop up, and shedding would not help. */
const LOOP_FLOOR = 128;
/** Never nothing: only a new record shows that the stream has caught up. */
const SETTLEMENT_FLOOR = 8;
const RECOVERY = 1.05;

export class Overload {
  /** Milliseconds by which the latest tick was late. */
  loopDelay = 0;
  readonly #config: Required<OverloadConfig>;
  readonly #load: Load;
  #loopLimit: number;
  #settlementLimit: number;

  constructor(config: Required<OverloadConfig>, load: Load) {
    this.#config = config;
    this.#load = load;
    this.#loopLimit = config.inFlight;
    this.#settlementLimit = config.inFlight;
  }

  get limit(): number {
    return Math.round(Math.min(this.#loopLimit, this.#settlementLimit));
  }

  /** Why a new dialogue must be shed now, if it must. */
  cause(): Cause | undefined {
    const { limit } = this;
    if (this.#load.openDialogues() >= this.#config.dialogues) return "dialogues";
    if (this.#load.inFlight() < limit) return undefined;
    if (limit === this.#config.inFlight) return "inFlight";
    return this.#settlementLimit < this.#loopLimit ? "settlement" : "eventLoop";
  }

  tick(loopDelay: number): void {
    const { inFlight: most, loopDelay: tolerated, settlementLag } = this.#config;
    this.loopDelay = loopDelay;
    const factor = loopDelay > tolerated ? Math.max(0.5, Math.min(0.9, tolerated / loopDelay)) : RECOVERY;
    this.#loopLimit = Math.min(most, Math.max(LOOP_FLOOR, this.#loopLimit * factor));
    // From the whole limit at the lag that is tolerated, down to the floor at twice that.
    const excess = Math.min(1, Math.max(0, this.#load.settlementLag() / settlementLag - 1));
    this.#settlementLimit = most * Math.min(1, SETTLEMENT_FLOOR / most) ** excess;
  }
}
