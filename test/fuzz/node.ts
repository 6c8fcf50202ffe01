// A real link, SCCP, screening, edge, state machines and store, on a virtual clock and with no socket.
import { setImmediate as turn } from "node:timers/promises";
import { parseSignallingConfig } from "../../edge/config/signalling.ts";
import { Edge } from "../../edge/inbound/edge.ts";
import { Link } from "../../edge/links/link.ts";
import { ConfiguredRouter } from "../../edge/links/routing.ts";
import { Sccp } from "../../edge/links/sccp.ts";
import { Tracer } from "../../edge/observing/tracer.ts";
import { Shedding } from "../../edge/overload/shedding.ts";
import { Screening } from "../../edge/screening/sccp.ts";
import { TcapScreening } from "../../edge/screening/tcap.ts";
import { RIGHTS } from "../../layers/camel/subscription/map.ts";
import { parseMoney } from "../../layers/charging/money.ts";
import { getAccount } from "../../layers/platform/accounts/account.ts";
import { adjust } from "../../layers/platform/accounts/adjustments.ts";
import { advance } from "../../layers/platform/dialogues/advance.ts";
import { settle } from "../../layers/platform/follow-up/settle.ts";
import { logger } from "../../layers/platform/logger.ts";
import { SERVED_CONTEXTS } from "../../layers/platform/machines.ts";
import { createPlatform } from "../../layers/platform/platform.ts";
import { SqliteStore } from "../../layers/platform/store/sqlite.ts";
import { putSubscriber } from "../../layers/platform/subscribers/subscribers.ts";
import { putTariff } from "../../layers/platform/tariffs/changes.ts";
import { newExchange } from "../../layers/ss7/m3ua/exchange.ts";
import { encodeM3ua } from "../../layers/ss7/m3ua/message.ts";
import { BASIC, IMSI, MSISDN } from "../support/cap.ts";
import { DATA } from "../support/gprs.ts";
import { SMS_TARIFF } from "../support/sms.ts";
import { virtualClock } from "../support/virtual-clock.ts";
import { MSC } from "./seeds.ts";

const TITLE = `+${MSC.globalTitle.digits}`;
const CONFIG = parseSignallingConfig({
  pointCode: 1,
  globalTitles: { gsmScf: "+999000001" },
  peers: [
    { name: "stp", addresses: ["127.0.0.1"], pointCodes: [2], globalTitlePrefixes: ["+"], contexts: SERVED_CONTEXTS },
  ],
  networks: [{ name: "home", globalTitlePrefixes: ["+99901"], imsiPrefixes: ["00101"] }],
});

/** `fail` is told of every error that the edge would only have logged. */
export async function startNode(random, fail) {
  logger.error = logger.warn = (message, { error } = {}) => fail(error ?? new Error(message));
  const store = new SqliteStore(":memory:");
  const clock = virtualClock("2026-01-14T12:00:00Z", () => node.settled());
  const tell = async (notice) => !edge.dialogues.told(notice);
  const platform = createPlatform(store, { now: clock.now, edges: { tell }, alone: true });
  const count = () => {};
  const links = new Map();
  const sccp = new Sccp(
    {
      onMessage: (data, route) => edge.onMessage(data, route),
      onReturn: (data, route, cause) => edge.onReturn(data, cause, route),
      onFailure: fail,
      count,
    },
    {
      pointCode: 1,
      networkIndicator: 2,
      subsystems: new Set([146, 6, 7, 147, 149]),
      globalTitles: ["+999000001"],
      router: new ConfiguredRouter(CONFIG, links),
      screening: new Screening(CONFIG),
      refuse: count,
    },
  );
  const tracer = new Tracer(clock, "itu");
  tracer.start({ id: "fuzz", imsis: [IMSI], until: Infinity });
  const handling = random.pick(["abort", "release", "continue"]);
  const shedding = new Shedding({
    handling,
    gsmScf: "+999000001",
    edges: 1,
    emergencyNumbers: () => [],
    now: clock.now,
    count,
  });
  const edge = new Edge({
    platform,
    clock,
    count,
    signal: (move) => advance(platform, JSON.parse(JSON.stringify(move))),
    send: (data, route) => node.sent.push(data) > 0 && sccp.send(data, route),
    screening: new TcapScreening(CONFIG, count),
    shed: (begin, route) => (random.below(10) ? undefined : shedding.answer(begin, route)),
    onArrival: (data, route) => tracer.onMessage("in", data, route),
    onStep: (view) => tracer.onStep(view),
  });

  let link: Link;
  const node = {
    platform,
    /** TCAP messages. */
    sent: [],
    /** An M3UA message comes. A link that an earlier one took out of service is replaced first. */
    async receive(bytes) {
      if (link?.routeTo(2) !== "available") {
        await link?.close();
        const association = { addresses: ["127.0.0.1"], start() {}, send: () => true, close: async () => {} };
        const settings = { exchange: newExchange("asp", { pointCode: 1 }), variant: "itu", peer: CONFIG.peers[0] };
        link = new Link(association, settings, {
          indication: (...given) => sccp.indication(...given),
          changed() {},
          count,
        });
        links.clear();
        links.set(link.id, link);
        for (const type of ["ASPUP_ACK", "ASPAC_ACK"]) link.message(encodeM3ua({ type }));
      }
      if (bytes) link.message(bytes);
      await node.settled();
    },
    async settled() {
      await edge.dialogues.idle();
      await turn();
      await edge.dialogues.idle();
    },
    wait: (seconds) => clock.run(seconds * 1000),
    /** Lets every timer run out and every change be followed up. Resolves to what is left that should not be. */
    async finish() {
      await node.receive();
      for (let days = 0; days < 8 && edge.dialogues.size; days++) await clock.run(86_400_000);
      for (;;) {
        const changes = await store.changes("settlement", 500);
        if (!changes.length) break;
        await Promise.all(
          changes.map((change) => settle(platform, { ...change, value: JSON.parse(change.value) }).catch(fail)),
        );
        await store.acknowledge(changes.map(({ sequence }) => sequence));
        await node.settled();
        await clock.run(600_000);
      }
      const { balance, reservations } = (await getAccount(platform, IMSI)).value;
      const left = {
        dialogues: edge.dialogues.size,
        reservations: Object.keys(reservations).length,
        debt: +(balance < 0),
      };
      await Promise.all([edge.dialogues.close(), link.close(), sccp.close()]);
      store.close();
      return left;
    },
  };

  await putTariff(platform, "basic", { ...BASIC, ...SMS_TARIFF, ...DATA });
  await platform.catalogue.put("service", 1, { type: "prepaid" });
  await platform.catalogue.put("map", "settings", {
    gsmScfs: [{ address: "+99912345", callingTitles: [TITLE], rights: [...RIGHTS] }],
    roamingNumbers: { first: "+999019000", count: 100 },
  });
  await putSubscriber(platform, { imsi: IMSI, msisdn: MSISDN, tariff: "basic" });
  await adjust(platform, "1", { imsi: IMSI, type: "topUp", amount: parseMoney("500.00"), reference: "1" });
  return node;
}
