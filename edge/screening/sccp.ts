// What a configured peer may do below TCAP. Each check gives the rule that was broken, if one was.
import { BlockList, isIPv6 } from "node:net";
import type { M3uaMessage } from "../../layers/ss7/m3ua/message.ts";
import type { SccpAddress } from "../../layers/ss7/sccp/address.ts";
import { isTitle, Prefixes } from "../../layers/ss7/sccp/titles.ts";
import type { PeerConfig, SignallingConfig } from "../config/signalling.ts";

export type Rule =
  | "address"
  | "associations"
  | "routingContext"
  | "networkAppearance"
  | "networkIndicator"
  | "dpc"
  | "opc"
  | "callingPointCode"
  | "callingTitle"
  | "ownTitle"
  | "affectedPointCode"
  // Above SCCP.
  | "context"
  | "operation"
  | "dialogue"
  | "homeNetwork"
  | "entitlement";

/** The digits of a refused title that are logged: enough to tell its network, and not its subscriber. */
export const LOGGED_DIGITS = 6;

const familyOf = (address: string): "ipv4" | "ipv6" => (isIPv6(address) ? "ipv6" : "ipv4");

/** Every address counts: an SCTP endpoint may announce any, so one that fits proves nothing. */
function allIn(list: BlockList, addresses: string[]): boolean {
  return addresses.length > 0 && addresses.every((address) => list.check(address, familyOf(address)));
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

export function areLoopback(addresses: string[]): boolean {
  return allIn(LOOPBACK, addresses);
}

export class Screening {
  readonly #config: SignallingConfig;
  readonly #ownTitles: string[];
  readonly #callers = new Map<PeerConfig, BlockList>();
  readonly #titles = new Prefixes<PeerConfig>();

  constructor(config: SignallingConfig) {
    this.#config = config;
    this.#ownTitles = titlesOf(config);
    for (const peer of config.peers) {
      for (const prefix of peer.globalTitlePrefixes) this.#titles.add(prefix, peer);
      const list = new BlockList();
      for (const address of peer.addresses) list.addAddress(address, familyOf(address));
      if (peer.initiator === "peer") this.#callers.set(peer, list);
    }
  }

  /** The peer that may open an association from these addresses. */
  caller(addresses: string[]): PeerConfig | undefined {
    return [...this.#callers].find(([, list]) => allIn(list, addresses))?.[0];
  }

  label(peer: PeerConfig, { routingContext, networkAppearance, protocolData }: M3uaMessage<"DATA">): Rule | undefined {
    if (differs(routingContext?.[0], peer.routingContext)) return "routingContext";
    if (differs(networkAppearance, peer.networkAppearance)) return "networkAppearance";
    if (protocolData.networkIndicator !== this.#config.networkIndicator) return "networkIndicator";
    if (protocolData.dpc !== this.#config.pointCode) return "dpc";
    return peer.pointCodes.includes(protocolData.opc) ? undefined : "opc";
  }

  calling(peer: PeerConfig, { routeOn, pointCode, globalTitle: title }: SccpAddress): Rule | undefined {
    if (routeOn === "ssn" && pointCode && !peer.pointCodes.includes(pointCode)) return "callingPointCode";
    if (!title) return routeOn === "gt" ? "callingTitle" : undefined;
    // Our own messages never leave to come back, and our titles often lie within the host operator's prefix.
    if (this.#ownTitles.some((own) => isTitle(title, own))) return "ownTitle";
    return this.#titles.match(title, (owner) => owner === peer).length ? undefined : "callingTitle";
  }
}

function differs(stated: number | undefined, agreed: number | undefined): boolean {
  return stated !== undefined && agreed !== undefined && stated !== agreed;
}

export function titlesOf({ globalTitles }: SignallingConfig): string[] {
  return Object.values(globalTitles).filter((title) => title !== undefined);
}
