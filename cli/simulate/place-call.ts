// Places one call, with an assisting switch for each temporary connection, and gathers what came of it.
import type { SsfCall } from "../../layers/camel/call/ssf/dialogue.ts";
import type { Api } from "../api.ts";
import { findBill } from "./bill.ts";
import { type CallFlags, phaseFor, scriptOf } from "./call-flags.ts";
import { CallScript } from "./call-script.ts";
import { Recorder, type Watcher } from "./recorder.ts";
import type { Result } from "./result.ts";
import type { Entry, RunOptions } from "./run.ts";
import type { Simulator } from "./simulator.ts";

export interface PlacedCall extends Result {
  outcome?: string;
  /** Where a gsmSCF sent the call. */
  destination?: string;
  releaseCause?: number;
  reportedSeconds?: number;
  realTime: boolean;
}

export async function placeCall(flags: CallFlags, api: Api | undefined, watcher?: Watcher): Promise<PlacedCall> {
  const script = scriptOf(flags);
  const realTime = phaseFor(flags) === 1 || Boolean(flags.realTime);
  await using recorder = new Recorder(flags.ssn, watcher);
  await recorder.open(flags);
  const { exchange, note } = recorder;
  const call = await playAssisted(recorder, script, flags, { realTime, onEntry: note });

  // An emergency call has no relationship.
  const { failure, refused, reported } = call.relationships[0] ?? {};
  const bill = await findBill(api, call, exchange);
  const { ending: outcome, destination, releaseCause } = call;
  const reportedSeconds = reported && Math.floor(reported / 100) / 10;
  return { outcome, destination, releaseCause, failure, refused, reportedSeconds, realTime, bill, exchange };
}

async function playAssisted(
  simulator: Simulator,
  script: CallScript,
  flags: CallFlags,
  { realTime, onEntry }: Required<RunOptions>,
): Promise<SsfCall> {
  const assists: Promise<unknown>[] = [];
  let assisting: CallScript | undefined;
  let latest = 0;
  // The two dialogues have a clock each, and the ladder has one.
  const show = (entry: Entry, start = 0): void => {
    latest = Math.max(latest, start + entry.time);
    onEntry({ ...entry, time: latest });
  };

  function assist(correlationId: string): void {
    const { opening, plan } = script;
    const call = { case: "assist", called: correlationId, mscAddress: opening.call.mscAddress } as const;
    const helper = new CallScript(
      { ...opening, call, assist: { gsmScfAddress: flags.scfAddress, phase: phaseFor(flags) } },
      plan,
    );
    const start = latest;
    assisting = helper;
    const played = simulator.play(helper, { realTime, onEntry: (entry) => show(entry, start) });
    assists.push(
      played.then(() => assisting === helper && script.interrupt?.({ type: "callEvent", event: "resourceReleased" })),
    );
  }

  const call = await simulator.play(script, {
    realTime,
    onEntry(entry: Entry): void {
      show(entry);
      if (entry.type !== "instruct") return;
      const { instruction } = entry;
      if (instruction.type === "disconnectResource" || instruction.type === "release") {
        assisting?.interrupt?.({ type: "callEvent", event: "disconnect", leg: 1 });
        assisting = undefined;
      }
      if (instruction.type === "establishTemporaryConnection") assist(instruction.correlationId ?? instruction.address);
    },
  });
  await Promise.all(assists);
  return call as SsfCall;
}
