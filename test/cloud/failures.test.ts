// What becomes of calls and their money when edges die, and when Lambda or the table cannot be reached.
import { expect } from "vitest";
import { LEASES } from "../../layers/platform/edges.ts";
import { grantOf, hangUp, report } from "../support/cap.ts";
import { catalogueAged, cloudTest, said, until } from "./deployment/cloud.ts";

cloudTest(
  "a message is forwarded to its owner; when that is killed, the call ends on the other edge",
  async (cloud) => {
    const imsi = await cloud.subscriber();
    const call = await cloud.answeredCall(imsi, "a");
    expect(said(await call.ask("b", report(180, true)))).toBe("a continue: applyCharging");
    await cloud.edges.a.kill();
    expect(said(await call.ask("b", ...hangUp(217)))).toBe("b end: continue");
    await cloud.expectBill(imsi, ["2.17"], "7.83");
    expect(await cloud.records(imsi, 1)).toMatchObject([{ outcome: "completed", durationSeconds: 217 }]);
    expect(call.inbox).toEqual([]);
  },
);

cloudTest(
  "on SIGTERM an edge turns its peers away, gives up its lease and leaves its call to the other",
  async (cloud) => {
    const { aws, edges } = cloud;
    const imsi = await cloud.subscriber();
    const call = await cloud.answeredCall(imsi, "a");
    const from = edges.a.log.length;
    expect(await edges.a.kill("SIGTERM")).toBe(0);
    // Each link is first made inactive, and only then closed.
    const logged = edges.a.log.slice(from).filter((line) => line.includes("link changed"));
    expect(logged.slice(0, 2).map((line) => JSON.parse(line).state)).toEqual(["inactive", "inactive"]);
    expect(aws.table.peek(LEASES, "a").until).toBe(0);
    expect(said(await call.ask("b", report(180, true)))).toBe("b continue: applyCharging");
    expect(said(await call.ask("b", ...hangUp(190)))).toBe("b end: continue");
    await cloud.expectBill(imsi, ["1.90"], "8.10");
  },
);

cloudTest(
  "with both edges killed, the state machine closes the dialogue and charges the answered time",
  async (cloud) => {
    const imsi = await cloud.subscriber();
    const call = await cloud.answeredCall(imsi, "a", { serviceKey: 2 });
    await Promise.all([cloud.edges.a.kill(), cloud.edges.b.kill()]);
    expect(cloud.stored(call).dialogue.endedAt).toBeUndefined();
    // The grant of 10 s, 20 s for its report, and the state machine's grace of 10 s.
    await until(() => expect(cloud.stored(call).dialogue.endedAt).toBeDefined(), 180_000);
    await cloud.expectBill(imsi, ["0.10"], "9.90");
    const [record] = await cloud.records(imsi, 1);
    expect(record).toMatchObject({ outcome: "lost", durationSeconds: 10, estimated: true });
    const { items } = await cloud.rest("GET", `/v1/dialogues/${record.id}/history`);
    expect(items.map(({ type }) => type)).toEqual(expect.arrayContaining(["TaskTimedOut", "ExecutionSucceeded"]));

    // The switch may still have the call.
    await cloud.startEdge("b");
    expect(said(await call.next())).toBe("b end: releaseCall");
  },
);

const OUTAGES = {
  Lambda: { service: "lambda" },
  "Lambda's answers": { service: "lambda", takesEffect: true },
  "the table": { service: "dynamodb" },
};

for (const [what, outage] of Object.entries(OUTAGES)) {
  cloudTest(`without ${what}, new calls get the fallback and a running call an emergency period`, async (cloud) => {
    const [talking, calling] = [await cloud.subscriber(), await cloud.subscriber()];
    const call = await cloud.answeredCall(talking, "a");
    const mend = cloud.aws.cutOff(outage);

    // A busy machine adds to the time and never takes from it, so the quickest of several calls is the measure.
    const times = [];
    while (times.length < 10 && !times.some((time) => time < 2_000)) {
      const startedAt = performance.now();
      expect(said(await cloud.operator.call(calling).begin("a"))).toBe("a end: releaseCall");
      times.push(performance.now() - startedAt);
    }
    expect(Math.min(...times)).toBeLessThan(2_000);
    expect(grantOf(await call.ask("a", report(180, true)))).toEqual({ maxCallPeriodDuration: 600 });
    expect(said(await call.ask("a", ...hangUp(205)))).toBe("a end: continue");

    mend();
    const records = await cloud.records(calling, times.length);
    expect(records.map(({ outcome }) => outcome)).toEqual(times.map(() => "fallback"));
    await cloud.expectBill(calling, [], "10.00");
    await cloud.expectBill(talking, ["2.05"], "7.95");
    expect(await cloud.records(talking, 1)).toMatchObject([{ durationSeconds: 205, emergencySeconds: 60 }]);
    expect(call.inbox).toEqual([]);

    // An edge prints its gauges as it drains.
    await cloud.edges.a.kill("SIGTERM");
    const gauges = JSON.parse(cloud.edges.a.log.findLast((line) => line.includes("SpoolEntries")));
    expect(gauges).toMatchObject({ SpoolEntries: 0 });
  });
}

cloudTest(
  "a call is granted by the held tariff while the table throttles every read of tariffs and the catalogue",
  async (cloud) => {
    const { aws } = cloud;
    const imsi = await cloud.subscriber();
    await cloud.rest("PUT", "/v1/tariffs/basic", { currency: "EUR", voice: [{ prefix: "", pricePerMinute: "6.00" }] });
    const refusal = { status: 400, body: { __type: "com.amazonaws.dynamodb.v20120810#ThrottlingException" } };
    for (const partitions of [/"(catalogue"|rates#|tariff#)/, /"(rates|tariff)#/]) {
      aws.intercept = ({ role, operation, input }, pass) =>
        role === "Signalling" && operation !== "PutItem" && partitions.test(JSON.stringify(input)) ? refusal : pass();
      await catalogueAged();
      await (await cloud.answeredCall(imsi, "a")).ask("a", ...hangUp(30));
    }
    aws.intercept = (_call, pass) => pass();
    await catalogueAged();
    await (await cloud.answeredCall(imsi, "a")).ask("a", ...hangUp(30));
    await cloud.expectBill(imsi, ["0.30", "0.30", "3.00"], "6.40");
    expect((await cloud.records(imsi, 3)).map(({ tariffVersion }) => tariffVersion)).toEqual([2, 1, 1]);
  },
);
