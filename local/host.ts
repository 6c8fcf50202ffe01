// All of Caravan in one process: the edge, the handlers called directly, and SQLite.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { type AssembledEdge, assembleEdge } from "../edge/assembly.ts";
import { systemClock } from "../edge/clock.ts";
import type { SignallingConfig } from "../edge/config/signalling.ts";
import { createApiHandler } from "../functions/api/handler.ts";
import { createSignallingHandler } from "../functions/signalling/handler.ts";
import { createStreamHandler } from "../functions/stream/handler.ts";
import { CAP_SSN } from "../layers/camel/common/operations.ts";
import type { Notice } from "../layers/platform/edges.ts";
import { settle } from "../layers/platform/follow-up/settle.ts";
import { logger } from "../layers/platform/logger.ts";
import type { AskEdges } from "../layers/platform/observation.ts";
import { createPlatform, type Platform } from "../layers/platform/platform.ts";
import { SqliteStore } from "../layers/platform/store/sqlite.ts";
import { startHousekeeping } from "./housekeeping.ts";
import { serveHttp } from "./http.ts";
import { lambdaContext } from "./invoke.ts";
import { withMetrics } from "./metrics.ts";
import { LocalStream } from "./stream.ts";
import { startSupervision } from "./workflows/supervision.ts";

export interface HostOptions {
  dataDir: string;
  httpPort: number;
  m3uaPort: number;
  adminKey: string;
  /** Served beside the usual ones. */
  capSsns?: number[];
  defaultContext?: string;
  /** For how many milliseconds ended dialogues and their executions are kept, in place of the usual times. */
  retention?: number;
  /** The peers to connect to and our addresses towards them, in place of the loopback port that trusts anyone. */
  operator?: { config: SignallingConfig; addresses: string[] };
  /** Runs before any port is opened. */
  prepare?(platform: Platform): Promise<void>;
}

export interface Host {
  httpPort: number;
  m3uaPort: number | undefined;
  platform: Platform;
  counters: Record<string, number>;
  close(): Promise<void>;
}

export const LOOPBACK = "127.0.0.1";
/** Here the stream competes with the calls for one processor, so a lag means that they take too much of it. */
const SETTLEMENT_LAG = 5_000;
/** How long a read of the API may wait for the ledger, the records and the executions to catch up. */
const CATCH_UP = 250;
/** After this the ports open, and the other open dialogues are taken up between calls, or when a message names one. */
const RECOVERY_WAIT = 500;
const RECOVERY_PAGE = 100;

export async function startHost(options: HostOptions): Promise<Host> {
  const { dataDir, adminKey, capSsns = [], defaultContext } = options;
  // Closes in reverse, whether the start fails or the host is stopped.
  await using parts = new AsyncDisposableStack();
  const closing = <Part extends { close(): unknown }>(part: Part): Part =>
    parts.adopt(part, async () => void (await part.close()));

  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  const store = closing(new SqliteStore(join(dataDir, "caravan.db")));
  // The stream and the sweep may open a dialogue before there is an edge.
  let recovered: AssembledEdge | undefined;
  const tell = async (notice: Notice): Promise<boolean> => {
    recovered?.edge.dialogues.told(notice);
    return recovered !== undefined;
  };
  const ask: AskEdges = async (path, body) =>
    recovered
      ? [{ name: recovered.edge.dialogues.siblings.name, answer: recovered.questions[path](body as never) as never }]
      : [];
  const platform = createPlatform(store, {
    edges: { tell, ask },
    alone: true,
    retention: options.retention,
    globalTitles: options.operator?.config.globalTitles,
  });
  const settlement = closing(
    new LocalStream(
      store,
      "settlement",
      createStreamHandler((item) => settle(platform, item)),
    ),
  );
  store.onChanges = () => void settlement.wake();
  void settlement.wake();
  await options.prepare?.(platform);

  const signalling = createSignallingHandler(platform);
  const assembled = parts.use(
    assembleEdge({
      platform,
      signal: (move) => signalling(move, lambdaContext("signalling")),
      signalling: options.operator?.config,
      capSsns: [CAP_SSN, ...capSsns],
      defaultContext,
      settlementLag: SETTLEMENT_LAG,
    }),
  );
  const { edge, network, counters, metrics } = assembled;
  const recovering = edge.dialogues.recover(RECOVERY_PAGE);
  await Promise.race([recovering, delay(RECOVERY_WAIT, undefined, { ref: false })]);
  const lost = (error: unknown): void => logger.error("Open dialogues are left to the supervisor", { error });
  closing(startHousekeeping(platform, store, recovering.catch(lost)));
  recovered = assembled;
  // After the edge, which then has the first go at the timers that fell due while nothing ran.
  const supervision = closing(startSupervision(platform, store, systemClock, options.retention));
  const catchUp = (): Promise<unknown> => Promise.all([settlement.wake(), supervision.stream.wake()]);
  // Not catchUp: under load the streams never come to rest, and whatever waits for that piles up.
  store.onChanges = () => {
    for (const stream of [settlement, supervision.stream]) void stream.wake();
  };
  const m3uaPort = options.operator
    ? await network.start(options.operator.config, options.operator.addresses)
    : await network.listen({ host: LOOPBACK, port: options.m3uaPort });

  const api = createApiHandler(platform, {
    adminKey,
    consoleFiles: async () => (await import("../console/build.ts")).buildConsole(),
  });
  const beforeRead = async (): Promise<void> => {
    await Promise.race([catchUp(), delay(CATCH_UP, undefined, { ref: false })]);
  };
  const served = withMetrics(api, platform, adminKey, metrics);
  const http = closing(await serveHttp(served, { host: LOOPBACK, port: options.httpPort, beforeRead }));

  const running = parts.move();
  return { httpPort: http.port, m3uaPort, platform, counters, close: () => running.disposeAsync() };
}
