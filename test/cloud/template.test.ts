// The example's stack, apart from its network.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { FallbackConfig } from "../../edge/config/fallback.ts";
import { SignallingConfig } from "../../edge/config/signalling.ts";
import { example } from "../infra/example.ts";
import { Assembly, idsIn } from "./assembly.ts";

const stack = new Assembly();
const table = stack.one("DynamoDB::Table");
const FUNCTIONS = ["Signalling", "Api", "Supervisor", "Settlement", "Supervision"];

const allowed = (role) => stack.statementsOf(role).flatMap(({ Effect, Action }) => (Effect === "Allow" ? Action : []));

test("synthesis looked nothing up, and the validators left nothing open", () => {
  expect(stack.manifest.missing).toBeUndefined();
  const reports = stack.read("validation-report.json").pluginReports;
  expect(reports.flatMap(({ violations }) => violations)).toEqual([]);
});

describe("data", () => {
  test("the table is the store's, encrypted, recoverable and protected", () => {
    expect(table).toMatchObject({
      KeySchema: [{ AttributeName: "pk" }, { AttributeName: "sk" }],
      GlobalSecondaryIndexes: [
        {
          IndexName: "listed",
          KeySchema: [{ AttributeName: "list" }, { AttributeName: "position" }],
          Projection: { ProjectionType: "KEYS_ONLY" },
        },
      ],
      TimeToLiveSpecification: { AttributeName: "expires", Enabled: true },
      StreamSpecification: { StreamViewType: "NEW_IMAGE" },
      BillingMode: "PAY_PER_REQUEST",
      SSESpecification: { SSEEnabled: true },
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
      DeletionProtectionEnabled: true,
    });
  });

  test.each(["DynamoDB::Table", "S3::Bucket", "EC2::Volume", "Logs::LogGroup"])("%s outlives the stack", (type) => {
    const policies = stack.all(type).flatMap((each) => [each.DeletionPolicy, each.UpdateReplacePolicy]);
    expect(policies).not.toHaveLength(0);
    for (const policy of policies) expect(policy).toMatch(/^Retain/);
  });
});

