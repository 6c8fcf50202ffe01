// How a request waits for a dialogue to move. A move in this process wakes it at once. Where other processes move
// dialogues too, it also looks at the store: often at first, when an answer is likely, and then less.
import { EventEmitter } from "node:events";

const FIRST_PAUSE = 15;
const LONGEST_PAUSE = 500;

export class Waiters {
  readonly #moves = new EventEmitter().setMaxListeners(0);
  readonly #alone: boolean;

  constructor(alone: boolean) {
    this.#alone = alone;
  }

  moved(key: string): void {
    this.#moves.emit(key);
  }

  /** Reads until what is read will do or the milliseconds are over, and resolves to the last reading. */
  async until<T>(key: string, wait: number, read: () => Promise<T>, willDo: (value: T) => boolean): Promise<T> {
    const end = performance.now() + wait;
    for (let pause = FIRST_PAUSE; ; pause = Math.min(pause * 1.5, LONGEST_PAUSE)) {
      // Listens before it reads, so that no move falls between the two.
      const { promise: woken, resolve: wake } = Promise.withResolvers<void>();
      let timer: NodeJS.Timeout | undefined;
      this.#moves.on(key, wake);
      try {
        const value = await read();
        const left = end - performance.now();
        if (willDo(value) || left <= 0) return value;
        timer = setTimeout(wake, this.#alone ? left : Math.min(pause, left));
        // The request's socket keeps a server alive, and a closed server must not wait for this.
        if (this.#alone) timer.unref();
        await woken;
      } finally {
        clearTimeout(timer);
        this.#moves.off(key, wake);
      }
    }
  }
}
