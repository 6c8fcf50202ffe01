// The real state machine, supervisor and consumer on a virtual clock, with no edge: a test moves dialogues itself.
import { onTestFinished } from "vitest";
import { createSupervisorHandler } from "../../../../functions/supervisor/handler.ts";
import { formatMoney, parseMoney } from "../../../../layers/charging/money.ts";
import { keyOfDialogue } from "../../../../layers/machine/dialogue.ts";
import { availableIn, getAccount, newAccount, reservedIn } from "../../../../layers/platform/accounts/account.ts";
import { adjust } from "../../../../layers/platform/accounts/adjustments.ts";
import { advance } from "../../../../layers/platform/dialogues/advance.ts";
import { mintDialogueId } from "../../../../layers/platform/dialogues/ids.ts";
import { getDialogue, writeOf } from "../../../../layers/platform/dialogues/stored.ts";
import { accountKey, subscriberKey } from "../../../../layers/platform/keys.ts";
import { createPlatform } from "../../../../layers/platform/platform.ts";
import { SqliteStore } from "../../../../layers/platform/store/sqlite.ts";
import { supervise } from "../../../../layers/platform/supervision/consumer.ts";
import { watchKey } from "../../../../layers/platform/supervision/watch.ts";
import { putTariff } from "../../../../layers/platform/tariffs/changes.ts";
import { decodeTcap, encodeTcap } from "../../../../layers/ss7/tcap/message.ts";
import { lambdaContext } from "../../../../local/invoke.ts";
import { RUNNING } from "../../../../local/workflows/executions.ts";
import { Runner } from "../../../../local/workflows/runner.ts";
import { dialogueDefinition } from "../../../../local/workflows/supervision.ts";
import { BASIC, CONTEXTS, event, IMSI, initialDP, MSISDN, MscDialogue, ROUTE } from "../../../support/cap.ts";
import { virtualClock } from "../../../support/virtual-clock.ts";

export async function createRig({ grantSeconds = 180, credit = "10.00" } = {}) {
  const store = new SqliteStore(":memory:");
  const clock = virtualClock("2026-01-14T12:00:00Z", () => rig.settled());
  const start = clock.now();
  const tell = async (notice) => rig.notices.push(notice) < 0;
  const platform = createPlatform(store, { now: clock.now, edges: { tell } });
  const runner = new Runner({
    store,
    clock,
    definition: dialogueDefinition("supervisor"),
    invoke: (_, payload) => rig.invoke(payload),
    random: () => 1,
  });
  const counted = (action) => async (request) => {
    rig.calls.push(action);
    if (rig.throttled) throw Object.assign(new Error("Rate exceeded"), { name: "ThrottlingException" });
    return runner[action](request);
  };
  const workflows = { startExecution: counted("startExecution"), sendTaskSuccess: counted("sendTaskSuccess") };
  const supervised = { ...platform, workflows };
  const handler = createSupervisorHandler(supervised);

  const rig = {
    store,
    clock,
    platform,
    runner,
    /** The Step Functions API calls so far. */
    calls: [],
    notices: [],
    throttled: false,
    /** While set, records stay in the stream. */
    streamPaused: false,
    supervisor: (payload) => handler(payload, lambdaContext("supervisor")),
    invoke: (payload) => rig.supervisor(payload),
    consume: (record) => supervise(supervised, record),
    seconds: (time = clock.now()) => (time - start) / 1000,
    wait: (seconds) => clock.run(seconds * 1000),

    async takeRecords() {
      const changes = await store.changes("supervision", 1000);
      if (changes.length) await store.acknowledge(changes.map(({ sequence }) => sequence));
      return changes.map((change) => ({ ...change, value: JSON.parse(change.value) }));
    },
    async settled() {
      await runner.idle();
      const records = rig.streamPaused ? [] : await rig.takeRecords();
      for (const record of records) await rig.consume(record);
      if (records.length) await rig.settled();
    },

    async call(phase = 2) {
      const id = mintDialogueId(clock.now());
      const msc = new MscDialogue("01", CONTEXTS[phase]);
      const move = async (type, parts) => {
        const message = decodeTcap(encodeTcap(msc.message(type, parts)), msc.context);
        const input = { type: "message", message, route: ROUTE };
        const where = { key: keyOfDialogue(id), dialogueId: id, opens: type === "begin" };
        await advance(platform, { ...where, inputId: crypto.randomUUID(), at: clock.now(), input });
      };
      await move("begin", [initialDP()]);
      msc.dtid = id.slice(-8);
      const call = {
        id,
        /** Leaves the follow-up for later. */
        move: (...parts) => move("continue", parts),
        continue: (...parts) => move("continue", parts).then(rig.settled),
        answer: () => call.continue(event("oAnswer")),
        stored: async () => (await getDialogue(platform, id)).value,
        watch: () => store.get(watchKey(id)),
        /** Writes what no state machine of a call would. */
        async alter(fields) {
          const { version, value } = await getDialogue(platform, id);
          const altered = { ...value, inputs: [...value.inputs, "-"], dialogue: { ...value.dialogue, ...fields } };
          await store.put(writeOf({ now: clock.now }, altered, version + 1, value.dialogue));
          await rig.settled();
        },
      };
      return call;
    },
    async opened(phase = 2) {
      const call = await rig.call(phase);
      await rig.settled();
      return call;
    },

    history: async (name) => (await runner.getExecutionHistory({ name, maxResults: 25_000 })).events,
    async states(name) {
      return (await rig.history(name)).flatMap((each) => each.stateEnteredEventDetails?.name ?? []);
    },
    /** As AWS bills them: the start, each state, each retry and the end. */
    async transitions(name) {
      const types = (await rig.history(name)).map(({ type }) => type);
      return types.filter((type) => /^Execution|^(Choice|Succeed)StateEntered|^TaskScheduled/.test(type)).length;
    },
    /** The running executions, and the dialogue's token item. */
    async leftOf(call) {
      const { items } = await store.list(RUNNING, { limit: 10 });
      return [...items.map(({ value }) => value.name), ...((await call.watch()) ? ["token"] : [])];
    },
    /** Available, then reserved. */
    async balance() {
      const { value } = await getAccount(platform, IMSI);
      return [formatMoney(availableIn(value)), formatMoney(reservedIn(value))];
    },
  };

  await putTariff(platform, "basic", BASIC);
  await platform.catalogue.put("service", 1, { type: "prepaid", grantSeconds });
  await store.put({ ...accountKey(IMSI), version: 1, value: newAccount(IMSI, "EUR") });
  await store.put({ ...subscriberKey(IMSI), version: 1, value: { imsi: IMSI, msisdn: MSISDN, tariff: "basic" } });
  if (parseMoney(credit)) {
    await adjust(platform, "1", { imsi: IMSI, type: "topUp", amount: parseMoney(credit), reference: "1" });
  }
  onTestFinished(async () => {
    await runner.close();
    store.close();
  });
  return rig;
}
