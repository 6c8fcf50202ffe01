// How much use is to be billed, and from when: the table "Where the true use cannot be known" of docs/charging.md.

import { sum } from "./rating.ts";

/** A last period may be this much longer than an ordinary one. */
export const TAIL_SECONDS = 30;
/** What a switch may take to cut the use. */
export const CUT_SECONDS = 2;
/** In which ActivityTests find a call gone. */
const UNTESTED_SECONDS = 260;

const most = (values) => Math.max(0, ...values);
const exactly = (length, why) => ({ least: length, most: length, why });
const tenths = (milliseconds) => Math.max(0, Math.floor(milliseconds / 100) / 10);

/** The seconds before a lost split, if nothing was heard by which a clock could place it. */
function unplacedIn({ reports, events }) {
  const earlier = [...events(/^[ot]Answer$/), ...reports.filter(({ split, last }) => split || !last)];
  return earlier.some(({ sure }) => sure) ? 0 : sum(reports, ({ split = 0 }) => split / 10);
}

/** How far the messages' delays can put the moment of the answer off, in milliseconds: before it, and after. */
function spanOf({ use: { witness } }, wire) {
  const { from } = witness.began;
  const lateness = (used) => (each) => each.arrivals.map((at) => at - from - used(each) * 1000);
  const answers = wire.events(/^[ot]Answer$/).flatMap(lateness(() => 0));
  const late = most([...answers, ...wire.reports.flatMap(lateness(({ used }) => used))]);
  if (!wire.reports.some(({ split }) => split)) return { before: 0, after: late + (wire.smooth ? 0 : 1000) };
  // A tariff switch is timed from the grant's arrival, and was worked out when its cause arrived.
  const causeOf = ({ sentAt }) => most(wire.up.map(({ arrivals }) => (arrivals[0] <= sentAt ? arrivals[0] : 0)));
  const slow = most(wire.grants.flatMap((grant) => grant.arrivals.map((at) => at - causeOf(grant))));
  return { before: slow + 1000, after: Math.max(late, slow) + 1000 };
}

/** The wall-clock seconds in which the answer may be placed. A dialogue keeps the clock with which it began. */
export function momentsOf(leg, wire, clocks) {
  const { kind, witness } = leg.use;
  if (kind !== "call" || !witness.began) return clocks.map((offset) => wire.from + offset);
  const { before, after } = spanOf(leg, wire);
  return clocks.flatMap((offset) => {
    const [first, last] = [-before, after + unplacedIn(wire) * 1000].map((by) =>
      Math.floor((witness.began.from + offset + by) / 1000),
    );
    return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * 1000);
  });
}

function ofPhaseOne({ use: { witness } }, wire, { grantSeconds, expiring }) {
  const [[answer], [disconnect]] = [wire.events(/^[ot]Answer$/), wire.events(/Disconnect$/)];
  if (!answer?.arrivals.length) return exactly(0, "phase 1, without the answer");
  // A copy counts if the first may have died with an edge.
  const arrivalsOf = ({ arrivals, firstSure }) => (firstSure ? arrivals.slice(0, 1) : arrivals);
  const answers = arrivalsOf(answer);
  const [release] = wire.releases;
  const ends = disconnect ? arrivalsOf(disconnect) : [];
  const aborts = wire.up.flatMap(({ message, arrivals }) => (message.message === "abort" ? arrivals : []));
  const cut = Math.min(release?.sentAt ?? Infinity, ...aborts);
  const between = (end) => tenths(end - answers[0]);
  const heard = ends[0] <= cut && answer.sure && disconnect.sure;
  if (heard && wire.calmUntil > ends[0])
    return {
      // The disconnect may have crossed our release at the end of a last grant.
      least: tenths(ends[0] - answers.at(-1) - (release ? CUT_SECONDS * 1000 : 0)),
      most: between(ends.at(-1)),
      why: "phase 1, between the arrivals",
    };
  // Our release is decided before it leaves, and a fault may hold it up.
  const undisputed = Math.min(cut, ends[0] ?? witness.ended.from, wire.calmUntil);
  const timed = answer.sure && !answer.disturbed ? tenths(undisputed - answers.at(-1) - 1000) : 0;
  // No message shows the last grant, at which the bill stops. It is nothing only if a bundle expired before the answer.
  const least = Math.max(timed, heard && !expiring ? Math.min(1, tenths(ends[0] - answers.at(-1))) : 0);
  if (disconnect?.sure) return { least, most: between(ends.at(-1)), why: "phase 1, up to the disconnect" };
  if (release && wire.smooth) return { least, most: between(release.sentAt), why: "phase 1, up to our release" };
  const longest = witness.used("seconds").most + grantSeconds + TAIL_SECONDS + UNTESTED_SECONDS;
  return { least, most: longest, why: "phase 1, without the disconnect" };
}

