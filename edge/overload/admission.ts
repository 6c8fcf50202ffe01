// Overload control as an edge uses it: the measurements, the decision, and the answer to what is shed.
import type { Edition } from "../../layers/platform/catalogue.ts";
import type { DialogueView } from "../../layers/platform/dialogues/stored.ts";
import { logger } from "../../layers/platform/logger.ts";
import type { Platform } from "../../layers/platform/platform.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import type { TcapMessage } from "../../layers/ss7/tcap/message.ts";
import type { OverloadConfig } from "../config/signalling.ts";
import { repeat } from "../repeat.ts";
import { type Load, Overload, TICK } from "./overload.ts";
import { SettlementLag } from "./settlement-lag.ts";
import { Shedding } from "./shedding.ts";

export interface AdmissionOptions extends Omit<Load, "settlementLag"> {
  platform: Platform;
  config: Required<OverloadConfig>;
  edges: number;
  /** Beside the services' own. */
  emergencyNumbers: string[];
  count(event: string): void;
}

const CHECK_EVERY = 500;
/** An edge counts as overloaded for this long after it shed a dialogue, and logs that once in this time. */
const EPISODE = 10_000;

export class Admission {
  readonly overload: Overload;
  readonly lag: SettlementLag;
  readonly #options: AdmissionOptions;
  readonly #shedding: Shedding;
  #edition: Edition | undefined;
  #shedAt = -Infinity;
  #loggedAt = -Infinity;

  constructor(options: AdmissionOptions) {
    const { platform, config, edges, emergencyNumbers, count } = options;
    this.#options = options;
    this.lag = new SettlementLag(platform);
    this.overload = new Overload(config, { ...options, settlementLag: () => this.lag.milliseconds });
    this.#shedding = new Shedding({
      handling: config.handling,
      gsmScf: platform.globalTitles.gsmScf,
      edges,
      emergencyNumbers: (key) => [...emergencyNumbers, ...(this.#edition?.("service", key)?.emergencyNumbers ?? [])],
      now: platform.now,
      count,
    });
  }

  get overloaded(): boolean {
    return this.#options.platform.now() - this.#shedAt < EPISODE;
  }

  /** Measures until the result is disposed of. */
  start(): AsyncDisposable {
    const parts = new AsyncDisposableStack();
    let last = performance.now();
    const ticking = setInterval(() => {
      const now = performance.now();
      this.overload.tick(Math.max(0, now - last - TICK));
      last = now;
    }, TICK);
    parts.adopt(ticking, clearInterval);
    // While the store is out of reach the last readings stand, and the lease's renewal logs the fault.
    const check = (): Promise<void> => this.check().catch(() => this.#options.count("store.failed"));
    parts.use(repeat("Measuring the load", CHECK_EVERY, check));
    return parts;
  }

  /** Reads ahead of need what shedding depends on. */
  async check(): Promise<void> {
    [this.#edition] = await Promise.all([this.#options.platform.catalogue.current(), this.lag.check()]);
  }

  onStep(view: DialogueView): void {
    this.lag.note(view);
  }

  /** The answers to a Begin that is shed, or nothing for one that is admitted. */
  shed(begin: TcapMessage, route: Route): TcapMessage[] | undefined {
    const cause = this.overload.cause();
    if (!cause) return void this.#shedding.noteAdmitted();
    this.#options.count(`overload.shed.${cause}`);
    this.#shedAt = this.#options.platform.now();
    if (this.#shedAt - this.#loggedAt >= EPISODE) {
      this.#loggedAt = this.#shedAt;
      const { limit, loopDelay } = this.overload;
      const lags = { eventLoopDelayMs: Math.round(loopDelay), settlementLagMs: this.lag.milliseconds };
      logger.warn("New dialogues are being shed", { cause, limit, ...lags });
    }
    return this.#shedding.answer(begin, route);
  }
}
