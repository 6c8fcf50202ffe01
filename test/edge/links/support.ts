import { once } from "node:events";
import { connect, createServer } from "node:net";
import { expect, onTestFinished, vi } from "vitest";
import { parseSignallingConfig } from "../../../edge/config/signalling.ts";
import { Network } from "../../../edge/links/network.ts";
import { originOf } from "../../../layers/platform/global-titles.ts";
import { decodeM3ua, encodeM3ua } from "../../../layers/ss7/m3ua/message.ts";
import { addressOf } from "../../../layers/ss7/sccp/address.ts";
import { decodeSccp, encodeSccp } from "../../../layers/ss7/sccp/message.ts";

export const host = "127.0.0.1";
export const SCF = addressOf("+999000001", 146);
export const MSC = addressOf("+9990000020", 146);
/** From the network under test, at point code 1, to its peer at 2. */
export const ROUTE = { local: SCF, remote: MSC, opc: 1, dpc: 2, networkIndicator: 2, sls: 5 };
/** The route of a dialogue that we begin, as the platform makes it. */
export const originate = (local, remote) => ({ ...originOf("+999000001"), local, remote });

/** Items in order, for a test to wait on. */
function queue() {
  const items = [];
  const waiting = [];
  return {
    items,
    push: (item) => (waiting.length ? waiting.shift()(item) : items.push(item)),
    next: () => (items.length ? Promise.resolve(items.shift()) : new Promise((resolve) => waiting.push(resolve))),
  };
}

export function network(options = {}) {
  const [messages, returns, counts] = [queue(), queue(), []];
  const subject = new Network({
    subsystems: [146],
    onMessage: (data, route) => messages.push({ data, route }),
    onReturn: (data, route, cause) => returns.push({ data, route, cause }),
    count: (event) => counts.push(event),
    ...options,
  });
  onTestFinished(() => subject.close());
  return { subject, messages, returns, counts };
}

export const udt = (fields = {}) => ({
  type: "UDT",
  protocolClass: 1,
  returnOnError: true,
  called: SCF,
  calling: MSC,
  data: Buffer.from("hello"),
  ...fields,
});

/** DATA from the peer, around an SCCP message or raw bytes. */
export function data(sccp, { opc = 2, serviceIndicator = 3, ...fields } = {}) {
  const label = { opc, dpc: 1, serviceIndicator, networkIndicator: 2, messagePriority: 0, sls: 5 };
  return { type: "DATA", ...fields, protocolData: { ...label, data: Buffer.isBuffer(sccp) ? sccp : encodeSccp(sccp) } };
}

export const sccpOf = (message) => decodeSccp(message.protocolData.data);

/** The far end of a link, on a bare socket. */
function peer(socket) {
  const arrivals = queue();
  const wire = [];
  let rest = Buffer.alloc(0);
  socket.on("error", () => {});
  socket.on("data", (chunk) => {
    rest = Buffer.concat([rest, chunk]);
    while (rest.length >= 8 && rest.length >= rest.readUInt32BE(4)) {
      wire.push(rest.subarray(0, rest.readUInt32BE(4)));
      arrivals.push(decodeM3ua(wire.at(-1)));
      rest = rest.subarray(wire.at(-1).length);
    }
  });
  onTestFinished(() => void socket.destroy());
  const send = (...messages) =>
    socket.write(Buffer.concat(messages.map((one) => (Buffer.isBuffer(one) ? one : encodeM3ua(one)))));
  return {
    socket,
    wire,
    send,
    next: arrivals.next,
    closed: new Promise((resolve) => socket.once("close", resolve)),
    /** Sends the messages and a heartbeat, and gives all that arrives before its ack. */
    async exchange(...messages) {
      send(...messages, { type: "BEAT" });
      const answers = [];
      for (let next = await arrivals.next(); next.type !== "BEAT_ACK"; next = await arrivals.next()) answers.push(next);
      return answers;
    },
  };
}

export const dial = (port, localAddress) => peer(connect({ host, port, localAddress, noDelay: true }));

export async function activePeer(port, routingContext, localAddress) {
  const asp = dial(port, localAddress);
  await asp.exchange({ type: "ASPUP" }, { type: "ASPAC", routingContext });
  return asp;
}

/** A bare server for the network to connect to. */
export async function gateway() {
  const peers = queue();
  const server = createServer({ noDelay: true }, (socket) => peers.push(socket));
  await once(server.listen(0, host), "listening");
  onTestFinished(() => void server.close());
  return { server, port: server.address().port, accept: async () => peer(await peers.next()) };
}

export async function connectToGateway(subject, routingContext) {
  const { port, accept } = await gateway();
  const connected = subject.connect({ host, port, routingContext });
  const stp = await accept();
  await stp.exchange({ type: "ASPUP_ACK" }, { type: "ASPAC_ACK" });
  await connected;
  return stp;
}

export async function listening(options) {
  const node = network(options);
  return { ...node, port: await node.subject.listen({ host, port: 0 }) };
}

/** We are point code 1, and by default each peer leads to point code 2 and the MSC's title. */
export function configOf(peers, fields = {}) {
  const usual = { addresses: [host], transport: "tcp", pointCodes: [2], globalTitlePrefixes: ["+999"] };
  return parseSignallingConfig({
    pointCode: 1,
    globalTitles: { gsmScf: "+999000001" },
    heartbeatInterval: 0,
    peers: peers.map((peer, index) => ({ name: `peer${index}`, ...usual, ...peer })),
    ...fields,
  });
}

/** A configured network that has connected to one bare gateway for each peer, and has been told nothing yet. */
export async function dialling(peers, fields, options) {
  const gateways = await Promise.all(peers.map(gateway));
  const node = network(options);
  await node.subject.start(
    configOf(
      peers.map((peer, index) => ({ port: gateways[index].port, ...peer })),
      fields,
    ),
    [host],
  );
  return { ...node, gateways, stps: await Promise.all(gateways.map(({ accept }) => accept())) };
}

export const activate = (stp) => stp.exchange({ type: "ASPUP_ACK" }, { type: "ASPAC_ACK" });

export async function withStps(peers, fields, options) {
  const node = await dialling(peers, fields, options);
  await Promise.all(node.stps.map(activate));
  return node;
}

/** A configured network that its peers connect to, as IPSPs. */
export async function called(peers, fields, options) {
  const node = network(options);
  const callers = peers.map((peer) => ({ initiator: "peer", mode: "ipsp", ...peer }));
  const port = await node.subject.start(configOf(callers, { listen: { port: 0, transport: "tcp" }, ...fields }), [
    host,
  ]);
  return { ...node, port };
}

/** Sends a message on `route`, and gives its DATA with the index of the peer that got it, or "none" if it is refused. */
export async function sent(subject, route, peers) {
  if (!subject.send(Buffer.of(1), route)) return { taker: "none" };
  const arrivals = await Promise.all(peers.map((peer) => peer.exchange()));
  expect(arrivals.flat()).toHaveLength(1);
  return { taker: arrivals.findIndex((messages) => messages.length > 0), ...arrivals.flat()[0] };
}

export const taker = async (subject, route, peers) => (await sent(subject, route, peers)).taker;

export const until = (read) => expect.poll(read, { timeout: 30_000 });

/** Only these timers, so that sockets and back-off still run. */
export function fakeTimers(...toFake) {
  vi.useFakeTimers({ toFake });
  onTestFinished(() => void vi.useRealTimers());
}

export const affected = (...pointCodes) => ({
  affectedPointCode: pointCodes.map((pointCode) => ({ mask: 0, pointCode })),
});
