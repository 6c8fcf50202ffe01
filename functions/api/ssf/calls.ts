// A switch's calls. Each request moves the gsmSSF, and then waits for the instruction that lets the switch go on.
import { randomUUID } from "node:crypto";
import { z } from "zod";
import { isEmergency } from "../../../layers/camel/call/ssf/barring.ts";
import type { SsfCall } from "../../../layers/camel/call/ssf/dialogue.ts";
import { repeated, wordsOf } from "../../../layers/camel/call/ssf/from-node.ts";
import { defaultHandlingOf } from "../../../layers/camel/call/ssf/machine.ts";
import type { CallData, CallEvent, SetUp } from "../../../layers/camel/call/ssf/node.ts";
import { lastNumber } from "../../../layers/camel/common/ssf/feed.ts";
import type { Subscription } from "../../../layers/camel/subscription/profile.ts";
import type { Switch } from "../../../layers/platform/catalogue.ts";
import { originOf, titleOf } from "../../../layers/platform/global-titles.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { notFound } from "../http/answers.ts";
import { DialogueId } from "../http/fields.ts";
import { type Keyed, KeyHeader, onceFor, openDialogue } from "../http/idempotency.ts";
import { route } from "../http/route.ts";
import { AssistBody, CallAnswer, CallBody, EventBody } from "./call-schemas.ts";
import { Feeds, PollQuery, partiesOf, switchOf } from "./feeds.ts";
import { SIMULATION_SILENCE } from "./simulation.ts";

type Answer = z.output<typeof CallAnswer>;

const calls = new Feeds<SsfCall>("gsmSSF", "call");

function answerOf(call: SsfCall, after: number): Answer {
  const instructions = call.feed.instructions.filter(({ number }) => number > after);
  return { id: call.id, instructions, defaultHandling: defaultHandlingOf(call), done: call.endedAt !== undefined };
}

async function start(
  platform: Platform,
  setUp: Pick<SetUp, "call" | "subscription" | "assist">,
  { url, emergencyNumbers, barredPrefixes = {}, silenceSeconds }: Partial<Switch>,
  asked: Keyed<{ switch?: string }>,
): Promise<Answer> {
  // All of this is written with each step, so it holds only what this call can need.
  const barred = Object.entries(barredPrefixes).filter(([name]) =>
    setUp.subscription.odb?.some((each) => each === name),
  );
  const input: SetUp = {
    type: "setUp",
    ...setUp,
    origin: originOf(titleOf(platform.globalTitles, "msc")),
    settings: { emergencyNumbers, silenceSeconds, barredPrefixes: Object.fromEntries(barred) },
    webhook: url && asked.body.switch,
  };
  const id = await openDialogue(platform, input, onceFor(["call", asked.body.switch, setUp.call.imsi], asked));
  return answerOf(await calls.answered(platform, id), 0);
}

/** Fills in what an InitialDP must carry and the switch did not say. */
function callData(body: z.output<typeof CallBody>, msisdn: string | undefined, mscAddress: string): CallData {
  const { switch: _, simulation: _simulation, called = msisdn ?? "", location, ...given } = body;
  const served = body.case === "mo" || body.case === "vt";
  return {
    calling: body.case === "mo" ? msisdn : undefined,
    redirecting: body.case === "mf" ? msisdn : undefined,
    ...given,
    called,
    mscAddress,
    location: served || location ? { vlrNumber: mscAddress, ...location } : undefined,
  };
}

function forCalls(
  subscription: Partial<Subscription>,
  { nCsi }: Partial<Switch>,
  body: z.output<typeof CallBody>,
): Partial<Subscription> {
  const { msisdn, csi, callForwarding, callBarring, odb, cug, carrier, adviceOfCharge, homePrefixes } = subscription;
  const services = { callForwarding, callBarring, odb, cug, carrier, adviceOfCharge };
  const { o, d, n = nCsi, t, vt } = csi ?? {};
  const terminating = { mo: {}, mf: {}, mt: { t }, vt: { vt } }[body.case];
  return { msisdn, csi: { o, d, n, ...terminating }, ...services, homePrefixes };
}

async function report(platform: Platform, id: string, event: z.output<typeof EventBody>, key: string): Promise<Answer> {
  const input = { type: "callEvent", ...event, key } as CallEvent;
  const what = wordsOf(input);
  const { dialogue, after } = await calls.report(platform, id, input, {
    what,
    repeated: (each) => repeated(each, input),
  });
  const waits = dialogue.feed.askedAt !== undefined && input.event !== "alive";
  const call = waits ? await calls.answered(platform, id) : dialogue;
  // A release that the event crossed is its answer.
  const released = call.releaseCause === undefined ? Infinity : lastNumber(call.feed) - 1;
  return answerOf(call, event.obeyed ?? Math.min(after, released));
}

const params = z.object({ id: DialogueId });

export const callRoutes = {
  startCall: route({
    method: "POST",
    path: "/v1/calls",
    scope: "switch",
    summary: "Start a call, and wait for its first instructions",
    headers: KeyHeader,
    body: CallBody,
    answer: CallAnswer,
    async handle(platform, { headers, body }, caller) {
      const [subscription, own] = await partiesOf(platform, body, caller);
      const call = callData(body, subscription?.msisdn, own.mscAddress ?? titleOf(platform.globalTitles, "msc"));
      if (!subscription && !isEmergency(call, own)) throw notFound(`subscriber ${body.imsi}`);
      const setUp = { call, subscription: forCalls(subscription ?? {}, own, body) };
      const settings = body.simulation ? { ...own, silenceSeconds: SIMULATION_SILENCE } : own;
      return start(platform, setUp, settings, { headers, body });
    },
  }),
  startAssist: route({
    method: "POST",
    path: "/v1/assists",
    scope: "switch",
    summary: "Take a temporary connection as an assisting gsmSSF, and wait for its first instructions",
    headers: KeyHeader,
    body: AssistBody,
    answer: CallAnswer,
    async handle(platform, { headers, body }) {
      const { correlationId: called, gsmScfAddress, phase, iPSSPCapabilities } = body;
      const call = {
        case: "assist",
        called,
        mscAddress: titleOf(platform.globalTitles, "msc"),
        iPSSPCapabilities,
      } as const;
      const setUp = { call, subscription: {}, assist: { gsmScfAddress, phase } };
      return start(platform, setUp, await switchOf(platform, body.switch), { headers, body });
    },
  }),
  reportCallEvent: route({
    method: "POST",
    path: "/v1/calls/{id}/events",
    scope: "switch",
    summary: "Report an event of a call, and wait for the instructions that follow",
    params,
    headers: KeyHeader,
    body: EventBody,
    answer: CallAnswer,
    handle: (platform, { params: { id }, headers, body }) =>
      report(platform, id, body, headers["Idempotency-Key"] ?? randomUUID()),
  }),
  getCallInstructions: route({
    method: "GET",
    path: "/v1/calls/{id}/instructions",
    scope: "switch",
    summary: "Get a call's instructions after a number, waiting for one if there is none yet",
    params,
    query: PollQuery,
    answer: CallAnswer,
    handle: async (platform, { params: { id }, query }) =>
      answerOf(await calls.poll(platform, id, query), query.after ?? 0),
  }),
};
