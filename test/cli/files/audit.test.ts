import { expect, test } from "vitest";
import { audit } from "../../../cli/files/audit.ts";
import { exported } from "../../../cli/files/export.ts";
import { accountKey, ledgerKey } from "../../../layers/platform/keys.ts";
import { IMSI, MSISDN, SUBSCRIBER } from "../../functions/api/support.ts";
import { event, hangUp } from "../../support/cap.ts";
import { createRig } from "../../support/rig.ts";
import { imsiOf, serve, start } from "./support.ts";

const DAY = 86_400_000;

async function auditOf(api, lag = 0) {
  const lines = [];
  await audit({ lag }, api, (line) => lines.push(line)).catch(({ message }) => lines.push(`failed: ${message}`));
  return lines;
}

const exportOf = async (api, what, flags) => (await Array.fromAsync(exported(what, flags, api))).join("\n").split("\n");

async function tamper(store, key, change) {
  const item = await store.get(key);
  change(item.value);
  await store.put({ ...item, version: item.version + 1 });
}

/** Entries 1 to 4: 10.00, 2.00, a bundle of 5 messages, and -0.50. */
async function startWithLedger() {
  const { rig, api } = await start();
  await rig.put(SUBSCRIBER, { msisdn: "+4915100000001", tariff: "basic" });
  await rig.topUp("a", "10.00");
  await rig.topUp("b", "2.00");
  const bundle = { messages: 5, expiresAt: "2030-01-01T00:00:00Z" };
  await rig.send("POST", `${SUBSCRIBER}/bundles`, bundle, { headers: { "idempotency-key": "c" } });
  rig.clock.now += DAY;
  await rig.adjust("=d", "-0.50", '=HYPERLINK("x")');
  await rig.get("/v1/tariffs");
  return { rig, api };
}

test("sound accounts pass, with their total", async () => {
  const { api } = await startWithLedger();
  expect(await auditOf(api)).toEqual([
    "Every balance equals its ledger: 1 account and 4 ledger entries.",
    "Balances in EUR: 11.50",
  ]);
});

const account = (change) => (store) => tamper(store, accountKey(IMSI), change);
const entry = (number, change) => (store) => tamper(store, ledgerKey(IMSI, number), change);
const orphan = "000000000-0000000-00000001";

test.each([
  ["the balance is 11.500001 EUR, but the ledger comes to 11.50 EUR", account((value) => value.balance++)],
  ["the balance is 11.50 GBP, but the ledger comes to 11.50 EUR", account((value) => (value.currency = "GBP"))],
  ["entry 2 moves 3.00 from a balance of 10.00, but shows 12.00", entry(2, (value) => (value.amount = 3e6))],
  ["the ledger lacks entry 2", (store) => store.delete(ledgerKey(IMSI, 2), 1)],
  ["the ledger lacks entry 4", (store) => store.delete(ledgerKey(IMSI, 4), 1)],
  [
    "the ledger has entry 4, but the account ends at entry 3",
    account((value) => Object.assign(value, { balance: 12e6, latest: { number: 3, at: 0 } })),
  ],
  ["bundle 3 has 6 left, but the ledger comes to 5", account((value) => value.bundles[0].remaining++)],
  ["bundle 3 has 0 left, but the ledger comes to 5", account((value) => delete value.bundles)],
  ["entry 3 moves 4 from 0 in bundle 3, but shows 5", entry(3, (value) => value.bundles[0].units--)],
  [
    `credit is reserved for dialogue ${orphan}, which does not exist`,
    account((value) => (value.reservations[orphan] = { serial: 1, amount: 1, at: 0 })),
  ],
  [
    "the balance of 11.50 does not cover the 12.00 that is reserved",
    account((value) => (value.reservations[orphan] = { serial: 1, reserved: { money: 12e6 }, at: value.latest.at })),
  ],
])("the audit fails where %s", async (fault, damage) => {
  const { rig, api } = await startWithLedger();
  await damage(rig.store);
  expect(await auditOf(api)).toEqual([
    `${IMSI}: ${fault}`,
    expect.stringContaining("failed: The audit found 1 fault in 1 account"),
  ]);
});

test("the audit waits for a stream that is behind while money goes on moving, but only for its lag", async () => {
  const { rig, api } = await startWithLedger();
  rig.stream.paused = true;
  await rig.topUp("e", "1.00");
  await rig.topUp("f", "1.00");
  const request = api.request.bind(api);
  api.request = async (...given) => {
    const answer = await request(...given);
    if (answer.results?.[0].waiting) {
      await rig.topUp("g", "100.00");
      rig.stream.paused = false;
      await rig.get("/v1/tariffs");
    }
    return answer;
  };
  expect(await auditOf(api, 60)).toEqual([expect.stringContaining("6 ledger entries"), "Balances in EUR: 13.50"]);

  rig.stream.paused = true;
  await rig.topUp("h", "1.00");
  rig.clock.now += 60_000;
  expect((await auditOf(api, 60))[0]).toBe(`${IMSI}: the ledger lacks entry 8`);
});

