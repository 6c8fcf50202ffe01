import { expect, test, vi } from "vitest";
import { createPlatform } from "../../../../layers/platform/platform.ts";
import { putSubscriber } from "../../../../layers/platform/subscribers/subscribers.ts";
import { hold } from "../../../support/charges.ts";
import { BASIC, IMSI, MSISDN, refusal, SUBSCRIBER, startWithSubscriber } from "../support.ts";

const csi = { gsmScfAddress: "+999000001", serviceKey: 1, defaultHandling: "release", phase: 2 };
const OTHER_MSISDN = "+4915100000002";
const imsis = (pages) => pages.map((page) => page.map(({ imsi }) => imsi));
const found = async (api, query) => imsis(await api.pages(`/v1/subscribers?${query}`)).flat();
const conflict = (detail) => ({ status: 409, body: { detail: expect.stringContaining(detail) } });

test("a subscriber is replaced whole, and keeps its balance", async () => {
  const api = await startWithSubscriber();
  await api.topUp("a", "5");
  const subscriber = { imsi: IMSI, msisdn: MSISDN, tariff: "basic", csi: { o: csi, t: { ...csi, phase: 4 } } };
  expect(await api.send("PUT", SUBSCRIBER, subscriber)).toMatchObject({ status: 200, body: subscriber });
  expect(await api.get(SUBSCRIBER)).toEqual(subscriber);
  await api.put(SUBSCRIBER, { msisdn: MSISDN, tariff: "basic" });
  expect(await api.get(SUBSCRIBER)).toEqual({ imsi: IMSI, msisdn: MSISDN, tariff: "basic" });
  expect(await api.get(`${SUBSCRIBER}/balance`)).toEqual({ currency: "EUR", available: "5.00", reserved: "0.00" });
});

test.each([
  [{ tariff: "gold" }, "tariff", 'no tariff "gold"'],
  [{ msisdn: "015100000001" }, "msisdn", '"+" and 5 to 15 digits'],
  [{ msisdn: 4915100000001 }, "msisdn", "as a string"],
  [{ balance: "10.00" }, "balance", "not a known field"],
  [{ imsi: IMSI }, "imsi", "as in the path"],
  [{ csi: { o: { ...csi, phase: 5 } } }, "csi.o.phase", "1|2|3|4"],
  [{ csi: { t: { ...csi, defaultHandling: undefined } } }, "csi.t.defaultHandling", "is required"],
])("%j is refused, and opens no account", async (fields, field, detail) => {
  const { send } = await startWithSubscriber();
  const body = { msisdn: MSISDN, tariff: "basic", ...fields };
  expect(await send("PUT", "/v1/subscribers/00101000002", body)).toMatchObject(refusal(422, field, detail));
  expect((await send("GET", "/v1/subscribers/00101000002/ledger")).status).toBe(404);
});

test("subscribers are listed, and found by a shared MSISDN or by tariff", async () => {
  const api = await startWithSubscriber();
  await api.put("/v1/tariffs/plus", BASIC);
  // One IMSI begins with the other.
  const [short, last] = [IMSI.slice(0, 11), "001019999999999"];
  await api.put(`/v1/subscribers/${short}`, { msisdn: MSISDN, tariff: "plus" });
  await api.put(`/v1/subscribers/${last}`, { msisdn: OTHER_MSISDN, tariff: "plus" });
  expect(imsis(await api.pages("/v1/subscribers?limit=2"))).toEqual([[short, IMSI], [last]]);
  expect(await found(api, `limit=1&msisdn=${MSISDN}`)).toEqual([short, IMSI]);
  expect(await found(api, `msisdn=${encodeURIComponent(MSISDN)}&tariff=basic`)).toEqual([IMSI]);
  expect(await found(api, "limit=1&tariff=plus")).toEqual([short, last]);
});

