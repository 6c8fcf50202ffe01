// The kinds of step that a scenario can have. A step's fields are the flags of the command of the same name.
import type { Command } from "commander";
import { z } from "zod";
import { operations } from "../../../layers/ss7/cap/operations.ts";
import type { Api } from "../../api.ts";
import { addCallFlags, scriptOf } from "../call-flags.ts";
import { addDataFlags, runSession } from "../data.ts";
import { placeCall } from "../place-call.ts";
import type { Result } from "../result.ts";
import { sendSms } from "../sms.ts";
import { addSmsFlags, smsScriptOf } from "../sms-flags.ts";

export interface StepKind {
  addFlags(command: Command): Command;
  /** Throws if the flags do not go together. */
  check?(flags: never): unknown;
  /** Every value in a scenario is text, however it was written. */
  expectations: Record<string, z.ZodType>;
  play(flags: never, api: Api | undefined): Promise<Result>;
}

const decimal = z.string().regex(/^-?\d+(\.\d+)?$/, "must be a number such as 30 or 0.30");

/** A list of names, any of which may be a mapping that says more. */
function listOf(key: string, names: string[], error: string): z.ZodType {
  const item = z.looseObject({ [key]: z.enum(names, error) });
  return z.array(z.preprocess((value) => (typeof value === "string" ? { [key]: value } : value), item));
}

const oneOf = (...names: string[]): z.ZodType => z.enum(names, `must be one of ${names.join(", ")}`);

/** What any dialogue with a gsmSCF can be held to. */
const OF_DIALOGUES = {
  charge: decimal,
  balance: decimal,
  operations: listOf("operation", Object.keys(operations), "must be the name of a CAP operation"),
  failure: oneOf("tssfExpired", "refused", "aborted", "protocolError", "unreachable", "noGrant", "lost"),
};

const CALL_INSTRUCTIONS = [
  ...["continue", "connect", "release", "releaseLeg", "warningTone", "adviceOfCharge", "connectToResource"],
  ...["establishTemporaryConnection", "play", "collect", "stopPlaying", "disconnectResource"],
];

const DATA_INSTRUCTIONS = ["continue", "connect", "release", "quota", "adviceOfCharge", "record"];

export const STEP_KINDS: Record<string, StepKind> = {
  call: {
    addFlags: addCallFlags,
    check: scriptOf,
    expectations: {
      ...OF_DIALOGUES,
      outcome: oneOf(
        "completed",
        "released",
        "durationExceeded",
        "busy",
        "notReachable",
        "noAnswer",
        "abandoned",
        "routeSelectFailure",
      ),
      destination: z.string().regex(/^\+?[\d*#]+$/, 'must be digits, with "+" in front if they are international'),
      releaseCause: decimal,
      reportedSeconds: decimal,
      instructions: listOf("type", CALL_INSTRUCTIONS, `must be one of ${CALL_INSTRUCTIONS.join(", ")}`),
    },
    play: placeCall,
  },
  sms: {
    addFlags: addSmsFlags,
    check: smsScriptOf,
    expectations: {
      ...OF_DIALOGUES,
      outcome: oneOf("submitted", "delivered", "failed", "released"),
      destination: z.string(),
      releaseCause: decimal,
      freeFormatData: z.string(),
      instructions: listOf("type", ["continue", "connect", "release"], "must be continue, connect or release"),
    },
    play: sendSms,
  },
  data: {
    addFlags: addDataFlags,
    expectations: {
      ...OF_DIALOGUES,
      outcome: oneOf("completed", "released", "continued"),
      apn: z.string(),
      reportedOctets: decimal,
      reportedSeconds: decimal,
      instructions: listOf("type", DATA_INSTRUCTIONS, `must be one of ${DATA_INSTRUCTIONS.join(", ")}`),
    },
    play: runSession,
  },
};
