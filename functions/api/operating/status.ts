import { z } from "zod";
import { Time } from "../http/fields.ts";
import { route } from "../http/route.ts";

const Link = z.object({
  peer: z.string(),
  up: z.boolean(),
  state: z.enum(["active", "standby", "inactive", "down"]),
  since: Time,
  fault: z.string().optional(),
  links: z.int(),
  paths: z.record(z.string(), z.boolean()).describe("Whether each of the peer's addresses answers"),
  routes: z.record(z.string(), z.string()).describe("By point code"),
});

const RunningEdge = z.object({
  name: z.string(),
  state: z.enum(["up", "overloaded", "draining"]),
  startedAt: Time.describe("The counters count from here"),
  at: Time.describe("When the edge answered, by its own clock"),
  links: z.array(Link),
  openDialogues: z.int(),
  inFlight: z.int(),
  inFlightLimit: z.int(),
  eventLoopDelayMs: z.int(),
  settlementLagMs: z.int(),
  spoolEntries: z.int(),
  counters: z.record(z.string(), z.int()),
});

const LostEdge = z.object({ name: z.string(), state: z.literal("down"), fault: z.string() });

export const Status = z.object({ edges: z.array(z.union([RunningEdge, LostEdge])) });

export const statusRoutes = {
  getStatus: route({
    method: "GET",
    path: "/v1/status",
    scope: "read",
    summary: "Get each edge's links, load and counters",
    answer: Status,
    async handle({ edges }) {
      const replies = (await edges.ask?.("/status", {})) ?? [];
      return {
        edges: replies.map(({ name, answer, fault = "" }) =>
          answer ? { name, ...answer } : { name, state: "down" as const, fault },
        ),
      };
    },
  }),
};
