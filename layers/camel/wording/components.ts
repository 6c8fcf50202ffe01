// The telling values of each component, in a few words.
import type { Argument } from "../../ss7/cap/operations.ts";
import { digitsOf } from "../../ss7/numbers/index.ts";
import type { Component, Invoke } from "../../ss7/tcap/component.ts";
import { warningOf } from "../call/ssf/call-duration.ts";
import type { InformationToSend } from "../call/ssf/node.ts";
import { releaseCauseOf } from "../call/ssf/routing.ts";
import { isInvoke } from "../common/operations.ts";
import { dataPhrases } from "./data.ts";
import { smsPhrases } from "./sms.ts";

/** Those that are not strings are left out. */
type Phrases = (string | false | undefined)[];

export function componentText(component: Component): { name: string; details: string } {
  const line = (name: string | number, phrases: Phrases): { name: string; details: string } => ({
    name: String(name),
    details: phrases.filter(Boolean).join(", "),
  });
  switch (component.type) {
    case "invoke":
      return line(component.operation, smsPhrases(component) ?? dataPhrases(component) ?? argumentPhrases(component));
    case "returnError":
      return line("returnError", [`${component.errorCode}`, plain(component.parameter)]);
    case "reject":
      return line("reject", Object.values(component.problem).map(String));
    case "malformed":
      return line("malformed", [component.reason]);
    default:
      return line(component.type, [plain(component.result)]);
  }
}

export const plain = (value: unknown): string | undefined =>
  JSON.stringify(value)?.replaceAll('"', "").replace(/[,:]/g, "$& ");
const tenths = (count: number): string => `${count / 10} s`;
const legText = (id: string | undefined): string | undefined => id && `leg ${Number.parseInt(id, 16)}`;

function numberText(label: string, value: Parameters<typeof digitsOf>[0]): string | undefined {
  const number = digitsOf(value);
  return number && `${label} ${number.natureOfAddress === "international" ? "+" : ""}${number.digits}`;
}

function argumentPhrases(invoke: Invoke): Phrases {
  if (isInvoke(invoke, "initialDP")) return initialDP(invoke.argument);
  if (isInvoke(invoke, "requestReportBCSMEvent")) return [armed(invoke.argument)];
  if (isInvoke(invoke, "applyCharging")) return grant(invoke.argument);
  if (isInvoke(invoke, "applyChargingReport")) return report(invoke.argument);
  if (isInvoke(invoke, "connect")) return [numberText("to", invoke.argument.destinationRoutingAddress[0])];
  if (isInvoke(invoke, "releaseCall")) return [causeText(releaseCauseOf(invoke.argument))];
  if (isInvoke(invoke, "resetTimer")) return [`Tssf ${invoke.argument.timervalue} s`];
  if (isInvoke(invoke, "playAnnouncement")) return [announcementText(invoke.argument.informationToSend)];
  if (!isInvoke(invoke, "eventReportBCSM")) return [plain(invoke.argument)];
  const { eventTypeBCSM, legID, miscCallInfo } = invoke.argument;
  return [`${eventTypeBCSM}`, legText(legID?.receivingSideID), `${miscCallInfo?.messageType ?? "request"}`];
}

function initialDP(argument: Argument<"initialDP">): Phrases {
  return [
    `${argument.eventTypeBCSM}`,
    `service key ${argument.serviceKey}`,
    `IMSI ${argument.iMSI}`,
    numberText("from", argument.callingPartyNumber),
    numberText("by way of", argument.redirectingPartyID),
    numberText("to", argument.calledPartyBCDNumber ?? argument.calledPartyNumber),
  ];
}

const MODES = { interrupted: "request", notifyAndContinue: "notify", transparent: "disarm" };

function armed({ bcsmEvents }: Argument<"requestReportBCSMEvent">): string {
  const groups = Map.groupBy(bcsmEvents, ({ monitorMode: mode }) => (typeof mode === "number" ? mode : MODES[mode]));
  const lines = [...groups].map(([mode, events]) => {
    const names = events.map(({ eventTypeBCSM: event, legID, dpSpecificCriteria: criteria }) => {
      // Only a disconnect can be on either leg.
      const leg = String(event).endsWith("Disconnect") && legText(legID?.sendingSideID);
      return [event, leg, criteria?.applicationTimer && `after ${criteria.applicationTimer} s`]
        .filter(Boolean)
        .join(" ");
    });
    return `${mode}: ${names.join(", ")}`;
  });
  return lines.join("\n");
}

function grant({ aChBillingChargingCharacteristics: { timeDurationCharging } }: Argument<"applyCharging">): Phrases {
  const { maxCallPeriodDuration, releaseIfdurationExceeded, tariffSwitchInterval } = timeDurationCharging;
  return [
    tenths(maxCallPeriodDuration),
    warningOf(timeDurationCharging) && "with a warning tone",
    releaseIfdurationExceeded && "then release",
    tariffSwitchInterval !== undefined && `tariff switch in ${tariffSwitchInterval} s`,
  ];
}

function report({ timeDurationChargingResult: result }: Argument<"applyChargingReport">): Phrases {
  const { timeIfNoTariffSwitch = 0, timeIfTariffSwitch: switched } = result.timeInformation;
  const before = switched?.tariffSwitchInterval;
  const ended = result.callLegReleasedAtTcpExpiry === null ? "released at Tcp expiry" : "call over";
  return [
    switched
      ? `${tenths(switched.timeSinceTariffSwitch)} since the tariff switch`
      : `${tenths(timeIfNoTariffSwitch)} since answer`,
    before !== undefined && `${tenths(before)} before it`,
    result.legActive === false ? ended : "call active",
  ];
}

/** Q.850 */
const CAUSES: Record<number, string> = {
  16: "normal clearing",
  17: "user busy",
  19: "no answer",
  21: "call rejected",
  31: "normal, unspecified",
  41: "temporary failure",
  102: "recovery on timer expiry",
  111: "protocol error",
};

export function causeText(cause: number | undefined): string | undefined {
  return cause === undefined ? undefined : `cause ${cause}${CAUSES[cause] ? ` (${CAUSES[cause]})` : ""}`;
}

export function announcementText({ tone, inbandInfo }: InformationToSend): string {
  if (tone) return `tone ${tone.toneID}`;
  const { messageID } = inbandInfo;
  return `announcement ${plain(messageID.elementaryMessageID ?? messageID.text?.messageContent ?? messageID)}`;
}
