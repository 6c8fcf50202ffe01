// What an edge says to an smsSSF when the gsmSCF cannot be reached.
import { passesFree } from "../../../charging/free-numbers.ts";
import { capContext } from "../../../ss7/cap/contexts.ts";
import type { TcapMessage } from "../../../ss7/tcap/message.ts";
import * as tcap from "../../../ss7/tcap/transaction.ts";
import { type Brief, deedOf, type Policy, type Reply } from "../../call/scf/fallback.ts";
import { isInvoke } from "../../common/operations.ts";
import type { Handling } from "../../subscription/profile.ts";
import { octet, RP_CAUSE, releaseCause, type SmsCase } from "../protocol.ts";
import { caseOf, type ScfSms } from "./dialogue.ts";
import { smsFacts } from "./facts.ts";

export const isSms = (of?: { context?: string }): boolean => capContext(of?.context ?? "")?.kind === "sms";

/** Only a message that waits for a web service needs one. */
export function smsBrief(dialogue: ScfSms): Brief | undefined {
  const { link, mirror } = dialogue;
  if (!link?.awaited) return undefined;
  const due = mirror.at === "trigger" && link.charging;
  const handling = mirror.at === "trigger" ? link.fallback : "continue";
  return { sms: caseOf(dialogue), handling, prepaid: due ? "due" : undefined, requests: 1 };
}

/** A message to the subscriber always continues: most cost nothing, and a release may lose it. */
export function answerSmsBegin(transaction: tcap.Transaction, { components }: TcapMessage, policy: Policy): Reply {
  const opening = components.filter((each) => each.type === "invoke").find((each) => isInvoke(each, "initialDPSMS"));
  if (!opening) return { message: tcap.abort(transaction, "abnormal-processing"), deed: deedOf(transaction) };
  const { case: smsCase, called } = smsFacts(opening.argument);
  const passes = smsCase === "mt" || passesFree(policy, called?.dialled, called?.number);
  return dispose(transaction, passes ? "continue" : policy.handling, smsCase);
}

/** The result ends the dialogue. */
export function answerSmsReport(transaction: tcap.Transaction, { message, components }: TcapMessage): Reply {
  if (message !== "continue") tcap.close(transaction);
  const report = components.filter((each) => each.type === "invoke").find((each) => isInvoke(each, "eventReportSMS"));
  if (!report || transaction.state === "idle") return { deed: deedOf(transaction) };
  if (report.argument.miscCallInfo?.messageType !== "notification") tcap.invoke(transaction, 0, "continueSMS");
  return { message: tcap.end(transaction), deed: deedOf(transaction) };
}

/** A web service's time is up. What prepaid should have charged goes only where the policy lets it go unpaid. */
export function smsFallBackAlone(transaction: tcap.Transaction, brief: Brief, policy: Policy): Reply {
  const { sms = "mo", handling = policy.handling, prepaid } = brief;
  const unpaid = prepaid === "due" && sms === "mo" && policy.handling === "release";
  return dispose(transaction, unpaid ? "release" : handling, sms);
}

function dispose(transaction: tcap.Transaction, handling: Handling, smsCase: SmsCase): Reply {
  if (handling === "continue") tcap.invoke(transaction, 0, "continueSMS");
  else tcap.invoke(transaction, 0, "releaseSMS", octet(releaseCause(smsCase, RP_CAUSE.temporaryFailure)));
  return { message: tcap.end(transaction), deed: deedOf(transaction, { handling }) };
}
