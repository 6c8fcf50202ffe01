// Whose a message is: the network that its calling address lies in, and the peers that lead there.
import type { Route } from "../../layers/ss7/sccp/route.ts";
import { isTitle, Prefixes } from "../../layers/ss7/sccp/titles.ts";
import { type PeerConfig, SELF, type SignallingConfig } from "../config/signalling.ts";
import { titlesOf } from "./sccp.ts";

type Named = SignallingConfig["networks"][number];

/** E.164's country codes have one to three digits, and a prefix that is shorter than this names no operator. */
const LEAST_PREFIX = 4;

const overlap = <T>(one: T[], other: T[]): boolean => one.some((each) => other.includes(each));

export class Networks {
  readonly #config: SignallingConfig;
  readonly #peers: Map<string, PeerConfig>;
  /** Each peer is its own mate too. */
  readonly #mates = new Map<PeerConfig, PeerConfig[]>();
  readonly #named = new Prefixes<Named>();
  readonly #prefixes = new Prefixes<string>();
  readonly #ways = new Prefixes<PeerConfig>();

  constructor(config: SignallingConfig) {
    const { peers, networks, translations } = config;
    this.#config = config;
    this.#peers = new Map(peers.map((peer) => [peer.name, peer]));
    for (const network of networks) for (const prefix of network.globalTitlePrefixes) this.#named.add(prefix, network);
    for (const peer of peers) {
      const { pointCodes, globalTitlePrefixes: prefixes } = peer;
      const isMate = (other: PeerConfig): boolean =>
        overlap(other.pointCodes, pointCodes) || overlap(other.globalTitlePrefixes, prefixes);
      this.#mates.set(peer, peers.filter(isMate));
      for (const prefix of prefixes) this.#prefixes.add(prefix, prefix.slice(1));
      const translated = translations.filter((rule) => overlap(rule.pointCodes, pointCodes));
      for (const prefix of [...prefixes, ...translated.map((rule) => rule.prefix)]) this.#ways.add(prefix, peer);
    }
  }

  peerOf({ peer }: Route): PeerConfig | undefined {
    return peer === undefined ? undefined : this.#peers.get(peer);
  }

  /** The peers that a message to this address may leave through, and that its answer may come through. */
  peersTo(route: Route): PeerConfig[] {
    const known = this.peerOf(route);
    return (known ? [known] : this.#leadingTo(route)).flatMap((peer) => this.#mates.get(peer) ?? []);
  }

  /** The entry of `networks` that the far end lies in. */
  namedAt({ remote: { globalTitle: title }, dpc = -1 }: Route): Named | undefined {
    return title ? this.#named.match(title)[0] : this.#config.networks.find((each) => each.pointCodes.includes(dpc));
  }

  homesOf(imsi: string): Named[] {
    return this.#config.networks.filter(({ imsiPrefixes }) => imsiPrefixes.some((prefix) => imsi.startsWith(prefix)));
  }

  areInOne(one: Route, other: Route): boolean {
    const [title, otherTitle] = [one.remote.globalTitle, other.remote.globalTitle];
    if (title && title.digits === otherTitle?.digits) return true;
    const named = this.namedAt(one);
    const otherNamed = this.namedAt(other);
    // Before the point codes, as all that an STP relays by title bears the STP's.
    if (named || otherNamed) return named === otherNamed;
    if (!title || !otherTitle) return one.dpc === other.dpc;
    const [prefix, otherPrefix] = [title, otherTitle].map((each) => {
      const [listed = ""] = this.#prefixes.match(each);
      return each.digits.slice(0, Math.max(listed.length, LEAST_PREFIX));
    });
    return prefix === otherPrefix;
  }

  #leadingTo({ peer, remote, dpc = remote.pointCode ?? -1 }: Route): PeerConfig[] {
    const { globalTitle: title } = remote;
    if (peer === SELF || (title && titlesOf(this.#config).some((own) => isTitle(title, own)))) return [];
    const direct = this.#config.peers.filter(({ pointCodes }) => pointCodes.includes(dpc));
    return [...direct, ...(title ? this.#ways.match(title) : [])];
  }
}
