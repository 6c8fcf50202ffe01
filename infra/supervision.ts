// The state machine, who may drive it, and the sweep.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ArnFormat, Duration, Stack } from "aws-cdk-lib";
import { Rule, RuleTargetInput, Schedule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import type { Role } from "aws-cdk-lib/aws-iam";
import { DefinitionBody, StateMachine, StateMachineType } from "aws-cdk-lib/aws-stepfunctions";
import { Construct } from "constructs";
import { acknowledge, acknowledgeWildcard, allow, PROJECT_ROOT } from "./common.ts";
import type { Handlers } from "./handlers.ts";

export class Supervision extends Construct {
  readonly stateMachine: StateMachine;

  constructor(scope: Construct, id: string, { supervisor, api, consumers }: Handlers) {
    super(scope, id);
    const definition = readFileSync(join(PROJECT_ROOT, "statemachines/dialogue.asl.json"), "utf8");
    const machine = new StateMachine(this, "Dialogue", {
      stateMachineType: StateMachineType.STANDARD,
      definitionBody: DefinitionBody.fromString(JSON.stringify(JSON.parse(definition))),
      definitionSubstitutions: { SupervisorArn: supervisor.functionArn },
    });
    allow(machine, ["lambda:InvokeFunction"], supervisor.functionArn);
    acknowledge(machine, "SF1", "Step Functions keeps each execution's history; a log would repeat it for every call.");
    acknowledge(
      machine,
      "SF2",
      "One execution a call: its history is its trace, and X-Ray would be billed by the call.",
    );
    this.stateMachine = machine;

    const executions = Stack.of(this).formatArn({
      service: "states",
      resource: "execution",
      resourceName: `${machine.stateMachineName}:*`,
      arnFormat: ArnFormat.COLON_RESOURCE_NAME,
    });
    api.addEnvironment("CARAVAN_STATE_MACHINE", machine.stateMachineArn);
    allow(api, ["states:GetExecutionHistory"], executions);
    acknowledgeWildcard(api.role as Role, executions, "Every execution of this one state machine.");
    consumers.supervision.addEnvironment("CARAVAN_STATE_MACHINE", machine.stateMachineArn);
    allow(consumers.supervision, ["states:StartExecution"], machine.stateMachineArn);
    for (const waker of [consumers.supervision, supervisor]) {
      allow(waker, ["states:SendTaskSuccess"], "*");
      acknowledgeWildcard(waker.role as Role, "*", "For states:SendTaskSuccess, the task token is the authority.");
    }

    const event = RuleTargetInput.fromObject({ action: "sweep" });
    new Rule(this, "Sweep", {
      schedule: Schedule.rate(Duration.minutes(1)),
      targets: [new LambdaFunction(supervisor, { event, retryAttempts: 0 })],
    });
    // The next minute's sweep is the retry.
    supervisor.configureAsyncInvoke({ retryAttempts: 0, maxEventAge: Duration.minutes(1) });
  }
}
