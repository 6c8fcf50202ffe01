// The container's entry point.
import { z } from "zod";
import { awsStore, required } from "../layers/platform/aws.ts";
import { logger } from "../layers/platform/logger.ts";
import { FallbackConfig } from "./config/fallback.ts";
import { SignallingConfig } from "./config/signalling.ts";
import { lambdaSignaller } from "./lambda.ts";
import { startEdge } from "./service.ts";

function json<T>(variable: string, schema: z.ZodType<T>): T {
  const { data, error } = schema.safeParse(JSON.parse(required(variable)));
  if (error) throw new Error(`${variable} is not valid:\n${z.prettifyError(error)}`);
  return data;
}

try {
  const edge = await startEdge({
    name: required("CARAVAN_EDGE_NAME"),
    addresses: required("CARAVAN_EDGE_ADDRESSES").split(","),
    port: Number(required("CARAVAN_EDGE_PORT")),
    key: required("CARAVAN_EDGE_KEY"),
    signalling: json("CARAVAN_SIGNALLING", SignallingConfig),
    fallback: json("CARAVAN_FALLBACK", FallbackConfig),
    spoolFolder: required("CARAVAN_SPOOL"),
    store: awsStore(),
    signal: lambdaSignaller(required("CARAVAN_SIGNALLING_FUNCTION")),
  });
  logger.info("The edge is up");
  await new Promise((stop) => process.on("SIGTERM", stop).on("SIGINT", stop));
  await edge[Symbol.asyncDispose]();
  logger.info("The edge has drained");
  process.exit(0);
} catch (error) {
  logger.critical("The edge has failed", { error });
  process.exit(1);
}