test("a long ledger is proved in steps to its end, and exported from the middle", async () => {
  const { rig, api } = await startWithLedger();
  for (let number = 5; number <= 600; number++) {
    rig.clock.now += DAY;
    await rig.topUp(`key-${number}`, "1.00");
  }
  expect((await auditOf(api))[1]).toBe("Balances in EUR: 607.50");
  await entry(590, (value) => value.amount++)(rig.store);
  expect((await auditOf(api))[0]).toContain("entry 590 moves");

  const dayOf = (number) => new Date(rig.clock.now - (600 - number) * DAY).toISOString();
  const pages = await rig.pages(`/v1/ledger?limit=2&from=${dayOf(400)}&to=${dayOf(405)}`);
  expect(pages.flat().map(({ number }) => number)).toEqual([400, 401, 402, 403, 404]);
});

test("accounts and ledgers are paged without a miss or a repeat", async () => {
  const { rig } = await start();
  const imsis = [1, 2, 3, 4, 5].map(imsiOf);
  for (const imsi of imsis) {
    await rig.put(`/v1/subscribers/${imsi}`, { msisdn: "+4915100000001", tariff: "basic" });
    for (const key of "abc") await rig.topUp(key, "1.00", `/v1/subscribers/${imsi}`);
  }
  expect((await rig.pages("/v1/accounts?limit=2")).flat()).toEqual(imsis.map((imsi) => ({ imsi })));
  for (const limit of [2, 3, 4]) {
    const entries = (await rig.pages(`/v1/ledger?limit=${limit}`)).flat().map(({ imsi, number }) => [imsi, number]);
    expect(entries).toEqual(imsis.flatMap((imsi) => [1, 2, 3].map((number) => [imsi, number])));
  }
  expect((await rig.pages(`/v1/ledger?limit=2&imsi=${imsis[1]}`)).flat()).toMatchObject(
    Array(3).fill({ imsi: imsis[1] }),
  );
});

test("the ledger of a period is exported with its amounts as numbers and its formulas as text", async () => {
  const { api } = await startWithLedger();
  expect(await exportOf(api, "ledger", { format: "csv", from: "2026-03-03" })).toEqual([
    "imsi,number,at,type,amount,balance,currency,reference,note,bundles",
    `${IMSI},4,2026-03-03T12:00:00.000Z,adjustment,-0.50,11.50,EUR,'=d,"'=HYPERLINK(""x"")",`,
  ]);
  const lines = await exportOf(api, "ledger", { format: "jsonl", to: "2026-03-03" });
  expect(lines.map((line) => JSON.parse(line).amount)).toEqual(["10.00", "2.00", "0.00"]);
  await expect(exportOf(api, "ledger", { format: "csv", from: "03/03/2026" })).rejects.toThrow("from: must be a date");
  await expect(exportOf(api, "ledger", { from: "2026-03-03", to: "2026-03-03" })).rejects.toThrow("--to must be after");
});

test("a call in progress is no fault, and its record is exported when it ends", async () => {
  const rig = await createRig({ service: { type: "prepaid", grantSeconds: 900 } });
  const api = await serve(rig.platform, rig.followUp);
  await api.request("PUT /v1/subscribers/{imsi}", {
    params: { imsi: IMSI },
    body: { msisdn: MSISDN, tariff: "basic" },
  });
  const call = rig.call();
  await call.begin();
  await call.continue(event("oAnswer"));
  rig.clock.skip(600_000);
  expect((await auditOf(api))[1]).toBe("Balances in EUR: 10.00");
  await call.continue(...hangUp(600));
  const [header, row] = (await exportOf(api, "records", { format: "csv", from: "2026-01-14" })).map((line) =>
    line.split(","),
  );
  expect(Object.fromEntries(header.map((name, index) => [name, row[index]]))).toMatchObject({
    imsi: IMSI,
    called: "+4930100000002",
    durationSeconds: "600",
    charge: "6.00",
  });
  expect(await exportOf(api, "records", { format: "csv", to: "2026-01-14" })).toEqual([header.join()]);
});

test("a deleted subscriber's account is audited and exported, and only once when the IMSI is used again", async () => {
  const { rig, api } = await start();
  const imsis = [1, 2, 3, 4, 5].map(imsiOf);
  const create = (imsi) => rig.put(`/v1/subscribers/${imsi}`, { msisdn: MSISDN, tariff: "basic" });
  for (const imsi of imsis) await create(imsi);
  await rig.topUp("a", "1.00");
  await rig.adjust("b", "-1.00");
  for (const imsi of [IMSI, imsis[2], imsis[3]])
    expect((await rig.send("DELETE", `/v1/subscribers/${imsi}`)).status).toBe(204);
  await create(imsis[2]);
  expect((await rig.pages("/v1/accounts?limit=2")).flat()).toEqual(imsis.map((imsi) => ({ imsi })));
  expect(await exportOf(api, "ledger", { format: "jsonl" })).toHaveLength(2);
  await account((value) => value.balance++)(rig.store);
  expect((await auditOf(api))[0]).toBe(`${IMSI}: the balance is 0.000001 EUR, but the ledger comes to 0.00 EUR`);
});
