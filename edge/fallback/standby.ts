// Runs the machines' fallbacks while Lambda or the store cannot be reached, and spools what it hears and does.
import type { Connection } from "../../layers/camel/common/dialogue.ts";
import { MEGABYTE, type Measure } from "../../layers/charging/rating/rate.ts";
import { keyOfDialogue } from "../../layers/machine/dialogue.ts";
import type { Fallback, Outage, Reply } from "../../layers/machine/fallback.ts";
import type { DialogueView } from "../../layers/platform/dialogues/stored.ts";
import { logger } from "../../layers/platform/logger.ts";
import { type Dialogue, machineOf } from "../../layers/platform/machines.ts";
import { leadOver } from "../../layers/platform/wall-clock.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import { encodeTcap, envelopeOf, type TcapMessage } from "../../layers/ss7/tcap/message.ts";
import { acceptBegin } from "../../layers/ss7/tcap/receive.ts";
import type { Clock } from "../clock.ts";
import type { FallbackConfig } from "../config/fallback.ts";
import { RELEASE_LIFE, RETRY_AFTER, type Sender } from "../siblings/relay.ts";
import type { Packet, Stamp } from "../siblings/siblings.ts";
import type { Entry, Spool } from "./spool.ts";

export interface StandbyOptions {
  config: FallbackConfig;
  spool: Spool;
  clock: Clock;
  send: Sender;
  count(event: string): void;
}

/** Leaves time to answer within two seconds. */
const PATIENCE = 1_500;
/** In octets and seconds. Small, so that ordinary grants take over soon after the outage. */
const EMERGENCY_GRANT: Record<Measure, number> = { volume: 2 * MEGABYTE, time: 60 };

/** What a dialogue may still be granted, and the report that was last answered. */
type Emergency = Record<Measure, number> & { answered?: string };
type AnyFallback = Fallback<Dialogue, TcapMessage>;

export class Standby {
  readonly #options: StandbyOptions;
  /** For each dialogue that has been granted some, until its machine answers again. */
  readonly #emergencies = new Map<string, Emergency>();

  constructor(options: StandbyOptions) {
    this.#options = options;
  }

  /** Rejects when the work takes too long. It may still take effect. */
  inTime<T>(work: Promise<T>): Promise<T> {
    const { clock } = this.#options;
    return new Promise((resolve, reject) => {
      const cancel = clock.at(clock.now() + PATIENCE, () => reject(new Error(`No answer within ${PATIENCE} ms`)));
      work.then(resolve, reject).finally(cancel);
    });
  }

  /** Whether earlier messages of a dialogue wait in the spool. Later ones must not overtake them. */
  holds(key: string): boolean {
    return this.#options.spool.holds(key);
  }

  /** The dialogue is served again, or has ended. */
  relieve(key: string): void {
    this.#emergencies.delete(key);
  }

  onBegin(fallback: AnyFallback, packet: Packet, message: TcapMessage, dialogueId: string): Promise<void> {
    const reply = fallback.onOpening(acceptBegin(dialogueId.slice(-8), message), message, this.#options.config);
    const entry = { ...packet, key: keyOfDialogue(dialogueId), dialogueId, opens: true, context: message.context };
    return this.#act(entry, reply, packet.route);
  }

  /** For a dialogue whose machine has a fallback. */
  onMessage(packet: Packet, message: TcapMessage, owned: DialogueView, connection: Connection): Promise<void> {
    const fallback = machineOf(owned).fallback as AnyFallback;
    const entry = { ...packet, key: keyOfDialogue(owned.id), dialogueId: owned.id, context: connection.context };
    const { local, remote } = connection.route;
    const { via, ...reply } = fallback.onMessage(this.#outage(owned, packet), connection, message);
    return this.#act(entry, reply, via?.route ?? { ...packet.route, local, remote });
  }

  /** A message whose dialogue could not be read gets no answer, but its reports are kept. */
  onUnread(packet: Packet, key: string): Promise<void> {
    const closed = envelopeOf(Buffer.from(packet.hex, "hex")).message !== "continue";
    return this.#act({ ...packet, key }, { action: { closed, unanswered: true } }, packet.route);
  }

  async onStuckTimers(owned: DialogueView, stamp: Stamp): Promise<void> {
    const [connection] = owned.connections;
    if (!connection || connection.state === "idle") return;
    const reply = machineOf(owned).fallback?.onOverdue?.(this.#outage(owned, stamp), connection);
    const { route } = connection;
    if (reply) await this.#act({ ...stamp, route, key: keyOfDialogue(owned.id), dialogueId: owned.id }, reply, route);
  }

  #outage(view: DialogueView, { at, clock }: Stamp): Outage<Dialogue> {
    const { config, spool } = this.#options;
    const key = keyOfDialogue(view.id);
    const grant: Outage<Dialogue>["grant"] = (measure, report) => {
      const whole = { volume: config.emergencyMegabytes * MEGABYTE, time: config.emergencySeconds };
      const left: Emergency = this.#emergencies.get(key) ?? whole;
      const answered = JSON.stringify(report);
      if (answered === left.answered) return undefined;
      // Use that could not be billed is not granted.
      const amount = view.done || !spool.hasRoom() ? 0 : Math.min(EMERGENCY_GRANT[measure], left[measure]);
      if (!view.done) this.#emergencies.set(key, { ...left, [measure]: left[measure] - amount, answered });
      return { amount, last: amount === left[measure] };
    };
    return { view, state: view.brief, at: at - leadOver(view.clock, clock), policy: config, grant };
  }

  async #act(entry: Omit<Entry, "deed">, { message, action }: Reply<TcapMessage>, route: Route): Promise<void> {
    const { spool, clock, count } = this.#options;
    count(entry.opens ? "fallback.newCall" : "fallback.runningCall");
    try {
      if (!spool.hasRoom(entry.opens)) throw new Error("The spool is full");
      // Under an id of its own, as the input that we gave up on may have been stored.
      await spool.add({ ...entry, inputId: `${entry.inputId}!`, deed: action });
    } catch (error) {
      count("spool.refused");
      logger.error("A fallback could not be spooled", { dialogue: entry.dialogueId, action, error });
    }
    const releases = action.handling === "release" && !entry.opens;
    if (message) this.#send(encodeTcap(message), route, releases ? clock.now() + RELEASE_LIFE : 0);
  }

  #send(data: Buffer, route: Route, tryUntil: number): void {
    const { clock, send } = this.#options;
    if (send(data, route, tryUntil > 0) || clock.now() >= tryUntil) return;
    clock.at(clock.now() + RETRY_AFTER, () => this.#send(data, route, tryUntil));
  }
}
