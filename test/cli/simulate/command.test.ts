import { execFile } from "node:child_process";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { scriptOf } from "../../../cli/simulate/call-flags.ts";
import { ladderLines } from "../../../cli/simulate/ladder.ts";
import { Simulator } from "../../../cli/simulate/simulator.ts";
import { Network } from "../../../edge/links/network.ts";
import { decodeTcap, encodeTcap } from "../../../layers/ss7/tcap/message.ts";
import { acceptBegin } from "../../../layers/ss7/tcap/receive.ts";
import { invoke, proceed, type Transaction } from "../../../layers/ss7/tcap/transaction.ts";
import { flagsOf, KEY, useHost } from "./support.ts";

const { url, port, subscriber, simulate } = useHost();
beforeAll(() => subscriber());

function caravan(line) {
  const env = { ...process.env, CARAVAN_URL: url(), CARAVAN_API_KEY: KEY };
  return new Promise((resolve) =>
    execFile(
      process.execPath,
      ["cli/main.ts", "simulate", "call", ...line.split(" ")],
      { env },
      (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

/** A gsmSCF that takes messages and answers none. */
async function silentPeer() {
  const network = new Network({ subsystems: [146], onMessage() {}, onReturn() {}, count() {} });
  onTestFinished(() => network.close());
  return { network, port: await network.listen({ host: "127.0.0.1", port: 0 }) };
}

test("by default the sample subscriber talks for 30 s, which the ladder shows in 100 columns", async () => {
  const { code, stdout } = await caravan(`--port ${port()}`);
  expect(code).toBe(0);
  const expected = [
    /├── Begin ─+▶│/,
    /initialDP +collectedInfo, service key 1, IMSI 001010000000001/,
    /│◀─ Continue ─+┤/,
    /applyCharging +180 s/,
    /the called party answers/,
    /the caller hangs up/,
    /applyChargingReport +30 s since answer, call over/,
    /│◀─ End ─+┤/,
    /Charge +0\.30 EUR for 30 s\nBalance +9\.70 EUR/,
  ];
  expect(stdout).toMatch(new RegExp(expected.map(({ source }) => source).join(".*"), "s"));
  expect(stdout.split("\n").filter((line) => line.length > 100)).toEqual([]);
});

test("without a key, or with a wrong one, it gives the time and says why there is no charge", async () => {
  expect(await simulate("--duration 7", null)).toMatch(/Reported +7 s\nCharge +To see the charge, set CARAVAN_API_KEY/);
  expect(await simulate("--duration 7", "wrong")).toMatch(/Reported +7 s\nCharge +The API at .* answered 401/);
});

test("phase 1 says that it runs in real time", async () => {
  expect(await simulate("--phase 1 --outcome route-failure")).toContain("so it runs in real time");
});

test.each([
  ["--phase 5", "a whole number from 1 to 4"],
  ["--duration soon", "a number of seconds from 0 to 86400"],
  ["--imsi 12", "6 to 15 digits"],
  ["--to 0049-30", "up to 15 digits"],
  ["--vlr 44", '"+" and up to 15 digits'],
  ["--outcome engaged", "answer, busy, no-answer, not-reachable, abandon, route-failure"],
  ["--opc 16384", "from 0 to 16383"],
  ["--case vt --phase 2", "needs --phase 3 or 4"],
  ["--digits 12x", "for each prompt"],
  ["--forwarded-by +4915100000001", "needs --case mf"],
])("%s is refused", (line, message) => {
  expect(() => scriptOf(flagsOf(line))).toThrow(message);
});

test("a bad flag, a refused connection and a Tssf expiry each end with a message and a failure", async () => {
  const peer = await silentPeer();
  const failure = (text) => ({ code: 1, stderr: expect.stringContaining(text) });
  expect(await caravan(`--port ${peer.port} --case mx`)).toMatchObject(failure("mo, mf, mt"));
  expect(await caravan(`--port ${peer.port} --tssf 0.2`)).toMatchObject(failure("Tssf expired"));
  await peer.network.close();
  expect(await caravan(`--port ${peer.port}`)).toMatchObject(failure(`Cannot bring up M3UA to 127.0.0.1:${peer.port}`));
});

test.each([
  ["--imsi 001019999999999", "answered initialDP with missingCustomerRecord"],
  ["--ssn 200", "cannot be reached: unequippedUser"],
])("%s fails with its cause", async (line, message) => {
  await expect(simulate(line)).rejects.toThrow(message);
});

test("a slow gsmSCF that redirects a busy call is waited for, and its new destination answers", async () => {
  const busy = { eventTypeBCSM: "oCalledPartyBusy", monitorMode: "interrupted" };
  const answers = [
    [["requestReportBCSMEvent", { bcsmEvents: [busy] }], ["continue"]],
    [["connect", { destinationRoutingAddress: ["+4940100000005"] }]],
  ];
  let transaction: Transaction;
  await using simulator = new Simulator([146], ({ onMessage }) => ({
    close: async () => {},
    send(data, route) {
      transaction ??= acceptBegin("01", decodeTcap(data));
      for (const [operation, argument] of answers.shift() ?? []) invoke(transaction, 0, operation, argument);
      const answer = transaction.pending.length && encodeTcap(proceed(transaction));
      if (answer) setTimeout(() => onMessage(answer, route), 30);
      return true;
    },
  }));
  const lines = [];
  const onEntry = (entry) => lines.push(...ladderLines(entry));
  const call = await simulator.play(scriptOf(flagsOf("--outcome busy")), { onEntry });
  expect(call).toMatchObject({ destination: "+4940100000005", ending: "completed" });
  expect(lines.join("\n")).toMatch(/is busy.*connect +to \+4940100000005.*routed to \+4940100000005.*answers/s);
});
