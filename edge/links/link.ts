// One M3UA association: its ASP states, its timers, and what its peer has shown of the network behind it.
import { randomUUID } from "node:crypto";
import { EncodeError } from "../../layers/ss7/errors.ts";
import { toHex } from "../../layers/ss7/hex.ts";
import { type Indication, pendingRequest } from "../../layers/ss7/m3ua/asp.ts";
import { M3uaError } from "../../layers/ss7/m3ua/codes.ts";
import type { Exchange, ExchangeStep } from "../../layers/ss7/m3ua/exchange.ts";
import { outbound, override, stepExchange, withdraw } from "../../layers/ss7/m3ua/exchange.ts";
import { decodeM3ua, encodeM3ua, type M3uaMessage } from "../../layers/ss7/m3ua/message.ts";
import { type RouteState, RouteStates } from "../../layers/ss7/m3ua/route-states.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import type { Variant } from "../../layers/ss7/sccp/variant.ts";
import type { PeerConfig } from "../config/signalling.ts";
import type { Association, Receiver } from "../transport.ts";

/** T(ack) in milliseconds, RFC 4666 4.3.4.1. */
export const ACK_TIME = 2000;
/** Milliseconds between audits of the routes that are not fully available (4.5.3). */
const AUDIT_INTERVAL = 10_000;
/** How much of an offending message an ERR quotes (3.8.1). */
const DIAGNOSTIC_LENGTH = 40;
export const SCCP = 3;

export type LinkState = "down" | "inactive" | "standby" | "active";

export interface LinkSettings {
  exchange: Exchange;
  variant: Variant;
  /** Without one, the link is trusted and takes its terms from what it is sent. */
  peer?: PeerConfig;
  /** T(beat) in milliseconds. */
  heartbeatInterval?: number;
}

/** The routing label of DATA, and what else it takes on the link that the route came from. */
export type Label = Omit<Route, "local" | "remote"> & { dpc: number };

export interface LinkUser {
  /** All but ERR, which shows as `fault`. */
  indication(link: Link, message: Exclude<Indication, { type: "ERR" }>): void;
  unsent(link: Link, message: M3uaMessage<"DATA">): void;
  /** Its state, its fault or one of its paths has changed. */
  changed(link: Link): void;
  count(event: string): void;
}

export class Link implements Receiver {
  /** Stored with dialogues, so never used again, even by another process. */
  readonly id: string = randomUUID();
  readonly peer: PeerConfig | undefined;
  readonly variant: Variant;
  /** Whether each of the peer's addresses answers. */
  readonly paths: Record<string, boolean>;
  /** Why it is not active, if that is known. */
  fault: string | undefined;
  readonly #association: Association;
  readonly #user: LinkUser;
  readonly #intervals: NodeJS.Timeout[] = [];
  #exchange: Exchange;
  #routes = new RouteStates();
  /** The routing context and network appearance of the peer's latest DATA. */
  #latest: Pick<Route, "routingContext" | "networkAppearance"> | undefined;
  #ackTimer: NodeJS.Timeout | undefined;
  #silentBeats = 0;
  #open = true;

  constructor(association: Association, { exchange, variant, peer, heartbeatInterval }: LinkSettings, user: LinkUser) {
    this.#association = association;
    this.#exchange = exchange;
    this.#user = user;
    this.variant = variant;
    this.peer = peer;
    this.paths = Object.fromEntries(association.addresses.map((address) => [address, true]));
    if (heartbeatInterval) this.#intervals.push(setInterval(() => this.#beat(), heartbeatInterval));
    if (peer) this.#intervals.push(setInterval(() => this.#audit(this.#routes.audit(peer.pointCodes)), AUDIT_INTERVAL));
    association.start(this);
    this.#request();
  }

  get model(): Exchange["model"] {
    return this.#exchange.model;
  }

