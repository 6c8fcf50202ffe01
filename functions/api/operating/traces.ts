// A trace lives in the memory of the edges, each of which keeps what passed through it.
import { z } from "zod";
import { TRACE_LIMITS } from "../../../layers/platform/observation.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { getSubscriber, listSubscribers } from "../../../layers/platform/subscribers/subscribers.ts";
import { invalid, notFound, Problem } from "../http/answers.ts";
import { E164, Imsi, integer, showTime, Time } from "../http/fields.ts";
import { route } from "../http/route.ts";

/** Of the subscribers who share one MSISDN. */
const MAX_IMSIS = 16;

const Params = z.object({ id: z.uuid("must be a trace's id") });
const Address = z.looseObject({ routeOn: z.enum(["gt", "ssn"]) });

const Started = z.object({ id: z.uuid(), imsis: z.array(Imsi), msisdn: E164.optional(), until: Time });

const Trace = Started.extend({
  variant: z.enum(["itu", "ansi"]),
  full: z.boolean().describe("It stopped early, at its limit of size"),
  unreached: z.array(z.string()).describe("The edges whose part is missing"),
  messages: z.array(
    z.object({
      at: Time,
      edge: z.string(),
      direction: z.enum(["in", "out"]),
      hex: z.string().describe("The TCAP message"),
      route: z.looseObject({ local: Address, remote: Address }),
      returnCause: z.union([z.string(), z.int()]).optional(),
    }),
  ),
});

/** A subscriber of ours is traced by both numbers, whichever was given. */
async function numbersOf(
  platform: Platform,
  imsi?: string,
  msisdn?: string,
): Promise<{ imsis: string[]; msisdn?: string }> {
  if (imsi && !msisdn) return { imsis: [imsi], msisdn: (await getSubscriber(platform, imsi))?.msisdn };
  if (imsi || !msisdn) throw invalid(422, [{ field: "imsi", detail: "must be given, or else msisdn, but not both" }]);
  const { subscribers } = await listSubscribers(platform, { limit: MAX_IMSIS }, { msisdn });
  return { imsis: subscribers.map((each) => each.imsi), msisdn };
}

export const traceRoutes = {
  startTrace: route({
    method: "POST",
    path: "/v1/traces",
    scope: "admin",
    summary: "Start keeping one subscriber's signalling",
    body: z.strictObject({
      imsi: Imsi.optional(),
      msisdn: E164.optional(),
      seconds: integer(1, TRACE_LIMITS.seconds).default(60),
    }),
    status: 201,
    answer: Started,
    async handle(platform, { body: { imsi, msisdn, seconds } }) {
      const numbers = await numbersOf(platform, imsi, msisdn);
      const request = { id: crypto.randomUUID(), ...numbers, until: platform.now() + seconds * 1000 };
      const answers = ((await platform.edges.ask?.("/traces/start", request)) ?? []).flatMap(
        ({ answer }) => answer ?? [],
      );
      if (!answers.length) throw new Problem(503, "No edge is running");
      if (answers.every(({ started }) => started)) return { ...request, until: showTime(request.until) };
      await platform.edges.ask?.("/traces/delete", request);
      throw new Problem(409, `${TRACE_LIMITS.atOnce} traces are running, which is the most. Delete one, or let it end`);
    },
  }),
  getTrace: route({
    method: "GET",
    path: "/v1/traces/{id}",
    scope: "admin",
    summary: "Get a trace's messages so far, oldest first",
    params: Params,
    answer: Trace,
    async handle({ edges }, { params }) {
      const replies = (await edges.ask?.("/traces/read", params)) ?? [];
      const parts = replies.flatMap(({ name, answer }) => (answer?.trace ? [{ edge: name, ...answer.trace }] : []));
      if (!parts[0]) throw notFound(`trace ${params.id}`);
      const { id, imsis, msisdn, until, variant } = parts[0];
      const messages = parts
        .flatMap(({ edge, messages }) => messages.map((message) => ({ ...message, edge })))
        .sort((one, other) => one.at - other.at)
        .map(({ at, route: { local, remote, ...label }, ...message }) => ({
          ...message,
          at: showTime(at),
          route: { ...label, local: { ...local }, remote: { ...remote } },
        }));
      const unreached = replies.filter(({ answer }) => !answer?.trace).map(({ name }) => name);
      const full = parts.some((part) => part.full);
      return { id, imsis, msisdn, until: showTime(until), variant, full, unreached, messages };
    },
  }),
  deleteTrace: route({
    method: "DELETE",
    path: "/v1/traces/{id}",
    scope: "admin",
    summary: "Stop a trace, and drop its messages",
    params: Params,
    async handle({ edges }, { params }) {
      const replies = (await edges.ask?.("/traces/delete", params)) ?? [];
      if (!replies.some(({ answer }) => answer?.deleted)) throw notFound(`trace ${params.id}`);
    },
  }),
};
