// `simulate sms` and its scenario step, over M3UA against a real host. A message costs 0.05.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { expect, test } from "vitest";
import { Api } from "../../../cli/api.ts";
import { runScenario } from "../../../cli/simulate/scenario/run.ts";
import { simulateSms } from "../../../cli/simulate/sms.ts";
import { addSmsFlags } from "../../../cli/simulate/sms-flags.ts";
import { scratchFolder } from "../../support/folders.ts";
import { KEY, useHost } from "./support.ts";

const { url, port, subscriber } = useHost();

async function sms(line, credit = "1.00") {
  const words = `--port ${port()} --imsi ${await subscriber(credit)} ${line}`.trim().split(" ");
  const lines = [];
  await simulateSms(addSmsFlags(new Command()).parse(words, { from: "user" }).opts(), new Api(url(), KEY), (text) =>
    lines.push(text),
  );
  return lines.join("\n");
}

test("the ladder shows the exchange and the charge", async () => {
  const expected = [
    "an SMS-SUBMIT arrives",
    "initialDPSMS +sms-CollectedInfo, service key 1",
    "o-smsSubmission: notifyAndContinue",
    "continueSMS",
    "the service centre takes the message",
    "eventReportSMS +o-smsSubmission, notification",
    "Outcome +submitted",
    "Charge +0.05 EUR",
    "Balance +0.95 EUR",
  ];
  expect(await sms("")).toMatch(new RegExp(expected.join("[^]*")));
});

test.each([
  ["--phase 3 --via sgsn --tpdu command", "1.00", "submitted", { tpdu: "sms-COMMAND", phase: 3, charge: "0.05" }],
  ["--result failure", "1.00", "failed", { failureCause: "sM-DeliveryFailure", charge: "0.00" }],
  ["--case mt --from Bank", "1.00", "delivered", { calling: "Bank", outcome: "free" }],
  ["--vlr +447700900001", "1.00", "submitted", { roaming: true }],
  ["--phase 4", "0.04", "released", { outcome: "noCredit" }],
])("%s with a credit of %s is %s", async (line, credit, outcome, record) => {
  expect(JSON.parse(await sms(`--json ${line}`, credit))).toMatchObject({ outcome, record });
});

test.each([
  ["--case mt --phase 3", "--case mt needs --phase 4"],
  ["--tpdu deliver", "--tpdu deliver needs --case mt"],
  ["--from Bank", "--from is the subscriber, and must be a number"],
  ["--service-key 9", "the gsmSCF answered initialDPSMS with missingCustomerRecord"],
])("%s fails with its cause", async (line, message) => {
  await expect(sms(line)).rejects.toThrow(message);
});

test("a scenario has calls and messages on one balance", async () => {
  const file = join(scratchFolder(), "mixed.yaml");
  const steps = [
    "{ call: { duration: 10 }, expect: { balance: 0.07 } }",
    "{ sms: {}, expect: { outcome: submitted, charge: 0.05, operations: [requestReportSMSEvent, continueSMS] } }",
    "{ sms: {}, expect: { outcome: released, releaseCause: 21, instructions: [release], balance: 0.02 } }",
    "{ sms: { case: mt }, expect: { outcome: failed } }",
  ];
  writeFileSync(file, `defaults: { imsi: ${await subscriber("0.17")} }\nsteps: [${steps}]\n`);
  const lines = [];
  const run = runScenario(file, { port: port() }, new Api(url(), KEY), (line) => lines.push(line));
  await expect(run).rejects.toThrow("1 of 4 steps did not go as expected");
  expect(lines.slice(0, 5)).toEqual([
    ...["ok    step 1", "ok    step 2", "ok    step 3", "MISS  step 4"],
    `      ${file}:2: outcome: expected failed, got delivered`,
  ]);
});
