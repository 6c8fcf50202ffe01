// A simulator for one command, which keeps the exchange and tells a watcher of it.
import { type LinkFlags, linkOf } from "./flags.ts";
import type { Entry } from "./run.ts";
import { Simulator } from "./simulator.ts";

export interface Watcher {
  onConnected?(): void;
  onEntry?(entry: Entry): void;
}

export class Recorder extends Simulator {
  readonly exchange: Entry[] = [];
  readonly #watcher: Watcher;

  constructor(ssn: number, watcher: Watcher = {}) {
    super([ssn]);
    this.#watcher = watcher;
  }

  async open(flags: LinkFlags): Promise<void> {
    await this.connect(linkOf(flags));
    this.#watcher.onConnected?.();
  }

  readonly note = (entry: Entry): void => {
    this.exchange.push(entry);
    this.#watcher.onEntry?.(entry);
  };
}
