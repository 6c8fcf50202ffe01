// Loads the addon that sctp.c builds, and wakes the sockets when the stack has news.
import { fileURLToPath } from "node:url";
import type { SctpConfig } from "../config/signalling.ts";

export interface Socket {
  readonly opaque: unique symbol;
}

type Notification =
  | { type: "up"; streams: number }
  | { type: "lost" | "restart" | "other" }
  | { type: "pathUp" | "pathDown"; address: string }
  | { type: "unsent"; data: Buffer };

/** A message may come in parts. "end" follows a shutdown, from either side. */
export type Reading = { type: "data"; data: Buffer; last: boolean } | { type: "end" } | Notification;

/** No call blocks. Each throws an error whose `errno` is the system's, or returns undefined where it would wait. */
export interface Addon {
  /** `wake` is called when any socket may have become readable or writable. */
  start(wake: () => void): void;
  open(ipv6: boolean, settings: SctpConfig): Socket;
  /** Returns the port. */
  bind(socket: Socket, addresses: string[], port: number): number;
  listen(socket: Socket): void;
  accept(socket: Socket): Socket | undefined;
  /** An "up" notification or an error follows. */
  connect(socket: Socket, addresses: string[], port: number): void;
  peerAddresses(socket: Socket): string[];
  send(socket: Socket, message: Buffer, stream: number, payloadProtocol: number): true | undefined;
  receive(socket: Socket): Reading | undefined;
  /** Ends the association once all that was sent has been acknowledged. */
  shutdown(socket: Socket): void;
  close(socket: Socket, abort?: boolean): void;
}

/** Each open socket's look at what has happened. */
export const watchers: Set<() => void> = new Set();

/** Only an installed Caravan runs from .js files, and its user has none of the checkout's npm scripts. */
function buildCommand(): string {
  return import.meta.url.endsWith(".js") ? fileURLToPath(new URL("build.sh", import.meta.url)) : "npm run build:sctp";
}

let loaded: Addon | undefined;

export function loadAddon(): Addon {
  if (loaded) return loaded;
  const file = process.env.CARAVAN_SCTP_ADDON || fileURLToPath(new URL("build/kernel.node", import.meta.url));
  const module = { exports: {} as Addon };
  try {
    process.dlopen(module, file);
  } catch (cause) {
    throw new Error(
      `SCTP needs its addon, which did not load (${(cause as Error).message}). On Debian or Ubuntu: ` +
        `"apt-get install gcc libc6-dev libsctp-dev", then "${buildCommand()}".`,
      { cause },
    );
  }
  module.exports.start(() => {
    for (const watcher of watchers) watcher();
  });
  loaded = module.exports;
  return loaded;
}
