// Stands in for the gsmSCF while Lambda or the store cannot be reached, and spools what it hears and does.
import {
  answerBegin,
  answerRunning,
  answerUnmetered,
  type Emergency,
  fallBackAlone,
  type Reply,
  releaseAlone,
} from "../../layers/camel/call/scf/fallback.ts";
import { ANNOUNCEMENT_TIMER } from "../../layers/camel/call/scf/prepaid/announcement.ts";
import { type Connection, keyOfDialogue } from "../../layers/camel/common/dialogue.ts";
import { phaseOf } from "../../layers/camel/common/operations.ts";
import { SERVICE_TIMER } from "../../layers/camel/common/scf/web-service.ts";
import { isGprs } from "../../layers/camel/gprs/references.ts";
import { answerDataAlone, type DataEmergency } from "../../layers/camel/gprs/scf/fallback.ts";
import { answerSmsBegin, answerSmsReport, isSms, smsFallBackAlone } from "../../layers/camel/sms/scf/fallback.ts";
import { MEGABYTE } from "../../layers/charging/rating/data-rate.ts";
import { logger } from "../../layers/platform/logger.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import { encodeTcap, envelopeOf, type TcapMessage } from "../../layers/ss7/tcap/message.ts";
import { acceptBegin } from "../../layers/ss7/tcap/receive.ts";
import type { Clock } from "../clock.ts";
import type { FallbackConfig } from "../config/fallback.ts";
import { type Owned, RELEASE_LIFE, RETRY_AFTER, type Sender } from "../dialogues/owned.ts";
import type { Packet } from "../siblings/siblings.ts";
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

export class Standby {
  readonly #options: StandbyOptions;
  /** For each call that the gsmSCF has not answered for since. */
  readonly #emergencies = new Map<string, Emergency>();
  readonly #dataEmergencies = new Map<string, DataEmergency>();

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
    this.#dataEmergencies.delete(key);
  }

  async onBegin(packet: Packet, message: TcapMessage, dialogueId: string): Promise<void> {
    const answer = isSms(message) ? answerSmsBegin : isGprs(message) ? answerDataAlone : answerBegin;
    const reply = answer(acceptBegin(dialogueId.slice(-8), message), message, this.#options.config);
    const entry = { ...packet, key: keyOfDialogue(dialogueId), dialogueId, opens: true, context: message.context };
    await this.#act(entry, reply, packet.route);
  }

  async onMessage(packet: Packet, message: TcapMessage, owned: Owned, connection: Connection): Promise<void> {
    const { config, spool } = this.#options;
    const {
      id: dialogueId,
      timers,
      brief,
      connections: [call = connection],
    } = owned;
    const key = keyOfDialogue(dialogueId);
    const entry = { ...packet, key, dialogueId, context: connection.context };
    const route = { ...packet.route, local: connection.route.local, remote: connection.route.remote };
    if (isGprs(connection)) return this.#act(entry, this.#answerData(message, owned, connection), route);
    if (isSms(connection)) return this.#act(entry, answerSmsReport(connection, message), route);
    // Whatever the far end of a temporary connection says, only the service could answer it.
    if (brief && connection !== call && connection.state !== "idle" && call.state !== "idle") {
      return this.#act(entry, fallBackAlone(call, brief, config), call.route);
    }
    if (brief && brief.prepaid !== "running") {
      return this.#act(entry, answerUnmetered(connection, message, brief, config), route);
    }
    const emergency = this.#emergencies.get(key) ?? { left: config.emergencySeconds * 1000 };
    // Time that could not be billed is not granted.
    if (!spool.hasRoom()) emergency.left = 0;
    const reply = answerRunning(connection, message, emergency, brief);
    if (reply.deed.closed) this.relieve(key);
    else this.#emergencies.set(key, emergency);
    // All that a phase 1 call says before its end is that it is answered, and that would have started this timer.
    if (phaseOf(connection) === 1) timers.period ??= packet.at;
    await this.#act(entry, reply, route);
  }

  #answerData(message: TcapMessage, owned: Owned, connection: Connection): Reply {
    const { config, spool } = this.#options;
    const key = keyOfDialogue(owned.id);
    const allowed = { volume: config.emergencyMegabytes * MEGABYTE, time: config.emergencySeconds };
    // Use that could not be billed is not granted.
    const emergency = owned.done || !spool.hasRoom() ? undefined : (this.#dataEmergencies.get(key) ?? allowed);
    if (emergency) this.#dataEmergencies.set(key, emergency);
    // The rest of a new TCAP dialogue must find it.
    if (message.message === "begin") owned.connections = [...owned.connections.slice(-4), connection];
    return answerDataAlone(connection, message, config, emergency);
  }

  /** A message whose dialogue could not be read gets no answer, but its reports are kept. */
  onUnread(packet: Packet, key: string): Promise<void> {
    const closed = envelopeOf(Buffer.from(packet.hex, "hex")).message !== "continue";
    return this.#act({ ...packet, key }, { deed: { closed, unanswered: true } }, packet.route);
  }

  async onStuckTimers({ id: dialogueId, connections, timers, brief }: Owned, inputId: string): Promise<void> {
    const { clock, config } = this.#options;
    const [connection] = connections;
    const at = clock.now();
    if (!connection || connection.state === "idle") return;
    const { route } = connection;
    const entry = { inputId, at, route, key: keyOfDialogue(dialogueId), dialogueId };
    const wait = [SERVICE_TIMER, ANNOUNCEMENT_TIMER].find((name) => at >= (timers[name] ?? Infinity));
    if (brief && wait) {
      delete timers[wait];
      await this.#act(entry, (brief.sms ? smsFallBackAlone : fallBackAlone)(connection, brief, config), route);
    } else if (at >= (timers.period ?? Infinity) + config.emergencySeconds * 1000) {
      // A phase 1 call has only our timer to end it, so its emergency time runs from there.
      await this.#act(entry, releaseAlone(connection), route);
    }
  }

  async #act(entry: Omit<Entry, "deed">, { message, deed }: Reply, route: Route): Promise<void> {
    const { spool, clock, count } = this.#options;
    count(entry.opens ? "fallback.newCall" : "fallback.runningCall");
    try {
      if (!spool.hasRoom(entry.opens)) throw new Error("The spool is full");
      // Under an id of its own, as the input that we gave up on may have been stored.
      await spool.add({ ...entry, inputId: `${entry.inputId}!`, deed });
    } catch (error) {
      count("spool.refused");
      logger.error("A fallback could not be spooled", { dialogue: entry.dialogueId, deed, error });
    }
    const releases = deed.handling === "release" && !entry.opens;
    if (message) this.#send(encodeTcap(message), route, releases ? clock.now() + RELEASE_LIFE : 0);
  }

  #send(data: Buffer, route: Route, tryUntil: number): void {
    const { clock, send } = this.#options;
    if (send(data, route, tryUntil > 0) || clock.now() >= tryUntil) return;
    clock.at(clock.now() + RETRY_AFTER, () => this.#send(data, route, tryUntil));
  }
}
