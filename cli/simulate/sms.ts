// `caravan simulate sms`: sends one short message, and tells what came of it.
import { addressText } from "../../layers/camel/sms/protocol.ts";
import { changesOf, referenceOf, type SsfSms } from "../../layers/camel/sms/ssf/dialogue.ts";
import { outcomeOf } from "../../layers/camel/sms/ssf/relationship.ts";
import { rpCauseText } from "../../layers/camel/wording/sms.ts";
import type { Api } from "../api.ts";
import { type Bill, findBill } from "./bill.ts";
import { billLines, row } from "./call.ts";
import { linkOf } from "./flags.ts";
import { ladderWatcher } from "./ladder.ts";
import type { Watcher } from "./place-call.ts";
import type { Entry } from "./run.ts";
import { Simulator } from "./simulator.ts";
import { type SmsFlags, smsScriptOf } from "./sms-flags.ts";

export interface SentSms extends Pick<SsfSms, "failure" | "refused" | "freeFormatData"> {
  outcome: string;
  /** Where a gsmSCF sent the message. */
  destination?: string;
  releaseCause?: number;
  smsReferenceNumber: string;
  bill?: Bill;
  exchange: Entry[];
}

export async function sendSms(flags: SmsFlags, api: Api | undefined, watcher: Watcher = {}): Promise<SentSms> {
  const script = smsScriptOf(flags);
  const exchange: Entry[] = [];
  await using simulator = new Simulator([flags.ssn]);
  await simulator.connect(linkOf(flags));
  watcher.onConnected?.();
  const onEntry = (entry: Entry): void => {
    exchange.push(entry);
    watcher.onEntry?.(entry);
  };
  const sms = (await simulator.play(script, { onEntry })) as SsfSms;
  const { failure, refused, freeFormatData, verdict } = sms;
  const smsReferenceNumber = referenceOf(sms);
  const answered = exchange.some(({ type }) => type === "received");
  return {
    outcome: outcomeOf(sms),
    destination: addressText(changesOf(sms).destination),
    releaseCause: verdict?.type === "release" ? verdict.cause : undefined,
    failure,
    refused,
    freeFormatData,
    smsReferenceNumber,
    bill: answered ? await findBill(api, sms, (record) => record.smsReferenceNumber === smsReferenceNumber) : undefined,
    exchange,
  };
}

/** Throws, after it has printed the exchange, if the gsmSCF failed the message. */
export async function simulateSms(flags: SmsFlags, api: Api | undefined, print: (line: string) => void): Promise<void> {
  const { host, port, phase, json } = flags;
  const title = `A short message ${flags.case === "mo" ? "from" : "to"} the subscriber in CAMEL phase ${phase}`;
  const ladder = ladderWatcher(`${title}, through ${host}:${port}.`, flags.via.toUpperCase(), print);
  const { bill, exchange, ...facts } = await sendSms(flags, api, json ? {} : ladder);
  const { outcome, releaseCause, failure, refused, freeFormatData } = facts;
  const ending = releaseCause === undefined ? outcome : `${outcome} with ${rpCauseText(releaseCause)}`;
  const lines = [
    row("Outcome", failure ? `${ending}, after the gsmSCF failed` : ending),
    refused && row("Refused", refused),
    freeFormatData && row("Furnished", freeFormatData),
    ...(bill ? billLines(bill) : []),
  ];
  print(json ? JSON.stringify({ ...facts, ...bill, exchange }) : `\n${lines.filter(Boolean).join("\n")}`);
  if (failure) throw new Error(failure.detail);
}
