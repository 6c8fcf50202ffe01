import { join } from "node:path";
import { RemovalPolicy, Stack, Validations } from "aws-cdk-lib";
import { type Conditions, type IGrantable, PolicyStatement } from "aws-cdk-lib/aws-iam";
import { LogGroup } from "aws-cdk-lib/aws-logs";
import type { Construct } from "constructs";
import type { CaravanConfig } from "./config/schema.ts";

export const PROJECT_ROOT: string = join(import.meta.dirname, "..");

/** Two deployments in one account keep their metrics apart by their names. */
export const powertoolsEnvironment = (
  { name, logNumbers }: CaravanConfig,
  service: string,
): Record<string, string> => ({
  POWERTOOLS_SERVICE_NAME: service,
  POWERTOOLS_METRICS_NAMESPACE: name,
  ...(logNumbers && { CARAVAN_LOG_NUMBERS: "true" }),
});

/** Kept even when a first deployment rolls back, since it says why. */
export const logGroup = (scope: Construct, id: string, { logDays }: CaravanConfig): LogGroup =>
  new LogGroup(scope, id, { retention: logDays, removalPolicy: RemovalPolicy.RETAIN });

export function allow(who: IGrantable, actions: string[], resource: string, conditions?: Conditions): void {
  who.grantPrincipal.addToPrincipalPolicy(new PolicyStatement({ actions, resources: [resource], conditions }));
}

/** Accepts a finding of cdk-nag's AwsSolutions pack, on `scope` and what it holds. */
export function acknowledge(scope: Construct, rule: string, reason: string): void {
  Validations.of(scope).acknowledge({ id: `AwsSolutions-${rule}`, reason });
}

/** Accepts one wildcard in a role's policy, and no other. */
export function acknowledgeWildcard(role: Construct, resource: string, reason: string): void {
  acknowledge(role, `IAM5[Resource::${spell(Stack.of(role).resolve(resource))}]`, reason);
}

type Resolved = string | { Ref: string } | { "Fn::GetAtt": string[] } | { "Fn::Join": [string, Resolved[]] };

/** As cdk-nag names a resource in a finding. */
function spell(value: Resolved): string {
  if (typeof value === "string") return value;
  if ("Fn::Join" in value) return value["Fn::Join"][1].map(spell).join(value["Fn::Join"][0]);
  return `<${"Ref" in value ? value.Ref : value["Fn::GetAtt"].join(".")}>`;
}
