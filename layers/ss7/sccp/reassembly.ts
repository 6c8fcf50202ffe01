// Q.714 4.1.1.2. Segments may have any length: the first one's is not held against the rest.
import { MAX_USER_DATA, type ReturnCause, type Unitdata } from "./message.ts";
import type { Route } from "./route.ts";

/** T(reassembly) in milliseconds; Q.714 allows 10 to 20 seconds. */
const REASSEMBLY_TIME = 10_000;
/** Messages in reassembly at once, each of at most `MAX_USER_DATA` octets. */
export const MAX_REASSEMBLIES = 1024;

/** A message given up. `message` is the segment to return, if its `returnOnError` asks for that. */
export interface Failure {
  message: Unitdata;
  route: Route;
  cause: ReturnCause;
}

interface Process {
  first: Unitdata;
  route: Route;
  parts: Buffer[];
  length: number;
  remaining: number;
  due: number;
}

export class Reassembler {
  /** In order of arrival, and so of due time. */
  readonly #processes = new Map<string, Process>();
  readonly #onFailure: (failure: Failure) => void;

  constructor(onFailure: (failure: Failure) => void) {
    this.#onFailure = onFailure;
  }

  /** Returns the user's data once it is whole. `now` is in milliseconds and never goes back. */
  accept(message: Unitdata, route: Route, now: number): Buffer | undefined {
    if (!message.segmentation) return message.data;
    const { first, remaining, localReference } = message.segmentation;
    if (first && remaining === 0) return message.data;

    this.expire(now);
    const key = JSON.stringify([localReference, route.link, route.opc, route.dpc, message.calling]);
    const process = this.#processes.get(key);
    if (!process) {
      // A stray segment is discarded, never returned (4.1.1.2.2).
      if (!first) return this.#fail(key, { ...message, returnOnError: false }, route, "errorInMessageTransport");
      if (this.#processes.size >= MAX_REASSEMBLIES) return this.#fail(key, message, route, "networkCongestion");
      // Copied, since a view would keep all that was read with it alive.
      const data = Buffer.from(message.data);
      const due = now + REASSEMBLY_TIME;
      this.#processes.set(key, {
        first: { ...message, data },
        route,
        parts: [data],
        length: data.length,
        remaining,
        due,
      });
      return undefined;
    }
    if (first) return this.#fail(key, message, route, "errorInMessageTransport");

    process.first.returnOnError ||= message.returnOnError;
    process.length += message.data.length;
    if (remaining !== --process.remaining) return this.#fail(key, process.first, route, "errorInMessageTransport");
    if (process.length > MAX_USER_DATA)
      return this.#fail(key, process.first, route, "destinationCannotPerformReassembly");
    if (remaining > 0) {
      process.parts.push(Buffer.from(message.data));
      return undefined;
    }
    this.#processes.delete(key);
    return Buffer.concat([...process.parts, message.data], process.length);
  }

  /** Gives up the messages whose time has run out. */
  expire(now: number): void {
    for (const [key, { first, route, due }] of this.#processes) {
      if (due > now) return;
      this.#fail(key, first, route, "errorInMessageTransport");
    }
  }

  #fail(key: string, message: Unitdata, route: Route, cause: ReturnCause): undefined {
    this.#processes.delete(key);
    this.#onFailure({ message, route, cause });
  }
}
