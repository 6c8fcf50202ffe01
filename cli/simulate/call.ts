// `caravan simulate call`: places the call, and tells what came of it.

import { causeText } from "../../layers/camel/wording/components.ts";
import type { Api } from "../api.ts";
import { type CallFlags, phaseFor } from "./call-flags.ts";
import { ladderWatcher } from "./ladder.ts";
import { placeCall } from "./place-call.ts";
import { type Print, printResult, row } from "./result.ts";

const CASES = { mo: "An originating", mf: "A forwarded", mt: "A terminating", vt: "A visited MSC's terminating" };

const ENDINGS: Record<string, string> = {
  completed: "completed",
  busy: "busy",
  notReachable: "not reachable",
  noAnswer: "not answered",
  abandoned: "abandoned by the caller",
  routeSelectFailure: "no route",
  durationExceeded: "released at the end of the last period",
};

/** Throws, after it has printed the exchange, if the gsmSCF failed the call. */
export async function simulateCall(flags: CallFlags, api: Api | undefined, print: Print): Promise<void> {
  const { host, port, json } = flags;
  const title = `${CASES[flags.case]} call in CAMEL phase ${phaseFor(flags)}, through ${host}:${port}.`;
  const ladder = ladderWatcher(`${title}\n${paceText(flags)}`, "MSC", "gsmSCF", print);
  const call = await placeCall(flags, api, json ? {} : ladder);
  const { outcome = "", releaseCause, failure, reportedSeconds } = call;
  const ending = ENDINGS[outcome] ?? `released${failure ? "" : " by the gsmSCF"} with ${causeText(releaseCause)}`;
  const details = [reportedSeconds !== undefined && row("Reported", `${reportedSeconds} s`)];
  printResult(call, { json, ending, details }, print);
}

function paceText({ phase, realTime }: CallFlags): string {
  if (phase === 1) return "In phase 1 the gsmSCF times the call itself, so it runs in real time.";
  return realTime
    ? "It runs in real time."
    : "The clock skips the ringing and the talking; --real-time waits for them.";
}
