// As an ASP of several STPs.
import { once } from "node:events";
import { expect, test, vi } from "vitest";
import {
  activate,
  affected,
  data,
  dialling,
  fakeTimers,
  host,
  MSC,
  ROUTE,
  SCF,
  sent,
  taker,
  udt,
  until,
  withStps,
} from "./support.ts";

const takers = async (subject, stps, route = ROUTE) => [
  await taker(subject, { ...route, sls: 0 }, stps),
  await taker(subject, { ...route, sls: 1 }, stps),
];

test("comes up on the agreed terms, audits its routes, and names the peer in each route", async () => {
  const terms = { name: "stp-a", routingContext: 7, networkAppearance: 4, aspIdentifier: 9, trafficMode: "loadshare" };
  const { subject, stps, messages } = await dialling([{ ...terms, pointCodes: [2, "0-1-0"] }]);
  expect(subject.status()).toMatchObject([{ peer: "stp-a", up: false }]);
  expect(await activate(stps[0])).toEqual([
    { type: "ASPUP", aspIdentifier: 9 },
    { type: "ASPAC", trafficModeType: "loadshare", routingContext: [7] },
    { type: "DAUD", networkAppearance: 4, routingContext: [7], ...affected(2, 8) },
  ]);
  expect(subject.status()).toMatchObject([
    { up: true, state: "active", paths: { [host]: true }, routes: { 2: "available", 8: "available" } },
  ]);

  stps[0].send(data(udt()));
  const { route } = await messages.next();
  expect([route.peer, subject.peerOf(route).routingContext]).toEqual(["stp-a", 7]);
  expect(await sent(subject, route, stps)).toMatchObject({ networkAppearance: 4, routingContext: [7] });
});

test("equal peers share by SLS, and a lower priority waits until they are gone", async () => {
  const { subject, stps } = await withStps([{}, {}, { priority: 1 }]);
  expect((await takers(subject, stps)).sort()).toEqual([0, 1]);
  for (const stp of stps.slice(0, 2)) await stp.exchange({ type: "DUNA", ...affected(2) });
  expect(await takers(subject, stps)).toEqual([2, 2]);
});

test("one STP says DUNA while its mate still has the route, and a link that never came up is not used", async () => {
  const { subject, stps } = await dialling([{}, {}, {}]);
  await Promise.all([activate(stps[0]), activate(stps[1]), stps[2].exchange({ type: "ASPUP_ACK" })]);
  const up = stps.slice(0, 2);
  await stps[0].exchange({ type: "DUNA", ...affected(2) });
  expect(await takers(subject, up, { ...ROUTE, peer: "peer0" })).toEqual([1, 1]);
  expect(subject.status().map(({ routes }) => routes[2])).toEqual(["unavailable", "available", "unavailable"]);
  await stps[1].exchange({ type: "DUNA", ...affected(2) });
  expect(await takers(subject, up)).toEqual(["none", "none"]);
  await stps[0].exchange({ type: "DAVA", ...affected(2) });
  expect(await takers(subject, up)).toEqual([0, 0]);
});

test.each([
  ["SCON", { type: "SCON", congestionLevel: 0 }],
  ["DRST", { type: "DAVA" }],
])("after %s a route is the last resort, until that is lifted", async (type, lifting) => {
  const { subject, stps } = await withStps([{}, { priority: 1 }]);
  await stps[0].exchange({ type, ...affected(2) });
  expect(await takers(subject, stps)).toEqual([1, 1]);
  await stps[1].exchange({ type: "DUNA", ...affected(2) });
  expect(await takers(subject, stps)).toEqual([0, 0]);
  await stps[1].exchange({ type: "DAVA", ...affected(2) });
  await stps[0].exchange({ ...lifting, ...affected(2) });
  expect(await takers(subject, stps)).toEqual([0, 0]);
});

test("doubtful routes are audited every ten seconds, and congestion lapses unless it is renewed", async () => {
  fakeTimers("setInterval", "clearInterval");
  const { subject, stps } = await withStps([{ pointCodes: [2, 3, 4] }]);
  await stps[0].exchange({ type: "DUNA", ...affected(2) }, { type: "SCON", ...affected(3) });
  vi.advanceTimersByTime(10_000);
  expect(await stps[0].exchange()).toEqual([{ type: "DAUD", ...affected(2, 3) }]);
  expect(subject.status()[0].routes).toEqual({ 2: "unavailable", 3: "available", 4: "available" });
});

test("an audit learns that only our own point code is behind us", async () => {
  const { stps } = await withStps([{}]);
  expect(await stps[0].exchange({ type: "DAUD", ...affected(1, 5) })).toEqual([
    { type: "DAVA", ...affected(1) },
    { type: "DUNA", ...affected(5) },
  ]);
});

