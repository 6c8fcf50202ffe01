// Five times the real process's capacity, from a second process over loopback. OVERLOAD_SECONDS shortens the minute.
import { setTimeout as delay } from "node:timers/promises";
import { expect, test } from "vitest";
import { parseMoney } from "../../layers/charging/money.ts";
import { startOperated } from "../support/operating.ts";

const SECONDS = Number(process.env.OVERLOAD_SECONDS ?? 60);
const SUBSCRIBERS = 500;
const CREDIT = "10000.00";
/** Each call is under a second, at 0.60 a minute. */
const PRICE = parseMoney("0.01");
const imsiOf = (index) => `00101${String(index + 1).padStart(10, "0")}`;
const mebibytes = (bytes) => Math.round(bytes / 2 ** 20);

test("at five times its capacity, memory stays flat and every call that was accepted is billed", async () => {
  const { rest, load, url, key } = await startOperated({ credit: CREDIT });
  const imsis = Array.from({ length: SUBSCRIBERS }, (_, index) => imsiOf(index));
  for (const [index, imsi] of imsis.entries()) {
    if (!index) continue;
    await rest("PUT", `/v1/subscribers/${imsi}`, { msisdn: `+${4915100000001 + index}`, tariff: "basic" });
    await rest("POST", `/v1/subscribers/${imsi}/top-ups`, { amount: CREDIT });
  }
  // A long Tssf, so that a busy machine is not taken for lost calls.
  const offer = (...args) => load("--subscribers", String(SUBSCRIBERS), "--phase", "4", "--tssf", "30", ...args);
  async function metrics() {
    const text = await (await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${key}` } })).text();
    return Object.fromEntries([...text.matchAll(/^(\w\S*) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]));
  }
  const settled = () =>
    expect
      .poll(async () => (await metrics()).caravan_settlement_lag_seconds, { timeout: 120_000, interval: 500 })
      .toBe(0);

  const warming = await offer("--in-flight", "100", "--seconds", "3");
  const measuring = await offer("--in-flight", "100", "--seconds", "8");
  const capacity = measuring.completedPerSecond;
  await settled();

  const samples = [];
  let over = false;
  const start = performance.now();
  const offering = offer("--rate", String(Math.ceil(5 * capacity)), "--seconds", String(SECONDS)).finally(() => {
    over = true;
  });
  while (!over) {
    samples.push({
      ...(await metrics()),
      third: Math.min(2, Math.floor((3 * (performance.now() - start)) / 1000 / SECONDS)),
    });
    await delay(500);
  }
  const overload = await offering;
  const most = (name, third?) =>
    Math.max(...samples.filter((each) => (third ?? each.third) === each.third).map((each) => each[name]));
  const resident = [0, 1, 2].map((third) => mebibytes(most("process_resident_memory_bytes", third)));
  // The least in a third is the nearest to what is live.
  const heap = [0, 1, 2].map((third) =>
    mebibytes(
      Math.min(...samples.filter((each) => each.third === third).map((each) => each.nodejs_heap_size_used_bytes)),
    ),
  );
  const { counters } = (await rest("GET", "/v1/status")).edges[0];
  const shed = Object.fromEntries(Object.entries(counters).filter(([name]) => name.startsWith("overload.")));
  const peaks = { inFlight: most("caravan_inputs_in_flight"), settlementLag: most("caravan_settlement_lag_seconds") };
  console.log(JSON.stringify({ capacity, overload, resident, heap, peaks, shed }, undefined, 1));

  expect(overload.offeredPerSecond, "the generator kept up").toBeGreaterThan(4.75 * capacity);
  const { completed, refused } = overload.outcomes;
  expect(completed + refused, "each call was either refused or finished").toBe(overload.offered);
  expect(refused, "it was overloaded").toBeGreaterThan(completed);
  expect(overload.completedPerSecond, "it went on working").toBeGreaterThan(capacity / 3);
  expect(overload.callGaps).toBeGreaterThan(0);
  // The first third is for the heap and SQLite's cache to reach their working size.
  expect(resident[2], "resident MiB in the last third").toBeLessThan(1.1 * resident[1] + 16);

  const accepted = [warming, measuring, overload].reduce((sum, { outcomes }) => sum + outcomes.completed, 0);
  await settled();
  let billed = 0;
  for (const imsi of imsis) {
    const { available, reserved } = await rest("GET", `/v1/subscribers/${imsi}/balance`);
    expect(reserved).toBe("0.00");
    billed += parseMoney(CREDIT) - parseMoney(available);
  }
  let records = 0;
  for (let cursor = ""; cursor !== undefined; ) {
    const { items, next } = await rest("GET", `/v1/records?limit=1000${cursor}`);
    records += items.length;
    cursor = next ? `&cursor=${next}` : undefined;
  }
  expect({ opened: counters["opened.call"], billed: billed / PRICE, records }).toEqual({
    opened: accepted,
    billed: accepted,
    records: accepted,
  });
}, 600_000);
