// M3UA over TCP: messages back to back.
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import { M3uaError } from "../../layers/ss7/m3ua/codes.ts";
import { Framer } from "../../layers/ss7/m3ua/framer.ts";
import type { Association, Receiver, Transport } from "../transport.ts";
import { LINGER, MAX_ASSOCIATIONS, MAX_BUFFERED } from "../transport.ts";

const SOCKET_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 10_000 };

class TcpAssociation implements Association {
  readonly #socket: Socket;
  readonly #closed: Promise<void>;
  #reading = true;
  #receiver: Receiver | undefined;

  constructor(socket: Socket) {
    this.#socket = socket;
    // "close" follows every error.
    socket.on("error", () => {});
    this.#closed = new Promise((resolve) => socket.once("close", () => resolve()));
  }

  get addresses(): string[] {
    const { remoteAddress } = this.#socket;
    return remoteAddress ? [remoteAddress] : [];
  }

  start(receiver: Receiver): void {
    this.#receiver = receiver;
    const framer = new Framer();
    this.#socket.on("data", (chunk: Buffer) => {
      if (!this.#reading) return;
      try {
        for (const message of framer.push(chunk)) if (this.#reading) receiver.message(message);
      } catch (error) {
        if (!(error instanceof M3uaError)) throw error;
        this.#reading = false;
        receiver.framingLost();
      }
    });
    // A peer that has closed its side may never read what is still buffered.
    this.#socket.once("end", () => this.close());
    this.#closed.then(() => receiver.closed());
  }

  send(messages: Buffer[]): boolean {
    const socket = this.#socket;
    const length = messages.reduce((sum, message) => sum + message.length, socket.writableLength);
    if (!socket.writable || length > MAX_BUFFERED) return false;
    // All that is sent in one tick leaves in one system call.
    if (!socket.writableCorked) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    for (const message of messages) socket.write(message, (error) => error && this.#receiver?.unsent(message));
    return true;
  }

  async close(): Promise<void> {
    this.#reading = false;
    // One that was never started has nothing to deliver.
    if (this.#receiver) this.#socket.end();
    else this.#socket.destroy();
    const linger = setTimeout(() => this.#socket.destroy(), LINGER);
    await this.#closed;
    clearTimeout(linger);
  }
}

export const tcp: Transport = {
  async listen({ addresses, port: wanted }, accept, refused) {
    const servers: Server[] = [];
    const close = async (): Promise<void> => {
      await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
    };
    let port = wanted;
    try {
      for (const host of addresses.length ? addresses : [undefined]) {
        const server = createServer(SOCKET_OPTIONS, (socket) => accept(new TcpAssociation(socket)));
        server.maxConnections = MAX_ASSOCIATIONS;
        await once(server.listen(port, host), "listening");
        servers.push(server.on("drop", refused).on("error", refused));
        port = (server.address() as AddressInfo).port;
      }
    } catch (error) {
      await close();
      throw error;
    }
    return { port, close };
  },

  async connect({ addresses: [host], port }, { addresses: [localAddress], port: localPort }, signal) {
    const socket = connect({ host, port, localAddress, localPort, ...SOCKET_OPTIONS });
    const association = new TcpAssociation(socket);
    try {
      await once(socket, "connect", { signal });
      return association;
    } catch (error) {
      socket.destroy();
      throw error;
    }
  },
};
