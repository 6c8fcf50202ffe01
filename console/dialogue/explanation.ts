// Who ended a dialogue and why, in plain words. It says only what the record and the messages show.
import type { Answer } from "../../client/index.ts";
import { capital, duration, lookUp, spaced } from "../format.ts";

export type Summary = Answer<"GET /v1/records/{id}">;
export type Dialogue = Answer<"GET /v1/dialogues/{id}">;
export type Message = Dialogue["messages"][number];
export type TraceEntry = Dialogue["moments"][number];

interface Invoke {
  operation?: string;
  argument?: {
    eventTypeBCSM?: string;
    legID?: { receivingSideID?: string };
    eventSpecificInformationBCSM?: Record<string, { releaseCause?: { value?: number } }>;
  };
}

const NORMAL_CLEARING = 16;
const NOUNS = { call: "call", sms: "message", data: "session" };
const SSFS = { call: "gsmSSF", sms: "smsSSF", data: "gprsSSF" };

export const nounOf = ({ kind }: Summary): string => lookUp(NOUNS, kind) ?? "dialogue";
export const isSsf = ({ role }: Summary): boolean => role.endsWith("SSF");
export const destinationOf = ({ rate }: Summary): string | undefined => (rate as { name?: string } | undefined)?.name;
/** The role at the other end. */
export const peerOf = (dialogue: Summary): string =>
  isSsf(dialogue) ? "gsmSCF" : (lookUp(SSFS, dialogue.kind) ?? "peer");

const invokesOf = ({ tcap }: Message): Invoke[] => (tcap?.components ?? []) as Invoke[];
const isRelease = (operation = ""): boolean => /^release(Call|SMS|GPRS)$/.test(operation);
const releaseIn = ({ messages }: Dialogue): Message | undefined =>
  messages.findLast((message) => invokesOf(message).some(({ operation }) => isRelease(operation)));

/** The first to leave the call, by the switch's REST event or by its report; and the Q.850 cause, if one was reported. */
function firstToLeave({ messages, moments }: Dialogue): { party?: string; cause?: number } {
  const event = moments.find(({ cause }) => cause.startsWith("callEvent disconnect"));
  const report = messages
    .flatMap(invokesOf)
    .find(
      ({ operation, argument }) => operation === "eventReportBCSM" && /Disconnect$/.test(`${argument?.eventTypeBCSM}`),
    )?.argument;
  const leg = Number(event?.cause.at(-1) ?? report?.legID?.receivingSideID);
  const cause = Object.values(report?.eventSpecificInformationBCSM ?? {})[0]?.releaseCause?.value;
  return { party: lookUp({ 1: "caller", 2: "called party" }, leg), cause };
}

function whoReleased(dialogue: Dialogue): string {
  if (isSsf(dialogue)) return releaseIn(dialogue) ? "The gsmSCF" : "Caravan";
  const number = releaseIn(dialogue)?.number ?? 0;
  const [input] = dialogue.moments.find(({ messages }) => messages.includes(number))?.cause.split(" ") ?? [];
  return lookUp({ operations: "A request to the operations route", posted: "The web service" }, input) ?? "Caravan";
}

function talkTime({ durationSeconds, answeredAt, endedAt }: Dialogue): string {
  if (!answeredAt || !endedAt) return "";
  const byClock = (Date.parse(endedAt) - Date.parse(String(answeredAt))) / 1000;
  return ` after ${duration(Number(durationSeconds ?? byClock))}`;
}

function completed(dialogue: Dialogue): string {
  if (dialogue.kind === "data") return "The session was ended by the mobile or the network, not by a service";
  if (dialogue.kind !== "call") return "The dialogue ran to its end";
  const { party, cause = NORMAL_CLEARING } = firstToLeave(dialogue);
  const after = talkTime(dialogue);
  if (!party) return `The switch ended the call${after}, and did not say who hung up`;
  if (cause === NORMAL_CLEARING) return `The ${party} hung up${after}`;
  return `The call ended on the ${party}'s side${after}, with Q.850 cause ${cause}, which is not an ordinary hang-up`;
}

function aborted(dialogue: Dialogue): string {
  const direction = dialogue.messages.findLast(({ tcap }) => tcap?.message === "abort")?.direction;
  const who = lookUp({ in: `The ${peerOf(dialogue)}`, out: "Caravan" }, direction);
  return who ? `${who} aborted the dialogue` : "The dialogue was aborted";
}

