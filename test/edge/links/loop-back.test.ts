import { expect, test } from "vitest";
import { addressOf } from "../../../layers/ss7/sccp/address.ts";
import { activePeer, data, listening, MSC, network, originate, SCF, taker, udt, withStps } from "./support.ts";

const globalTitles = ["+999000001", "+9990000020"];
const hello = Buffer.from("hello");

test("a message to one of our titles comes back later, and so does its answer", async () => {
  const { subject, messages } = network({ globalTitles });
  expect(subject.send(hello, originate(MSC, SCF))).toBe(true);
  expect(messages.items).toEqual([]);
  const { route } = await messages.next();
  expect(route).toMatchObject({ local: SCF, remote: MSC, peer: "self" });
  expect(subject.peerOf(route)).toBeUndefined();

  subject.send(Buffer.of(1), route);
  subject.send(Buffer.of(2), route);
  expect([await messages.next(), await messages.next()]).toMatchObject([
    { data: Buffer.of(1), route: { local: MSC, remote: SCF, peer: "self" } },
    { data: Buffer.of(2) },
  ]);
});

test("one for a subsystem that we do not serve is returned", async () => {
  const { subject, returns } = network({ globalTitles });
  subject.send(hello, originate(MSC, addressOf("+999000001", 9)));
  expect(await returns.next()).toMatchObject({ data: hello, route: { local: MSC }, cause: "unequippedUser" });
});

test("a loopback peer that uses one of our titles still gets its answer", async () => {
  const { subject, port, messages } = await listening({ globalTitles });
  const simulator = await activePeer(port);
  simulator.send(data(udt()));
  expect(await taker(subject, (await messages.next()).route, [simulator])).toBe(0);
});

test("a configuration's titles replace the others", async () => {
  const { subject, stps, messages } = await withStps([{}], {}, { globalTitles });
  expect(await taker(subject, originate(SCF, MSC), stps)).toBe(0);
  subject.send(hello, originate(MSC, SCF));
  expect((await messages.next()).route.peer).toBe("self");
});

test("what waits is bounded in size and in number", () => {
  const { subject, counts } = network({ globalTitles, onMessage() {} });
  const route = originate(MSC, SCF);
  expect(subject.send(Buffer.alloc(3953), route)).toBe(false);
  const taken = Array.from({ length: 10_001 }, () => subject.send(hello, route)).filter(Boolean);
  expect([taken.length, counts]).toEqual([10_000, ["sccp.unencodable", "sccp.loopRefused"]]);
});
