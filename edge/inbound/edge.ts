// From SCCP to dialogues. A message that belongs to none gets its abort here, or is counted and dropped
// (Q.774 3.3.4, table 7).
import { correlationIdOf, isAssistContext } from "../../layers/camel/call/scf/assist.ts";
import { type Connection, keyOfTransaction, nextLocalId } from "../../layers/camel/common/dialogue.ts";
import type { Input } from "../../layers/camel/common/signals.ts";
import { destinationOf, isAddressee, isGprs, turnAway } from "../../layers/camel/gprs/references.ts";
import { MAP_SSNS } from "../../layers/camel/map/signals.ts";
import { findAssisted } from "../../layers/platform/dialogues/correlation.ts";
import { logger } from "../../layers/platform/logger.ts";
import { SERVED_CONTEXTS } from "../../layers/platform/machines.ts";
import { impliedContext, mapContext } from "../../layers/ss7/map/contexts.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import {
  decodeTcap,
  type Envelope,
  encodeTcap,
  envelopeOf,
  type PAbortCause,
  type TcapMessage,
  TransactionError,
} from "../../layers/ss7/tcap/message.ts";
import { acceptBegin, refuseBegin } from "../../layers/ss7/tcap/receive.ts";
import { providerAbort } from "../../layers/ss7/tcap/transaction.ts";
import { type Arrival, Dialogues, type DialoguesOptions } from "../dialogues/dialogues.ts";
import type { Owned } from "../dialogues/owned.ts";
import type { TcapScreening } from "../screening/tcap.ts";
import type { Packet } from "../siblings/siblings.ts";

export interface EdgeOptions extends DialoguesOptions {
  /** The application context of a Begin that has no dialogue portion. Without one, such a Begin is aborted. */
  defaultContext?: string;
  screening?: TcapScreening;
  /** The answers to a Begin that overload turns away, or nothing for one that may open a dialogue. */
  shed?(begin: TcapMessage, route: Route): TcapMessage[] | undefined;
  /** Sees each message, from a link or a sibling. */
  onArrival?(data: Buffer, route: Route): void;
}

interface Received {
  packet: Packet;
  data: Buffer;
  envelope: Envelope;
}

export class Edge {
  readonly dialogues: Dialogues;
  readonly #options: EdgeOptions;

  constructor(options: EdgeOptions) {
    this.#options = options;
    this.dialogues = new Dialogues(options);
  }

  onMessage(data: Buffer, route: Route): void {
    const { clock } = this.#options;
    this.onPacket({ inputId: this.dialogues.newInputId(), at: clock.now(), hex: data.toString("hex"), route }, data);
  }