function headlineOf(dialogue: Dialogue): string {
  const { outcome = "", role } = dialogue;
  const it = `the ${nounOf(dialogue)}`;
  if (role === "MAP" && outcome !== "completed") return `The dialogue ended as “${spaced(outcome)}”`;
  const headlines = {
    completed: completed(dialogue),
    creditExhausted: `The credit ran out, so ${it} was cut${talkTime(dialogue)}`,
    noCredit: `Caravan refused ${it}: there was too little credit to begin it`,
    noRate: `Caravan refused ${it}: the subscriber's tariff has no rate for it`,
    refused: `The gsmSCF did not take ${it}, and left it to the CSI's default handling`,
    released: `${whoReleased(dialogue)} released ${it}${talkTime(dialogue)}`,
    durationExceeded: `The last period that the gsmSCF granted ran out, so ${it} was cut${talkTime(dialogue)}`,
    busy: "The called party was busy",
    noAnswer: "Nobody answered",
    notReachable: "The called party could not be reached",
    abandoned: dialogue.kind === "call" ? "The caller hung up before an answer" : `The ${peerOf(dialogue)} gave up`,
    routeSelectFailure: "The switch found no route to the called party",
    unanswered: "The call was never answered, and the switch gave no reason",
    emergency: "An emergency call, which always passes",
    free: `${capital(it)} is free, and passed without a look at the account`,
    notChargeable: "This trigger does not start a leg, so the call was told to continue",
    routed: `The service sent ${it} on its way, and did not follow it`,
    connected: `The service sent ${it} elsewhere, and did not follow it`,
    continued: `${capital(it)} went on, and no service followed it`,
    notTriggered: `No CSI of the subscriber's applies, so ${it} passed`,
    barred:
      dialogue.barredBy === "tariff"
        ? `Caravan refused ${it}: the tariff blocks ${destinationOf(dialogue) ?? "its destination"}`
        : `${capital(it)} is barred for this subscriber`,
    submitted: "The service centre took the message",
    delivered: "The handset took the message",
    failed: "The message's transfer failed",
    unreported: "No result was reported for the message",
    switchSilent: `The switch fell silent, so Caravan released ${it}`,
    tssfExpired: "No instruction came before Tssf ran out, so the CSI's default handling applied",
    unreachable: "The gsmSCF could not be reached, so the CSI's default handling applied",
    aborted: aborted(dialogue),
    lost: `Caravan lost touch with the ${peerOf(dialogue)}, and gave ${it} up`,
    protocolError: `The ${peerOf(dialogue)} broke the protocol, so the dialogue was ended`,
    fallback: `The fallback decided ${it}, as its service could not`,
  };
  return lookUp(headlines, outcome) ?? `${capital(it)} ended as “${spaced(outcome)}”`;
}

function standingOf(dialogue: Dialogue): string {
  const it = `The ${nounOf(dialogue)}`;
  if (dialogue.state !== "Monitoring") return `${it} is ${spaced(dialogue.state).toLowerCase()}`;
  return dialogue.kind === "call" && !dialogue.answeredAt
    ? `${it} is being set up, or is ringing`
    : `${it} is in progress`;
}

/** A session may outlast a context that was refused or cut. */
function cutContexts({ scenario, contexts }: Dialogue): string[] {
  const all = (scenario === 1 ? contexts : []) as { apn?: string; outcome?: string }[];
  return all.flatMap(({ apn, outcome = "completed" }) =>
    outcome === "completed" ? [] : `The context on ${apn ?? "no APN"} ended as “${spaced(outcome)}”`,
  );
}

function notesOf(dialogue: Dialogue): (string | false | undefined)[] {
  const { endedAt, detail, outcome, grantedSeconds, emergencySeconds, moments } = dialogue;
  const release = releaseIn(dialogue);
  const words = release?.words?.find(({ name }) => isRelease(name));
  const [type, timer] = moments.find(({ at, state }) => at === endedAt && state === "Idle")?.cause.split(" ") ?? [];
  const labelled = (label: string, value: unknown): string | false => value !== undefined && `${label}: ${value}`;
  return [
    detail && capital(detail),
    type === "timer" && `It ended when the timer “${timer}” ran out`,
    !endedAt &&
      Boolean(grantedSeconds) &&
      `It may run for ${duration(Number(grantedSeconds))} from the answer on its present grant`,
    outcome === "creditExhausted" &&
      !release &&
      dialogue.kind === "call" &&
      "The last grant took all that was left, and told the switch to release the call at its end",
    words &&
      `${release?.direction === "out" ? "Caravan" : `The ${peerOf(dialogue)}`} sent ${capital(words.name)}${words.details && ` with ${words.details}`}`,
    outcome === "completed" && !release && dialogue.kind === "call" && "No service cut the call",
    Boolean(emergencySeconds) &&
      `An edge granted ${duration(Number(emergencySeconds))} alone, while the store was out of reach`,
    ...cutContexts(dialogue),
    labelled("The service sent it to", dialogue.connected),
    !detail && labelled("The web service failed", dialogue.serviceFault),
    labelled("The reported cause", dialogue.failureCause),
    dialogue.barredBy === "tariff"
      ? outcome !== "barred" && `The tariff blocked ${destinationOf(dialogue) ?? "a destination"}`
      : labelled("The barring", dialogue.barredBy),
  ];
}

export function explain(dialogue: Dialogue): { headline: string; notes: string[] } {
  const headline = dialogue.endedAt ? headlineOf(dialogue) : standingOf(dialogue);
  return { headline: `${headline}.`, notes: notesOf(dialogue).flatMap((note) => (note ? `${note}.` : [])) };
}

const EVENTS = {
  "disconnect 1": "the caller hangs up",
  "disconnect 2": "the called party hangs up",
  answer: "the called party answers",
  alive: "the call is still there",
  usage: "a reading of the volume",
};

/** An input that is no message, in words. */
export function causeText(cause: string): string {
  const [type = "", ...words] = cause.split(" ");
  const rest = words.join(" ");
  const event = lookUp(EVENTS, rest) ?? spaced(rest);
  const texts = {
    timer: `Timer ${rest} runs out`,
    setUp: "Switch: a new call",
    callEvent: `Switch: ${event}`,
    smsSetUp: "SMSC: a new message",
    smsEvent: `SMSC: ${event}`,
    gprsTrigger: "Gateway: a trigger is met",
    gprsEvent: `Gateway: ${event}`,
    operations: "Operations come over REST",
    posted: /^\d+$/.test(rest) ? `The webhook answers ${rest}` : `The webhook fails: ${rest}`,
    fallback: "An edge answered alone",
    undeliverable: `A message is not delivered: ${rest}`,
    mapRequest: "A request comes over REST",
    mapErrand: "Caravan has something to tell a peer",
    damaged: "A damaged message comes",
  };
  return lookUp(texts, type) ?? capital(spaced(cause));
}
