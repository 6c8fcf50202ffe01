// Holds what each peer was billed against what it really used. docs/testing.md gives the reasons for the bounds.
import { PRICE } from "../support/traffic.ts";
import { sum } from "./accounts.ts";

/** How long an edge may have a message in memory alone: forwarding, two tries of a handler, and its turn. */
const IN_MEMORY = 20_000;
/** A last period may be this much longer than an ordinary one. */
const TAIL_SECONDS = 30;
/** The silence before an ActivityTest, and the waits for two of them. */
const UNTESTED_SECONDS = 260;

/** Until we released the call: at the end of its grant, or when an edge did so alone. */
function secondsAllowed({ outcome, answeredAt, endedAt, grantedSeconds = 0 }) {
  const alone = outcome === "fallback" && answeredAt;
  return Math.min(grantedSeconds, alone ? Math.floor((Date.parse(endedAt) - Date.parse(answeredAt)) / 1000) : Infinity);
}

/** Returns how each bill was judged. */
export function checkBills(world, { peers, dialogues, kept, deaths, grantSeconds }) {
  // A report that reached an edge is lost only if an edge died with it. Any other loss is a fault of the product's.
  const mayHaveDied = (at) => deaths.some((death) => death >= at && death - at < IN_MEMORY);
  const counts = ({ hex, arrivals }) => kept.has(hex) || !arrivals.every(mayHaveDied);

  return peers.map(({ name, kind, phase, unit, witness }) => {
    const own = dialogues.filter(({ peer }) => peer.witness === witness);
    const { used, granted, disturbed } = witness;
    const billed = sum(own, (each) => each.billed) / PRICE[unit];
    const owed = sum(own, (each) => each.billed + each.unpaid) / PRICE[unit];
    const reports = witness.reports.filter(counts);
    const reported = Math.max(0, ...reports.map((report) => report.used));
    const check = (holds, what) =>
      world.check(holds, () => `${what}: ${name} used ${used} ${unit}, reported ${reported}, and owes ${owed}`);

    check(own.length <= witness.openings, "one message opened two dialogues");
    if (kind === "call" && phase === 1) {
      const heard = !disturbed && reports.length === witness.reports.length;
      // A release of ours that leaves late gives time away.
      const allowed = reports.length ? Math.max(...own.map(({ record }) => secondsAllowed(record))) : 0;
      const least = Math.min(used, allowed);
      if (heard) check(owed <= used + 1 && owed >= least - 1, "a bill is wrong");
      else check(owed <= used + UNTESTED_SECONDS + grantSeconds, "a bill is over its bound");
      return heard ? "phase 1, right to a second" : "phase 1, within the bound";
    }
    check(owed >= reported, "a report was not billed");
    // Only an estimate can have freed credit that a late report then needs.
    if (!own.some(({ estimated }) => estimated)) {
      check(billed >= Math.min(reported, Math.floor(granted)), "granted use went unpaid");
    }
    const seconds = Math.max(grantSeconds + TAIL_SECONDS, witness.longestGrantAlone);
    const period = { messages: 1, octets: 0, seconds }[unit];
    if (reports.some(({ last }) => last)) {
      // A late copy of the Begin opens a dialogue that the peer aborts. If that abort is lost too, it is estimated.
      const copies = own.length > 1 ? own.filter(({ record }) => record.estimated) : [];
      const extra = sum(copies, (each) => each.billed + each.unpaid) / PRICE[unit];
      check(owed - extra === used || owed === used, owed > used ? "billed twice, or too much" : "billed too little");
      check(owed <= used + period * (own.length - 1), "a bill is over its bound");
      return owed === used ? "exact, by its last report" : "estimated over the use";
    }
    check(owed <= used + period * own.length, "a bill is over its bound");
    check(owed <= used || own.some(({ record }) => record.estimated), "more than the use was billed as certain");
    return owed === used ? "right, with no last report" : owed < used ? "under the use" : "estimated over the use";
  });
}
