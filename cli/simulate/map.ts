// `caravan simulate location-update`, `ati` and `ussd`: one MAP operation asked of an HLR.
import { type Command, Option } from "commander";
import type { MapDialogue } from "../../layers/camel/map/dialogue.ts";
import { type MapRequest, SSN } from "../../layers/camel/map/signals.ts";
import { LOCAL_TITLES } from "../../layers/platform/global-titles.ts";
import { CAMEL_PHASES, CAMEL4_CSIS } from "../../layers/ss7/map/codes.ts";
import { addressOf } from "../../layers/ss7/sccp/address.ts";
import { encodeUssd } from "../../layers/ss7/ussd.ts";
import { integerFrom } from "../flags.ts";
import { addLinkFlags, internationalNumber, type LinkFlags, matching, originOf } from "./flags.ts";
import { ladderWatcher } from "./ladder.ts";
import { Recorder } from "./recorder.ts";
import { type Print, row } from "./result.ts";
import type { Entry } from "./run.ts";

export interface MapFlags extends LinkFlags {
  imsi: string;
  hlrAddress: string;
  /** The simulated node's own title. */
  address: string;
  json?: boolean;
}

export interface Exchange {
  node: "vlr" | "sgsn" | "gsmScf";
  title: string;
  request: Pick<MapRequest, "operation" | "argument" | "replies">;
}

export function addMapFlags(command: Command): Command {
  command
    .option("--imsi <imsi>", "the subscriber", matching(/^\d{6,15}$/, "6 to 15 digits"), "001010000000001")
    .option("--address <number>", "the simulated node's global title", internationalNumber, "+999000002")
    .option("--hlr-address <number>", "the HLR's global title", internationalNumber, LOCAL_TITLES.hlr)
    .option("--json", "print one JSON document in place of the ladder");
  return addLinkFlags(command);
}

export function addLocationFlags(command: Command): Command {
  return addMapFlags(
    command
      .addOption(new Option("--via <node>", "what serves the subscriber").choices(["vlr", "sgsn"]).default("vlr"))
      .option("--phase <phase>", "the latest CAMEL phase that it supports, or 0 for none", integerFrom(0, 4), 4),
  );
}

export function locationUpdate({
  imsi,
  address,
  via,
  phase,
}: MapFlags & { via: "vlr" | "sgsn"; phase: number }): Exchange {
  const supportedCamelPhases = CAMEL_PHASES.slice(via === "sgsn" ? 2 : 0, phase);
  const offeredCamel4CSIs = phase === 4 ? CAMEL4_CSIS.slice(0, 5) : undefined;
  const capability = supportedCamelPhases.length ? { supportedCamelPhases, offeredCamel4CSIs } : undefined;
  const request: Exchange["request"] =
    via === "vlr"
      ? {
          operation: "updateLocation",
          argument: { imsi, "msc-Number": address, "vlr-Number": address, "vlr-Capability": capability },
        }
      : {
          operation: "updateGprsLocation",
          // The address is 192.0.2.1, which is kept for examples.
          argument: { imsi, "sgsn-Number": address, "sgsn-Address": "04c0000201", "sgsn-Capability": capability },
        };
  return { node: via, title: `A location update ${capability ? `in CAMEL phase ${phase}` : "with no CAMEL"}`, request };
}

export function interrogation({ imsi, msisdn, address }: MapFlags & { msisdn?: string }): Exchange {
  const argument = {
    subscriberIdentity: msisdn ? { msisdn } : { imsi },
    requestedInfo: { locationInformation: null, subscriberState: null },
    "gsmSCF-Address": address,
  };
  return {
    node: "gsmScf",
    title: "An any time interrogation",
    request: { operation: "anyTimeInterrogation", argument },
  };
}

export function ussd(text: string, replies: string[]): Exchange {
  // Refuses a text that is too long before anything is sent.
  for (const each of [text, ...replies]) encodeUssd(each);
  return {
    node: "vlr",
    title: `The USSD string ${text}`,
    request: { operation: "processUnstructuredSS-Request", argument: { text }, replies },
  };
}

/** Numbers as they are dialled, and USSD without its octets. */
function inShort(name: string, value: { digits?: string; natureOfAddress?: string } | null): unknown {
  if (name === "ussd-String") return undefined;
  return value?.digits ? `${value.natureOfAddress === "international" ? "+" : ""}${value.digits}` : value;
}

/** Throws, after it has printed the exchange, if no answer came. One of MAP's errors is an answer. */
export async function simulateMap(flags: MapFlags, { node, title, request }: Exchange, print: Print): Promise<void> {
  const { imsi, host, port, json } = flags;
  const route = {
    ...originOf({ ...flags, ssn: SSN[node] }, flags.address),
    remote: addressOf(flags.hlrAddress, SSN.hlr),
  };
  const opening: MapRequest = { type: "mapRequest", ...request, imsi, route };
  const name = node === "gsmScf" ? "SCF" : node.toUpperCase();
  const ladder = ladderWatcher(`${title}, through ${host}:${port}.`, name, "HLR", print);
  const onEntry = (entry: Entry): void => ladder.onEntry(JSON.parse(JSON.stringify(entry, inShort)));
  await using recorder = new Recorder(SSN[node], json ? {} : { ...ladder, onEntry });
  await recorder.open(flags);
  const { exchange, note } = recorder;
  const script = { opening, planned: () => undefined, played(): void {}, obey(): void {} };
  const dialogue = (await recorder.play(script, { onEntry: note })) as MapDialogue<{ inserted?: object }>;

  const { outcome = "", detail, reply, work } = dialogue;
  const { result } = reply ?? {};
  const { text } = (result ?? {}) as { text?: string };
  const lines = [row("Outcome", detail ? `${outcome}: ${detail}` : outcome), ...(text ? [row("Text", text)] : [])];
  print(json ? JSON.stringify({ outcome, detail, result, data: work.inserted, exchange }) : `\n${lines.join("\n")}`);
  if (outcome === "failed") throw new Error(`The HLR gave no answer: ${detail}`);
}
