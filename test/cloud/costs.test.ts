// Counts what an ordinary call asks of AWS, and holds docs/costs.md to it.
import { readFileSync } from "node:fs";
import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { expect, test } from "vitest";
import { LEASES } from "../../layers/platform/edges.ts";
import { createPlatform } from "../../layers/platform/platform.ts";
import { DynamoStore } from "../../layers/platform/store/dynamodb.ts";
import { putTariff } from "../../layers/platform/tariffs/changes.ts";
import { hangUp } from "../support/cap.ts";
import { madeUpDeck, plainNumbers } from "../support/deck.ts";
import { catalogueAged, cloudTest, said } from "./deployment/cloud.ts";
import { stack } from "./deployment/stack.ts";

const PAGE = readFileSync(new URL("../../docs/costs.md", import.meta.url), "utf8");

/** The rows under a heading, by their first cells. The other cells are taken for the first number in each. */
function tableOf(heading) {
  const [section] = PAGE.split(`\n## ${heading}\n`)[1].split("\n## ");
  const rows = section.split("\n").filter((line) => line.startsWith("| "));
  const numberIn = (cell) => Number(/\d[\d,.]*/.exec(cell)?.[0].replaceAll(",", "") ?? 0);
  const cellsOf = (line) =>
    line
      .slice(1, -1)
      .split("|")
      .map((cell) => cell.trim());
  return Object.fromEntries(
    rows
      .slice(1)
      .map(cellsOf)
      .map(([name, ...cells]) => [name, cells.map(numberIn)]),
  );
}

const COUNTS = Object.fromEntries(Object.entries(tableOf("One call")).map(([name, [count]]) => [name, count]));

const sum = (items, of) => items.reduce((total, item) => total + (of(item) ?? 0), 0);
/**
 * Leases, takeovers and the records that an edge samples for the stream's lag go by time, however many calls there are.
 * An edge's request for a call names its item.
 */
const isRoutine = ({ role, service, input }) =>
  role === "Edge" && service === "dynamodb" && !isOfCall(input.Key ?? input.Item);
const isOfCall = (image) => /^(dialogue|subscriber|watch)#/.test(image?.pk.S) && !image.sk.S.startsWith("record#");
/** So does each process's look at the catalogue. */
const isPerCall = (call) => !isRoutine(call) && !JSON.stringify(call.input).includes('{"S":"catalogue"}');

/**
 * Holds the DynamoDB requests on the answer's path, and lets them go together once no more come. A request that waits
 * for another's answer cannot share its round, so the rounds are never fewer than the true depth.
 */