test("a hint that a failed write leaves behind finds nobody, and nobody twice", async () => {
  const api = await startWithSubscriber();
  await api.put("/v1/tariffs/plus", BASIC);
  const failing = vi.spyOn(api.store, "delete").mockRejectedValue(new Error("the store is down"));
  for (let count = 0; count < 6; count++) {
    expect((await api.send("PUT", SUBSCRIBER, { msisdn: OTHER_MSISDN, tariff: "plus" })).status).toBe(500);
  }
  failing.mockRestore();
  expect(await found(api, `msisdn=${MSISDN}`)).toEqual([]);
  expect(await found(api, `limit=2&msisdn=${OTHER_MSISDN}`)).toEqual([IMSI]);
  expect((await api.send("DELETE", "/v1/tariffs/basic")).status).toBe(204);
});

test("parallel writes leave one hint, and an account in the tariff's currency", async () => {
  const api = await startWithSubscriber();
  await api.put("/v1/tariffs/us", { ...BASIC, currency: "USD" });
  const bodies = [
    { msisdn: MSISDN, tariff: "basic" },
    { msisdn: OTHER_MSISDN, tariff: "us" },
  ];
  await Promise.all(Array.from({ length: 10 }, (_, index) => api.put(SUBSCRIBER, bodies[index % 2])));
  const { msisdn, tariff } = await api.get(SUBSCRIBER);
  expect(await found(api, `msisdn=${msisdn}`)).toEqual([IMSI]);
  expect((await api.get(`${SUBSCRIBER}/balance`)).currency).toBe(tariff === "us" ? "USD" : "EUR");
  const hints = await Promise.all(bodies.map((body) => api.store.query(`msisdn#${body.msisdn}`, { limit: 20 })));
  expect(hints.flatMap(({ items }) => items)).toHaveLength(1);
});

test("another currency needs a zero balance", async () => {
  const api = await startWithSubscriber();
  await api.put("/v1/tariffs/us", { ...BASIC, currency: "USD" });
  await api.topUp("a", "0.000001");
  const move = () => api.send("PUT", SUBSCRIBER, { msisdn: MSISDN, tariff: "us" });
  expect(await move()).toMatchObject(conflict("0.000001 EUR"));
  expect((await api.get(SUBSCRIBER)).tariff).toBe("basic");
  await api.adjust("b", "-0.000001");
  expect((await move()).status).toBe(200);
  expect((await api.topUp("c", "2")).body).toMatchObject({ number: 3, balance: "2.00", currency: "USD" });
});

test("a subscriber with a reservation is not deleted", async () => {
  const api = await startWithSubscriber();
  await api.topUp("a", "1");
  await hold(api.platform, "call", 1_000_000);
  expect(await api.send("DELETE", SUBSCRIBER)).toMatchObject(conflict("reservation"));
});

test("deleting needs a zero balance, and leaves the ledger and the used idempotency keys", async () => {
  const api = await startWithSubscriber();
  await api.topUp("a", "5");
  expect(await api.send("DELETE", SUBSCRIBER)).toMatchObject(conflict("5.00 EUR"));
  await api.adjust("b", "-5");
  expect((await api.send("DELETE", SUBSCRIBER)).status).toBe(204);
  const gone = [api.send("DELETE", SUBSCRIBER), api.send("GET", `${SUBSCRIBER}/balance`), api.topUp("c", "1")];
  expect((await Promise.all(gone)).map(({ status }) => status)).toEqual([404, 404, 404]);
  expect(await found(api, `msisdn=${MSISDN}`)).toEqual([]);
  expect((await api.get(`${SUBSCRIBER}/ledger`)).items).toHaveLength(2);

  await api.put(SUBSCRIBER, { msisdn: MSISDN, tariff: "basic" });
  await api.topUp("a", "5");
  expect((await api.topUp("c", "1")).body).toMatchObject({ number: 3, balance: "1.00" });
});

test("a process with a held catalogue takes a tariff that another has just put", async () => {
  const api = await startWithSubscriber();
  const other = createPlatform(api.store, { catalogueAge: Infinity });
  await other.catalogue.current();
  await api.put("/v1/tariffs/plus", BASIC);
  await putSubscriber(other, { imsi: IMSI, msisdn: MSISDN, tariff: "plus" });
  expect((await api.get(SUBSCRIBER)).tariff).toBe("plus");
});
