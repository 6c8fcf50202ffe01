// A carrier's deck: how long its import takes, what it adds to a call, and whether an import or an edit holds calls up.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { promisify } from "node:util";
import { BASIC } from "../support/cap.ts";
import { madeUpDeck, plainNumbers } from "../support/deck.ts";
import { MAIN } from "../support/launch.ts";
import { checkBilled, offer, print, scratch, sizes, start } from "./harness.ts";
import { CREDIT, seed } from "./seed.ts";

const TARGET = { seconds: 30, megabytes: 500, cpu: 1.2, p99: 100, wait: 250 };
const RATE = 100;
const ROUNDS = 3;
const PEAK = 'process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS * 1024))';
const { rates, calls, subscribers } = sizes({ rates: 260_000, calls: 10_000, subscribers: 10_000 });

const deck = madeUpDeck(rates);
const numbers = plainNumbers(deck);
const folder = await seed({ subscribers });
const caravan = await start(folder);
let [dialled, billed] = [0, 0];

/** In the `edition` after the first, every rate but the plain ones has another price. */
function fileOf(edition) {
  const file = join(scratch(), "deck.csv");
  const rows = deck.map(({ name, prefix, pricePerMinute: price, firstIncrement, increment, effectiveFrom }) =>
    [
      name,
      prefix.slice(1),
      price === "0.60" ? price : `${price}${edition}`,
      firstIncrement,
      increment,
      effectiveFrom,
    ].join(),
  );
  writeFileSync(file, `Destination,Prefix,Rate,Initial Increment,Next Increment,Effective Date\n${rows.join("\n")}\n`);
  return file;
}

async function importDeck(file, ...flags) {
  const began = performance.now();
  const { stderr } = await promisify(execFile)(
    process.execPath,
    [
      "--import",
      `data:text/javascript,${PEAK}`,
      MAIN,
      "import",
      "rates",
      file,
      "--tariff",
      "basic",
      "--replace",
      ...flags,
    ],
    { env: { ...process.env, CARAVAN_URL: caravan.url, CARAVAN_API_KEY: caravan.key } },
  );
  const seconds = (performance.now() - began) / 1000;
  assert.equal((await caravan.rest("GET", "/v1/tariffs/basic/versions/current")).rates, rates);
  return { seconds, megabytes: Number(/peak (\d+)/.exec(stderr)[1]) / 1e6 };
}

async function call(plan, stop?) {
  const report = await offer(
    caravan,
    { subscribers, called: () => numbers[dialled++ % numbers.length], ...plan },
    stop,
  );
  billed += report.completed;
  return report;
}

/** InitialDP's waits while `work` lasts. */
async function waitsDuring(work) {
  const done = new AbortController();
  const [{ setUp }, result] = await Promise.all([
    call({ rate: RATE, duration: 600_000 }, done.signal),
    work().finally(() => done.abort()),
  ]);
  return { ...setUp, ...result };
}

/** Of another tariff, ten times a second. */
async function edit() {
  for (let count = 0; count < 100; count++) {
    await caravan.rest("PUT", "/v1/tariffs/other", { ...BASIC, voice: deck.slice(count, count + 1000) });
    await delay(100);
  }
}

const files = [0, 1].map(fileOf);
// Collecting a large heap would hold up the generator's own calls.
deck.length = 1100;
await caravan.rest("PUT", "/v1/tariffs/basic", { currency: "EUR", voice: [{ prefix: "", pricePerMinute: "0.60" }] });
const { version: small } = await caravan.rest("GET", "/v1/tariffs/basic/versions/current");
const first = await importDeck(files[0]);
const platformPeak = (await caravan.ask("peak")) / 1e6;

// The first round on the deck reads all of its pages.
const cpu = { [small]: 0, [small + 1]: 0 };
await call({ calls: Math.ceil(calls / 2) });
for (let round = 0; round < 2 * ROUNDS; round++) {
  const version = small + (round % 2);
  await caravan.rest("POST", `/v1/tariffs/basic/versions/${version}/activation`, {});
  cpu[version] += 1000 / (await call({ calls })).perCpuSecond / ROUNDS;
}
const ratio = cpu[small + 1] / cpu[small];

const quiet = await waitsDuring(() => delay(10_000));
// This only competes for the processors: a new tariff's dry run asks nothing of the platform.
const checking = await waitsDuring(() => importDeck(files[0], "--tariff", "new", "--currency", "EUR", "--dry-run"));
const importing = await waitsDuring(() => importDeck(files[1]));
const editing = await waitsDuring(edit);
await caravan.stop();
checkBilled(folder, billed, CREDIT);

const under = (name, figure, target, digits = 0) => [name, figure.toFixed(digits), `under ${target}`, figure < target];
const waits = (when, { p50, p99, max }) => [
  [`InitialDP ${when}, p50 and p99 in ms`, `${p50} ${p99}`, `p99 under ${TARGET.p99}`, p99 < TARGET.p99],
  under("Its longest wait, in ms", max, TARGET.wait),
];
print(`${rates} rates, and ${billed} calls all over them, all billed`, [
  under("The import, in seconds", first.seconds, TARGET.seconds, 1),
  under("The command's peak memory, in MB", first.megabytes, TARGET.megabytes),
  under("The platform's", platformPeak, TARGET.megabytes),
  ["A second import over it, beside calls, in seconds", importing.seconds.toFixed(1)],
  under("Its command's peak memory, in MB", importing.megabytes, TARGET.megabytes),
  ["A call's CPU on one rate and on the deck, in ms", `${cpu[small].toFixed(2)} ${cpu[small + 1].toFixed(2)}`],
  under("Their ratio", ratio, TARGET.cpu, 2),
  ...waits(`at ${RATE} a second`, quiet),
  ...waits("beside a dry run", checking),
  ...waits("during the import", importing),
  ...waits("during edits", editing),
]);
