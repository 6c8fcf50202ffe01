import { expect, test } from "vitest";
import { refusal, START, SUBSCRIBER, startWithSubscriber } from "../support.ts";

const expiresAt = "2026-03-03T12:00:00.000Z";
const DAY = 86_400_000;

async function start() {
  const api = await startWithSubscriber();
  const grant = (key, body) =>
    api.send("POST", `${SUBSCRIBER}/bundles`, { expiresAt, ...body }, { headers: { "idempotency-key": key } });
  return { api, grant, balance: () => api.get(`${SUBSCRIBER}/balance`) };
}

test("a bundle is granted once for its key, and shown with the balance until it expires", async () => {
  const { api, grant, balance } = await start();
  const body = { megabytes: 500, name: "Surf", apns: ["Internet"], roaming: false };
  const answers = await Promise.all([grant("a", body), grant("a", body), grant("a", body)]);
  const entry = {
    number: 1,
    type: "bundle",
    amount: "0.00",
    note: "Surf",
    bundles: [{ id: "1", unit: "octets", units: 5e8, remaining: 5e8 }],
  };
  expect(answers.map((each) => each.body)).toMatchObject([entry, entry, entry]);
  await grant("b", { minutes: 2, prefixes: ["+49"], expiresAt: "2026-03-03T08:00:00+01:00" });
  expect(await balance()).toEqual({
    currency: "EUR",
    available: "0.00",
    reserved: "0.00",
    bundles: [
      {
        id: "2",
        unit: "seconds",
        granted: 120,
        available: 120,
        reserved: 0,
        expiresAt: "2026-03-03T07:00:00.000Z",
        prefixes: ["+49"],
      },
      {
        id: "1",
        name: "Surf",
        unit: "octets",
        granted: 5e8,
        available: 5e8,
        reserved: 0,
        expiresAt,
        apns: ["internet"],
        roaming: false,
      },
    ],
  });
  expect(await grant("a", { ...body, roaming: true })).toMatchObject(refusal(422, "Idempotency-Key", "another bundle"));
  expect(await api.topUp("a", "1.00")).toMatchObject(refusal(422, "Idempotency-Key", "another bundle"));

  api.clock.now = START + DAY;
  expect(await balance()).toEqual({ currency: "EUR", available: "0.00", reserved: "0.00" });
  expect((await grant("a", body)).body).toMatchObject(entry);
  expect((await grant("c", body)).body.detail).toContain("it has already expired");
  const [latest] = (await api.get(`${SUBSCRIBER}/ledger`)).items;
  expect(latest).toMatchObject({
    type: "expiry",
    bundles: [
      { id: "1", units: -5e8, remaining: 0 },
      { id: "2", units: -120 },
    ],
  });
});

test("an account holds 32 bundles, and one that is withdrawn makes room", async () => {
  const { api, grant } = await start();
  for (let count = 1; count <= 32; count++) expect((await grant(`k${count}`, { messages: count })).status).toBe(200);
  expect(await grant("full", { messages: 1 })).toMatchObject({
    status: 409,
    body: { detail: expect.stringContaining("at most 32") },
  });
  expect((await api.send("DELETE", `${SUBSCRIBER}/bundles/7`)).status).toBe(204);
  expect((await api.send("DELETE", `${SUBSCRIBER}/bundles/7`)).status).toBe(404);
  const [latest] = (await api.get(`${SUBSCRIBER}/ledger`)).items;
  expect(latest).toMatchObject({ type: "expiry", reference: "withdrawal", bundles: [{ id: "7", units: -7 }] });
  expect((await grant("room", { messages: 1 })).status).toBe(200);
});

test("a subscriber who has a bundle cannot be deleted", async () => {
  const { api, grant } = await start();
  await grant("a", { messages: 1 });
  expect(await api.send("DELETE", SUBSCRIBER)).toMatchObject({
    status: 409,
    body: { detail: expect.stringContaining("bundle 1") },
  });
});

test.each([
  [{}, "minutes", "or else messages or megabytes"],
  [{ minutes: 1, messages: 1 }, "messages", "cannot be in one bundle with minutes"],
  [{ minutes: 1.5 }, "minutes", "whole number"],
  [{ minutes: 1, apns: ["internet"] }, "apns", "does not apply to minutes"],
  [{ megabytes: 1, prefixes: ["+49"] }, "prefixes", "does not apply to megabytes"],
  [{ minutes: 1, prefixes: ["0049"] }, "prefixes[0]", '"+" and digits'],
  [{ minutes: 1, expiresAt: "2026-03-03" }, "expiresAt", "with its offset"],
])("%j is refused", async (body, field, detail) => {
  expect(await (await start()).grant("a", body)).toMatchObject(refusal(422, field, detail));
});