  get state(): LinkState {
    if (!this.#open) return "down";
    if (this.#exchange.ours?.standby) return "standby";
    return this.#sending && this.receiving ? "active" : "inactive";
  }

  /** The peer may send us DATA. */
  get receiving(): boolean {
    return this.#open && (this.#exchange.ours ?? this.#exchange.theirs)?.state === "ASP-ACTIVE";
  }

  get #sending(): boolean {
    return this.#open && outbound(this.#exchange).state === "ASP-ACTIVE";
  }

  routeTo(pointCode: number): RouteState {
    return this.#sending ? this.#routes.stateOf(pointCode) : "unavailable";
  }

  /** Sends SCCP messages, all or none. */
  transfer(messages: Buffer[], label: Label): boolean {
    const { opc, dpc, networkIndicator, sls } = label;
    const scope = this.#scope(label);
    const encoded = messages.map((data) => {
      const protocolData = { opc, dpc, serviceIndicator: SCCP, networkIndicator, messagePriority: 0, sls, data };
      return encodeM3ua({ type: "DATA", ...scope, protocolData });
    });
    return this.#write(encoded, sls);
  }

  /** Both values are local to a link (3.3.1): a route from elsewhere gives way to what this peer uses. */
  #scope(label?: Label): Pick<M3uaMessage<"DATA">, "networkAppearance" | "routingContext"> {
    const active = outbound(this.#exchange).routingContexts;
    let context = active[0];
    let networkAppearance = this.peer?.networkAppearance;
    if (label && !this.peer) {
      const own = label.link === this.id;
      const asked = label.routingContext;
      if (asked !== undefined && (own || active.includes(asked))) context = asked;
      else if (!own) context ??= this.#latest?.routingContext;
      networkAppearance = (own ? label : (this.#latest ?? label)).networkAppearance;
    }
    return { networkAppearance, routingContext: context === undefined ? undefined : [context] };
  }

  /** Asks the peer to send its traffic elsewhere, for good. */
  withdraw(): void {
    this.#exchange = withdraw(this.#exchange);
    this.#request();
  }

  /** Gives way to another link from the same peer. */
  override(): void {
    this.#apply(override(this.#exchange));
  }

  close(fault?: string): Promise<void> {
    const { ours } = this.#exchange;
    if (this.#open && ours && ours.state !== "ASP-DOWN") this.send({ type: "ASPDN" }); // 4.9
    this.#stop(fault);
    return this.#association.close();
  }

  message(bytes: Buffer): void {
    this.#silentBeats = 0;
    const message = this.#decode(bytes);
    if (!message) return;
    const step = stepExchange(this.#exchange, message);
    this.#apply(step, bytes);
    if (step.indication) this.#indicate(step.indication);
    else if (message.type === "DATA") this.#user.count("m3ua.dataWhileInactive");
  }

  framingLost(): void {
    this.#user.count("m3ua.framingLost");
    this.send({ type: "ERR", errorCode: "protocolError" });
    this.close("the peer does not speak M3UA");
  }

  unsent(bytes: Buffer): void {
    const message = this.#decode(bytes, false);
    if (message?.type === "DATA") this.#user.unsent(this, message);
  }

  path(address: string, up: boolean): void {
    if (!this.#open || this.paths[address] !== !up) return;
    this.paths[address] = up;
    this.#user.count(up ? "sctp.pathUp" : "sctp.pathDown");
    this.#user.changed(this);
  }

  closed(): void {
    this.#stop("the peer closed the connection");
  }

  #stop(fault: string | undefined): void {
    if (!this.#open) return;
    this.#open = false;
    this.fault = fault;
    for (const timer of [this.#ackTimer, ...this.#intervals]) clearTimeout(timer);
    this.#user.changed(this);
  }

  #decode(bytes: Buffer, received = true): M3uaMessage | undefined {
    try {
      return decodeM3ua(bytes);
    } catch (error) {
      if (!(error instanceof M3uaError)) throw error;
      // The stack may hand back a message of ours in fragments.
      if (!received) return undefined;
      this.#user.count("m3ua.malformed");
      // An ERR is never answered, even a damaged one (3.8.1).
      if (bytes[2] !== 0 || bytes[3] !== 0) this.send({ type: "ERR", errorCode: error.errorCode }, bytes);
      return undefined;
    }
  }

  #apply({ exchange, send }: ExchangeStep, cause?: Buffer): void {
    for (const answer of send) this.send(answer, cause);
    if (exchange === this.#exchange) return;
    const before = outbound(this.#exchange).state;
    const after = outbound(exchange).state;
    const asked = this.#pending()?.type;
    this.#exchange = exchange;
    if (before !== after && (before === "ASP-ACTIVE" || after === "ASP-DOWN")) this.#routes = new RouteStates();
    if (before !== after && after === "ASP-ACTIVE" && this.peer?.mode === "asp") this.#audit(this.peer.pointCodes);
    if (this.state === "active") this.fault = undefined;
    if (this.#pending()?.type !== asked) this.#awaitAck();
    this.#user.changed(this);
  }

  #pending(): M3uaMessage | undefined {
    return this.#open ? this.#exchange.ours && pendingRequest(this.#exchange.ours) : undefined;
  }

  #request(): void {
    const request = this.#pending();
    if (request) this.send(request);
    this.#awaitAck();
  }

  #awaitAck(): void {
    clearTimeout(this.#ackTimer);
    if (this.#pending()) this.#ackTimer = setTimeout(() => this.#request(), ACK_TIME);
  }

  /** 4.3.4.6 */
  #beat(): void {
    if (this.#silentBeats++ < 2) this.send({ type: "BEAT" });
    else {
      this.#user.count("m3ua.heartbeatLost");
      this.close("the peer answered no heartbeat");
    }
  }

  #audit(pointCodes: number[]): void {
    const affectedPointCode = pointCodes.map((pointCode) => ({ mask: 0, pointCode }));
    if (this.#sending && pointCodes.length > 0) this.send({ type: "DAUD", ...this.#scope(), affectedPointCode });
  }

  #indicate(message: Indication): void {
    if (message.type === "DATA") {
      this.#latest = { routingContext: message.routingContext?.[0], networkAppearance: message.networkAppearance };
    } else this.#user.count(`m3ua.received.${message.type}`);

    if (message.type !== "ERR") {
      if (message.type !== "DATA" && message.type !== "DUPU") this.#routes.update(message);
      this.#user.indication(this, message);
    } else if (this.state !== "active") {
      this.fault = `the peer answered ERR ${message.errorCode}`;
      this.#user.changed(this);
    }
  }

  /** Sends on the management stream. An ERR quotes `cause`. */
  send(message: M3uaMessage, cause?: Buffer): void {
    if (message.type === "ERR") this.#user.count("m3ua.sent.ERR");
    const quoted =
      message.type === "ERR" && cause
        ? { ...message, diagnosticInformation: toHex(cause.subarray(0, DIAGNOSTIC_LENGTH)) }
        : message;
    try {
      this.#write([encodeM3ua(quoted)]);
    } catch (error) {
      // An answer that echoes a message of the greatest length can outgrow it.
      if (!(error instanceof EncodeError)) throw error;
      this.#user.count("m3ua.unencodable");
    }
  }

  #write(messages: Buffer[], sls?: number): boolean {
    const taken = this.#association.send(messages, sls);
    if (!taken) this.#user.count("m3ua.unsent");
    return taken;
  }
}