describe("functions", () => {
  test.each([
    ["Signalling", ["CARAVAN_GLOBAL_TITLES"], ["GetItem", "PutItem", "Query"]],
    [
      "Settlement",
      ["CARAVAN_CONSUMER", "CARAVAN_EDGE_KEY_SECRET", "CARAVAN_GLOBAL_TITLES"],
      ["GetItem", "PutItem", "Query"],
    ],
    ["Supervision", ["CARAVAN_CONSUMER", "CARAVAN_STATE_MACHINE"], ["GetItem", "PutItem", "DeleteItem"]],
    [
      "Supervisor",
      ["CARAVAN_EDGE_KEY_SECRET", "CARAVAN_GLOBAL_TITLES"],
      ["GetItem", "PutItem", "DeleteItem", "Query", "BatchGetItem"],
    ],
  ])("%s has its own variables and table actions, and no others", (name, variables, actions) => {
    const { Environment, Role } = stack.lambda(name);
    const own = Object.keys(Environment.Variables).filter((variable) => variable.startsWith("CARAVAN"));
    expect(own.sort()).toEqual([...variables, "CARAVAN_TABLE"].sort());
    const onTable = stack
      .statementsOf(Role)
      .find(({ Resource }) => Resource[0]["Fn::GetAtt"]?.join() === `${table.id},Arn`);
    expect(onTable.Action).toEqual(actions.map((action) => `dynamodb:${action}`));
  });

  test("only the API reads the admin key, and only those that call edges are in the VPC", () => {
    const key = stack.one("SecretsManager::Secret", "ApiKey").id;
    const readers = stack.all("IAM::Policy").filter(({ PolicyDocument }) => idsIn(PolicyDocument).includes(key));
    expect(readers.flatMap(({ Roles }) => idsIn(Roles))).toEqual(idsIn(stack.lambda("Api").Role));
    expect(FUNCTIONS.filter((name) => stack.lambda(name).VpcConfig)).toEqual(["Api", "Supervisor", "Settlement"]);
  });

  test("no role has a managed policy, a wildcard action or a scan", () => {
    for (const role of stack.all("IAM::Role")) {
      expect(role.ManagedPolicyArns).toBeUndefined();
      expect(allowed({ Ref: role.id }).filter((action) => /\*|Scan/.test(action))).toEqual([]);
    }
  });

  test.each(["settlement", "supervision"])("%s gets its own changes, and its failures go to the bucket", (name) => {
    const mapping = stack.one("Lambda::EventSourceMapping", name);
    const { Environment, Role } = stack.one("Lambda::Function", mapping.FunctionName.Ref);
    expect(Environment.Variables.CARAVAN_CONSUMER).toBe(name);
    expect(mapping.FilterCriteria.Filters.map(({ Pattern }) => JSON.parse(Pattern))).toEqual([
      { dynamodb: { NewImage: { [`notify_${name}`]: { S: ["1"] } } } },
    ]);
    expect(mapping).toMatchObject({
      StartingPosition: "TRIM_HORIZON",
      FunctionResponseTypes: ["ReportBatchItemFailures"],
    });
    expect(mapping.MaximumRecordAgeInSeconds).toBeLessThan(24 * 3600);
    expect(idsIn(mapping.DestinationConfig)).toEqual([stack.one("S3::Bucket", "Failures").id]);
    expect(allowed(Role)).toEqual(expect.arrayContaining(["s3:ListBucket", "s3:PutObject"]));
    // Lambda checks those rights as it creates the mapping.
    expect(stack.waitsFor(mapping, stack.one("IAM::Policy", `${idsIn(Role)[0].slice(0, -8)}Default`))).toBe(true);
  });

  test("the state machine and the sweep call the supervisor", () => {
    const supervisor = stack.lambda("Supervisor").id;
    const { DefinitionString, DefinitionSubstitutions, StateMachineType, RoleArn } =
      stack.one("StepFunctions::StateMachine");
    expect(StateMachineType).toBe("STANDARD");
    expect([...new Set(DefinitionString.match(/\$\{\w+/g))]).toEqual(["${SupervisorArn"]);
    expect(idsIn(DefinitionSubstitutions.SupervisorArn)).toEqual([supervisor]);
    expect(allowed(RoleArn)).toEqual(["lambda:InvokeFunction"]);
    expect(stack.one("Events::Rule")).toMatchObject({
      ScheduleExpression: "rate(1 minute)",
      Targets: [{ Arn: { "Fn::GetAtt": [supervisor, "Arn"] }, Input: '{"action":"sweep"}' }],
    });
  });

  test("the API takes payload 2.0 on the default stage", () => {
    expect(stack.one("ApiGatewayV2::Integration").PayloadFormatVersion).toBe("2.0");
    expect(stack.one("ApiGatewayV2::Route").RouteKey).toBe("$default");
    expect(stack.one("ApiGatewayV2::Stage")).toMatchObject({ StageName: "$default", AutoDeploy: true });
  });
});

describe.each([
  ["A", "eu-central-1a", ["10.60.0.4", "10.60.0.5"]],
  ["B", "eu-central-1b", ["10.60.0.20", "10.60.0.21"]],
])("edge %s", (name, zone, addresses) => {
  const own = (type) => stack.one(type, `Edges${name}`);
  const task = own("ECS::TaskDefinition");
  const [container] = task.ContainerDefinitions;
  const environment = Object.fromEntries(container.Environment.map(({ Name, Value }) => [Name, Value]));
  const launch = own("EC2::LaunchTemplate").LaunchTemplateData;

  test("keeps its addresses and spool when its instance is replaced", () => {
    const [{ NetworkInterfaceId, ...attachment }] = launch.NetworkInterfaces;
    expect(attachment).toEqual({ DeviceIndex: 0, DeleteOnTermination: false });
    const { PrivateIpAddresses } = stack.one("EC2::NetworkInterface", NetworkInterfaceId.Ref);
    expect(PrivateIpAddresses.map(({ PrivateIpAddress }) => PrivateIpAddress)).toEqual(addresses);
    expect(environment.CARAVAN_EDGE_ADDRESSES).toBe(addresses.join());
    const group = own("AutoScaling::AutoScalingGroup");
    expect(group).toMatchObject({ MinSize: "1", MaxSize: "1", AvailabilityZones: [zone] });
    expect(group.VPCZoneIdentifier).toBeUndefined();
    expect(own("EC2::Volume")).toMatchObject({ AvailabilityZone: zone, Encrypted: true });
    expect(idsIn(launch.UserData)).toContain(own("EC2::Volume").id);
    expect(container.MountPoints[0].ContainerPath).toBe(environment.CARAVAN_SPOOL);
  });

  test("holds a rollout up for its links only if it is the first", () => {
    const path = name === "A" ? "/ready" : "/health";
    expect(container.HealthCheck.Command).toEqual(["CMD", "node", "/app/health.mjs", path]);
    expect(launch.UserData["Fn::Base64"]["Fn::Join"][1].join("")).toContain(`HEALTH='http://127.0.0.1:8700${path}'`);
  });

  test("runs only on its own host, which reports to its own group", () => {
    const script = launch.UserData["Fn::Base64"]["Fn::Join"][1].join("");
    const [, attribute, value] = /^attribute:(\S+) == (\S+)$/.exec(
      own("ECS::Service").PlacementConstraints[0].Expression,
    );
    expect(script).toContain(`ATTRIBUTES='{"${attribute}":"${value}"}'`);
    expect(script).toContain(`GROUP='${own("AutoScaling::AutoScalingGroup").id}'`);
    expect(script).toContain(`container-name=${container.Name} `);
    // EC2's limit, with room for the longest list of ranges.
    expect(script.length).toBeLessThan(16_384 - 2_000);
  });

  test("gets the configuration, the warm alias, the key as a secret, and time to drain", () => {
    expect(task.NetworkMode).toBe("host");
    expect(SignallingConfig.parse(JSON.parse(environment.CARAVAN_SIGNALLING))).toEqual(example().signalling);
    expect(FallbackConfig.parse(JSON.parse(environment.CARAVAN_FALLBACK))).toEqual(example().fallback);
    expect(environment.AWS_REGION).toBe("eu-central-1");
    const alias = stack.one("Lambda::Alias", environment.CARAVAN_SIGNALLING_FUNCTION.Ref);
    expect(alias.ProvisionedConcurrencyConfig).toEqual({ ProvisionedConcurrentExecutions: 5 });
    expect(stack.statementsOf(task.TaskRoleArn)).toContainEqual({
      Effect: "Allow",
      Action: ["lambda:InvokeFunction"],
      Resource: [{ Ref: alias.id }],
    });
    const ValueFrom = stack.lambda("Api").Environment.Variables.CARAVAN_EDGE_KEY_SECRET;
    expect(container.Secrets).toEqual([{ Name: "CARAVAN_EDGE_KEY", ValueFrom }]);
    expect(container.StopTimeout).toBeGreaterThan(20);
    expect(container.LogConfiguration.Options.mode).toBe("non-blocking");
  });

  test.each([
    ["LinksDown", "breaching"],
    ["TssfExpiries", "notBreaching"],
    ["Fallbacks", "notBreaching"],
    ["DialoguesShed", "notBreaching"],
    ["SpoolEntries", "notBreaching"],
  ])("has an alarm on the %s that it prints", (metric, TreatMissingData) => {
    expect(stack.all("CloudWatch::Alarm")).toContainEqual(
      expect.objectContaining({
        MetricName: metric,
        Namespace: environment.POWERTOOLS_METRICS_NAMESPACE,
        Dimensions: [
          { Name: "edge", Value: environment.CARAVAN_EDGE_NAME },
          { Name: "service", Value: environment.POWERTOOLS_SERVICE_NAME },
        ],
        TreatMissingData,
      }),
    );
  });
});

test("an update touches one edge at a time, and waits for each", () => {
  const chain = ["EdgesA", "EdgesB"].flatMap((edge) => [
    stack.one("ECS::Service", edge),
    stack.one("AutoScaling::AutoScalingGroup", edge),
  ]);
  expect(chain.slice(1).map((later, index) => stack.waitsFor(later, chain[index]))).toEqual([true, true, true]);
  for (const service of stack.all("ECS::Service")) {
    expect(service).toMatchObject({
      SchedulingStrategy: "DAEMON",
      DeploymentConfiguration: { MinimumHealthyPercent: 0, DeploymentCircuitBreaker: { Enable: true, Rollback: true } },
    });
  }
  for (const { UpdatePolicy, CreationPolicy } of stack.all("AutoScaling::AutoScalingGroup")) {
    expect(UpdatePolicy.AutoScalingRollingUpdate).toMatchObject({
      MinInstancesInService: 0,
      WaitOnResourceSignals: true,
    });
    expect(CreationPolicy.ResourceSignal.Count).toBe(1);
  }
});

test("the image is built from the edge's sources alone", () => {
  const [{ source }] = Object.values(stack.read("Caravan.assets.json").dockerImages);
  const holds = (file) => existsSync(join(stack.folder, source.directory, file));
  const needed = [
    source.dockerFile,
    "edge/main.ts",
    "package-lock.json",
    ".npmrc",
    "infra/esbuild.ts",
    "infra/edges/health.ts",
  ];
  expect(needed.filter((file) => !holds(file))).toEqual([]);
  expect(["caravan.example.yaml", "node_modules", "docs", "infra/app.ts", "edge/sctp/build"].filter(holds)).toEqual([]);
});

test("alarms cover each stream's age and dead letters, and all of them can reach the subscribers", () => {
  const topic = stack.one("SNS::Topic");
  const alarms = stack.all("CloudWatch::Alarm");
  const watched = (metric) => alarms.filter((alarm) => JSON.stringify(alarm).includes(metric)).flatMap(idsIn);
  for (const { id, FunctionName } of stack.all("Lambda::EventSourceMapping")) {
    expect(watched("IteratorAge")).toContain(FunctionName.Ref);
    expect(watched("OnFailureDestinationDeliveredEventCount")).toContain(id);
  }
  for (const { AlarmActions } of alarms) expect(AlarmActions).toEqual([{ Ref: topic.id }]);
  const letsCloudWatchIn = expect.objectContaining({
    Effect: "Allow",
    Principal: { Service: "cloudwatch.amazonaws.com" },
  });
  expect(stack.one("SNS::TopicPolicy").PolicyDocument.Statement).toContainEqual(letsCloudWatchIn);
  expect(stack.one("KMS::Key").KeyPolicy.Statement).toContainEqual(letsCloudWatchIn);
  expect(stack.one("SNS::Subscription").Endpoint).toBe("noc@example.com");
});

test("an alarm watches the timers that the supervisor had to fire", () => {
  expect(stack.one("CloudWatch::Alarm", "DialoguesOverdue")).toMatchObject({
    MetricName: "DialoguesOverdue",
    Namespace: stack.lambda("Supervisor").Environment.Variables.POWERTOOLS_METRICS_NAMESPACE,
    Dimensions: [{ Name: "service", Value: "caravan" }],
  });
});

test("the outputs tell the host operator what to configure", () => {
  expect(stack.template.Outputs).toMatchObject({
    OperatorEdgeA: { Value: "10.60.0.4, 10.60.0.5" },
    OperatorEdgeB: { Value: "10.60.0.20, 10.60.0.21" },
    // 2-100-1 is 2 * 2048 + 100 * 8 + 1.
    OperatorPointCode: { Value: "4897 (ITU, decimal), network indicator 2" },
    OperatorGlobalTitles: { Value: "gsmScf +999000001" },
    OperatorVpnConnections: { Value: { Ref: stack.one("EC2::VPNConnection").id } },
  });
});