async function depthOfInitialDP(cloud, called, prepare) {
  const { aws } = cloud;
  const imsi = await cloud.subscriber({ tariff: "deck" });
  await cloud.quiet();
  const { intercept } = aws;
  const depth = { invokes: 0, rounds: 0, reads: [], called };
  let round: PromiseWithResolvers<void> | undefined;
  let timer: NodeJS.Timeout;
  aws.intercept = async (call, pass) => {
    if (call.service === "lambda") depth.invokes++;
    if (call.service !== "dynamodb" || !["Signalling", "Edge"].includes(call.role) || isRoutine(call)) return pass();
    if (/"(rates|tariff)#/.test(JSON.stringify(call.input.Key ?? call.input.ExpressionAttributeValues ?? "")))
      depth.reads.push(call);
    round ??= Promise.withResolvers();
    clearTimeout(timer);
    timer = setTimeout(() => {
      depth.rounds++;
      round.resolve();
      round = undefined;
    }, 60);
    await round.promise;
    return pass();
  };
  await prepare(depth, imsi);
  const { message } = await cloud.operator.call(imsi).begin("a", { calledPartyBCDNumber: depth.called });
  aws.intercept = intercept;
  return message === "continue"
    ? [depth.invokes, depth.rounds, sum(depth.reads, ({ readUnits }) => readUnits)]
    : "the fallback";
}

cloudTest(
  "InitialDP's answer waits for three round trips, and one more for its page of 260,000 rates",
  async (cloud) => {
    const { aws } = cloud;
    const deck = madeUpDeck(260_000);
    // Straight into the table, which spares the test's own process thousands of signed requests.
    const client = new DynamoDBClient({ endpoint: aws.table.endpoint });
    await putTariff(createPlatform(new DynamoStore(client, stack.one("DynamoDB::Table").id)), "deck", {
      currency: "EUR",
      voice: deck,
    });
    client.destroy();
    const numbers = plainNumbers(deck).slice(100);
    const called = numbers.pop();
    const callOnce = async (depth, imsi) => {
      const call = cloud.operator.call(imsi);
      await call.begin("a", { calledPartyBCDNumber: called });
      await call.ask("a", ...hangUp(0));
      await cloud.quiet();
      Object.assign(depth, { invokes: 0, rounds: 0 }).reads.length = 0;
    };
    const cases = {
      Warm: async (depth, imsi) => {
        await callOnce(depth, imsi);
        await catalogueAged();
      },
      "Warm, for a part of the tariff that it has not read": async (depth) => {
        depth.called = numbers.pop();
      },
      "Provisioned, at its first call": async (depth) => {
        await aws.load("Signalling");
        depth.rounds = 0;
      },
      "Started on demand, with its loading": () => aws.load("Signalling", "on-demand"),
      "After a pause in which a service or another tariff has changed": async (depth, imsi) => {
        await callOnce(depth, imsi);
        await cloud.rest("PUT", "/v1/services/9", { type: "prepaid" });
        await catalogueAged();
      },
    };
    const page = tableOf("Before InitialDP's answer");
    expect(Object.keys(page)).toEqual(Object.keys(cases));
    expect(page.Warm).toEqual([1, 3, 0]);
    expect(Object.values(page).filter(([invokes, rounds, units]) => invokes > 1 || rounds > 4 || units >= 20)).toEqual(
      [],
    );
    await catalogueAged();
    for (const [name, prepare] of Object.entries(cases)) {
      // A busy machine can split a round in two.
      const [invokes, rounds, most] = page[name];
      const depth = () => depthOfInitialDP(cloud, called, prepare);
      await expect
        .poll(depth, { timeout: 120_000, message: name })
        .toEqual([invokes, rounds, expect.toSatisfy((units) => units <= most && (units > 0 || !most))]);
    }
  },
);

cloudTest("an ordinary call has the page's counts, with at most 8 state transitions", async (cloud) => {
  const { aws } = cloud;
  const imsi = await cloud.subscriber();
  await cloud.quiet();
  const from = [aws.calls.length, aws.invocations.length, aws.table.records.length];
  const call = await cloud.answeredCall(imsi, "a");
  // This stream is quicker than AWS's, and its consumer would race the signalling function for the debit.
  const ended = call.ask("a", ...hangUp(90));
  aws.intercept = ({ role }, pass) => (role === "Settlement" ? ended.then(pass) : pass());
  expect(said(await ended)).toBe("a end: continue");
  // Long enough for the edge to sample the record, so that what goes by time is always seen not to count.
  await catalogueAged();
  await cloud.quiet();

  const calls = aws.calls.slice(from[0]).filter(isPerCall);
  const eventsOf = (name) => aws.invocations.slice(from[1]).flatMap((each) => (each.name === name ? [each.event] : []));
  const records = aws.table.records.slice(from[2]).filter(({ dynamodb }) => dynamodb.Keys.pk.S !== LEASES);
  const named = (...operations) => calls.filter(({ operation }) => operations.includes(operation));
  const { events } = await aws.runner.getExecutionHistory({ name: cloud.stored(call).dialogue.id });
  // AWS bills the start, each state, each retry and the end.
  const transitions = events.filter(({ type }) => /^Execution|^(Choice|Succeed)StateEntered|^TaskScheduled/.test(type));
  expect(transitions.length).toBeLessThanOrEqual(8);

  const counts = {
    "Invokes of signalling": eventsOf("Signalling").length,
    "Invokes of the supervisor": eventsOf("Supervisor").length,
    "Stream records": records.length,
    "Stream records for settlement": eventsOf("Settlement").flatMap(({ Records }) => Records).length,
    "Stream records for supervision": eventsOf("Supervision").flatMap(({ Records }) => Records).length,
    Reads: named("GetItem", "Query", "BatchGetItem").length,
    "Read units": sum(calls, ({ readUnits }) => readUnits),
    Writes: named("PutItem", "DeleteItem").length,
    "Write units of the table": sum(calls, ({ writeUnits }) => writeUnits),
    "Write units of the index": sum(calls, ({ indexWrites }) => indexWrites),
    StartExecution: named("StartExecution").length,
    SendTaskSuccess: named("SendTaskSuccess").length,
    "State transitions": transitions.length,
  };
  expect(counts).toEqual(COUNTS);
});

const INVOKES = {
  Signalling: COUNTS["Invokes of signalling"],
  Supervisor: COUNTS["Invokes of the supervisor"],
  Settlement: COUNTS["Stream records for settlement"],
  Supervision: COUNTS["Stream records for supervision"],
};
const invokes = sum(Object.values(INVOKES), (count) => count);
/** The page's assumption. */
const INVOKE_SECONDS = 0.05;
const gigabytesOf = (name) => stack.lambda(name).MemorySize / 1024;

/** Checks that each cost is a quantity times a price, and that they add up. Gives the quantities. */
function quantitiesOf(heading) {
  const { "**In all**": total, ...rows } = tableOf(heading);
  for (const [name, [quantity, price, cost]] of Object.entries(rows)) {
    expect(Math.abs(quantity * price - cost), name).toBeLessThan(0.0051);
  }
  expect(Math.round(sum(Object.values(rows), ([, , cost]) => cost))).toBe(total[2]);
  return Object.fromEntries(Object.entries(rows).map(([name, [quantity]]) => [name, quantity]));
}

test("the cost of a million calls follows from the counts", () => {
  const gigabytes = sum(Object.entries(INVOKES), ([name, count]) => count * gigabytesOf(name));
  expect(quantitiesOf("A million calls")).toMatchObject({
    "State transitions": COUNTS["State transitions"],
    "Write units": COUNTS["Write units of the table"] + COUNTS["Write units of the index"],
    "Read units": COUNTS["Read units"],
    Invokes: invokes,
    "Lambda's GB-seconds, assumed": expect.closeTo(gigabytes * INVOKE_SECONDS, 2),
  });
});

test("the monthly cost follows from the template", () => {
  const count = (type) => stack.all(type).length;
  const hosts = stack.all("EC2::LaunchTemplate").map(({ LaunchTemplateData }) => LaunchTemplateData);
  const { ProvisionedConcurrentExecutions } = stack.one("Lambda::Alias").ProvisionedConcurrencyConfig;
  expect(quantitiesOf("A month with no calls")).toMatchObject({
    "m6i.large instances": sum(hosts, ({ InstanceType }) => InstanceType === "m6i.large"),
    "Interface endpoints, once for each zone": sum(stack.all("EC2::VPCEndpoint"), ({ SubnetIds }) => SubnetIds?.length),
    "GB of provisioned concurrency": expect.closeTo(ProvisionedConcurrentExecutions * gigabytesOf("Signalling"), 2),
    "NAT gateways": count("EC2::NatGateway"),
    "VPN connections": count("EC2::VPNConnection"),
    "GB of gp3 volumes":
      sum(stack.all("EC2::Volume"), ({ Size }) => Size) +
      sum(hosts, (each) => each.BlockDeviceMappings[0].Ebs.VolumeSize),
    "Public addresses": count("EC2::EIP"),
  });
});

test("the call rate at each quota follows from the counts", () => {
  const rows = tableOf("Quotas");
  for (const [name, [perCall, quota, rate, largerQuota, largerRate]] of Object.entries(rows)) {
    expect([rate, largerRate], name).toEqual([quota, largerQuota].map((each) => Math.floor(each / perCall)));
  }
  expect(Object.values(rows).map(([perCall]) => perCall)).toEqual([
    COUNTS["State transitions"],
    COUNTS.StartExecution,
    COUNTS.SendTaskSuccess,
    COUNTS["Write units of the table"],
    expect.closeTo(invokes * INVOKE_SECONDS),
  ]);
});
