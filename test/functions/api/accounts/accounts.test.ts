import { expect, test } from "vitest";
import { adjust } from "../../../../layers/platform/accounts/adjustments.ts";
import { applyCharge } from "../../../../layers/platform/accounts/debits.ts";
import { TooLargeError } from "../../../../layers/platform/store/store.ts";
import { closedAt, hold, wishing } from "../../../support/charges.ts";
import { IMSI, MSISDN, refusal, SUBSCRIBER, startWithSubscriber } from "../support.ts";

const available = async (api) => (await api.get(`${SUBSCRIBER}/balance`)).available;

test("50 parallel repeats of one top-up count once, and all get the same answer", async () => {
  const api = await startWithSubscriber();
  const answers = await Promise.all(Array.from({ length: 50 }, () => api.topUp("order-1", "10.00")));
  const entry = {
    number: 1,
    at: "2026-03-02T12:00:00.000Z",
    type: "topUp",
    amount: "10.00",
    balance: "10.00",
    currency: "EUR",
    reference: "order-1",
  };
  expect(answers.map(({ status, body }) => [status, body])).toEqual(Array(50).fill([200, entry]));
  expect(await available(api)).toBe("10.00");
  expect(await api.get(`${SUBSCRIBER}/ledger`)).toEqual({ items: [entry], next: null });

  api.clock.now += 60_000;
  await api.topUp("order-2", "1");
  expect((await api.topUp("order-1", "10")).body).toEqual(entry);
});

test("50 different top-ups in parallel all count, and the ledger pages through them without a gap", async () => {
  const api = await startWithSubscriber();
  await Promise.all(Array.from({ length: 50 }, (_, index) => api.topUp(`order-${index}`, "0.10")));
  expect(await available(api)).toBe("5.00");
  const pages = await api.pages(`${SUBSCRIBER}/ledger?limit=20`);
  expect(pages.map((page) => page.length)).toEqual([20, 20, 10]);
  expect(pages.flat().map(({ number }) => number)).toEqual(Array.from({ length: 50 }, (_, index) => 50 - index));
});

test("a key stands for one request", async () => {
  const api = await startWithSubscriber();
  await api.topUp("a", "10");
  await api.adjust("b", "1", "goodwill");
  expect(await api.topUp("a", "20")).toMatchObject(refusal(422, "Idempotency-Key", "a top-up of 10.00"));
  expect(await api.adjust("a", "10")).toMatchObject(refusal(422, "Idempotency-Key", "a top-up of 10.00"));
  expect(await api.adjust("b", "1", "refund")).toMatchObject(refusal(422, "Idempotency-Key", "another note"));
  expect(await available(api)).toBe("11.00");
});

test("a top-up needs a key", async () => {
  const api = await startWithSubscriber();
  const missing = await api.send("POST", `${SUBSCRIBER}/top-ups`, { amount: "1" });
  expect(missing).toMatchObject(refusal(400, "Idempotency-Key", "is required"));
  for (const key of ["", "k".repeat(256)]) {
    expect(await api.topUp(key, "1")).toMatchObject(refusal(400, "Idempotency-Key", "1 to 255"));
  }
});

test("no key clashes with an object's own names or with a correction", async () => {
  const api = await startWithSubscriber();
  for (const key of ["__proto__", "constructor", "dialogue#call#0"]) await api.topUp(key, "1");
  await applyCharge(api.platform, "call", closedAt(wishing(1), 0, 250_000));
  expect(await available(api)).toBe("2.75");
});

test.each([
  [10, "a JSON number"],
  ["0.00", "more than zero"],
  ["-1.00", "decimal string"],
  ["1e3", "decimal string"],
  ["1000000000", "9 digits"],
  [undefined, "is required"],
])("a top-up of %j is refused, and leaves its key free", async (amount, detail) => {
  const api = await startWithSubscriber();
  expect(await api.topUp("a", amount)).toMatchObject(refusal(422, "amount", detail));
  expect((await api.topUp("a", "1")).body.balance).toBe("1.00");
});

test("a top-up that comes before its subscriber can be sent again", async () => {
  const api = await startWithSubscriber();
  const path = "/v1/subscribers/00101000002";
  expect((await api.topUp("a", "1", path)).status).toBe(404);
  await api.put(path, { msisdn: MSISDN, tariff: "basic" });
  expect((await api.topUp("a", "1", path)).body.balance).toBe("1.00");
});

test("an adjustment cannot take what is reserved, and a refusal stands for its key", async () => {
  const api = await startWithSubscriber();
  await api.adjust("a", "+10");
  await hold(api.platform, "call", 3_000_000);
  const refused = { status: 409, body: { detail: expect.stringContaining("only 7.00 is available") } };
  expect(await api.adjust("b", "-7.01")).toMatchObject(refused);
  expect(await api.adjust("c", "-0")).toMatchObject(refusal(422, "amount", "not be zero"));
  const taken = { type: "adjustment", amount: "-7.00", balance: "3.00", note: "chargeback" };
  expect((await api.adjust("d", "-7", "chargeback")).body).toMatchObject(taken);
  await api.topUp("e", "20");
  expect(await api.adjust("b", "-7.01")).toMatchObject(refused);
  expect(await api.get(`${SUBSCRIBER}/balance`)).toEqual({ currency: "EUR", available: "20.00", reserved: "3.00" });
});

test("a top-up that fails after it is stored is no refusal, and counts once", async () => {
  const api = await startWithSubscriber();
  const { store } = api.platform;
  const put = store.put.bind(store);
  store.put = (write) => (write.sort === "account" ? Promise.reject(new TooLargeError("full")) : put(write));
  expect(await api.topUp("a", "1.00")).toMatchObject({
    status: 503,
    body: { detail: expect.stringContaining("may yet take effect") },
  });
  store.put = put;
  expect(await api.topUp("a", "1.00")).toMatchObject({ status: 200, body: { balance: "1.00" } });
});

test("300 top-ups at once, with the longest notes, are all taken", async () => {
  const api = await startWithSubscriber();
  const request = (key) => ({ imsi: IMSI, type: "topUp", amount: 1e6, reference: key, note: "\u5145".repeat(500) });
  await Promise.all(Array.from({ length: 300 }, (_, key) => adjust(api.platform, `${key}`, request(`${key}`))));
  expect((await api.send("GET", `${SUBSCRIBER}/balance`)).body).toMatchObject({ available: "300.00" });
});
