// One peer's links: opening them, keeping them up, and telling how they are.
import { EventEmitter, once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import type { RouteState } from "../../layers/ss7/m3ua/route-states.ts";
import type { Association, Endpoint, Transport } from "../transport.ts";
import { Link, type LinkSettings, type LinkState, type LinkUser } from "./link.ts";

export interface PeerStatus {
  peer: string;
  /** A link carries traffic both ways. */
  up: boolean;
  /** Of its best link. "standby" has been overridden by another ASP, and takes over when that fails. */
  state: LinkState;
  /** When `state` last changed. */
  since: string;
  /** Why it is not up, if that is known. */
  fault?: string;
  links: number;
  /** Whether each of its addresses answers. */
  paths: Record<string, boolean>;
  /** By configured point code. */
  routes: Record<number, RouteState>;
}

export interface PeerUser extends Omit<LinkUser, "changed"> {
  /** Every open link by its id, which the peer keeps up to date. */
  links: Map<string, Link>;
  /** Its state, its fault or one of its paths has changed. */
  changed(status: PeerStatus): void;
}

export interface Dialling {
  transport: Transport;
  remote: Endpoint;
  local: Endpoint;
}

/** Milliseconds for an association to open. */
const CONNECT_TIME = 10_000;
/** Milliseconds before another attempt: doubled after each, and short again once a link has lasted the longest. */
const BACK_OFF = { first: 250, longest: 8000 };
const BEST_LINK: LinkState[] = ["active", "standby", "inactive", "down"];
const BEST_ROUTE: RouteState[] = ["available", "restricted", "congested", "unavailable"];

export class Peer {
  readonly #name: string;
  readonly #settings: LinkSettings;
  readonly #user: PeerUser;
  /** With the state that each was last seen in. */
  readonly #links = new Map<Link, LinkState>();
  readonly #closing = new Set<Promise<void>>();
  readonly #events = new EventEmitter();
  #since = new Date().toISOString();
  #state: LinkState = "down";
  #fault: string | undefined;
  #reported = "";

  constructor(name: string, settings: LinkSettings, user: PeerUser) {
    this.#name = name;
    this.#settings = settings;
    this.#user = user;
  }

  get size(): number {
    return this.#links.size;
  }

  status(): PeerStatus {
    const links = [...this.#links.keys()];
    const routeTo = (pointCode: number): RouteState =>
      BEST_ROUTE.find((state) => links.some((link) => link.routeTo(pointCode) === state)) ?? "unavailable";
    const up = this.#state === "active";
    return {
      peer: this.#name,
      up,
      state: this.#state,
      since: this.#since,
      fault: up ? undefined : this.#fault,
      links: links.length,
      paths: Object.assign({}, ...links.map(({ paths }) => paths)),
      routes: Object.fromEntries(this.#settings.peer?.pointCodes.map((code) => [code, routeTo(code)]) ?? []),
    };
  }

  adopt(association: Association): Link {
    const link = new Link(association, this.#settings, { ...this.#user, changed: (which) => this.#changed(which) });
    this.#user.links.set(link.id, link);
    this.#changed(link);
    return link;
  }

  /** Resolves when the link is active, and rejects with the first fault. */
  async connect({ transport, remote, local }: Dialling, stop: AbortSignal): Promise<void> {
    await withinConnectTime(stop, async (signal) => {
      const link = this.adopt(await transport.connect(remote, local, signal));
      await this.#until(() => link.state === "active" || link.state === "down" || link.fault !== undefined, signal);
      if (link.state !== "active") throw new Error(link.fault);
    });
  }

  /** Opens a link whenever there is none, until `stop`. */
  async keepUp({ transport, remote, local }: Dialling, stop: AbortSignal): Promise<void> {
    let pause = BACK_OFF.first;
    for (let attempt = 0; !stop.aborted; attempt++) {
      try {
        if (this.size === 0) {
          const ends = [turned(remote, attempt), turned(local, attempt)] as const;
          const link = this.adopt(await withinConnectTime(stop, (signal) => transport.connect(...ends, signal)));
          if (stop.aborted) link.close();
        }
        const opened = performance.now();
        await this.#until(() => this.size === 0, stop);
        if (performance.now() - opened > BACK_OFF.longest) pause = BACK_OFF.first;
      } catch (error) {
        if (stop.aborted) return;
        this.#user.count("m3ua.connectFailed");
        this.#fault = (error as Error).message;
        this.#report();
      }
      // At random within the upper half, so that edges which lost a peer together do not come back together.
      await delay(pause * (1 - Math.random() / 2), undefined, { signal: stop }).catch(() => {});
      pause = Math.min(2 * pause, BACK_OFF.longest);
    }
  }

  /** Resolves once the peer has stopped sending to us, or `signal` gives up. */
  async drain(signal: AbortSignal): Promise<void> {
    const links = [...this.#links.keys()].filter(({ model }) => model !== "gateway");
    for (const link of links) link.withdraw();
    await this.#until(() => !links.some(({ receiving }) => receiving), signal).catch(() => {
      this.#user.count("m3ua.drainUnanswered");
    });
  }

  async close(): Promise<void> {
    for (const link of this.#links.keys()) link.close();
    await Promise.all(this.#closing);
  }

  async #until(holds: () => boolean, signal: AbortSignal): Promise<void> {
    while (!holds()) await once(this.#events, "change", { signal });
  }

  #changed(link: Link): void {
    const { state } = link;
    const before = this.#links.get(link);
    this.#links.set(link, state);
    if (state === "down") {
      this.#links.delete(link);
      this.#user.links.delete(link.id);
      this.#user.count("m3ua.linkClosed");
      const closing = link.close().then(() => void this.#closing.delete(closing));
      this.#closing.add(closing);
    } else if (state === "active" && before !== "active" && this.#settings.peer?.trafficMode === "override") {
      for (const other of this.#links.keys()) if (other !== link) other.override();
    }
    this.#fault = link.fault;
    const states = [...this.#links.values()];
    const best = BEST_LINK.find((each) => states.includes(each)) ?? "down";
    if (best !== this.#state) this.#since = new Date().toISOString();
    this.#state = best;
    this.#report();
    this.#events.emit("change");
  }

  #report(): void {
    const status = this.status();
    const news = JSON.stringify([status.state, status.fault, status.paths]);
    if (news !== this.#reported) this.#user.changed(status);
    this.#reported = news;
  }
}

/** Each attempt leads with another address, so that one dead path does not keep the link down. */
function turned({ addresses, port }: Endpoint, attempt: number): Endpoint {
  const first = attempt % addresses.length;
  return { addresses: [...addresses.slice(first), ...addresses.slice(0, first)], port };
}

async function withinConnectTime<T>(stop: AbortSignal, attempt: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(new Error(`no answer within ${CONNECT_TIME / 1000} s`)), CONNECT_TIME);
  const signal = AbortSignal.any([timeout.signal, stop]);
  try {
    signal.throwIfAborted();
    return await attempt(signal);
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    clearTimeout(timer);
  }
}
