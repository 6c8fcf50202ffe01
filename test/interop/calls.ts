// The two ends of the calls: `caravan start` with a configuration, and the simulator as its MSC.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished } from "vitest";
import { scriptOf } from "../../cli/simulate/call-flags.ts";
import { linkOf } from "../../cli/simulate/flags.ts";
import { Simulator } from "../../cli/simulate/simulator.ts";
import { Network } from "../../edge/links/network.ts";
import { flagsOf, KEY } from "../cli/simulate/support.ts";
import { provision, restCaller } from "../support/process.ts";
import { GUEST, HOST, linesOf, PROJECT } from "./guest.ts";

export const ENVIRONMENT = { CARAVAN_API_KEY: KEY, POWERTOOLS_LOG_LEVEL: "INFO" };
export const LINK_UP = /"state":"active"/;
export const PATIENT = { timeout: 120_000, interval: 200 };

/** The simulator's flags for a link from this side to the guest. Its Tssf allows for a slow one. */
export const mscFlags = (rest) =>
  `--transport sctp --host ${GUEST} --local-address ${HOST} --opc 102 --tssf 60 --ring 0 ${rest}`;

export function caravan(line) {
  const child = spawn(process.execPath, ["cli/main.ts", ...line.split(" ")], {
    cwd: PROJECT,
    env: { ...process.env, ...ENVIRONMENT },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const stop = async (signal) => {
    child.kill(signal);
    return (await exited)[0];
  };
  onTestFinished(() => stop("SIGTERM"));
  return { ...linesOf(child.stdout), exited, stop };
}

let subscribers = 0;

/** A new subscriber with 10.00, who pays 0.01 a second. */
export async function subscriber(url) {
  const serial = String(++subscribers).padStart(8, "0");
  const imsi = `0010100${serial}`;
  const rest = restCaller(url, KEY);
  await provision(rest, { imsi, msisdn: `+49151${serial}` });
  const balance = () => rest("GET", `/v1/subscribers/${imsi}/balance`);
  const expectToHavePaid = (seconds) =>
    expect.poll(balance, PATIENT).toMatchObject({ available: ((1000 - seconds) / 100).toFixed(2), reserved: "0.00" });
  return { imsi, expectToHavePaid };
}

export async function connectMsc(line, url) {
  let network: Network;
  const simulator = new Simulator([146], (options) => {
    network = new Network(options);
    return network;
  });
  onTestFinished(() => simulator[Symbol.asyncDispose]());
  await simulator.connect(linkOf(flagsOf(line)));

  /** Places a call whose clock skips ahead, and checks its bill. */
  async function call(seconds) {
    const { imsi, expectToHavePaid } = await subscriber(url);
    const ended = await simulator.play(scriptOf(flagsOf(`${line} --imsi ${imsi} --duration ${seconds}`)));
    expect([ended.ending, ended.relationships[0].failure]).toEqual(["completed", undefined]);
    await expectToHavePaid(seconds);
  }

  /** Resolves when a call in real time is answered, to a function that ends it on a whole second and checks its bill. */
  async function talk() {
    const { imsi, expectToHavePaid } = await subscriber(url);
    const script = scriptOf(flagsOf(`${line} --imsi ${imsi} --duration 0`));
    const planned = script.planned.bind(script);
    const answered = Promise.withResolvers();
    let [seconds, talking] = [0, true];
    script.planned = () => {
      const next = planned();
      if (next?.input.event !== "disconnect") return next;
      answered.resolve(undefined);
      if (talking) seconds = Math.ceil((Date.now() - next.at) / 1000) + 1;
      return { ...next, at: next.at + seconds * 1000 };
    };
    const playing = simulator.play(script, { realTime: true });
    await Promise.race([answered.promise, playing]);
    return async () => {
      talking = false;
      const ended = await playing;
      expect([ended.ending, ended.relationships[0].failure]).toEqual(["completed", undefined]);
      await expectToHavePaid(seconds);
    };
  }

  return { call, talk, status: () => network.status()[0] };
}
