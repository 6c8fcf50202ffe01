// `simulate data`, over M3UA against a real host. A megabyte costs 0.10, and a minute on the APN "timed" 0.60.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { beforeAll, expect, test } from "vitest";
import { Api } from "../../../cli/api.ts";
import { addDataFlags, simulateData } from "../../../cli/simulate/data.ts";
import { runScenario } from "../../../cli/simulate/scenario/run.ts";
import { scratchFolder } from "../../support/folders.ts";
import { DATA } from "../../support/gprs.ts";
import { KEY, useHost } from "./support.ts";

const { url, port, send, subscriber } = useHost();

beforeAll(async () => {
  await send("PUT", "/v1/tariffs/data", { ...DATA, data: [...DATA.data, { apn: "timed", pricePerMinute: "0.60" }] });
  await send("PUT", "/v1/services/2", { type: "prepaid", topUpApn: "topup" });
});

async function data(line, credit = "10.00", lines = []) {
  const words = `--port ${port()} --imsi ${await subscriber(credit, "data")} ${line}`.trim().split(" ");
  const flags = addDataFlags(new Command()).parse(words, { from: "user" }).opts();
  await simulateData(flags, new Api(url(), KEY), (text) => lines.push(text));
  return lines.join("\n");
}

test("the ladder shows the exchange and the charge", async () => {
  const expected = [
    "the mobile asks for a PDP context",
    "initialDPGPRS +pdp-ContextEstablishment",
    "applyChargingGPRS +5 MB",
    "applyChargingReportGPRS 5 MB in all, active",
    "applyChargingReportGPRS 12 MB in all, over",
    "Charge +1.20 EUR",
    "Balance +8.80 EUR",
  ];
  expect(await data("")).toMatch(new RegExp(expected.join("[^]*")));
});

test.each([
  ["--trigger attach --megabytes 7.5", "10.00", { outcome: "completed", record: { scenario: 1, charge: "0.75" } }],
  ["--trigger acknowledgement --megabytes 0", "10.00", { reportedOctets: 0, record: { charge: "0.00" } }],
  ["--duration 86400", "0.70", { outcome: "released", reportedOctets: 7_000_000, balance: { available: "0.00" } }],
  ["--trigger attach", "", { outcome: "released", record: { contexts: [{ outcome: "noCredit" }] } }],
  ["--service-key 2", "", { outcome: "completed", apn: "topup", record: { outcome: "sentToTopUp" } }],
  ["--apn timed --duration 400", "10.00", { record: { seconds: expect.toSatisfy((count) => count >= 400) } }],
])("%s with a credit of %j", async (line, credit, expected) => {
  expect(JSON.parse(await data(`--json ${line}`, credit))).toMatchObject(expected);
});

test("a gsmSCF's refusal fails the command, after the ladder", async () => {
  const lines = [];
  await expect(data("--service-key 9", "", lines)).rejects.toThrow("initialDPGPRS with missingCustomerRecord");
  expect(lines.join("\n")).toContain("released, after the gsmSCF failed");
});

test("a scenario's data steps share one balance", async () => {
  const file = join(scratchFolder(), "data.yaml");
  const steps = [
    "{ data: { megabytes: 3 }, expect: { outcome: completed, charge: 0.30, instructions: [continue, quota] } }",
    "{ data: { trigger: attach }, expect: { outcome: released, reportedOctets: 2000000, balance: 0 } }",
    "{ data: { serviceKey: 2 }, expect: { apn: topup, operations: [connectGPRS] } }",
    "{ data: {}, expect: { outcome: completed } }",
  ];
  writeFileSync(file, `defaults: { imsi: ${await subscriber("0.50", "data")} }\nsteps: [${steps}]\n`);
  const lines = [];
  const run = runScenario(file, { port: port() }, new Api(url(), KEY), (line) => lines.push(line));
  await expect(run).rejects.toThrow("1 of 4 steps did not go as expected");
  expect(lines.slice(0, 5)).toEqual([
    ...["ok    step 1", "ok    step 2", "ok    step 3", "MISS  step 4"],
    `      ${file}:2: outcome: expected completed, got released`,
  ]);
});
