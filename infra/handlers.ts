// The Lambda functions, their layer and their roles.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Duration } from "aws-cdk-lib";
import { Effect, PolicyStatement, Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import * as lambda from "aws-cdk-lib/aws-lambda";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import { Construct } from "constructs";
import type { Consumer } from "../layers/platform/store/store.ts";
import { bundleLayer, FUNCTIONS, type FunctionName, writeFunction } from "./bundle.ts";
import { acknowledge, acknowledgeWildcard, allow, logGroup, powertoolsEnvironment } from "./common.ts";
import type { CaravanConfig } from "./config/schema.ts";
import { ALL_METHODS, type Data, type StoreMethod } from "./data.ts";
import type { Network } from "./network/network.ts";

export interface HandlersProps {
  config: CaravanConfig;
  network: Network;
  data: Data;
}

interface Handler {
  code: FunctionName;
  megabytes: number;
  seconds: number;
  table: StoreMethod[];
  /** It then lives in the VPC and holds the edges' key. */
  callsEdges?: boolean;
}

const HANDLERS = {
  // 1,769 MB buys one whole processor. After 3 s the edge has stopped waiting.
  signalling: { code: "signalling", megabytes: 1769, seconds: 3, table: ["get", "put", "query"] },
  api: { code: "api", megabytes: 1024, seconds: 29, table: ALL_METHODS, callsEdges: true },
  supervisor: { code: "supervisor", megabytes: 512, seconds: 50, table: ALL_METHODS, callsEdges: true },
  settlement: { code: "stream", megabytes: 1024, seconds: 60, table: ["get", "put", "query"], callsEdges: true },
  supervision: { code: "stream", megabytes: 512, seconds: 60, table: ["get", "put", "delete"] },
} satisfies Record<string, Handler>;

const NETWORK_INTERFACE_ACTIONS = [
  "ec2:CreateNetworkInterface",
  "ec2:DescribeNetworkInterfaces",
  "ec2:DescribeSubnets",
  "ec2:DeleteNetworkInterface",
  "ec2:AssignPrivateIpAddresses",
  "ec2:UnassignPrivateIpAddresses",
];

const runtime = lambda.Runtime.NODEJS_24_X;
const architecture = lambda.Architecture.ARM_64;

export class Handlers extends Construct {
  readonly signalling: lambda.Function;
  /** What the edges invoke. */
  readonly signallingAlias: lambda.Alias;
  readonly api: lambda.Function;
  readonly supervisor: lambda.Function;
  readonly consumers: Record<Consumer, lambda.Function>;
  readonly #props: HandlersProps;
  readonly #bundles: string;
  readonly #layer: lambda.LayerVersion;

  constructor(scope: Construct, id: string, props: HandlersProps) {
    super(scope, id);
    this.#props = props;
    const { provisioned, reserved } = props.config.concurrency;
    // Each asset is copied into the cloud assembly as its construct is made.
    this.#bundles = mkdtempSync(join(tmpdir(), "caravan-bundles-"));
    try {
      bundleLayer(join(this.#bundles, "layer"));
      for (const name of FUNCTIONS) writeFunction(join(this.#bundles, name), name);
      this.#layer = new lambda.LayerVersion(this, "Layer", {
        code: lambda.Code.fromAsset(join(this.#bundles, "layer")),
        compatibleRuntimes: [runtime],
        compatibleArchitectures: [architecture],
      });
      this.signalling = this.#function("signalling", reserved);
      this.api = this.#function("api");
      this.supervisor = this.#function("supervisor");
      this.consumers = { settlement: this.#function("settlement"), supervision: this.#function("supervision") };
    } finally {
      rmSync(this.#bundles, { recursive: true });
    }
    for (const [name, consumer] of Object.entries(this.consumers)) consumer.addEnvironment("CARAVAN_CONSUMER", name);
    giveSecret(this.api, "CARAVAN_API_KEY_SECRET", props.data.apiKey);
    for (const handler of [this.signalling, this.api, this.supervisor, this.consumers.settlement]) {
      handler.addEnvironment("CARAVAN_GLOBAL_TITLES", JSON.stringify(props.config.signalling.globalTitles));
    }
    this.signallingAlias = this.signalling.addAlias("live", {
      provisionedConcurrentExecutions: provisioned || undefined,
    });
  }

  #function(name: keyof typeof HANDLERS, reservedConcurrentExecutions?: number): lambda.Function {
    const { config, network, data } = this.#props;
    const { code, megabytes, seconds, table, callsEdges }: Handler = HANDLERS[name];
    const scope = new Construct(this, name.charAt(0).toUpperCase() + name.slice(1));
    const role = new Role(scope, "Role", { assumedBy: new ServicePrincipal("lambda.amazonaws.com") });
    const logs = logGroup(scope, "Logs", config);
    logs.grantWrite(role);
    data.grantTable(role, table);

    const handler = new lambda.Function(scope, "Function", {
      runtime,
      architecture,
      code: lambda.Code.fromAsset(join(this.#bundles, code)),
      handler: "index.handler",
      layers: [this.#layer],
      memorySize: megabytes,
      timeout: Duration.seconds(seconds),
      reservedConcurrentExecutions,
      role,
      logGroup: logs,
      environment: { CARAVAN_TABLE: data.table.tableName, ...powertoolsEnvironment(config, name) },
      ...(callsEdges && {
        vpc: network.vpc,
        vpcSubnets: { subnets: network.serviceSubnets },
        securityGroups: [network.groups.handlers],
      }),
    });
    acknowledge(handler, "L1", "Node 24 is what the project is tested on, and what the edge runs.");
    if (callsEdges) {
      handler.node.addDependency(network.ready);
      giveSecret(handler, "CARAVAN_EDGE_KEY_SECRET", data.edgeKey);
      allowNetworkInterfaces(role);
    }
    return handler;
  }
}

function giveSecret(handler: lambda.Function, variable: string, { secretArn }: ISecret): void {
  handler.addEnvironment(variable, secretArn);
  allow(handler, ["secretsmanager:GetSecretValue"], secretArn);
}

/** For the Lambda service, which joins the function to the VPC, and not for the function's code. */
function allowNetworkInterfaces(role: Role): void {
  const statement = { actions: NETWORK_INTERFACE_ACTIONS, resources: ["*"] };
  const conditions = { Null: { "lambda:SourceFunctionArn": "false" } };
  role.addToPolicy(new PolicyStatement(statement));
  role.addToPolicy(new PolicyStatement({ ...statement, effect: Effect.DENY, conditions }));
  acknowledgeWildcard(role, "*", "Lambda asks for its network interface actions on all resources.");
}
