// `caravan simulate sms`: sends one short message, and tells what came of it.
import { addressText } from "../../layers/camel/sms/protocol.ts";
import { changesOf, referenceOf, type SsfSms } from "../../layers/camel/sms/ssf/dialogue.ts";
import { outcomeOf } from "../../layers/camel/sms/ssf/relationship.ts";
import { rpCauseText } from "../../layers/camel/wording/sms.ts";
import type { Api } from "../api.ts";
import { findBill } from "./bill.ts";
import { ladderWatcher } from "./ladder.ts";
import { Recorder, type Watcher } from "./recorder.ts";
import { type Print, printResult, type Result, row } from "./result.ts";
import { type SmsFlags, smsScriptOf } from "./sms-flags.ts";

export interface SentSms extends Result, Pick<SsfSms, "freeFormatData"> {
  outcome: string;
  /** Where a gsmSCF sent the message. */
  destination?: string;
  releaseCause?: number;
  smsReferenceNumber: string;
}

export async function sendSms(flags: SmsFlags, api: Api | undefined, watcher?: Watcher): Promise<SentSms> {
  const script = smsScriptOf(flags);
  await using recorder = new Recorder(flags.ssn, watcher);
  await recorder.open(flags);
  const { exchange, note } = recorder;
  const sms = (await recorder.play(script, { onEntry: note })) as SsfSms;
  const { failure, refused, freeFormatData, verdict } = sms;
  const smsReferenceNumber = referenceOf(sms);
  return {
    outcome: outcomeOf(sms),
    destination: addressText(changesOf(sms).destination),
    releaseCause: verdict?.type === "release" ? verdict.cause : undefined,
    failure,
    refused,
    freeFormatData,
    smsReferenceNumber,
    bill: await findBill(api, sms, exchange, (record) => record.smsReferenceNumber === smsReferenceNumber),
    exchange,
  };
}

/** Throws, after it has printed the exchange, if the gsmSCF failed the message. */
export async function simulateSms(flags: SmsFlags, api: Api | undefined, print: Print): Promise<void> {
  const { host, port, phase, json } = flags;
  const title = `A short message ${flags.case === "mo" ? "from" : "to"} the subscriber in CAMEL phase ${phase}`;
  const ladder = ladderWatcher(`${title}, through ${host}:${port}.`, flags.via.toUpperCase(), "gsmSCF", print);
  const sms = await sendSms(flags, api, json ? {} : ladder);
  const { outcome, releaseCause, freeFormatData } = sms;
  const ending = releaseCause === undefined ? outcome : `${outcome} with ${rpCauseText(releaseCause)}`;
  printResult(sms, { json, ending, details: [freeFormatData && row("Furnished", freeFormatData)] }, print);
}
