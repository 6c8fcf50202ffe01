// The real edge, handlers and store on a virtual clock, with no sockets.
import { setImmediate as turn } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { FallbackConfig } from "../../edge/config/fallback.ts";
import { replaySpool } from "../../edge/fallback/replay.ts";
import { Spool } from "../../edge/fallback/spool.ts";
import { Standby } from "../../edge/fallback/standby.ts";
import { Edge } from "../../edge/inbound/edge.ts";
import { Counters } from "../../edge/observing/counters.ts";
import { createStreamHandler } from "../../functions/stream/handler.ts";
import { formatMoney, parseMoney } from "../../layers/charging/money.ts";
import { availableIn, getAccount, newAccount, reservedIn } from "../../layers/platform/accounts/account.ts";
import { adjust } from "../../layers/platform/accounts/adjustments.ts";
import { readLedger } from "../../layers/platform/accounts/ledger.ts";
import { advance } from "../../layers/platform/dialogues/advance.ts";
import { readRecords } from "../../layers/platform/dialogues/records.ts";
import { settle } from "../../layers/platform/follow-up/settle.ts";
import { accountKey, subscriberKey } from "../../layers/platform/keys.ts";
import { createPlatform } from "../../layers/platform/platform.ts";
import { SqliteStore } from "../../layers/platform/store/sqlite.ts";
import { putTariff } from "../../layers/platform/tariffs/changes.ts";
import { decodeTcap, encodeTcap } from "../../layers/ss7/tcap/message.ts";
import { LocalStream } from "../../local/stream.ts";
import { BASIC, CONTEXTS, IMSI, initialDP, MSISDN, MscDialogue, ROUTE } from "./cap.ts";
import { virtualClock } from "./virtual-clock.ts";

export async function createRig({
  tariff = BASIC,
  service = { type: "prepaid" },
  credit = "10.00",
  at = "2026-01-14T12:00:00Z",
  defaultContext,
  fallback,
  /** More of the options of `Edge`. */
  edge = {},
} = {}) {
  const store = new SqliteStore(":memory:");
  const clock = virtualClock(at, () => rig.settled());
  const platform = createPlatform(store, { now: clock.now, edges: { tell } });
  const disk = new SqliteStore(":memory:");
  const stream = new LocalStream(
    store,
    "settlement",
    createStreamHandler((item) => settle(platform, item)),
  );
  const { count, totals } = new Counters();
  let calls = 0;
  async function tell(notice) {
    rig.edge.dialogues.told(notice);
    return true;
  }

  const rig = {
    store,
    clock,
    platform,
    counters: totals,
    linkUp: true,
    /** What the edge has sent and no test has taken. */
    sent: [],
    /** Every message, in both directions. */
    wire: [],
    signal: (move) => advance(platform, JSON.parse(JSON.stringify(move))),

    async restart(downFor = 0, recover = true) {
      await rig.edge?.dialogues.close();
      clock.skip(downFor);
      const send = (data, route) =>
        rig.linkUp && rig.sent.push(data) > 0 && rig.wire.push({ data, ours: true, route }) > 0;
      const config = fallback && FallbackConfig.parse(fallback);
      rig.spool = config && (await Spool.open(disk, config.spoolEntries));
      const standby = config && new Standby({ config, spool: rig.spool, clock, send, count });
      rig.edge = new Edge({
        platform,
        clock,
        signal: (move) => rig.signal(move),
        send,
        count,
        defaultContext,
        standby,
        ...edge,
      });
      if (recover) await rig.edge.dialogues.recover();
    },
    async replay() {
      await replaySpool(platform, rig.spool, edge.screening);
      await rig.settled();
    },
    async settled() {
      await rig.edge.dialogues.idle();
      await turn();
      await rig.edge.dialogues.idle();
    },
    take: (context) => rig.sent.splice(0).map((data) => decodeTcap(data, context)),
    async inject(message, context, route = ROUTE) {
      const data = Buffer.isBuffer(message) ? message : encodeTcap(message);
      rig.wire.push({ data, ours: false });
      rig.edge.onMessage(data, route);
      await rig.settled();
      return rig.take(context);
    },

    /** Each of a call's methods resolves to the one message that answers it, if any. */
    call(phase = 2) {
      const dialogue = new MscDialogue((++calls).toString(16).padStart(4, "0"), CONTEXTS[phase]);
      const only = (answers) => {
        if (answers.length > 1) throw new Error(`${answers.length} answers: ${JSON.stringify(answers)}`);
        dialogue.dtid ??= answers[0]?.otid;
        return answers[0];
      };
      const send = async (...message) => only(await rig.inject(dialogue.message(...message), dialogue.context));
      return {
        dialogue,
        send,
        begin: (fields) => send("begin", [initialDP(fields)]),
        continue: (...parts) => send("continue", parts),
        end: (...parts) => send("end", parts),
        async wait(seconds) {
          await clock.run(Math.round(seconds * 1000));
          return only(rig.take(dialogue.context));
        },
      };
    },

    topUp: (amount, id = amount) =>
      adjust(platform, id, { imsi: IMSI, type: "topUp", amount: parseMoney(amount), reference: id }),
    /** Available, then reserved. */
    async balance() {
      const { value } = await getAccount(platform, IMSI);
      return [formatMoney(availableIn(value)), formatMoney(reservedIn(value))];
    },
    followUp: () => stream.wake(),
    async records() {
      await stream.wake();
      return (await readRecords(platform, { limit: 1000 })).records.map(({ summary }) => summary);
    },
    /** Oldest first, as "type amount balance". */
    async ledger() {
      await stream.wake();
      const { entries } = await readLedger(platform, IMSI, 1000);
      return entries
        .reverse()
        .map(({ type, amount, balance }) => `${type} ${formatMoney(amount)} ${formatMoney(balance)}`);
    },
  };

  await putTariff(platform, "basic", tariff);
  await platform.catalogue.put("service", 1, service);
  await store.put({ ...accountKey(IMSI), version: 1, value: newAccount(IMSI, tariff.currency) });
  await store.put({ ...subscriberKey(IMSI), version: 1, value: { imsi: IMSI, msisdn: MSISDN, tariff: "basic" } });
  if (parseMoney(credit)) await rig.topUp(credit);
  await rig.restart();
  onTestFinished(async () => {
    await rig.edge.dialogues.close();
    await stream.close();
    store.close();
  });
  return rig;
}
