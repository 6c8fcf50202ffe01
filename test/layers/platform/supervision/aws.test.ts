// The real SDK client, against a loopback endpoint that speaks the service's JSON.
import { afterEach, expect, test, vi } from "vitest";
import { createApiHandler } from "../../../../functions/api/handler.ts";
import { supervised, supervisionConsumer } from "../../../../layers/platform/supervision/aws.ts";
import { hangUp } from "../../../support/cap.ts";
import { serve } from "../../../support/loopback.ts";
import { createRig } from "./rig.ts";

const ACCOUNT = "arn:aws:states:eu-central-1:000000000000";
const refusal = (__type) => ({ status: 400, body: { __type, message: "refused" } });

afterEach(() => vi.unstubAllEnvs());

async function stepFunctions(answer) {
  const requests = [];
  const url = await serve(({ headers, body }) => {
    requests.push([headers["x-amz-target"], JSON.parse(body)]);
    return answer();
  });
  vi.stubEnv("AWS_ENDPOINT_URL_SFN", url);
  vi.stubEnv("CARAVAN_STATE_MACHINE", `${ACCOUNT}:stateMachine:dialogue`);
  return requests;
}

async function getHistory(platform, id) {
  const api = createApiHandler(supervised(platform), { adminKey: "key" });
  const requestContext = { http: { method: "GET", path: `/v1/dialogues/${id}/history` } };
  const answer = await api(
    {
      version: "2.0",
      rawPath: requestContext.http.path,
      rawQueryString: "",
      headers: { authorization: "Bearer key" },
      requestContext,
    },
    {},
  );
  return { status: answer.statusCode, ...JSON.parse(answer.body) };
}

test("the consumer starts and wakes, and lets a duplicate start and a stale token pass", async () => {
  const answers = [
    { body: {} },
    refusal("ExecutionAlreadyExists"),
    refusal("ExecutionLimitExceeded"),
    refusal("TaskTimedOut"),
  ];
  const requests = await stepFunctions(() => answers.shift());
  const rig = await createRig();
  const consume = supervisionConsumer(rig.platform);
  const call = await rig.call();
  const [opening] = await rig.takeRecords();
  await consume(opening);
  await consume(opening);
  await expect(consume(opening)).rejects.toMatchObject({ name: "ExecutionLimitExceeded" });
  const plan = { dialogueId: call.id, generation: 1, state: "Monitoring", waitSeconds: 250 };
  await rig.supervisor({ action: "watch", plan, token: "a-token", enteredAt: "2026-01-14T12:00:00Z", retries: 0 });
  await call.move(...hangUp(0));
  await consume((await rig.takeRecords())[0]);

  const stateMachineArn = `${ACCOUNT}:stateMachine:dialogue`;
  const output = JSON.stringify({ dialogueId: call.id, generation: 1, state: "Ended" });
  expect([requests[0], requests[3]]).toEqual([
    ["AWSStepFunctions.StartExecution", { stateMachineArn, name: call.id, input: JSON.stringify(plan) }],
    ["AWSStepFunctions.SendTaskSuccess", { taskToken: "a-token", output }],
  ]);
  expect(await call.watch()).toBeUndefined();
});

test("the API reads a history from Step Functions, and shows no token", async () => {
  const parameters = JSON.stringify({ FunctionName: "f", Payload: { token: "a-token", retries: 0 } });
  const scheduled = { id: 5, previousEventId: 4, timestamp: 1768392000.5, type: "TaskScheduled" };
  let answer = { body: { events: [{ ...scheduled, taskScheduledEventDetails: { parameters } }], nextToken: "A+/=" } };
  const requests = await stepFunctions(() => answer);
  const { platform } = await createRig();
  const id = "000000000-0000000-00000000";

  const { items, next } = await getHistory(platform, id);
  const taskScheduledEventDetails = { parameters: '{"FunctionName":"f","Payload":{"retries":0}}' };
  expect(items).toEqual([{ ...scheduled, timestamp: "2026-01-14T12:00:00.500Z", taskScheduledEventDetails }]);
  expect(next).toBeTypeOf("string");
  expect(requests).toEqual([
    ["AWSStepFunctions.GetExecutionHistory", { executionArn: `${ACCOUNT}:execution:dialogue:${id}`, maxResults: 100 }],
  ]);
  for (const [name, status] of Object.entries({
    ExecutionDoesNotExist: 404,
    InvalidToken: 400,
    ThrottlingException: 503,
  })) {
    answer = refusal(name);
    expect((await getHistory(platform, id)).status).toBe(status);
  }
});

test("the consumer does not start without the state machine's ARN", async () => {
  const { platform } = await createRig();
  expect(() => supervisionConsumer(platform)).toThrow("CARAVAN_STATE_MACHINE");
});
