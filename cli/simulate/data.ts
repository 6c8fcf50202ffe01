// `caravan simulate data`: runs one data session, and tells what came of it.
import { type Command, InvalidArgumentError, Option } from "commander";
import { keyOfReference } from "../../layers/camel/gprs/references.ts";
import type { SsfData } from "../../layers/camel/gprs/ssf/dialogue.ts";
import { DEFAULT_SILENCE } from "../../layers/camel/gprs/ssf/machine.ts";
import type { GprsTrigger } from "../../layers/camel/gprs/ssf/node.ts";
import { amountText } from "../../layers/camel/wording/data.ts";
import { MEGABYTE } from "../../layers/charging/rating/rate.ts";
import { keyOfDialogue } from "../../layers/machine/dialogue.ts";
import type { Summary } from "../../layers/platform/dialogues/records.ts";
import type { Api } from "../api.ts";
import { findBill } from "./bill.ts";
import { CONTEXT, DataScript } from "./data-script.ts";
import type { PeerFlags } from "./flags.ts";
import { addPeerFlags, internationalNumber, matching, milliseconds, originOf, secondsFrom } from "./flags.ts";
import { ladderWatcher } from "./ladder.ts";
import { Recorder, type Watcher } from "./recorder.ts";
import { type Print, printResult, type Result, row } from "./result.ts";
import type { Entry } from "./run.ts";

const TRIGGERS = {
  attach: "attach",
  establishment: "pdp-ContextEstablishment",
  acknowledgement: "pdp-ContextEstablishmentAcknowledgement",
} as const;

export interface DataFlags extends PeerFlags {
  imsi: string;
  msisdn: string;
  trigger: keyof typeof TRIGGERS;
  apn: string;
  megabytes: number;
  duration: number;
  sgsnAddress: string;
  realTime?: boolean;
  json?: boolean;
}

function megabytes(text: string): number {
  if (/^\d{1,6}(\.\d{1,6})?$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a number under a million, with up to 6 decimals.");
}

export function addDataFlags(command: Command): Command {
  const apn = matching(/^(?=.{1,99}$)[\w-]{1,63}(\.[\w-]{1,63})*$/, "an access point name");
  command
    .optionsGroup("The session:")
    .option("--imsi <imsi>", "the served subscriber", matching(/^\d{6,15}$/, "6 to 15 digits"), "001010000000001")
    .option("--msisdn <number>", "the subscriber's number", internationalNumber, "+4915100000001")
    .addOption(
      new Option("--trigger <point>", "attach has one dialogue for the session, the others one for the context")
        .choices(Object.keys(TRIGGERS))
        .default("establishment"),
    )
    .option("--apn <name>", "the access point that the mobile asks for", apn, "internet")
    .option("--megabytes <amount>", "how much it transfers, unless it is cut off", megabytes, 12)
    .option("--duration <seconds>", "how long that takes", secondsFrom(0.1, 30 * 86_400), 60)
    .option(
      "--sgsn-address <number>",
      "the SGSN's global title; one abroad, to roam",
      internationalNumber,
      "+999000002",
    );
  return addPeerFlags(command)
    .optionsGroup("Options:")
    .option("--real-time", "wait while data flows, and do not skip ahead")
    .option("--json", "print one JSON document in place of the ladder");
}

export function dataScriptOf(flags: DataFlags): DataScript {
  const { imsi, msisdn, apn, sgsnAddress, scfAddress: gsmScfAddress, serviceKey, defaultHandling } = flags;
  const duration = milliseconds(flags.duration);
  const location = { mcc: "001", mnc: "01", lac: 1, rac: 1, cellId: 1 };
  const opening: GprsTrigger = {
    type: "gprsTrigger",
    session: "simulated",
    attachment: { imsi, msisdn, sgsnAddress, location, adviceOfCharge: true },
    tdp: { point: TRIGGERS[flags.trigger], gsmScfAddress, serviceKey, defaultHandling },
    contexts: flags.trigger === "attach" ? [] : [{ context: CONTEXT, apn }],
    origin: originOf(flags, sgsnAddress),
    tssf: milliseconds(flags.tssf),
    silence: duration + DEFAULT_SILENCE,
  };
  return new DataScript(opening, { apn, octets: Math.round(flags.megabytes * MEGABYTE), duration });
}

export interface UsedData extends Result, Pick<SsfData, "outcome"> {
  apn?: string;
  reportedOctets?: number;
  reportedSeconds?: number;
}

export async function runSession(flags: DataFlags, api: Api | undefined, watcher?: Watcher): Promise<UsedData> {
  await using recorder = new Recorder(flags.ssn, watcher);
  await recorder.open(flags);
  const { exchange, note } = recorder;
  const onEntry = (entry: Entry): void => {
    // The mobile does not know that the gsmSCF has let it go.
    if (entry.type !== "refuse") note(entry);
  };
  const data = (await recorder.play(dataScriptOf(flags), { realTime: flags.realTime, onEntry })) as SsfData;
  const { failure, refused, peerReference } = data;
  const context = data.entities.find((entity) => entity.data);
  const isIts = ({ id }: Summary): boolean => keyOfDialogue(id) === keyOfReference(peerReference ?? 0);
  return {
    outcome: !failure && context?.releaseCause !== undefined ? "released" : data.outcome,
    failure,
    refused,
    apn: context?.data?.apn,
    reportedOctets: context?.volume.reported,
    reportedSeconds: context?.time.reported && Math.floor(context.time.reported / 1000),
    bill: await findBill(api, data, exchange, peerReference === undefined ? undefined : isIts),
    exchange,
  };
}

/** Throws, after it has printed the exchange, if the gsmSCF failed the session. */
export async function simulateData(flags: DataFlags, api: Api | undefined, print: Print): Promise<void> {
  const { host, port, json } = flags;
  const title = `A data session in scenario ${flags.trigger === "attach" ? 1 : 2}, through ${host}:${port}.`;
  const session = await runSession(flags, api, json ? {} : ladderWatcher(title, "SGSN", "gsmSCF", print));
  const { outcome, failure, reportedOctets, reportedSeconds } = session;
  const details = [
    reportedOctets !== undefined && row("Reported", amountText("volume", reportedOctets)),
    reportedSeconds !== undefined && row("Reported", amountText("time", reportedSeconds)),
  ];
  printResult(session, { json, ending: failure ? `${flags.defaultHandling}d` : `${outcome}`, details }, print);
}