  onPacket(packet: Packet, data: Buffer = Buffer.from(packet.hex, "hex")): void {
    this.#options.onArrival?.(data, packet.route);
    const received = { packet, data, envelope: envelopeOf(data) };
    const { message: type, dtid } = received.envelope;
    if (type === "unidirectional") this.#options.count("tcap.unidirectional");
    else if (type === "begin") this.#onBegin(received);
    else if (dtid?.length !== 8) this.#read(received, undefined);
    else this.dialogues.inTurn(keyOfTransaction(dtid), () => this.#onLater(received, keyOfTransaction(dtid)));
  }

  /** SCCP could not deliver a message of ours. */
  onReturn(data: Buffer, cause: string, route?: Route): void {
    const { count, screening } = this.#options;
    const { otid: localId } = envelopeOf(data);
    const admits = (sent: Route): boolean => !route || screening?.admitsReturn(sent, route) !== false;
    count("tcap.returned");
    if (!localId) this.dialogues.returned(data, admits);
    if (localId?.length !== 8) return;
    this.dialogues.report(keyOfTransaction(localId), { type: "undeliverable", localId, cause }, ({ connections }) =>
      connections.some((each) => each.localId === localId && admits(each.route)),
    );
  }

  #onBegin(received: Received): void {
    const { count, send, screening } = this.#options;
    const { packet } = received;
    const defaultContext = screening?.defaultContext(packet.route) ?? this.#options.defaultContext;
    const message = this.#decode(received, versionOneContext(received) ?? defaultContext);
    if (message instanceof TransactionError) return;
    const refusal = screening?.refuseBegin(message, packet.route) ?? refuseBegin(message, SERVED_CONTEXTS);
    if (refusal) {
      count("tcap.dialogueRefused");
      send(encodeTcap(refusal), packet.route);
      return;
    }
    if (isGprs(message)) {
      this.#onGprsBegin(received, message);
      return;
    }
    const correlationID = correlationIdOf(message.components.find((each) => each.type === "invoke"));
    if (correlationID === undefined || !isAssistContext(message.context)) this.#open(received, message);
    else this.dialogues.inTurn(`assist#${correlationID}`, () => this.#onAssist(received, message, correlationID));
  }

  /** Each TCAP dialogue of a GPRS dialogue but the first goes the way of a Continue (TS 29.078 14.1.4.1). */
  #onGprsBegin(received: Received, begin: TcapMessage): void {
    const destination = destinationOf(begin);
    if (destination === "new") this.#open(received, begin);
    else if ("key" in destination)
      this.dialogues.inTurn(destination.key, () => this.#onLater(received, destination.key, begin));
    else this.#turnAway(received, destination);
  }

  #turnAway({ packet }: Received, abort: TcapMessage): void {
    this.#options.count("tcap.unknownReference");
    this.#options.send(encodeTcap(abort), packet.route);
  }

  /** An AssistRequestInstructions joins the dialogue that waits for it. If none does, one of its own turns it away. */
  async #onAssist(received: Received, message: TcapMessage, correlationID: string): Promise<void> {
    const { dialogues } = this;
    const { packet } = received;
    const key = await findAssisted(this.#options.platform, correlationID).catch(() => undefined);
    if (!key) return this.#open(received, message);
    dialogues.inTurn(key, async () => {
      try {
        const owned = await dialogues.find(key);
        if (owned && this.#options.screening?.admitsBegin(owned, packet.route, true) === false)
          return this.#open(received, message);
        const siblings = owned && dialogues.isSiblings(owned) && !packet.forwarded;
        if (siblings && (await dialogues.siblings.forward(packet, owned.owner))) return;
        const arrival = arrivalOf(packet, { type: "message", message, route: packet.route });
        if (!owned || !(await dialogues.move(owned, arrival))) this.#open(received, message);
      } catch (error) {
        this.#abort(received, "resourceLimitation");
        throw error;
      }
    });
  }

  #open(received: Received, message: TcapMessage): void {
    const { count, standby, send, shed } = this.#options;
    const { packet } = received;
    const answers = shed?.(message, packet.route);
    for (const answer of answers ?? []) send(encodeTcap(answer), packet.route);
    if (answers) return;
    this.dialogues.open(arrivalOf(packet, { type: "message", message, route: packet.route }), async (id, error) => {
      logger.error("A dialogue could not be opened", { dialogue: id, error });
      // No answer of MAP's can be made up without the subscriber's data.
      if (standby && !mapContext(message.context ?? "")) return standby.onBegin(packet, message, id);
      count("dialogue.failed");
      this.#abort(received, "resourceLimitation");
    });
  }

