// M3UA's transport on one-to-one SCTP sockets (RFC 6458 4).
import { isIP, isIPv6 } from "node:net";
import { constants } from "node:os";
import type { SctpConfig } from "../config/signalling.ts";
import { type Endpoint, MAX_ASSOCIATIONS, type Transport } from "../transport.ts";
import { type Addon, loadAddon, type Socket, watchers } from "./addon.ts";
import { SctpAssociation } from "./association.ts";

/** Linux's ESOCKTNOSUPPORT, which Node does not name. */
const SOCKET_TYPE_NOT_SUPPORTED = 94;

/** Throws, and says what to install, if this machine has no SCTP. */
export function sctp(settings: SctpConfig): Transport {
  const addon = loadAddon();
  requireKernel(addon, settings);

  /** Opens a socket, and closes it again if `prepare` fails. */
  function bound(local: Endpoint, remote: string[], prepare: (socket: Socket) => void): [Socket, number] {
    const all = [...local.addresses, ...remote];
    const name = all.find((address) => !isIP(address));
    if (name !== undefined) throw new Error(`SCTP takes IP addresses, and "${name}" is not one`);
    const ipv6 = all.some(isIPv6);
    const socket = addon.open(ipv6, settings);
    try {
      const port = addon.bind(socket, local.addresses.length ? local.addresses : [ipv6 ? "::" : "0.0.0.0"], local.port);
      prepare(socket);
      return [socket, port];
    } catch (error) {
      addon.close(socket);
      throw error;
    }
  }

  return {
    async listen(local, accept, refused) {
      const [socket, port] = bound(local, [], addon.listen);
      const watcher = (): void => {
        try {
          for (let next = addon.accept(socket); next; next = addon.accept(socket)) {
            const association = new SctpAssociation(addon, next);
            association.up.then(() => accept(association), refused);
            if (watchers.size > MAX_ASSOCIATIONS) association.close();
          }
        } catch {
          refused();
        }
      };
      watchers.add(watcher);
      const close = async (): Promise<void> => {
        if (watchers.delete(watcher)) addon.close(socket);
      };
      return { port, close };
    },

    async connect({ addresses, port }, local, signal) {
      signal.throwIfAborted();
      const [socket] = bound(local, addresses, (opened) => addon.connect(opened, addresses, port));
      const association = new SctpAssociation(addon, socket);
      const giveUp = (): void => void association.close();
      signal.addEventListener("abort", giveUp);
      await association.up.finally(() => signal.removeEventListener("abort", giveUp));
      return association;
    },
  };
}

function requireKernel(addon: Addon, settings: SctpConfig): void {
  try {
    addon.close(addon.open(false, settings));
  } catch (cause) {
    const { errno = 0 } = cause as NodeJS.ErrnoException;
    if (![constants.errno.EPROTONOSUPPORT, SOCKET_TYPE_NOT_SUPPORTED].includes(errno)) throw cause;
    throw new Error(
      'This kernel has no SCTP. Run "modprobe sctp" on the host; Amazon Linux and Red Hat keep the module in the ' +
        "package kernel-modules-extra.",
      { cause },
    );
  }
}
