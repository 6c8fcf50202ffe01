import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { runScenario } from "../../../cli/simulate/scenario/run.ts";
import { startMenuService } from "./menu-service.ts";
import { KEY, useHost } from "./support.ts";

const { url, port, subscriber } = useHost();
const folder = mkdtempSync(join(tmpdir(), "caravan-"));
const file = join(folder, "s.yaml");
beforeAll(() => subscriber());
afterAll(() => rmSync(folder, { recursive: true }));

/** What is printed, and then the error. */
async function run(content, to = port()) {
  writeFileSync(file, content);
  const lines = [];
  await runScenario(file, { port: to }, undefined, (line) => lines.push(line)).catch(({ message }) =>
    lines.push(message),
  );
  return lines.join("\n").replaceAll(file, "s.yaml");
}

function caravan(path) {
  const env = { ...process.env, CARAVAN_URL: url(), CARAVAN_API_KEY: KEY };
  const line = ["cli/main.ts", "simulate", "scenario", path, "--port", String(port())];
  return new Promise((resolve) =>
    execFile(process.execPath, line, { env }, (error, stdout) => resolve({ code: error?.code ?? 0, stdout })),
  );
}

test("the example passes, and a miss names its line and fails the command", async () => {
  expect(await caravan("examples/prepaid.scenario.yaml")).toEqual({
    code: 0,
    stdout: expect.stringContaining("3 of 3 steps"),
  });
  writeFileSync(file, "steps:\n  - call: {duration: 10}\n    expect:\n      charge: 0.11\n");
  expect(await caravan(file)).toEqual({
    code: 1,
    stdout: expect.stringContaining(":4: charge: expected 0.11, got 0.10"),
  });
});

test.each([1, 2])("announcements are played and digits keyed, for service %i", async (serviceKey) => {
  const scenario = `
defaults: {serviceKey: ${serviceKey}}
steps:
  - call: {digits: 0815}
    expect:
      outcome: completed
      destination: +49400815
      instructions:
        - {type: play, informationToSend: {inbandInfo: {messageID: {elementaryMessageID: 7}}}}
        - collect
        - connect
  - call:
    expect: {outcome: released, releaseCause: 21}`;
  expect(await run(scenario, await startMenuService())).toBe(
    "ok    step 1\nok    step 2\n2 of 2 steps went as expected.",
  );
});

test.each([
  ["{}", "outcome: busy", "s.yaml:3: outcome: expected busy, got completed"],
  ["{}", "destination: +4940", "expected +4940, got none"],
  ["{}", "operations: [continue, requestReportBCSMEvent]", "expected [continue, requestReportBCSMEvent], got [request"],
  ["{}", "operations: []", "expected [], got [request"],
  ["{}", "instructions: [{type: continue, cause: 1}]", "instructions: expected"],
  ["{}", "charge: 0", "got none (To see the charge, set CARAVAN_API_KEY"],
  [
    "{serviceKey: 9}",
    "outcome: released",
    "the gsmSCF failed: the gsmSCF answered initialDP with missingCustomerRecord",
  ],
])("the call %s misses %s", async (call, expectation, message) => {
  const printed = await run(`steps:\n  - call: ${call}\n    expect: {${expectation}}`);
  expect(printed).toContain(message);
  expect(printed).toMatch(/^MISS .*initialDP.*1 of 1 steps did not go as expected$/s);
});

test.each([
  ["", "s.yaml:1: the file is empty"],
  ["name: x", "s.yaml:1: steps: is missing"],
  ["steps: []", "s.yaml:1: steps: must have at least one step"],
  ["steps:\n  - name: x", "s.yaml:2: steps[0]: must have exactly one of: call"],
  ["steps:\n  - call:\n  - call:\n      durration: 3", "s.yaml:4: steps[1].call.durration: no such field"],
  ["steps:\n  - call:\n      phase: 5", "s.yaml:3: steps[0].call.phase: must be a whole number from 1 to 4"],
  ["steps:\n  - call:\n      case: [mo]", "s.yaml:3: steps[0].call.case: must be one of mo, mf, mt, vt; found a list"],
  ["steps:\n  - call:\n      port: 1", "s.yaml:3: steps[0].call.port: no such field"],
  ["steps:\n  - call: {case: vt, phase: 2}", "s.yaml:2: steps[0].call: is not possible"],
  ["steps:\n  - call:\n    expect:\n      charge: 0,30", "s.yaml:4: steps[0].expect.charge: must be a number"],
  [
    "steps:\n  - call:\n    expect:\n      operations:\n        - conect",
    "s.yaml:5: steps[0].expect.operations[0].operation: must be",
  ],
  ["steps:\n  - call:\n    call:", 's.yaml:3: the field "call" is given twice'],
  [Buffer.from("steps:\n  - name: \xc7\xe2\xee\xed\xee\xea", "latin1"), "s.yaml:2: this is neither UTF-8 nor"],
  ["steps:\n  - call:\n    expect:\n      charge:", "s.yaml:4: steps[0].expect.charge: has no value"],
  ["steps:\n  - call:\n    expect:\n      operations:", "s.yaml:4: steps[0].expect.operations: is empty"],
  ["steps:\n  - call: *none", 's.yaml:2: "*none" names no anchor'],
  [`#${"x".repeat(500_000)}`, "s.yaml: the file may have at most 500000 characters"],
])("mistake %# is named before anything runs", async (content, message) => {
  expect((await run(content)).slice(0, message.length)).toBe(message);
});

test("a file in UTF-16 with Windows line ends, anchors and unquoted numbers reads as meant", async () => {
  const text =
    "\ufeffsteps:\r\n  - call: &a {imsi: 001010000000001, duration: 2}\r\n  - name: Grüße\r\n    call: {<<: *a, ring: 1}\r\n    expect: {reportedSeconds: 2.0}\r\n";
  expect(await run(Buffer.from(text, "utf16le"))).toBe("ok    step 1\nok    Grüße\n2 of 2 steps went as expected.");
});

test("one step and one operation need no list, and an empty section says nothing", async () => {
  const text =
    "defaults:\nsteps:\n  call: {outcome: Busy, realTime: no}\n  expect: {outcome: busy, operations: continue}";
  expect(await run(text)).toBe("ok    step 1\n1 of 1 steps went as expected.");
});
