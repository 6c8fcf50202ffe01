// As one of two IPSPs. The flows are those of RFC 4666 5.6.
import { describe, expect, test } from "vitest";
import {
  activePeer,
  called,
  configOf,
  data,
  dial,
  dialling,
  host,
  MSC,
  network,
  originate,
  ROUTE,
  SCF,
  sent,
  taker,
  udt,
  until,
} from "./support.ts";

const types = (messages) => messages.map(({ type }) => type).filter((type) => type !== "NTFY");

describe("in a single exchange", () => {
  test("the peer that connects begins, and one ASPAC opens both directions", async () => {
    const { subject, port, messages } = await called([{ routingContext: 7 }]);
    const msc = dial(port);
    expect(await msc.exchange()).toEqual([]);
    expect(types(await msc.exchange({ type: "ASPUP" }, { type: "ASPAC" }, data(udt())))).toEqual([
      "ASPUP_ACK",
      "ASPAC_ACK",
    ]);
    expect(await sent(subject, (await messages.next()).route, [msc])).toMatchObject({ routingContext: [7] });
  });

  test("requests that cross do no harm", async () => {
    const { subject, stps } = await dialling([{ mode: "ipsp" }]);
    const answers = await stps[0].exchange(
      { type: "ASPUP" },
      { type: "ASPUP_ACK" },
      { type: "ASPAC" },
      { type: "ASPAC_ACK" },
    );
    expect(types(answers)).toEqual(["ASPUP", "ASPUP_ACK", "ASPAC", "ASPAC_ACK"]);
    expect(subject.status()[0].up).toBe(true);
  });

  test("the side that did not begin may withdraw, and then refuses to be activated", async () => {
    const { subject, port } = await called([{}]);
    const msc = await activePeer(port);
    const drained = subject.drain();
    expect(await msc.next()).toEqual({ type: "ASPIA" });
    expect(await msc.exchange({ type: "ASPIA_ACK" }, { type: "ASPAC" })).toMatchObject([
      { errorCode: "refusedManagementBlocking" },
    ]);
    await drained;
  });

  test.each([
    ["invalidRoutingContext", { routingContext: [8] }],
    ["unsupportedTrafficModeType", { trafficModeType: "override" }],
  ])("ASPAC on other terms gets %s", async (errorCode, terms) => {
    const { subject, port } = await called([{ routingContext: 7, trafficMode: "loadshare" }]);
    expect((await dial(port).exchange({ type: "ASPUP" }, { type: "ASPAC", ...terms })).at(-1)).toMatchObject({
      errorCode,
    });
    expect(subject.status()[0].up).toBe(false);
  });

  test("a peer's links share its traffic by SLS", async () => {
    const { subject, port } = await called([{ trafficMode: "loadshare" }]);
    const links = [await activePeer(port), await activePeer(port)];
    expect([
      await taker(subject, { ...ROUTE, sls: 0 }, links),
      await taker(subject, { ...ROUTE, sls: 1 }, links),
    ]).toEqual([0, 1]);
  });

  test("in override mode its newest link takes all, and the other is told", async () => {
    const { subject, port } = await called([{ trafficMode: "override" }]);
    const links = [await activePeer(port), await activePeer(port)];
    expect(await links[0].next()).toEqual({ type: "NTFY", status: "alternateAspActive" });
    expect(await taker(subject, { ...ROUTE, sls: 0 }, links)).toBe(1);
  });
});

describe("in a double exchange", () => {
  test("each ASPAC opens the direction towards its sender, with that side's routing context", async () => {
    const { subject, stps, messages } = await dialling([{ mode: "ipsp", exchange: "double", routingContext: 7 }]);
    const [msc] = stps;
    expect(
      await msc.exchange({ type: "ASPUP_ACK" }, { type: "ASPAC_ACK" }, data(udt(), { routingContext: [7] })),
    ).toEqual([{ type: "ASPUP" }, { type: "ASPAC", routingContext: [7] }]);
    const { route } = await messages.next();
    expect(await taker(subject, route, stps)).toBe("none");

    // The second ASPUP is optional.
    expect(types(await msc.exchange({ type: "ASPAC", routingContext: [8] }))).toEqual(["ASPAC_ACK"]);
    expect(await sent(subject, route, stps)).toMatchObject({ routingContext: [8] });

    const drained = subject.drain();
    await msc.exchange({ type: "ASPIA_ACK" });
    await drained;
    expect(await taker(subject, route, stps)).toBe(0);
  });
});

test.each(["single", "double"])("two of our own networks meet in a %s exchange", async (exchange) => {
  const scf = await called([{ exchange }]);
  const msc = network();
  const peer = { mode: "ipsp", exchange, port: scf.port, pointCodes: [1] };
  await msc.subject.start(configOf([peer], { pointCode: 2, globalTitles: { gsmScf: "+9995" } }), [host]);
  await until(() => [scf, msc].map(({ subject }) => subject.status()[0].up)).toEqual([true, true]);
  msc.subject.send(Buffer.of(1), originate(MSC, SCF));
  scf.subject.send(Buffer.of(2), (await scf.messages.next()).route);
  expect((await msc.messages.next()).data).toEqual(Buffer.of(2));
  expect([...scf.counts, ...msc.counts]).toEqual([]);
});
