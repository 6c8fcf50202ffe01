import { Command, Option } from "commander";
import { addressOf } from "../../layers/ss7/sccp/address.ts";
import { integerFrom } from "../flags.ts";
import {
  addLinkFlags,
  internationalNumber,
  type LinkFlags,
  linkOf,
  matching,
  milliseconds,
  originOf,
  secondsFrom,
} from "../simulate/flags.ts";
import type { Percentiles } from "./latencies.ts";
import { type LoadPlan, type Report, runLoad } from "./run.ts";

interface LoadFlags extends LinkFlags, Omit<LoadPlan, "link" | "route" | "duration" | "calls"> {
  seconds?: number;
  calls?: number;
  scfAddress: string;
  ssn: number;
  json?: boolean;
}

const DEFAULT_SECONDS = 10;

export function loadCommand(): Command {
  const command = new Command("load")
    .description("offer calls over M3UA to any gsmSCF, and print throughput and latency")
    .addOption(
      new Option("--rate <calls>", "calls a second, whatever the answers")
        .argParser(integerFrom(1, 1e6))
        .conflicts("inFlight"),
    )
    .option("--in-flight <calls>", "without a rate, how many calls to keep open", integerFrom(1, 1e6), 100)
    .option(
      "--seconds <number>",
      `for how long (default: ${DEFAULT_SECONDS}, unless --calls is given)`,
      secondsFrom(0.1, 86_400),
    )
    .option("--calls <number>", "how many calls at most", integerFrom(1, 1e9))
    .option("--json", "print the report as JSON")
    .optionsGroup("The calls:")
    .option("--phase <number>", "of CAP", integerFrom(1, 4), 2)
    .option("--imsi <digits>", "the first subscriber's", matching(/^\d{6,15}$/, "6 to 15 digits"), "001010000000001")
    .option("--calling <number>", "the first subscriber's MSISDN", internationalNumber, "+4915100000001")
    .option("--subscribers <number>", "how many take turns, counting up from the first", integerFrom(1, 1e8), 1)
    .option("--called <number>", "whom they call", matching(/^\+?\d{1,15}$/, "up to 15 digits"), "+4930100000002")
    .option("--hold <seconds>", "from answer to hang-up; keep it within one grant", secondsFrom(0, 3600), 0)
    .option("--msc-address <number>", "our global title", internationalNumber, "+999000002")
    .optionsGroup("The gsmSCF:")
    .option("--scf-address <number>", "its global title", internationalNumber, "+999000001")
    .option("--service-key <key>", "the service to ask for", integerFrom(0, 2 ** 31 - 1), 1)
    .option("--tssf <seconds>", "how long to wait for its instructions", secondsFrom(0.1, 60), 10);
  return addLinkFlags(command)
    .option("--ssn <number>", "CAP's subsystem number, at both ends", integerFrom(2, 254), 146)
    .action(load);
}

async function load(flags: LoadFlags): Promise<void> {
  const { calls = Infinity, seconds = flags.calls ? Infinity : DEFAULT_SECONDS } = flags;
  const stop = new AbortController();
  process.once("SIGINT", () => stop.abort());
  const plan = {
    ...flags,
    link: linkOf(flags),
    route: { ...originOf(flags, flags.mscAddress), remote: addressOf(flags.scfAddress, flags.ssn) },
    calls,
    duration: milliseconds(seconds),
    hold: milliseconds(flags.hold),
    tssf: milliseconds(flags.tssf),
  };
  const report = await runLoad(plan, stop.signal);
  console.log(flags.json ? JSON.stringify(report) : describe(report));
  const { unanswered, broken, unsent } = report.outcomes;
  if (unanswered + broken + unsent) process.exitCode = 1;
}

function describe(report: Report): string {
  const listed = (counts: object): string =>
    Object.entries(counts)
      .flatMap(([name, count]) => (count ? `${count} ${name}` : []))
      .join(", ");
  const times = (name: string, percentiles?: Percentiles): string[] => {
    const shares = Object.entries(percentiles ?? {}).map(([share, time]) => `${share} ${time} ms`);
    return shares.length ? [name + shares.join(", ")] : [];
  };
  return [
    `Offered    ${report.offered} calls, ${report.offeredPerSecond} a second`,
    `Outcomes   ${listed({ ...report.outcomes, CallGaps: report.callGaps })}`,
    `Completed  ${report.completedPerSecond} a second, over ${report.seconds} s`,
    ...times("Set-up     ", report.setUp),
    ...times("Hang-up    ", report.hangUp),
    `Generator  ${report.cpuSeconds} s of processor time, at most ${report.mostLate} ms late`,
  ].join("\n");
}
