// Which list of the tariff prices a leg, for which number, and where the subscriber is.
import { termsOf } from "./rating.ts";

const isTerminating = ({ role }) => role === "mt" || role === "vt";

/** `sentTo` is where a web service sent it, if anywhere. */
function subjectOf(leg, sentTo) {
  const { kind, subscriber, node, msc, other, forwardedTo, apn } = leg.use;
  const abroad = ({ country, address }) => (country && country !== subscriber.country ? address : undefined);
  const visited = abroad(node);
  if (kind === "data") return { list: "data", to: sentTo ?? apn, visited };
  if (kind === "sms") return { list: isTerminating(leg) ? "incomingSms" : "sms", to: sentTo ?? other, visited };
  if (leg.forwarded) return { list: "voice", to: forwardedTo, visited: abroad(msc) };
  if (!isTerminating(leg)) return { list: "voice", to: sentTo ?? other, visited };
  return sentTo ? { list: "voice", to: sentTo } : { list: "incoming", to: other, visited };
}

function isBarred(leg, visited) {
  const { callBarring = [], odb = [] } = leg.use.subscriber.barring;
  const has = (name) => odb.includes(name) || callBarring.some(({ service }) => service === name);
  if (visited && has("roamingOutsidePLMN-Barred")) return true;
  if (leg.use.kind === "data") return has("allPacketOrientedServicesBarred");
  return isTerminating(leg) ? has("baic") || (visited && has("bicRoam")) : has("baoc") || has("allOG-CallsBarred");
}

/** Whether a switch at home has said that it forwards this terminating call: "surely", "perhaps" or not. */
function forwarding({ use: { msc, subscriber } }, { said, smooth }) {
  if (said[0].argument["callForwardingSS-Pending"] === null) return "surely";
  if (msc.country && msc.country !== subscriber.country) return undefined;
  const forwards = ({ argument }) =>
    Object.values(argument?.eventSpecificInformationBCSM ?? {})[0]?.callForwarded === null;
  const report = said.find(forwards);
  return report?.arrivals.length && (smooth || (report.sure && !report.disturbed) ? "surely" : "perhaps");
}

function destinationIn({ argument }) {
  const number = argument?.destinationRoutingAddress?.[0] ?? argument?.destinationSubscriberNumber;
  return number ? `+${number.digits}` : argument?.accessPointName;
}

/** The terms that may hold, the true ones first. Terms without a rate cost nothing. */
export function possibleTerms(leg, wire, { tariff, freeNumbers }) {
  const { use } = leg;
  const rate = (sentTo) => {
    const subject = subjectOf(leg, sentTo);
    if (isBarred(leg, subjectOf(leg).visited)) return { ...subject, barred: true };
    const free = /^(voice|sms)$/.test(subject.list) && freeNumbers.some((prefix) => subject.to.startsWith(prefix));
    return free ? { ...subject, free } : termsOf(tariff, subject);
  };
  const terms = [rate(use.forwardedTo ? undefined : use.witness.sentTo)];
  // With no result, a message is estimated by where the service sent it, though the node may never have heard of that.
  if (use.kind !== "call" && use.service && !wire.reports.some(({ sure }) => sure))
    terms.push(rate(undefined), ...[use.service.to, ...wire.passes.map(destinationIn)].filter(Boolean).map(rate));
  const forwarded = use.kind === "call" && isTerminating(leg) && forwarding(leg, wire);
  if (!forwarded) return terms;
  return [{ list: "incoming", free: true, forwarded }, ...(forwarded === "surely" ? [] : terms)];
}
