// The two edges: for each, a daemon service and a host of its own.
import { Duration, Stack } from "aws-cdk-lib";
import { InstanceArchitecture, InstanceType } from "aws-cdk-lib/aws-ec2";
import { DockerImageAsset, Platform } from "aws-cdk-lib/aws-ecr-assets";
import * as ecs from "aws-cdk-lib/aws-ecs";
import { Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { LogGroup } from "aws-cdk-lib/aws-logs";
import { Construct } from "constructs";
import { acknowledge, acknowledgeWildcard, allow, logGroup, PROJECT_ROOT, powertoolsEnvironment } from "../common.ts";
import { EDGE_NAMES, EDGE_PORT, healthPath, signallingOf } from "../config/layout.ts";
import type { CaravanConfig, EdgeName } from "../config/schema.ts";
import { ALL_METHODS, type Data } from "../data.ts";
import type { Network } from "../network/network.ts";
import { Host, PLACE_ATTRIBUTE, placeOf, SPOOL } from "./host.ts";

export interface EdgesProps {
  config: CaravanConfig;
  network: Network;
  data: Data;
  signalling: IFunction;
}

/** The `service` dimension of the edges' metrics. */
export const EDGE_SERVICE = "edge";

export class Edges extends Construct {
  readonly logs: LogGroup;
  readonly #props: EdgesProps;
  readonly #image: ecs.ContainerImage;
  readonly #role: Role;

  constructor(scope: Construct, id: string, props: EdgesProps) {
    super(scope, id);
    this.#props = props;
    const { config, network, data, signalling } = props;
    const { instanceType, baseImage } = config.edges;
    const arm = new InstanceType(instanceType).architecture === InstanceArchitecture.ARM_64;
    this.logs = logGroup(this, "Logs", config);
    this.#image = ecs.ContainerImage.fromDockerImageAsset(
      new DockerImageAsset(this, "Image", {
        directory: PROJECT_ROOT,
        file: "edge/Dockerfile",
        platform: arm ? Platform.LINUX_ARM64 : Platform.LINUX_AMD64,
        buildArgs: baseImage ? { BASE_IMAGE: baseImage } : undefined,
      }),
    );
    this.#role = new Role(this, "TaskRole", { assumedBy: new ServicePrincipal("ecs-tasks.amazonaws.com") });
    data.grantTable(this.#role, ALL_METHODS);
    allow(this.#role, ["lambda:InvokeFunction"], signalling.functionArn);
    const cluster = new ecs.CfnCluster(this, "Cluster", {
      clusterSettings: [{ name: "containerInsights", value: "enabled" }],
    });

    // CloudFormation follows this chain on every change: service a, host a, service b, host b. Each link is done only
    // when its edge is healthy, so the two are never down together. A daemon service can come before its host
    // because with no host it has nothing to wait for.
    let previous: Host | undefined;
    for (const name of EDGE_NAMES) {
      const edge = new Construct(this, name.toUpperCase());
      const service = this.#service(edge, name, cluster);
      service.node.addDependency(this.#role, network.ready);
      if (previous) service.node.addDependency(previous.group);
      previous = new Host(edge, "Host", { config, name, arm, cluster, networkInterface: network.interfaces[name] });
      previous.group.node.addDependency(service);
    }
  }

  #service(scope: Construct, name: EdgeName, cluster: ecs.CfnCluster): ecs.CfnService {
    const task = this.#task(scope, name);
    const service = new ecs.CfnService(scope, "Service", {
      cluster: cluster.ref,
      taskDefinition: task.taskDefinitionArn,
      launchType: "EC2",
      schedulingStrategy: "DAEMON",
      placementConstraints: [
        { type: "memberOf", expression: `attribute:${PLACE_ATTRIBUTE} == ${placeOf(this.#props.config, name)}` },
      ],
      // The old task must let go of the ports and the spool before the new one starts.
      deploymentConfiguration: {
        minimumHealthyPercent: 0,
        maximumPercent: 100,
        deploymentCircuitBreaker: { enable: true, rollback: true },
      },
    });
    // With the execution role's policy.
    service.node.addDependency(task);
    return service;
  }

  #task(scope: Construct, name: EdgeName): ecs.Ec2TaskDefinition {
    const { config, data, signalling } = this.#props;
    const task = new ecs.Ec2TaskDefinition(scope, "Task", {
      networkMode: ecs.NetworkMode.HOST,
      taskRole: this.#role,
      volumes: [{ name: "spool", host: { sourcePath: SPOOL } }],
    });
    const linuxParameters = new ecs.LinuxParameters(scope, "Linux", { initProcessEnabled: true });
    linuxParameters.dropCapabilities(ecs.Capability.ALL);
    const container = task.addContainer("edge", {
      image: this.#image,
      memoryReservationMiB: 1024,
      readonlyRootFilesystem: true,
      linuxParameters,
      environment: {
        // On EC2, ECS does not set it.
        AWS_REGION: Stack.of(this).region,
        CARAVAN_TABLE: data.table.tableName,
        CARAVAN_SIGNALLING_FUNCTION: signalling.functionArn,
        CARAVAN_EDGE_NAME: name,
        CARAVAN_EDGE_ADDRESSES: config.edges[name].addresses.join(","),
        CARAVAN_EDGE_PORT: String(EDGE_PORT),
        CARAVAN_SIGNALLING: JSON.stringify(signallingOf(config, name)),
        CARAVAN_FALLBACK: JSON.stringify(config.fallback),
        CARAVAN_SPOOL: SPOOL,
        ...powertoolsEnvironment(config, EDGE_SERVICE),
      },
      secrets: { CARAVAN_EDGE_KEY: ecs.Secret.fromSecretsManager(data.edgeKey) },
      // ECS does not read the image's own HEALTHCHECK.
      healthCheck: {
        command: ["CMD", "node", "/app/health.mjs", healthPath(name)],
        interval: Duration.seconds(10),
        timeout: Duration.seconds(5),
        // Time for a peer that opens its own associations to try again.
        startPeriod: Duration.seconds(120),
        retries: 3,
      },
      stopTimeout: Duration.seconds(30),
      // A crash is mended on the spot, even while ECS, ECR or Secrets Manager cannot be reached.
      enableRestartPolicy: true,
      restartAttemptPeriod: Duration.seconds(60),
      // A blocking driver would stop the edge whenever CloudWatch Logs is slow.
      logging: ecs.LogDrivers.awsLogs({
        logGroup: this.logs,
        streamPrefix: name,
        mode: ecs.AwsLogDriverMode.NON_BLOCKING,
      }),
    });
    container.addMountPoints({ sourceVolume: "spool", containerPath: SPOOL, readOnly: false });
    // Tells ECS that two of these cannot share a host.
    container.addPortMappings({ containerPort: EDGE_PORT, hostPort: EDGE_PORT });
    acknowledge(task, "ECS2", "The variables are names and signalling settings. The one key is an ECS secret.");
    acknowledgeWildcard(task, "*", "ecr:GetAuthorizationToken takes no resource.");
    return task;
  }
}