  /** A message other than a dialogue's first, in that dialogue's turn. `begin` is given where it is a Begin. */
  async #onLater(received: Received, key: string, begin?: TcapMessage): Promise<void> {
    const { dialogues } = this;
    const { standby, screening } = this.#options;
    const { packet, envelope } = received;
    let owned: Owned | undefined;
    try {
      owned = await dialogues.find(key, envelope.dtid);
    } catch (error) {
      if (!standby) throw error;
      if (packet.forwarded || !(await dialogues.siblings.forward(packet))) await standby.onUnread(packet, key);
      return;
    }
    // A stranger is answered as if there were no such dialogue, and so learns nothing.
    const bound = owned?.connections.findLast(({ localId }) => localId === envelope.dtid);
    if (owned && screening) {
      const admitted = begin
        ? screening.admitsBegin(owned, packet.route)
        : !bound || screening.admits(bound, packet.route);
      if (!admitted) owned = undefined;
    }
    if (owned && dialogues.isSiblings(owned) && !packet.forwarded) {
      if (await dialogues.siblings.forward(packet, owned.owner)) return this.#options.count("dialogue.forwarded");
    }
    // A release must not be overtaken by the abort for its own ended dialogue.
    if (owned) await dialogues.flush(owned);
    // A forward that seemed to fail is tried again. Should the handler then fail, the message would get a second answer.
    if (owned?.inputs.includes(packet.inputId)) return this.#options.count("dialogue.forwardedTwice");
    // It may belong to a TCAP dialogue that we answered alone, which the store has not heard of yet.
    if (owned && !begin && !bound && standby?.holds(key)) return standby.onUnread(packet, key);
    if (begin && !(owned && isAddressee(owned, begin)))
      return this.#turnAway(received, turnAway(begin, "invalid-reference"));
    const { route } = packet;
    const connection = owned && (begin ? { ...acceptBegin(nextLocalId(owned), begin), route } : bound);
    const input: Input | undefined = begin
      ? { type: "message", message: begin, route }
      : this.#read(received, connection, owned?.imsi);
    if (!owned || !connection || !input) return;

    const message = owned.role === "gsmSCF" && input.type === "message" ? input.message : undefined;
    if (message && standby?.holds(key)) return standby.onMessage(packet, message, owned, connection);
    let ours: boolean;
    try {
      ours = await dialogues.move(owned, arrivalOf(packet, input));
    } catch (error) {
      if (!message || !standby) throw error;
      return standby.onMessage(packet, message, owned, connection);
    }
    standby?.relieve(key);
    if (!ours) await this.#onLater(received, key, begin);
  }

  /** The input that a message makes for the TCAP dialogue that its dtid names. */
  #read(received: Received, connection: Connection | undefined, imsi?: string): Input | undefined {
    const message = this.#decode(received, connection?.context);
    if (message instanceof TransactionError) {
      return connection && { type: "damaged", localId: connection.localId, reason: message.message };
    }
    if (!connection || connection.state === "idle") {
      // An End may cross a prearranged one, as it does after most short messages (TS 29.078 14.1.2.1.3).
      if (!connection || message.message !== "end" || message.components.length)
        this.#options.count("tcap.unknownTransaction");
      this.#abort(received, "unrecognizedTransactionID");
    }
    // Even a dialogue that has ended may learn from a late report.
    if (!connection) return undefined;
    const { route } = received.packet;
    return {
      type: "message",
      message: this.#options.screening?.sift(message, route, connection, imsi) ?? message,
      route,
    };
  }

  #decode(received: Received, context?: string): TcapMessage | TransactionError {
    try {
      const message = decodeTcap(received.data, context);
      if (message.notes) this.#options.count("tcap.offStandard");
      return message;
    } catch (error) {
      if (!(error instanceof TransactionError)) throw error;
      this.#options.count("tcap.damaged");
      this.#abort(received, received.envelope.message ? error.pAbortCause : "unrecognizedMessageType");
      return error;
    }
  }

  #abort({ envelope: { message: type, otid }, packet }: Received, cause: PAbortCause): void {
    if (!otid || type === "end" || type === "abort") return;
    this.#options.send(encodeTcap(providerAbort(otid, cause)), packet.route);
  }
}

/** The context that a Begin of MAP's version 1 implies, as it has no dialogue portion (TS 29.002 15.2.2). */
function versionOneContext({ data, packet }: Received): string | undefined {
  if (!MAP_SSNS.includes(packet.route.local.ssn ?? 0)) return undefined;
  try {
    const { dialogue, components } = decodeTcap(data);
    const [first] = components;
    return !dialogue && first?.type === "invoke" ? impliedContext(first.operation)?.oid : undefined;
  } catch (error) {
    if (error instanceof TransactionError) return undefined;
    throw error;
  }
}

const arrivalOf = ({ inputId, at, hex }: Packet, input: Input): Arrival => ({ inputId, at, hex, input });
