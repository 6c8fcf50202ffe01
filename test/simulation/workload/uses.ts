// Calls, short messages and data sessions: what the parties mean to do.
import { dial } from "./dialling.ts";
import { APNS, FREE_NUMBER, NETWORKS, NUMBERS } from "./setting.ts";

/** Our own SSFs' address is of no country. */
const OWN_MSC = { address: "+999000003" };
/** What is dialled to reach the web service's numbers. */
const SHORT_CODE = "100";

const drawNumber = ({ chance, pick }) => (chance(0.05) ? FREE_NUMBER : pick(...NUMBERS));

function drawCall(random, { rest, subscriber, node, home, served }) {
  const { between, chance, pick } = random;
  const phase = rest ? subscriber.csi.o.phase : between(1, 4);
  const role = served
    ? pick("mo", "mo", "mo", "mt")
    : pick("mo", "mo", "mo", "mf", "mt", phase > 2 && !rest ? "vt" : "mt");
  const failure = () => ({ event: pick("busy", "noAnswer") });
  const call = {
    phase,
    role,
    // A forwarded call is served by the switch that forwards it.
    node: rest && role === "mf" ? OWN_MSC : node,
    msc: rest ? OWN_MSC : role === "mt" ? home : node,
    outcomes: chance(0.12) ? [{ event: pick("busy", "noAnswer", "abandon", "routeFailure") }] : [],
    ring: between(0, 6_000),
    duration: between(100, pick(15_000, 40_000, 70_000, 140_000)),
    hangsUp: pick(1, 2),
  };
  if (served) {
    const numbers = Array.from({ length: phase > 1 ? pick(1, 2, 2) : 1 }, () =>
      chance(0.2) ? FREE_NUMBER : pick(...NUMBERS),
    );
    const outcomes = numbers[1] && chance(0.8) ? [failure()] : call.outcomes;
    return { ...call, outcomes, service: { numbers }, ...(role === "mo" && chance(0.3) && { other: SHORT_CODE }) };
  }
  if (role === "mo" && chance(0.05)) return { ...call, other: "11880" };
  if (role === "mo" || role === "mf" || chance(0.5)) return call;
  const forwardedTo = drawNumber(random);
  if (role === "mt" && !rest && chance(0.25)) return { ...call, forwardedTo, unconditional: true };
  return { ...call, forwardedTo, outcomes: [{ ...failure(), forwardedTo }, ...call.outcomes] };
}

function drawMessage(random, { served }) {
  const role = served ? "mo" : random.pick("mo", "mo", "mt");
  const phase = role === "mo" ? random.pick(3, 4) : 4;
  return {
    role,
    phase,
    result: random.chance(0.75) ? "success" : "failure",
    service: served && { to: drawNumber(random) },
  };
}

function drawSession({ between, pick }, { served, rest }) {
  return {
    trigger: served ? "establishment" : rest ? "attach" : pick("attach", "establishment", "acknowledgement"),
    apn: pick(...APNS),
    duration: between(100, pick(15_000, 60_000)),
    octets: between(0, pick(400_000, 1_400_000)),
    service: served && { to: pick(...APNS) },
  };
}

const KINDS = { call: drawCall, sms: drawMessage, data: drawSession };

/** With `rest`, the node reports to our own SSF. Each use has addresses of its own, which end in its number. */
export function drawUse(random, subscriber, number, rest) {
  const { chance, pick } = random;
  const kind = pick("call", "call", "call", "call", "sms", "data", "data");
  const nodeIn = (country) => ({ country, address: `${NETWORKS[country]}01${String(number).padStart(2, "0")}` });
  const home = nodeIn(subscriber.country);
  const node = chance(0.4) ? nodeIn(pick(...Object.keys(NETWORKS))) : home;
  const served = !rest && chance(0.2);
  const use = {
    name: `${kind} ${number}`,
    kind,
    subscriber,
    rest,
    node,
    other: drawNumber(random),
    defaultHandling: pick("release", "release", "continue"),
    ...KINDS[kind](random, { rest, subscriber, node, home, served }),
  };
  if (use.role !== "mo") return use;
  // The home service centre reads a message's destination.
  const dialled = dial(random, use.other, kind === "sms" ? subscriber.country : node.country);
  return { ...use, dialled: kind === "call" && !dialled.startsWith("+") && chance(0.1) ? `#31#${dialled}` : dialled };
}
