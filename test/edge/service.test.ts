// Two edges of a deployment over one store, each with a link to a bare STP.
import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { FallbackConfig } from "../../edge/config/fallback.ts";
import { startEdge } from "../../edge/service.ts";
import { createApiHandler } from "../../functions/api/handler.ts";
import { Status } from "../../functions/api/operating/status.ts";
import { advance } from "../../layers/platform/dialogues/advance.ts";
import { remoteEdges } from "../../layers/platform/edges.ts";
import { logger } from "../../layers/platform/logger.ts";
import { createPlatform } from "../../layers/platform/platform.ts";
import { SqliteStore } from "../../layers/platform/store/sqlite.ts";
import { decodeTcap, encodeTcap } from "../../layers/ss7/tcap/message.ts";
import { serveHttp } from "../../local/http.ts";
import { CONTEXTS, hangUp, IMSI, initialDP, MscDialogue, operationsOf } from "../support/cap.ts";
import { scratchFolder } from "../support/folders.ts";
import { provision, restCaller } from "../support/process.ts";
import { activate, configOf, data, gateway, host, sccpOf, udt, until } from "./links/support.ts";

const KEY = "an edge key";
vi.stubEnv("POWERTOOLS_METRICS_DISABLED", "true");
vi.stubEnv("POWERTOOLS_METRICS_NAMESPACE", "test");

async function freePort() {
  const server = createServer().listen(0, host);
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return port;
}

async function deployment(peer = {}) {
  const store = new SqliteStore(":memory:");
  const platform = createPlatform(store, { edges: remoteEdges(store, Date.now, async () => KEY) });
  const api = await serveHttp(createApiHandler(platform, { adminKey: "key" }), { host, port: 0 });
  onTestFinished(() => api.close().then(() => store.close()));
  const rest = restCaller(`http://${host}:${api.port}`, "key");
  await provision(rest);
  const handler = { before: async () => {} };

  async function edge(name, { linked = true, peerName = "stp" } = {}) {
    const [{ port: stpPort, accept }, port] = [await gateway(), await freePort()];
    const running = await startEdge({
      name,
      addresses: [host],
      port,
      key: KEY,
      signalling: configOf([{ name: peerName, port: stpPort, ...peer }]),
      fallback: FallbackConfig.parse({}),
      spoolFolder: scratchFolder(),
      store,
      signal: (move) => handler.before().then(() => advance(platform, move)),
    });
    const stp = await accept();
    const stop = () => running[Symbol.asyncDispose]();
    onTestFinished(() => stp.socket.destroy() && stop());
    if (linked) await activate(stp);
    return {
      stp,
      stop,
      url: `http://${host}:${port}`,
      send: (message) => stp.send(data(udt({ data: encodeTcap(message) }))),
      next: async (context) => decodeTcap(sccpOf(await stp.next()).data, context),
    };
  }
  return { rest, handler, edge };
}

test("an answer that is in flight when an edge drains leaves through its sibling", async () => {
  const { rest, handler, edge } = await deployment();
  // The second to start knows of the first from its first lease.
  const [b, a] = [await edge("b"), await edge("a")];
  const [entered, held] = [Promise.withResolvers(), Promise.withResolvers()];
  handler.before = () => entered.resolve() ?? held.promise;
  const call = new MscDialogue("0a", CONTEXTS[2]);
  a.send(call.message("begin", [initialDP()]));
  await entered.promise;
  const stopped = a.stop();
  expect(await a.stp.next()).toMatchObject({ type: "ASPIA" });
  await a.stp.exchange({ type: "ASPIA_ACK" });
  held.resolve();

  const answer = await b.next(call.context);
  expect([answer.dtid, operationsOf(answer)]).toEqual(["0a", expect.arrayContaining(["applyCharging"])]);
  await stopped;
  b.send(Object.assign(call, { dtid: answer.otid }).message("continue", hangUp(3)));
  expect(await b.next(call.context)).toMatchObject({ message: "end" });
  expect(await rest("GET", `/v1/subscribers/${IMSI}/balance`)).toMatchObject({ available: "9.97" });
  expect((await rest("GET", "/v1/status")).edges).toMatchObject([
    { name: "a", state: "down", fault: "it has been stopped" },
    { name: "b", state: "up" },
  ]);
});

const statusOf = async ({ url }, path) => (await fetch(url + path)).status;

