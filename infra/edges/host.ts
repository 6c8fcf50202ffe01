// One edge's machine: a group of exactly one instance, which always gets the same network interface and spool volume.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Aws, Fn, RemovalPolicy, Size, Stack, Tags } from "aws-cdk-lib";
import { CfnAutoScalingGroup } from "aws-cdk-lib/aws-autoscaling";
import * as ec2 from "aws-cdk-lib/aws-ec2";
import { AmiHardwareType, type CfnCluster, EcsOptimizedImage } from "aws-cdk-lib/aws-ecs";
import { InstanceProfile, Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Construct } from "constructs";
import { acknowledge, acknowledgeWildcard, allow } from "../common.ts";
import { EDGE_PORT, healthPath } from "../config/layout.ts";
import type { CaravanConfig, EdgeName } from "../config/schema.ts";

export interface HostProps {
  config: CaravanConfig;
  name: EdgeName;
  arm: boolean;
  cluster: CfnCluster;
  networkInterface: ec2.CfnNetworkInterface;
}

/** The same folder on the host and in the container. */
export const SPOOL = "/var/spool/caravan";

export const PLACE_ATTRIBUTE = "caravan.edge";

/** It names the addresses, so that a task with new ones waits for the host that has them. */
export const placeOf = ({ edges }: CaravanConfig, name: EdgeName): string =>
  [name, ...edges[name].addresses].join("-").replaceAll(".", "_");

const READY_WITHIN = "PT20M";

export class Host extends Construct {
  readonly group: CfnAutoScalingGroup;

  constructor(scope: Construct, id: string, props: HostProps) {
    super(scope, id);
    const { config, name, arm, networkInterface } = props;
    const { instanceType, imageId, spoolGibibytes, [name]: site } = config.edges;
    const spool = new ec2.Volume(this, "Spool", {
      availabilityZone: site.zone,
      size: Size.gibibytes(spoolGibibytes),
      volumeType: ec2.EbsDeviceVolumeType.GP3,
      encrypted: true,
      removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
    });
    const label = `${config.name} edge ${name}`;
    Tags.of(this).add("Name", label);
    const role = this.#role(props, spool, label);

    // An existing interface brings its subnet, so the group names only the zone.
    this.group = new CfnAutoScalingGroup(this, "Group", { minSize: "1", maxSize: "1", availabilityZones: [site.zone] });
    this.group.node.addDependency(role);
    this.group.cfnOptions.creationPolicy = { resourceSignal: { count: 1, timeout: READY_WITHIN } };
    // The old instance goes first, since it holds the interface.
    this.group.cfnOptions.updatePolicy = {
      autoScalingRollingUpdate: {
        minInstancesInService: 0,
        maxBatchSize: 1,
        waitOnResourceSignals: true,
        pauseTime: READY_WITHIN,
      },
    };
    acknowledge(this.group, "AS3", "The group never scales, and an alarm tells when its edge falls silent.");

    const latest = EcsOptimizedImage.amazonLinux2023(arm ? AmiHardwareType.ARM : AmiHardwareType.STANDARD);
    const template = new ec2.CfnLaunchTemplate(this, "Template", {
      launchTemplateData: {
        imageId: imageId ?? latest.getImage(this).imageId,
        instanceType,
        iamInstanceProfile: { arn: new InstanceProfile(this, "Profile", { role }).instanceProfileArn },
        networkInterfaces: [{ deviceIndex: 0, networkInterfaceId: networkInterface.ref, deleteOnTermination: false }],
        blockDeviceMappings: [{ deviceName: "/dev/xvda", ebs: { volumeSize: 30, volumeType: "gp3", encrypted: true } }],
        metadataOptions: { httpTokens: "required", httpPutResponseHopLimit: 1 },
        userData: Fn.base64(this.#userData(props, spool)),
      },
    });
    this.group.launchTemplate = { launchTemplateId: template.ref, version: template.attrLatestVersionNumber };
  }

  #role({ cluster }: HostProps, spool: ec2.Volume, label: string): Role {
    const stack = Stack.of(this);
    const role = new Role(this, "Role", { assumedBy: new ServicePrincipal("ec2.amazonaws.com") });
    const ec2Arn = (resource: string, resourceName: string): string =>
      stack.formatArn({ service: "ec2", resource, resourceName });

    allow(role, ["ecs:RegisterContainerInstance", "ecs:DeregisterContainerInstance"], cluster.attrArn);
    allow(role, ["ecs:SubmitTaskStateChange", "ecs:SubmitContainerStateChange"], cluster.attrArn);
    allow(role, ["ecs:Poll", "ecs:StartTelemetrySession"], "*", { ArnEquals: { "ecs:cluster": cluster.attrArn } });
    allow(role, ["ecs:DiscoverPollEndpoint"], "*");
    allow(role, ["ec2:AttachVolume"], ec2Arn("volume", spool.volumeId));
    allow(role, ["ec2:AttachVolume"], ec2Arn("instance", "*"), { StringEquals: { "aws:ResourceTag/Name": label } });
    allow(role, ["cloudformation:SignalResource"], Aws.STACK_ID);
    // Session Manager: a shell without SSH.
    const channels = ["CreateControlChannel", "CreateDataChannel", "OpenControlChannel", "OpenDataChannel"];
    allow(role, ["ssm:UpdateInstanceInformation", ...channels.map((action) => `ssmmessages:${action}`)], "*");
    acknowledgeWildcard(role, ec2Arn("instance", "*"), "Instances come and go; a tag holds it to this edge's.");
    acknowledgeWildcard(role, "*", "The agents' actions take no resource, or are held to this cluster.");
    return role;
  }

  #userData({ config, name, cluster }: HostProps, spool: ec2.Volume): string {
    const { cidrs, secondPathCidrs, mtu } = config.network.operator;
    const [first, second] = config.edges[name].addresses;
    const settings = {
      AWS_DEFAULT_REGION: Stack.of(this).region,
      STACK: Aws.STACK_NAME,
      GROUP: this.group.logicalId,
      CLUSTER: cluster.ref,
      ATTRIBUTES: JSON.stringify({ [PLACE_ATTRIBUTE]: placeOf(config, name) }),
      VOLUME: spool.volumeId,
      SPOOL,
      HEALTH: `http://127.0.0.1:${EDGE_PORT}${healthPath(name)}`,
      MTU: mtu,
      PATHS: [...cidrs.map((cidr) => `${cidr},${first}`), ...secondPathCidrs.map((cidr) => `${cidr},${second}`)].join(
        " ",
      ),
    };
    return [
      "#!/bin/bash",
      "cat >/usr/local/sbin/caravan-host <<'END_OF_SCRIPT'",
      "#!/bin/bash",
      ...Object.entries(settings).map(([variable, value]) => `export ${variable}='${value}'`),
      readFileSync(join(import.meta.dirname, "host.sh"), "utf8"),
      "END_OF_SCRIPT",
      "chmod 755 /usr/local/sbin/caravan-host",
      "exec /usr/local/sbin/caravan-host prepare",
    ].join("\n");
  }
}
