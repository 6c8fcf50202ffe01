// One edge of a deployment: links to the operator, a lease, a spool, and a private port.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { type Notice, remoteEdges } from "../layers/platform/edges.ts";
import { createPlatform } from "../layers/platform/platform.ts";
import { SqliteStore } from "../layers/platform/store/sqlite.ts";
import type { Store } from "../layers/platform/store/store.ts";
import { assembleEdge } from "./assembly.ts";
import { systemClock as clock } from "./clock.ts";
import type { FallbackConfig } from "./config/fallback.ts";
import type { SignallingConfig } from "./config/signalling.ts";
import type { DialoguesOptions } from "./dialogues/dialogues.ts";
import { Spool } from "./fallback/spool.ts";
import { metricsPrinter } from "./observing/cloudwatch.ts";
import { readiness } from "./observing/readiness.ts";
import { servePrivateHttp } from "./private-http.ts";
import { LeasedSiblings, type Outgoing, type Packet } from "./siblings/siblings.ts";

export interface ServiceOptions {
  name: string;
  /** The first also serves the private port. */
  addresses: string[];
  port: number;
  key: string;
  signalling: SignallingConfig;
  fallback: FallbackConfig;
  spoolFolder: string;
  store: Store;
  signal: DialoguesOptions["signal"];
}

/** How long messages that were already on their way may still arrive. */
const DRAIN_TIME = 1_000;
/** A stream that Lambda retries can be a minute behind with nothing amiss, and money does not wait for it. */
const SETTLEMENT_LAG = 300_000;

/** Disposing of the result drains the edge. */
export async function startEdge(options: ServiceOptions): Promise<AsyncDisposable> {
  const { name, addresses, port, key, signalling, fallback, spoolFolder, store, signal } = options;
  const [address = "127.0.0.1"] = addresses;
  await using parts = new AsyncDisposableStack();

  mkdirSync(spoolFolder, { recursive: true, mode: 0o700 });
  const disk = parts.adopt(new SqliteStore(join(spoolFolder, "spool.db")), (each) => each.close());
  const spool = await Spool.open(disk, fallback.spoolEntries);
  const platform = createPlatform(store, {
    catalogueAge: 2_000,
    globalTitles: signalling.globalTitles,
    edges: remoteEdges(store, clock.now, async () => key),
  });
  const siblings = new LeasedSiblings({ store, name, url: `http://${address}:${port}`, key });
  const { edge, network, counters, questions, metrics, drain } = parts.use(
    assembleEdge({
      platform,
      signal,
      signalling,
      siblings,
      fallback: { config: fallback, spool },
      settlementLag: SETTLEMENT_LAG,
    }),
  );

  const calls = {
    ...questions,
    "/notices": (notice: Notice) => edge.dialogues.told(notice),
    "/packets": (packet: Packet) => edge.onPacket(packet),
    "/outgoing": ({ hex, route }: Outgoing) => ({ sent: network.send(Buffer.from(hex, "hex"), route) }),
  };
  const healthy = (): boolean => questions["/status"]({}).state !== "draining";
  const ready = readiness(
    signalling.peers.map((peer) => peer.name),
    () => network.status(),
    async () => (await platform.edges.ask?.("/status", {}))?.filter((reply) => reply.name !== name) ?? [],
  );
  parts.use(await servePrivateHttp({ hosts: [address, "127.0.0.1"], port, key, healthy, ready, metrics, calls }));
  parts.use(await siblings.start(() => edge.dialogues.recover()));
  await network.start(signalling, addresses);

  const gauges = (): Record<string, number> => ({
    LinksUp: network.status().filter(({ up }) => up).length,
    LinksDown: network.status().filter(({ up }) => !up).length,
    OpenDialogues: edge.dialogues.size,
    SpoolEntries: spool.size,
  });
  const printMetrics = metricsPrinter(name, counters, gauges);
  const printing = setInterval(printMetrics, 60_000);
  // Runs first: the peers turn to the sibling, which takes the dialogues over when the lease is given up.
  parts.defer(async () => {
    clearInterval(printing);
    printMetrics();
    await drain();
    await delay(DRAIN_TIME);
  });
  return parts.move();
}
