// The flags of `simulate sms`, and the transfer that they describe.
import { type Command, Option } from "commander";
import { outcomeAt, type Point, type SmsCase, TPDU_TYPES } from "../../layers/camel/sms/protocol.ts";
import type { ShortMessage, SmsInstruction, SmsSetUp } from "../../layers/camel/sms/ssf/node.ts";
import type { TpduType } from "../../layers/camel/subscription/sms.ts";
import { integerFrom } from "../flags.ts";
import { addPeerFlags, internationalNumber, matching, milliseconds, originOf, type PeerFlags } from "./flags.ts";
import type { Script, Timed } from "./run.ts";

const TPDUS = {
  submit: "sms-SUBMIT",
  command: "sms-COMMAND",
  deliver: "sms-DELIVER",
  "status-report": "sms-STATUS-REPORT",
} as const satisfies Record<string, TpduType>;

export interface SmsFlags extends PeerFlags {
  case: SmsCase;
  imsi: string;
  from?: string;
  to?: string;
  phase: 3 | 4;
  tpdu?: keyof typeof TPDUS;
  via: "msc" | "sgsn";
  result: Point;
  smsc: string;
  mscAddress: string;
  vlr?: string;
  json?: boolean;
}

const SUBSCRIBER = "+4915100000001";
const OTHER_PARTY = "+4917100000002";
const TRANSFER_TAKES = 1_000;
const NUMBER = /^\+?\d{1,15}$/;

const address = matching(
  /^(\+?\d{1,15}|[A-Za-z][A-Za-z0-9 ]{0,10})$/,
  'up to 15 digits, with "+" in front if they are international, or a name of up to 11 characters',
);
const choice = (flag: string, help: string, choices: string[]): Option => new Option(flag, help).choices(choices);

export function addSmsFlags(command: Command): Command {
  command
    .optionsGroup("The message:")
    .addOption(choice("--case <case>", "from or to the subscriber", ["mo", "mt"]).default("mo"))
    .option("--imsi <imsi>", "the served subscriber", matching(/^\d{6,15}$/, "6 to 15 digits"), "001010000000001")
    .option("--from <address>", `the sender (default: ${SUBSCRIBER}; for mt ${OTHER_PARTY})`, address)
    .option("--to <address>", `the destination (default: ${OTHER_PARTY}; for mt ${SUBSCRIBER})`, address)
    .option("--phase <phase>", "the CAMEL phase: 3 or 4, and for mt 4", integerFrom(3, 4), 4)
    .addOption(choice("--tpdu <type>", "its TPDU (default: submit; for mt deliver)", Object.keys(TPDUS)))
    .addOption(choice("--via <node>", "what serves the subscriber", ["msc", "sgsn"]).default("msc"))
    .addOption(choice("--result <result>", "how the transfer goes", ["success", "failure"]).default("success"))
    .option("--smsc <number>", "the service centre's address", internationalNumber, "+999000006")
    .option("--msc-address <number>", "the home MSC's or SGSN's global title", internationalNumber, "+999000002")
    .option("--vlr <number>", "the global title of a visited one, to roam", internationalNumber);
  return addPeerFlags(command)
    .optionsGroup("Options:")
    .option("--json", "print one JSON document in place of the ladder");
}

function setUpOf(flags: SmsFlags): SmsSetUp {
  const { imsi, from, to, phase, via, scfAddress: gsmScfAddress, serviceKey, defaultHandling } = flags;
  // A scenario's defaults may have been meant for its calls.
  if (!Object.hasOwn(TPDU_TYPES, flags.case)) throw new Error("--case must be mo or mt");
  const mo = flags.case === "mo";
  if (phase !== 4 && !(mo && phase === 3)) throw new Error(`--case ${flags.case} needs --phase ${mo ? "3 or 4" : "4"}`);
  const tpdu = TPDUS[flags.tpdu ?? (mo ? "submit" : "deliver")];
  if (!TPDU_TYPES[flags.case].includes(tpdu)) throw new Error(`--tpdu ${flags.tpdu} needs --case ${mo ? "mt" : "mo"}`);
  const [msisdn = SUBSCRIBER, other = OTHER_PARTY] = mo ? [from, to] : [to, from];
  if (!NUMBER.test(msisdn)) throw new Error(`--${mo ? "from" : "to"} is the subscriber, and must be a number`);

  const serving = flags.vlr ?? flags.mscAddress;
  const message: ShortMessage = {
    tpdu,
    imsi,
    party: /^[A-Za-z]/.test(other) ? { text: other } : other,
    smscAddress: flags.smsc,
    node: { type: via, address: serving, cell: { mcc: "001", mnc: "01", lac: 1, cellId: 1 }, rac: 1 },
    dataCodingScheme: "00",
  };
  const logic = { gsmScfAddress, serviceKey, defaultHandling };
  const csi = mo ? { moSms: { ...logic, phase } } : { mtSms: { ...logic, phase: 4 as const } };
  const origin = originOf(flags, serving);
  return { type: "smsSetUp", message, subscription: { msisdn, csi }, origin, tssf: milliseconds(flags.tssf) };
}

/** The node makes the transfer once it is let go, and reports how that went. */
export function smsScriptOf(flags: SmsFlags): Script {
  const event = outcomeAt(flags.case, flags.result);
  const cause = event === "failed" && flags.case === "mo" ? "sM-DeliveryFailure" : undefined;
  let decided = false;
  let planned: Timed | undefined;
  return {
    opening: setUpOf(flags),
    planned: () => planned,
    played(): void {
      planned = undefined;
    },
    obey({ type }: SmsInstruction, at: number): void {
      if (!decided && type !== "release")
        planned = { at: at + TRANSFER_TAKES, input: { type: "smsEvent", event, cause } };
      decided = true;
    },
  };
}
