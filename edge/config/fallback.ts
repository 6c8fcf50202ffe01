import { z } from "zod";

/** What an edge does on its own while Lambda or the store cannot be reached. */
export const FallbackConfig = z.strictObject({
  /** For a new call. An emergency call always continues. */
  handling: z.enum(["continue", "release"]).default("release"),
  /** How much longer, in all, a running call may last. */
  emergencySeconds: z.int().min(0).max(3600).default(300),
  /** How much more data, in all, a running session or PDP context may carry. */
  emergencyMegabytes: z.int().min(0).max(1000).default(10),
  /** Beside 112 and 911. The services' own lists are in the store, which may be out of reach. */
  emergencyNumbers: z.array(z.string().regex(/^\d{1,15}$/, "must be digits")).default([]),
  /** The most messages that the spool holds, at under 1 kB each. */
  spoolEntries: z.int().min(100).max(10_000_000).default(1_000_000),
});
export type FallbackConfig = z.infer<typeof FallbackConfig>;
