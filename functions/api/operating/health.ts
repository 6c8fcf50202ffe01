import { z } from "zod";
import { route } from "../http/route.ts";

export const healthRoutes = {
  getHealth: route({
    method: "GET",
    path: "/health",
    scope: "public",
    summary: "See that the API is up",
    // Probes add parameters of their own.
    query: z.object({}),
    answer: z.object({ status: z.literal("ok") }),
    handle: async () => ({ status: "ok" as const }),
  }),
};
