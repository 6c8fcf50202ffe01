// The simulator's gsmSSF against the real gsmSCF, over M3UA. Every subscriber starts with 10.00 unless told otherwise.
import { describe, expect, test } from "vitest";
import { scriptOf } from "../../../cli/simulate/call-flags.ts";
import { Simulator } from "../../../cli/simulate/simulator.ts";
import { flagsOf, useHost } from "./support.ts";

const { call, port, subscriber } = useHost();
const CASES = ["mo", "mf", "mt"];
const FAILURES = { busy: "busy", "no-answer": "noAnswer", abandon: "abandoned", "route-failure": "routeSelectFailure" };
const instructionsOf = ({ exchange }) => exchange.filter(({ type }) => type === "instruct");

describe.each([2, 3, 4].flatMap((phase) => CASES.map((kind) => ({ phase, kind }))))("phase $phase, $kind", (each) => {
  const { phase, kind } = each;
  const flags = `--phase ${phase} --case ${kind}`;

  test("ten minutes, over four periods, cost 600 x 0.01 out and 600 x 0.002 in", async () => {
    const [charge, available] = kind === "mt" ? ["1.20", "8.80"] : ["6.00", "4.00"];
    expect(await call(`${flags} --duration 600`)).toMatchObject({
      outcome: "completed",
      reportedSeconds: 600,
      record: { outcome: "completed", phase, case: kind, durationSeconds: 600, charge },
      balance: { available, reserved: "0.00" },
    });
  });

  test.each(Object.entries(FAILURES))("%s costs nothing", async (flag, outcome) => {
    // The T-BCSM reports a route failure as T_Busy.
    const recorded = kind === "mt" && flag === "route-failure" ? "busy" : outcome;
    expect(await call(`${flags} --outcome ${flag}`)).toMatchObject({
      outcome,
      record: { outcome: recorded, charge: "0.00" },
      balance: { available: "10.00", reserved: "0.00" },
    });
  });

  test("credit for 250 s runs out in the second period, after a warning", async () => {
    const credit = kind === "mt" ? "0.50" : "2.50";
    const result = await call(`${flags} --duration 600`, credit);
    expect(result).toMatchObject({
      outcome: "durationExceeded",
      reportedSeconds: 250,
      record: { outcome: "creditExhausted", charge: credit },
      balance: { available: "0.00", reserved: "0.00" },
    });
    const [, answer, ...later] = instructionsOf(result);
    const tone = kind === "mf" ? [] : [["warningTone", 220_000]];
    expect(later.map(({ instruction, time }) => [instruction.type, time - answer.time])).toEqual([
      ...tone,
      // After phase 2 the release is the answer to a report, and takes a round trip.
      ["release", phase === 2 ? 250_000 : expect.toSatisfy((time) => time >= 250_000 && time < 252_000)],
    ]);
  });

  test("30.5 s in Britain cost 31 x 0.02 out and 31 x 0.005 in", async () => {
    const { record } = await call(`${flags} --duration 30.5 --vlr +447700900001`);
    expect(record).toMatchObject({ roaming: true, charge: kind === "mt" ? "0.155" : "0.62" });
  });
});

describe.each(CASES)("phase 1, %s", (kind) => {
  const flags = `--phase 1 --case ${kind} --ring 0`;

  test("a short call runs in real time, and costs its first minute", async () => {
    expect(await call(`${flags} --duration 0.5`, "10.00", "minutes")).toMatchObject({
      realTime: true,
      record: { outcome: "completed", charge: kind === "mt" ? "0.12" : "0.60" },
    });
  });

  test.each(Object.entries(FAILURES))("%s costs nothing, though it has no detection point", async (flag, outcome) => {
    expect(await call(`${flags} --outcome ${flag}`)).toMatchObject({
      outcome,
      record: { outcome: "unanswered", charge: "0.00" },
      balance: { available: "10.00", reserved: "0.00" },
    });
  });

  test("the gsmSCF releases the call when credit for 1 s has run out", async () => {
    const credit = kind === "mt" ? "0.002" : "0.01";
    expect(await call(flags, credit)).toMatchObject({
      outcome: "released",
      record: { outcome: "creditExhausted", charge: credit },
      balance: { available: "0.00" },
    });
  });
});

test("a call without credit is released, and its record is found without a transaction id", async () => {
  expect(await call("", null)).toMatchObject({
    outcome: "released",
    releaseCause: 21,
    record: { outcome: "noCredit" },
  });
});

test("an emergency call goes through without a word to the gsmSCF", async () => {
  const { outcome, exchange } = await call("--to 112", null);
  expect([outcome, exchange.filter(({ type }) => type === "sent")]).toEqual(["completed", []]);
});

test.each([3, 4])("phase %i: 100 s at the visited MSC, ended by the called party, cost 100 x 0.002", async (phase) => {
  const { record } = await call(`--case vt --phase ${phase} --duration 100 --hang-up called`);
  expect(record).toMatchObject({ outcome: "completed", charge: "0.20" });
});

test("a hang-up at the very end of a period is billed once", async () => {
  expect((await call("--duration 180")).record).toMatchObject({ outcome: "completed", charge: "1.80" });
});

test("one simulator plays many calls at once", async () => {
  const imsi = await subscriber("100.00");
  await using simulator = new Simulator([146]);
  await simulator.connect({ host: "127.0.0.1", port: port() });
  const lengths = [10, 20, 200, 400, 30, 40];
  const calls = await Promise.all(
    lengths.map((seconds) => simulator.play(scriptOf(flagsOf(`--imsi ${imsi} --duration ${seconds}`)))),
  );
  expect(calls.map(({ relationships }) => relationships[0].reported / 1000)).toEqual(lengths);
});