test("an edge whose sibling has a link is ready only once it has one too, and then stays so", async () => {
  const { rest, edge } = await deployment();
  const [, a] = [await edge("b"), await edge("a", { linked: false })];
  expect([await statusOf(a, "/health"), await statusOf(a, "/ready")]).toEqual([200, 503]);
  await activate(a.stp);
  expect(await statusOf(a, "/ready")).toBe(200);
  a.stp.socket.destroy();
  await until(async () => (await rest("GET", "/v1/status")).edges[0].links[0].up).toBe(false);
  expect(await statusOf(a, "/ready")).toBe(200);
});

test.each([
  ["has none either", { linked: false }],
  ["has one only to a peer that is being taken out", { peerName: "former" }],
])("an edge with no link is ready if its sibling %s", async (_, sibling) => {
  const { edge } = await deployment();
  await edge("b", sibling);
  expect(await statusOf(await edge("a", { linked: false }), "/ready")).toBe(200);
});

test("the API gathers both edges' status and trace, and each has its metrics", async () => {
  const { rest, edge } = await deployment();
  const [a, b] = [await edge("a"), await edge("b")];
  const { id } = await rest("POST", "/v1/traces", { imsi: IMSI });
  for (const [otid, each] of Object.entries({ "0a": a, "0b": b })) {
    each.send(new MscDialogue(otid, CONTEXTS[2]).message("begin", [initialDP()]));
    await each.next();
  }
  const each = {
    links: [{ peer: "stp", up: true }],
    openDialogues: 1,
    counters: { "opened.call": 1, "timer.Tssf": 0 },
  };
  expect(Status.parse(await rest("GET", "/v1/status")).edges).toMatchObject([
    { name: "a", ...each },
    { name: "b", ...each },
  ]);
  const { messages } = await rest("GET", `/v1/traces/${id}`);
  expect(messages.map(({ edge, direction }) => `${edge} ${direction}`)).toEqual(["a in", "a out", "b in", "b out"]);

  const lines = (await (await fetch(`${a.url}/metrics`)).text()).split("\n");
  expect(lines).toEqual(
    expect.arrayContaining([
      'caravan_events_total{event="opened.call"} 1',
      'caravan_peer_up{peer="stp"} 1',
      'caravan_route_up{peer="stp",point_code="2"} 1',
      'caravan_step_seconds_bucket{le="+Inf"} 1',
    ]),
  );
  const unsigned = await fetch(`${a.url}/traces/read`, { method: "POST", body: JSON.stringify({ id }) });
  expect(unsigned.status).toBe(401);
});

test.each([
  [false, ["version1"]],
  [true, undefined],
])(
  "with omitProtocolVersion %s, a peer's answers and Begins have the version %j",
  async (omitProtocolVersion, version) => {
    const { rest, edge } = await deployment({ omitProtocolVersion });
    const a = await edge("a");
    a.send(new MscDialogue("0a", CONTEXTS[2]).message("begin", [initialDP()]));
    const answer = await a.next();
    expect([answer.dialogue.dialogueResponse["protocol-version"], operationsOf(answer).length]).toEqual([version, 3]);

    const csi = { o: { gsmScfAddress: "+9990000020", serviceKey: 1, defaultHandling: "release", phase: 2 } };
    await rest("PUT", `/v1/subscribers/${IMSI}`, { msisdn: "+4915100000001", tariff: "basic", csi });
    const placed = rest("POST", "/v1/calls", { case: "mo", imsi: IMSI, called: "+4930100000002" });
    const begin = await a.next();
    expect(begin.dialogue.dialogueRequest["protocol-version"]).toEqual(version);
    a.send({ message: "abort", dtid: begin.otid, pAbortCause: "resourceLimitation", components: [] });
    await placed;
  },
);

test("an interrogation from a gsmSCF that is not entitled is refused, counted, and logged once a second", async () => {
  const context = "0.4.0.0.1.0.29.3";
  const { rest, edge } = await deployment({ contexts: [context] });
  const a = await edge("a");
  const info = vi.spyOn(logger, "info");
  vi.spyOn(performance, "now").mockReturnValue(performance.now());
  onTestFinished(() => vi.restoreAllMocks());
  const argument = { subscriberIdentity: { imsi: IMSI }, requestedInfo: {}, "gsmSCF-Address": "+999000001" };
  for (const otid of ["01", "02"]) {
    a.send(new MscDialogue(otid, context).message("begin", [["anyTimeInterrogation", argument]]));
    expect((await a.next()).components).toMatchObject([{ errorCode: "ati-NotAllowed" }]);
  }
  await until(async () => (await rest("GET", "/v1/status")).edges[0].counters["screening.entitlement"]).toBe(2);
  expect(info.mock.calls).toEqual([
    ["Screening refused a peer", expect.objectContaining({ rule: "entitlement", peer: "stp" })],
  ]);
});
