// What the benchmarks share: the real process, the calls that are offered to it, and the table of figures.
import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { setTimeout as delay } from "node:timers/promises";
import { parseArgs } from "node:util";
import { runLoad } from "../../cli/load/run.ts";
import { Network } from "../../edge/links/network.ts";
import { decodeTcap, encodeTcap } from "../../layers/ss7/tcap/message.ts";
import { CONTEXTS, IMSI, MSISDN, ROUTE } from "../support/cap.ts";
import { launchCaravan } from "../support/launch.ts";

const MSC = { ...ROUTE, local: ROUTE.remote, remote: ROUTE.local, opc: ROUTE.dpc, dpc: ROUTE.opc };
/** A prime, so that calls in a row come from subscribers who are far apart in the store. */
const STRIDE = 104_729;
/** Millionths for the one second that each call is billed, at 0.60 a minute. */
const PRICE = 10_000;

/** Each default names a flag that takes a positive whole number. */
export function sizes(defaults) {
  const options = Object.fromEntries(Object.keys(defaults).map((name) => [name, { type: "string" }]));
  const given = Object.entries(parseArgs({ options }).values).map(([name, text]) => {
    assert.match(text, /^[1-9]\d*$/, `--${name} takes a positive whole number`);
    return [name, Number(text)];
  });
  return { ...defaults, ...Object.fromEntries(given) };
}

/** A folder that goes when this process does. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "caravan-bench-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));
  return folder;
}

export const openDatabase = (folder) => new DatabaseSync(join(folder, "caravan.db"));

/** `behind` sets its clock back by some milliseconds, so that no time passes while a large store is filled. */
export async function start(folder, behind = 0) {
  const probe = new URL(`probe.ts?behind=${behind}`, import.meta.url).href;
  const key = "a-key-for-benchmarks";
  const { child, ready, kill } = launchCaravan(["--data", folder], { key, probe });
  process.prependOnceListener("exit", () => child.kill("SIGKILL"));
  const ask = async (question) => {
    child.send(question);
    return (await once(child, "message"))[0];
  };
  const until = async (question) => {
    do await delay(100);
    while (!(await ask(question)));
  };
  return { ...(await ready), key, ask, until, stop: () => kill("SIGTERM") };
}

/** An MSC's link, for messages that the load generator does not send. */
export async function connect({ m3uaPort }, onMessage) {
  const network = new Network({
    subsystems: [146],
    onMessage: (data) => onMessage(decodeTcap(data, CONTEXTS[2])),
    onReturn() {},
    count() {},
  });
  await network.connect({ host: "127.0.0.1", port: m3uaPort });
  return { send: (message) => network.send(encodeTcap(message), MSC), close: () => network.close() };
}

/** Whole calls, by `caravan load`'s generator. The processor time runs until both streams have drained. */
export async function offer(caravan, plan, stop?) {
  const before = await caravan.ask("cpu");
  const report = await runLoad(
    {
      link: { host: "127.0.0.1", port: caravan.m3uaPort },
      route: MSC,
      phase: 2,
      serviceKey: 1,
      imsi: IMSI,
      calling: MSISDN,
      stride: STRIDE,
      called: "+4930100000002",
      mscAddress: "+4917000000001",
      hold: 0,
      tssf: 10_000,
      inFlight: 100,
      duration: Infinity,
      calls: Infinity,
      ...plan,
    },
    stop,
  );
  await caravan.until("drained");
  const { completed } = report.outcomes;
  assert.equal(completed, report.offered, `Not every call was completed: ${JSON.stringify(report.outcomes)}`);
  return { ...report, completed, perCpuSecond: completed / ((await caravan.ask("cpu")) - before) };
}

/** After the process has stopped: each call has its record, its ledger entry, its debit and an execution that ended. */
export function checkBilled(folder, calls, credit) {
  using database = openDatabase(folder);
  const found = database
    .prepare(`SELECT
      count(*) FILTER (WHERE sort GLOB 'record#*' AND value ->> '$.summary.charge' = '0.01') AS records,
      count(*) FILTER (WHERE sort GLOB 'ledger#*' AND value ->> 'amount' = -${PRICE}) AS entries,
      sum(${credit} - (value ->> 'balance')) FILTER (WHERE sort = 'account') / ${PRICE} AS debits,
      count(*) FILTER (WHERE sort = 'execution' AND value ->> 'phase' = 'succeeded') AS executions FROM items`)
    .get();
  assert.deepEqual({ ...found }, { records: calls, entries: calls, debits: calls, executions: calls });
}

/** A row is a name, a figure, and perhaps its target and whether that is met. A miss fails the command. */
export function print(title, rows) {
  console.log(`${title}\nNode ${process.version}, ${cpus().length} × ${cpus()[0].model}, load ${loadavg()[0]}`);
  for (const [name, figure, target, met] of rows) {
    const verdict = target ? `${met ? "meets" : "MISSES"} the target of ${target}` : "";
    console.log(`  ${name.padEnd(52)}${String(figure).padStart(10)}  ${verdict}`.trimEnd());
    if (target && !met) process.exitCode = 1;
  }
}
