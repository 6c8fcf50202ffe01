import { expect, test } from "vitest";
import { keyOfDialogue } from "../../../../layers/machine/dialogue.ts";
import { advance } from "../../../../layers/platform/dialogues/advance.ts";
import { mintDialogueId } from "../../../../layers/platform/dialogues/ids.ts";
import { decodeTcap, encodeTcap } from "../../../../layers/ss7/tcap/message.ts";
import { invoke, newTransaction, proceed } from "../../../../layers/ss7/tcap/transaction.ts";
import { IMSI, START, SUBSCRIBER, startWithSubscriber } from "../support.ts";

const PHASE_2 = "0.4.0.0.1.0.50.1";
const HOUR = 3_600_000;
const route = { local: {}, remote: {}, opc: 1, dpc: 2, networkIndicator: 0, sls: 0 };

async function startWithCredit() {
  const api = await startWithSubscriber();
  await api.put("/v1/services/1", { type: "prepaid", grantSeconds: 60 });
  await api.topUp("a", "10");
  return api;
}

/** Plays an MSC, straight into `advance`. */
async function call({ platform, clock }, iMSI = IMSI) {
  const id = mintDialogueId(clock.now);
  const deliver = async (value) => {
    const bytes = encodeTcap(value);
    const hex = bytes.toString("hex");
    const input = { type: "message", message: decodeTcap(bytes, PHASE_2), route };
    const opens = value.message === "begin";
    await advance(platform, { key: keyOfDialogue(id), dialogueId: id, opens, inputId: hex, at: clock.now, input, hex });
    return hex;
  };
  const send = (message, otid, operation, argument) => {
    const components = [{ type: "invoke", invokeId: otid ? 2 : 3, operation, argument }];
    return deliver({ message, otid, dtid: id.slice(-8), context: PHASE_2, components });
  };
  const transaction = newTransaction(id.slice(-8), PHASE_2);
  const initialDP = { serviceKey: 1, iMSI, eventTypeBCSM: "collectedInfo", calledPartyBCDNumber: "+49300000002" };
  invoke(transaction, clock.now, "initialDP", initialDP);
  return {
    id,
    begin: await deliver(proceed(transaction)),
    answer: () =>
      send("continue", "0a", "eventReportBCSM", {
        eventTypeBCSM: "oAnswer",
        miscCallInfo: { messageType: "notification" },
      }),
    hangUp: (seconds) =>
      send("end", undefined, "applyChargingReport", {
        timeDurationChargingResult: {
          partyToCharge: { receivingSideID: "01" },
          timeInformation: { timeIfNoTariffSwitch: seconds * 10 },
          legActive: false,
        },
      }),
  };
}

const ladder = ({ messages }) =>
  messages.map(({ direction, tcap }) => [direction, tcap.message, ...tcap.components.map((each) => each.operation)]);

test("an open dialogue shows its messages, timers and reservation", async () => {
  const api = await startWithCredit();
  const { id, begin, answer } = await call(api);
  await answer();
  expect(await api.get("/v1/dialogues")).toMatchObject({
    items: [{ id, state: "Monitoring", imsi: IMSI }],
    next: null,
  });
  const dialogue = await api.get(`/v1/dialogues/${id}`);
  expect(ladder(dialogue)).toEqual([
    ["in", "begin", "initialDP"],
    ["out", "continue", "requestReportBCSMEvent", "applyCharging", "continue"],
    ["in", "continue", "eventReportBCSM"],
  ]);
  expect(dialogue.messages[0]).toMatchObject({ number: 1, at: "2026-03-02T12:00:00.000Z", hex: begin });
  // A period of 60 s and a tail of 30 s at 0.60 a minute; its report is due within 20 s of the period's end.
  expect(dialogue.reservation).toEqual({ currency: "EUR", amount: "0.90" });
  expect(dialogue.timers.report).toBe("2026-03-02T12:01:20.000Z");
  expect(await api.get(`${SUBSCRIBER}/balance`)).toEqual({ currency: "EUR", available: "9.10", reserved: "0.90" });
  expect((await api.send("GET", `/v1/records/${id}`)).status).toBe(404);
});

test("an ended dialogue reads the same before its record is written and after it is cleared away", async () => {
  const api = await startWithCredit();
  const { id, answer, hangUp } = await call(api);
  await answer();
  api.clock.now += 3000;
  await hangUp(3);

  api.stream.paused = true;
  const ended = await api.get(`/v1/dialogues/${id}`);
  const { messages, moments, bill, ...summary } = ended;
  expect(summary).toMatchObject({ state: "Idle", outcome: "completed", durationSeconds: 3, charge: "0.03" });
  expect([summary.timers, summary.reservation]).toEqual([undefined, undefined]);
  expect(ladder(ended).at(-1)).toEqual(["in", "end", "applyChargingReport"]);
  expect((await api.get("/v1/records")).items).toEqual([]);
  expect((await api.get("/v1/dialogues")).items).toEqual([]);

  api.stream.paused = false;
  expect(await api.get(`/v1/records/${id}`)).toEqual(summary);
  expect(await api.store.purge(START + HOUR, 10)).toBe(1);
  expect(await api.get(`/v1/dialogues/${id}`)).toEqual(ended);
  const charged = { type: "charge", amount: "-0.03", balance: "9.97", reference: id };
  expect((await api.get(`${SUBSCRIBER}/ledger`)).items[0]).toMatchObject(charged);
  expect((await api.send("GET", `/v1/dialogues/${mintDialogueId(START)}`)).status).toBe(404);
});

test("dialogues and records come newest first, and records by subscriber and start time", async () => {
  const api = await startWithCredit();
  const calls = [];
  // At 12:00, 13:00, 14:00 and 15:00. The third is a stranger's, and ends at once.
  for (const imsi of [IMSI, IMSI, "001019999999999", IMSI]) {
    calls.push(await call(api, imsi));
    api.clock.now += HOUR;
  }
  const order = async (path) => (await api.pages(path)).flat().map(({ id }) => calls.findIndex((one) => one.id === id));
  expect(await order("/v1/dialogues?limit=2")).toEqual([3, 1, 0]);
  for (const index of [0, 1, 3]) await calls[index].hangUp(0);

  const records = (query) => order(`/v1/records?limit=1&${query}`);
  expect(await records("")).toEqual([3, 2, 1, 0]);
  expect(await records(`imsi=${IMSI}`)).toEqual([3, 1, 0]);
  expect(await records("from=2026-03-02T13:00:00Z&to=2026-03-02T16:00:00+01:00")).toEqual([2, 1]);
  expect(await records(`imsi=${IMSI}&from=2026-03-02T12:00:00.001Z&to=2026-03-03`)).toEqual([3, 1]);
  expect(await records("from=1900-01-01&to=9999-12-31")).toEqual([3, 2, 1, 0]);
  expect(await records("from=2026-03-03&to=2026-03-02")).toEqual([]);
});
