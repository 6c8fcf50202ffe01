// The flags of `simulate call`, and the call that they describe.
import { type Command, Option } from "commander";
import type { CallCase, CallData } from "../../layers/camel/call/ssf/node.ts";
import type { Location } from "../../layers/camel/common/location.ts";
import type { Phase } from "../../layers/ss7/cap/contexts.ts";
import { integerFrom } from "../flags.ts";
import { CallScript } from "./call-script.ts";
import type { PeerFlags } from "./flags.ts";
import { addPeerFlags, internationalNumber, matching, milliseconds, originOf, secondsFrom } from "./flags.ts";

/** Each outcome's event, and the seconds that it takes to come. */
const OUTCOMES = {
  answer: { event: "answer", ring: 2 },
  busy: { event: "busy", ring: 1 },
  "no-answer": { event: "noAnswer", ring: 20 },
  "not-reachable": { event: "notReachable", ring: 1 },
  abandon: { event: "abandon", ring: 5 },
  "route-failure": { event: "routeFailure", ring: 0 },
} as const;

export interface CallFlags extends PeerFlags {
  case: CallCase;
  imsi: string;
  from?: string;
  to?: string;
  forwardedBy?: string;
  phase?: Phase;
  outcome: keyof typeof OUTCOMES;
  ring?: number;
  duration: number;
  hangUp: "caller" | "called";
  digits?: string;
  announcement: number;
  mscAddress: string;
  vlr?: string;
  realTime?: boolean;
  json?: boolean;
}

const SUBSCRIBER = "+4915100000001";
const CALLED = "+4930100000002";
const CALLER = "+4930100000003";
/** The longest time that a charging report can hold. */
const DAY = 86_400;

const dialled = matching(/^\+?\d{1,15}$/, 'up to 15 digits, with "+" in front if they are international');

const destination = matching(
  /^(\+\d{1,15}|[\d*#]{1,32})$/,
  '"+" and up to 15 digits, or digits, "*" and "#" as dialled',
);
const replies = matching(/^[\d*#]{0,30}(,[\d*#]{0,30})*$/, 'up to 30 digits, "*" or "#" for each prompt, with commas');

export function addCallFlags(command: Command): Command {
  command
    .optionsGroup("The call:")
    .addOption(
      new Option("--case <case>", "originating, forwarded, or terminating at the GMSC or the visited MSC")
        .choices(["mo", "mf", "mt", "vt"])
        .default("mo"),
    )
    .option("--imsi <imsi>", "the served subscriber", matching(/^\d{6,15}$/, "6 to 15 digits"), "001010000000001")
    .option("--from <number>", `the caller (default: ${SUBSCRIBER}; unless mo, ${CALLER})`, dialled)
    .option("--to <number>", `the destination (default: ${CALLED}; for mt and vt ${SUBSCRIBER})`, destination)
    .option("--forwarded-by <number>", `for mf, the subscriber's number (default: ${SUBSCRIBER})`, dialled)
    .option("--phase <phase>", "the CAMEL phase, 1 to 4 (default: 2; for vt 3)", integerFrom(1, 4))
    .addOption(new Option("--outcome <outcome>", "what happens").choices(Object.keys(OUTCOMES)).default("answer"))
    .option("--ring <seconds>", "the time until it does (default: by outcome, 0 to 20)", secondsFrom(0, 300))
    .option("--duration <seconds>", "how long the parties talk", secondsFrom(0, DAY), 30)
    .addOption(new Option("--hang-up <party>", "who ends the talk").choices(["caller", "called"]).default("caller"))
    .option("--digits <keys>", "what the caller keys at each prompt, with commas (default: nothing)", replies)
    .option("--announcement <seconds>", "how long an announcement or prompt lasts", secondsFrom(0, 120), 3)
    .option("--msc-address <number>", "the home switch's global title", internationalNumber, "+999000002")
    .option("--vlr <number>", "the global title of a visited switch, to roam", internationalNumber);
  return addPeerFlags(command)
    .optionsGroup("Options:")
    .option("--real-time", "do not skip the ringing and the talking")
    .option("--json", "print one JSON document in place of the ladder");
}

function callOf(flags: CallFlags): CallData {
  const { imsi, from, to, forwardedBy, mscAddress: home, vlr: serving = home } = flags;
  if (forwardedBy && flags.case !== "mf") throw new Error("--forwarded-by needs --case mf");
  const location: Location = { vlrNumber: serving, cell: { mcc: "001", mnc: "01", lac: 1, cellId: 1 } };
  switch (flags.case) {
    case "mo":
      return { case: "mo", imsi, calling: from ?? SUBSCRIBER, called: to ?? CALLED, mscAddress: serving, location };
    case "mf": {
      const parties = { calling: from ?? CALLER, redirecting: forwardedBy ?? SUBSCRIBER, called: to ?? CALLED };
      return { case: "mf", imsi, ...parties, mscAddress: serving, gmscAddress: home };
    }
    case "mt":
      return { case: "mt", imsi, calling: from ?? CALLER, called: to ?? SUBSCRIBER, mscAddress: home, location };
    case "vt": {
      const parties = { calling: from ?? CALLER, called: to ?? SUBSCRIBER };
      return { case: "vt", imsi, ...parties, mscAddress: serving, gmscAddress: home, location };
    }
  }
}

export const phaseFor = (flags: CallFlags): Phase => flags.phase ?? (flags.case === "vt" ? 3 : 2);

export function scriptOf(flags: CallFlags): CallScript {
  const { scfAddress: gsmScfAddress, serviceKey, defaultHandling, tssf, ring, duration } = flags;
  const call = callOf(flags);
  const csi = { gsmScfAddress, serviceKey, defaultHandling, phase: phaseFor(flags) };
  if (flags.case === "vt" && csi.phase < 3) throw new Error("--case vt needs --phase 3 or 4");
  const outcome = OUTCOMES[flags.outcome];
  return new CallScript(
    {
      type: "setUp",
      call,
      subscription: { csi: { o: csi, t: csi, vt: csi } },
      origin: originOf(flags, call.mscAddress),
      tssf: milliseconds(tssf),
      settings: { silenceSeconds: 2 * DAY },
    },
    {
      outcome: outcome.event,
      ring: milliseconds(ring ?? outcome.ring),
      duration: milliseconds(duration),
      hangsUp: flags.hangUp === "caller" ? 1 : 2,
      announcement: milliseconds(flags.announcement),
      replies: flags.digits?.split(",") ?? [],
    },
  );
}