/** A handler may have made a grant that no edge sent. */
function allGranted(wire, period) {
  const causes = [wire.up[0], ...wire.reports.filter(({ last }) => !last)].filter(({ arrivals }) => arrivals.length);
  const served = ({ arrivals }) => wire.grants.some(({ sentAt, alone }) => !alone && sentAt >= arrivals.at(-1));
  const unsent = wire.calmUntil < Infinity ? causes.filter((cause) => !served(cause)) : [];
  // An edge that answers a stale report alone adds its grant to the later ones.
  const added = wire.grants.some(({ alone }) => alone) ? sum(wire.grants, ({ units }) => units) : 0;
  return most([added, ...wire.grants.map(({ until }) => until), ...unsent.map(({ used = 0 }) => used + period)]);
}

/** A report just over the last grant is billed as that grant. A context's last grant does not show as such. */
function afterCut({ use: { kind } }, wire, used) {
  const grant = wire.grants.findLast(({ until }) => until < used && used <= until + CUT_SECONDS);
  if (!grant || (kind === "call" && !grant.last)) return [used];
  if (!wire.quiet || kind === "data") return [grant.until, used];
  return [grant === wire.grants.at(-1) ? grant.until : used];
}

function ofTime(leg, wire, { grantSeconds }) {
  const { kind, witness } = leg.use;
  const reports = wire.reports.filter(({ sure }) => sure);
  const latest = most(reports.map(({ used }) => used));
  const lengths = afterCut(leg, wire, latest);
  const unseen = wire.reports.some(({ split, sure, disturbed, last }) => split && !last && (!sure || disturbed));
  const off = unseen ? spanOf(leg, wire).after / 1000 : 0;
  const least = Math.max(0, lengths[0] - off - unplacedIn(wire));
  if (reports.some(({ last }) => last))
    return {
      least,
      most: lengths.at(-1) + off,
      why: off ? "a tariff switch placed by the clock" : "by the last report",
    };
  const starts = kind === "call" ? wire.events(/^[ot]Answer$/) : wire.events(/Acknowledgement$/);
  if (![...starts, ...wire.reports].some(({ arrivals }) => arrivals.length)) return exactly(0, "no start was heard of");
  const reported = most(wire.reports.map(({ used, arrivals }) => (arrivals.length ? used + off : 0)));
  const granted = allGranted(wire, grantSeconds + (kind === "call" ? TAIL_SECONDS : 0));
  return { least, most: witness.began ? Math.max(granted, reported) : 0, why: "from the latest report to the grant" };
}

function ofVolume({ reports }) {
  const latest = (counts) => most(reports.filter(counts).map(({ used }) => used));
  const why = reports.some(({ last, sure }) => last && sure) ? "by the last report" : "by the latest report";
  return { least: latest(({ sure }) => sure), most: latest(({ arrivals }) => arrivals.length), why };
}

function ofMessage({ reports, openings, told, grants }) {
  const result = reports.find(({ sure }) => sure);
  if (result) return exactly(result.used, "by the last report");
  if (!openings || (openings === 1 && told.length && !grants.length)) return exactly(0, "nothing was granted");
  return { least: 0, most: 1, why: "the message, or nothing" };
}

/** In seconds, octets or messages. */
export function lengthOf(leg, wire, { unit, rate }, service) {
  const { kind, phase, witness } = leg.use;
  if (!rate) return exactly(0, "free, or without a rate");
  if (kind === "call" && !witness.began) return exactly(0, "never answered");
  // Use that the gsmSCF let through must not escape by never being reported.
  const unwatched = wire.smooth && wire.passes.length && !wire.releases.length && !wire.said[1];
  if (unwatched && !leg.use.rest) return { ...witness.used(unit), why: "let through unwatched" };
  if (kind === "sms") return ofMessage(wire);
  if (unit === "octets") return ofVolume(wire);
  return kind === "call" && phase === 1 ? ofPhaseOne(leg, wire, service) : ofTime(leg, wire, service);
}
