// One SCTP association, as M3UA uses it (RFC 4666 1.4.7).
import { MAX_MESSAGE_LENGTH } from "../../layers/ss7/m3ua/message.ts";
import { type Association, LINGER, MAX_BUFFERED, type Receiver } from "../transport.ts";
import { type Addon, type Reading, type Socket, watchers } from "./addon.ts";

/** The payload protocol identifier of M3UA. */
const M3UA = 3;
/**
 * Readings in one turn, so that a busy peer starves neither the others nor the timers. It is more than an edge has in
 * flight, or an overload would wait unseen in the socket, ahead of the messages of running calls.
 */
const BATCH = 4096;

export class SctpAssociation implements Association {
  addresses: string[] = [];
  /** Resolves once it is established, with `addresses` known. */
  readonly up: Promise<void>;
  readonly #addon: Addon;
  readonly #socket: Socket;
  readonly #up = Promise.withResolvers<void>();
  readonly #closed = Promise.withResolvers<void>();
  #state: "opening" | "up" | "open" | "closing" | "shutDown" | "closed" = "opening";
  #receiver: Receiver | undefined;
  #streams = 1;
  /** What the stack had no room for. */
  #waiting: { message: Buffer; stream: number }[] = [];
  #waitingOctets = 0;
  /** The start of a message that comes in parts. */
  #held: Buffer | undefined;
  /** The stack has given the association up, and still has to tell what it could not send. */
  #lost = false;
  #nextTurn: NodeJS.Immediate | undefined;
  #linger: NodeJS.Timeout | undefined;

  constructor(addon: Addon, socket: Socket) {
    this.#addon = addon;
    this.#socket = socket;
    this.up = this.#up.promise;
    watchers.add(this.#poll);
    this.#pollSoon();
  }

  start(receiver: Receiver): void {
    this.#receiver = receiver;
    if (this.#state === "up") this.#state = "open";
    this.#pollSoon();
  }

  send(messages: Buffer[], sls?: number): boolean {
    const octets = messages.reduce((sum, { length }) => sum + length, this.#waitingOctets);
    if (this.#state !== "open" || octets > MAX_BUFFERED) return false;
    // Stream 0 is for management, and each SLS keeps to one of the others.
    const stream = sls === undefined || this.#streams < 2 ? 0 : 1 + (sls % (this.#streams - 1));
    const blocked = this.#waiting.length > 0;
    for (const message of messages) this.#waiting.push({ message, stream });
    this.#waitingOctets = octets;
    if (!blocked) this.#flush();
    return true;
  }

  close(): Promise<void> {
    if (this.#state === "open") {
      this.#state = "closing";
      this.#linger = setTimeout(() => this.#end(), LINGER);
      this.#pollSoon();
    } else if (this.#state === "opening" || this.#state === "up") this.#end();
    return this.#closed.promise;
  }

  readonly #poll = (): void => {
    for (let left = BATCH; left > 0; left--) {
      // Between "up" and `start`, the first messages wait in the stack.
      if (this.#state === "up" || this.#state === "closed") return;
      const reading = this.#read();
      if (!reading) {
        if (this.#lost) this.#end();
        else this.#flush();
        return;
      }
      this.#take(reading);
    }
    this.#flush();
    this.#pollSoon();
  };

  #pollSoon(): void {
    this.#nextTurn ??= setImmediate(() => {
      this.#nextTurn = undefined;
      this.#poll();
    });
  }

  #read(): Reading | undefined {
    try {
      const reading = this.#addon.receive(this.#socket);
      if (reading?.type === "up") this.addresses = this.#addon.peerAddresses(this.#socket);
      return reading;
    } catch (error) {
      this.#end({ error });
      return undefined;
    }
  }

  #take(reading: Reading): void {
    if (reading.type === "data") this.#assemble(reading.data, reading.last);
    else if (reading.type === "unsent") this.#receiver?.unsent(reading.data);
    else if ("address" in reading) this.#receiver?.path(reading.address, reading.type === "pathUp");
    else if (reading.type === "up" && this.#state === "opening") {
      this.#streams = reading.streams;
      this.#state = "up";
      this.#up.resolve();
    } else if (reading.type === "lost") this.#lost = true;
    else if (reading.type === "end") this.#end({ abort: false });
    // A peer that has restarted has lost its M3UA state (RFC 4666 4.2), and is screened again when it reconnects.
    else if (reading.type === "restart") this.#end();
  }

  #assemble(part: Buffer, last: boolean): void {
    if (this.#state !== "open") return;
    const bytes = this.#held ? Buffer.concat([this.#held, part]) : part;
    this.#held = last ? undefined : bytes;
    if (bytes.length > MAX_MESSAGE_LENGTH) {
      this.#receiver?.framingLost();
      this.close();
    } else if (last) this.#receiver?.message(bytes);
  }

  #flush(): void {
    if (this.#state !== "open" && this.#state !== "closing") return;
    let sent = 0;
    try {
      for (const { message, stream } of this.#waiting) {
        if (!this.#addon.send(this.#socket, message, stream, M3UA)) break;
        this.#waitingOctets -= message.length;
        sent++;
      }
      if (this.#state === "closing" && sent === this.#waiting.length) {
        this.#state = "shutDown";
        this.#addon.shutdown(this.#socket);
      }
    } catch {
      // The association is ending. What the peer sent before that is still read.
      this.#state = "shutDown";
      this.#linger ??= setTimeout(() => this.#end(), LINGER);
      this.#pollSoon();
    }
    this.#waiting.splice(0, sent);
  }

  #end({ abort = true, error }: { abort?: boolean; error?: unknown } = {}): void {
    if (this.#state === "closed") return;
    this.#state = "closed";
    watchers.delete(this.#poll);
    clearTimeout(this.#linger);
    this.#addon.close(this.#socket, abort);
    this.#up.reject(error ?? new Error("the association could not be opened"));
    this.#receiver?.closed();
    for (const { message } of this.#waiting.splice(0)) this.#receiver?.unsent(message);
    this.#closed.resolve();
  }
}
