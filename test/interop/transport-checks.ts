// What the SCTP transport must do on either stack. It runs under node:test, so that the guest can run it too.
import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { test } from "node:test";
import { DEFAULT_SCTP } from "../../edge/config/signalling.ts";
import { sctp } from "../../edge/sctp/transport.ts";
import { MAX_BUFFERED } from "../../edge/transport.ts";

/** Two of this machine's addresses. */
const addresses = process.env.SCTP_ADDRESSES.split(",");
const transport = sctp(DEFAULT_SCTP);
const never = new AbortController().signal;

/** An association that keeps all that it is told, once it is started. */
function observed(association) {
  const events = new EventEmitter();
  const seen = { message: [], unsent: [], framingLost: [], closed: [], path: [] };
  const note = (name) => (value) => {
    seen[name].push(value);
    events.emit("news");
  };
  return {
    association,
    seen,
    start: () => association.start(Object.fromEntries(Object.keys(seen).map((name) => [name, note(name)]))),
    async until(name, count = 1) {
      while (seen[name].length < count) await once(events, "news");
    },
  };
}

async function pair(context, local = addresses) {
  const accepted = Promise.withResolvers();
  const listener = await transport.listen({ addresses: local, port: 0 }, accepted.resolve, accepted.reject);
  context.after(listener.close);
  const remote = { addresses: local, port: listener.port };
  const client = observed(await transport.connect(remote, { addresses: local, port: 0 }, never));
  const server = observed(await accepted.promise);
  context.after(() => Promise.all([client.association.close(), server.association.close()]));
  client.start();
  return { client, server };
}

function numbered(number, length) {
  const message = Buffer.alloc(length, "0123456");
  message.writeUInt32BE(number);
  return message;
}

/** Sends until it is refused, and gives the count. */
function fill({ association }) {
  let count = 0;
  while (association.send([numbered(count, 1000)], 3)) count++;
  return count;
}

test("each end learns both of the other's addresses", async (context) => {
  for (const { association } of Object.values(await pair(context))) {
    assert.deepEqual(association.addresses.toSorted(), addresses.toSorted());
  }
});

test("messages keep their bounds, however many reads they take", async (context) => {
  const { client, server } = await pair(context);
  const messages = [8, 2047, 2048, 2049, 8192, 12].map((length, index) => numbered(index, length));
  client.association.send(messages, 1);
  server.start();
  await server.until("message", messages.length);
  assert.deepEqual(server.seen.message, messages);
});

test("a message over the limit ends the association", async (context) => {
  const { client, server } = await pair(context);
  server.start();
  client.association.send([numbered(0, 20_000)]);
  await client.until("closed");
  assert.deepEqual([server.seen.framingLost.length, server.seen.message], [1, []]);
});

test("a peer that does not read fills a bounded buffer, and then gets all that was taken, in order", async (context) => {
  const { client, server } = await pair(context);
  const count = fill(client);
  assert.ok(count >= Math.floor(MAX_BUFFERED / 1000) && count < MAX_BUFFERED / 500, `${count} were taken`);
  server.start();
  await server.until("message", count);
  assert.deepEqual(
    server.seen.message.map((message) => message.readUInt32BE()),
    [...Array(count).keys()],
  );
  assert.ok(client.association.send([numbered(0, 1000)]));
});

test("closing lets what was sent arrive first", async (context) => {
  const { client, server } = await pair(context);
  server.start();
  client.association.send([numbered(1, 100), numbered(2, 100)]);
  const closed = client.association.close();
  assert.equal(client.association.send([numbered(3, 100)]), false);
  await Promise.all([closed, server.until("closed")]);
  assert.deepEqual([server.seen.message.length, client.seen.unsent], [2, []]);
});

test("an abort hands back what had not left, from the stack's queue and from ours", async (context) => {
  const { client, server } = await pair(context);
  const count = fill(client);
  server.association.close();
  await client.until("closed");
  const unsent = client.seen.unsent.map((message) => message.readUInt32BE()).sort((one, other) => one - other);
  assert.ok(unsent.length > MAX_BUFFERED / 1000 + 1, `${unsent.length} of ${count} came back`);
  // libusrsctp tells only of as many as its receive buffer holds.
  const certain = process.env.CARAVAN_SCTP_ADDON ? Math.floor(MAX_BUFFERED / 1000) : unsent.length;
  assert.deepEqual(unsent.slice(-certain), [...Array(count).keys()].slice(-certain));
});

test("an attempt on a port where nothing listens ends", async () => {
  // The kernel refuses at once. libusrsctp stays silent, until the signal gives up.
  const attempt = transport.connect({ addresses, port: 9 }, { addresses, port: 0 }, AbortSignal.timeout(1000));
  await assert.rejects(attempt, /Connection refused|could not be opened/);
});

test("an address that is not ours, or not an address, is an error that says so", async () => {
  const listen = (address) => transport.listen({ addresses: [address], port: 0 }, assert.fail, assert.fail);
  await assert.rejects(listen("203.0.113.9"), /SCTP bind: Cannot assign requested address/);
  await assert.rejects(listen("localhost"), /SCTP takes IP addresses, and "localhost" is not one/);
});