test("one of several links goes down under traffic: the rest moves over, and what had not left is returned", async () => {
  const { subject, stps, returns } = await withStps([{}, {}]);
  const route = { ...ROUTE, peer: "peer0" };
  // The first STP stops reading, until both the socket's buffers and our own are full.
  stps[0].socket.pause();
  for (let count = 1; subject.send(Buffer.alloc(200, "early"), route); count++) {
    if (count % 1000 === 0) await new Promise(setImmediate);
  }
  stps[0].socket.resetAndDestroy();
  expect(await returns.next()).toMatchObject({
    data: Buffer.alloc(200, "early"),
    route: { local: SCF, remote: MSC, peer: "peer0" },
    cause: "mtpFailure",
  });
  await until(() => subject.status()[0].up).toBe(false);
  expect(await taker(subject, route, [stps[1]])).toBe(0);
});

test("reconnects after a crash, and carries on when the STP sends ERR 0x06 before ASPUP-ACK", async () => {
  const { subject, stps, gateways, messages } = await withStps([{}]);
  stps[0].send(data(udt()));
  const { route } = await messages.next();
  stps[0].socket.resetAndDestroy();
  const again = await gateways[0].accept();
  await again.exchange({ type: "ERR", errorCode: 0x06 }, { type: "ASPUP_ACK" }, { type: "ASPAC_ACK" });
  expect(subject.status()).toMatchObject([{ up: true, fault: undefined }]);
  expect(await taker(subject, route, [again])).toBe(0);
});

test("keeps trying a peer that is not there, and says why it is down", async () => {
  const log = vi.fn();
  const { subject, stps, gateways, counts } = await withStps([{}], {}, { log });
  const [{ server, port, accept }] = gateways;
  server.close();
  stps[0].socket.destroy();
  await until(() => counts.filter((event) => event === "m3ua.connectFailed").length).toBeGreaterThan(1);
  expect(subject.status()).toMatchObject([{ state: "down", fault: expect.stringContaining("ECONNREFUSED") }]);
  expect(log.mock.calls.filter(([, { fault }]) => fault?.includes("ECONNREFUSED"))).toHaveLength(1);
  await once(server.listen(port, host), "listening");
  await activate(await accept());
  expect(subject.status()[0].up).toBe(true);
});

test("a refused ASPAC shows in the status, and is sent again after T(ack)", async () => {
  fakeTimers("setTimeout", "clearTimeout");
  const { subject, stps } = await dialling([{ routingContext: 7 }]);
  await stps[0].exchange({ type: "ASPUP_ACK" }, { type: "ERR", errorCode: "invalidRoutingContext" });
  expect(subject.status()).toMatchObject([{ state: "inactive", fault: "the peer answered ERR invalidRoutingContext" }]);
  vi.advanceTimersByTime(2000);
  expect(await stps[0].next()).toEqual({ type: "ASPAC", routingContext: [7] });
});

test("a link that is silent for two heartbeats is closed and opened again", async () => {
  fakeTimers("setInterval", "clearInterval");
  const { stps, gateways, counts } = await withStps([{}], { heartbeatInterval: 1000 });
  vi.advanceTimersByTime(2000);
  expect(await stps[0].exchange({ type: "BEAT_ACK" })).toEqual([{ type: "BEAT" }, { type: "BEAT" }]);
  vi.advanceTimersByTime(2000);
  expect(counts).not.toContain("m3ua.heartbeatLost");
  vi.advanceTimersByTime(1000);
  expect(counts).toContain("m3ua.heartbeatLost");
  expect(await (await gateways[0].accept()).next()).toEqual({ type: "ASPUP" });
});

test("in override mode it stands by for its sibling, and takes over when that fails", async () => {
  const { subject, stps } = await withStps([{ trafficMode: "override" }]);
  await stps[0].exchange({ type: "NTFY", status: "alternateAspActive" });
  expect([subject.status()[0].state, subject.send(Buffer.of(1), ROUTE)]).toEqual(["standby", false]);
  expect(await stps[0].exchange({ type: "NTFY", status: "asPending" })).toEqual([
    { type: "ASPAC", trafficModeType: "override" },
  ]);
});

test("draining sends ASPIA to each peer, takes traffic until the ack, and stays out", async () => {
  const { subject, stps, messages, counts } = await withStps([{ routingContext: 7 }, {}]);
  const drained = subject.drain();
  expect([await stps[0].next(), await stps[1].next()]).toEqual([
    { type: "ASPIA", routingContext: [7] },
    { type: "ASPIA" },
  ]);
  const pending = { type: "NTFY", status: "asPending" };
  for (const stp of stps) expect(await stp.exchange(data(udt()), { type: "ASPIA_ACK" }, pending)).toEqual([]);
  await drained;
  expect([messages.items.length, subject.status().map(({ state }) => state)]).toEqual([2, ["inactive", "inactive"]]);
  expect(counts).not.toContain("m3ua.drainUnanswered");
});

test("draining does not wait for a silent peer for ever", async () => {
  const { subject, counts } = await withStps([{}]);
  await subject.drain();
  expect(counts).toContain("m3ua.drainUnanswered");
});
