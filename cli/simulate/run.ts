// One simulated dialogue: a script plays the switch, and the real `step` plays its SSF.
import type { Instruction, SwitchEffect } from "../../layers/camel/call/ssf/node.ts";
import type { Connection } from "../../layers/camel/common/dialogue.ts";
import type { GatewayEffect, GatewayInstruction } from "../../layers/camel/gprs/ssf/node.ts";
import type { SmsEffect, SmsInstruction } from "../../layers/camel/sms/ssf/node.ts";
import type { Refuse, Send } from "../../layers/machine/signals.ts";
import { type Dialogue, type Input, machineOf, newDialogue, step } from "../../layers/platform/machines.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import { decodeTcap, encodeTcap, type TcapMessage } from "../../layers/ss7/tcap/message.ts";

export interface Timed {
  at: number;
  input: Input;
  /** The octets of a message. */
  hex?: string;
}

/** What the switch and the parties do. */
export interface Script {
  opening: Input;
  /** What they will do next, unless they are told otherwise first. */
  planned(): Timed | undefined;
  /** What was planned has been done. */
  played(at: number): void;
  obey(instruction: Instruction | SmsInstruction | GatewayInstruction, at: number): void;
  /** Set by the run, for what another dialogue does to this one. */
  interrupt?(input: Input): void;
}

export type Happening =
  | { type: "sent" | "received"; message: TcapMessage; hex?: string }
  | Exclude<Input, { type: "message" }>
  | Refuse
  | GatewayEffect
  | SmsEffect
  | SwitchEffect;

/** `time` is milliseconds since the dialogue's start, on its own clock. */
export type Entry = { time: number } & Happening;

export interface RunOptions {
  /** Otherwise the clock skips ahead whenever the peer owes no answer. */
  realTime?: boolean;
  onEntry?(entry: Entry): void;
}

/** A peer may answer a mere notification. It gets two round trips for that before the clock skips, up to this long. */
const LONGEST_GRACE = 200;

export class Run {
  dialogue: Dialogue;
  readonly #script: Script;
  readonly #send: (data: Buffer, route: Route) => boolean;
  readonly #options: RunOptions;
  readonly #arrivals: Timed[] = [];
  /** From `performance.now()` to the dialogue's clock. */
  #offset = Date.now() - performance.now();
  #steppedAt = 0;
  /** When our latest message left, by `performance.now()`, and whether anything has come since. */
  #sentAt = 0;
  #answered = false;
  #roundTrip: number | undefined;
  #wake: (() => void) | undefined;

  constructor(id: string, script: Script, send: (data: Buffer, route: Route) => boolean, options: RunOptions) {
    this.dialogue = newDialogue(id, script.opening, this.#now());
    this.#script = script;
    this.#send = send;
    this.#options = options;
    script.interrupt = (input): void => this.deliver(input);
  }

  /** Takes an input from the network. */
  deliver(input: Input, hex?: string): void {
    this.#roundTrip ??= performance.now() - this.#sentAt;
    this.#answered = true;
    this.#arrivals.push({ at: this.#now(), input, hex });
    this.#wake?.();
  }

  /** Resolves when nothing is left to happen. */
  async play(): Promise<Dialogue> {
    this.#apply({ at: this.dialogue.startedAt, input: this.#script.opening });
    for (;;) {
      const planned = this.#script.planned();
      const [arrival] = this.#arrivals;
      // The sort is stable: a party that hangs up at the very end of a period comes before its timer.
      const [next] = [planned, ...this.#timers(), arrival]
        .filter((each) => each !== undefined)
        .sort((one, other) => one.at - other.at);
      if (!next) return this.dialogue;

      const ahead = next.at - this.#now();
      const patience = Math.min(ahead, this.#patience());
      if (patience > 0) {
        await this.#sleep(patience);
        continue;
      }
      this.#offset += Math.max(0, ahead);
      if (next === arrival) this.#arrivals.shift();
      if (next === planned) this.#script.played(next.at);
      this.#apply(next);
    }
  }

  #now(): number {
    return Math.floor(performance.now() + this.#offset);
  }

  #timers(): Timed[] {
    return Object.entries(this.dialogue.timers).map(([name, due]) => ({
      at: due,
      input: { type: "timer", name, due },
    }));
  }

  /** Once the dialogue has ended nobody watches the rest of the call, unless a forwarded leg triggers anew. */
  #isWatched(): boolean {
    const { endedAt, connections } = this.dialogue;
    const forwards = "forwardedTo" in (this.#script.planned()?.input ?? {});
    return endedAt === undefined || forwards || connections.some(({ state }) => state !== "idle");
  }

  /** How much real time must pass before the clock may skip. */
  #patience(): number {
    if (!this.#isWatched()) return 0;
    if (this.#options.realTime || machineOf(this.dialogue).waitsForPeer?.(this.dialogue)) return Infinity;
    if (this.#answered) return 0;
    return this.#sentAt + Math.min(2 * (this.#roundTrip ?? 0), LONGEST_GRACE) - performance.now();
  }

  #sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      this.#wake = (): void => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  #apply({ at, input, hex }: Timed): void {
    this.#steppedAt = Math.max(at, this.#steppedAt);
    this.#note(input.type === "message" ? { type: "received", message: input.message, hex } : input);
    this.#step(input);
  }

  #step(input: Input): void {
    const { dialogue, effects } = step(this.dialogue, input, this.#steppedAt);
    this.dialogue = dialogue;
    for (const effect of effects) {
      if (effect.type === "send") this.#transmit(effect);
      else if (effect.type === "refuse") this.#note(effect);
      else if (effect.type === "instruct" || effect.type === "smsInstruct" || effect.type === "instructGateway") {
        this.#note(effect);
        this.#script.obey(effect.instruction, this.#steppedAt);
      }
    }
    // Each simulated call stands alone, so none is gapped.
    if (effects.some(({ type }) => type === "gap?")) this.#step({ type: "gap" });
  }

  #transmit({ localId, message }: Send<TcapMessage>): void {
    const { route } = this.dialogue.connections.find((each) => each.localId === localId) as Connection;
    const data = encodeTcap(message);
    // Read back, so that it shows as the peer sees it and without shorthands.
    this.#note({ type: "sent", message: decodeTcap(data, message.context), hex: data.toString("hex") });
    this.#sentAt = performance.now();
    this.#answered = false;
    if (!this.#send(data, route)) this.deliver({ type: "undeliverable", localId, cause: "no link leads to it" });
  }

  #note(happening: Happening): void {
    this.#options.onEntry?.({ time: this.#steppedAt - this.dialogue.startedAt, ...happening });
  }
}
