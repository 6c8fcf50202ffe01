// The signalling function as `cdk synth` bundled it, from the start of its process to its answer to a first InitialDP,
// against a process that only loads the DynamoDB client. The table is dynalite, on loopback.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { CreateTableCommand, DynamoDBClient, waitUntilTableExists } from "@aws-sdk/client-dynamodb";
import dynalite from "dynalite";
import { keyOfDialogue } from "../../layers/machine/dialogue.ts";
import { getAccount } from "../../layers/platform/accounts/account.ts";
import { adjust } from "../../layers/platform/accounts/adjustments.ts";
import { awsPlatform } from "../../layers/platform/aws.ts";
import { mintDialogueId } from "../../layers/platform/dialogues/ids.ts";
import { putSubscriber } from "../../layers/platform/subscribers/subscribers.ts";
import { putTariff } from "../../layers/platform/tariffs/changes.ts";
import { decodeTcap, encodeTcap } from "../../layers/ss7/tcap/message.ts";
import { credentialsOf } from "../cloud/deployment/iam.ts";
import { resolve, stack } from "../cloud/deployment/stack.ts";
import { BASIC, CONTEXTS, IMSI, initialDP, MSISDN, MscDialogue, operationsOf, ROUTE } from "../support/cap.ts";
import { print, scratch, sizes } from "./harness.ts";

const TARGET = 3;
const RUNTIME = join(import.meta.dirname, "../cloud/deployment/runtime.ts");
const BARE = 'new (require("@aws-sdk/client-dynamodb").DynamoDBClient)(); process.send({})';
const { rounds } = sizes({ rounds: 11 });

const server = dynalite({ createTableMs: 0 });
await once(server.listen(0, "127.0.0.1"), "listening");
const { file, NODE_PATH } = stack.install("Signalling", scratch());
const env = {
  ...resolve(stack.lambda("Signalling").Environment.Variables),
  ...credentialsOf("Signalling", `http://127.0.0.1:${server.address().port}`),
  AWS_LAMBDA_INITIALIZATION_TYPE: "on-demand",
};

async function provision() {
  Object.assign(process.env, env);
  delete process.env.AWS_PROFILE;
  const client = new DynamoDBClient();
  const table = stack.one("DynamoDB::Table");
  const { id: TableName, AttributeDefinitions, BillingMode, KeySchema, GlobalSecondaryIndexes } = table;
  await client.send(
    new CreateTableCommand({ TableName, AttributeDefinitions, BillingMode, KeySchema, GlobalSecondaryIndexes }),
  );
  await waitUntilTableExists({ client, minDelay: 1, maxDelay: 1, maxWaitTime: 10 }, { TableName });
  const platform = awsPlatform();
  await putTariff(platform, "basic", BASIC);
  await platform.catalogue.put("service", 1, { type: "prepaid" });
  await putSubscriber(platform, { imsi: IMSI, msisdn: MSISDN, tariff: "basic" });
  await adjust(platform, "first", { imsi: IMSI, type: "topUp", amount: 1e9, reference: "first" });
  return platform;
}

/** Milliseconds from the spawn until `work` is done. */
async function timed(args, more, work) {
  const began = performance.now();
  const stdio = ["ignore", "ignore", "inherit", "ipc"];
  const child = spawn(process.execPath, args, { cwd: import.meta.dirname, env: { ...env, ...more }, stdio });
  const exited = once(child, "exit");
  const died = exited.then(() => assert.fail("The process ended without an answer"));
  const reply = async () => (await Promise.race([once(child, "message"), died]))[0];
  try {
    await reply();
    await work?.(child, reply);
    return performance.now() - began;
  } finally {
    child.kill();
    await exited;
  }
}

async function firstCall(child, reply) {
  const at = Date.now();
  const dialogueId = mintDialogueId(at);
  const begin = encodeTcap(new MscDialogue(dialogueId.slice(-8), CONTEXTS[2]).message("begin", [initialDP()]));
  const input = { type: "message", message: decodeTcap(begin), route: ROUTE };
  const move = { key: keyOfDialogue(dialogueId), dialogueId, opens: true, inputId: dialogueId, at, input };
  child.send({ event: { ...move, hex: begin.toString("hex"), edge: { name: "a" } }, deadline: at + 10_000 });
  const { result, failure } = await reply();
  assert.equal(failure, undefined);
  const answer = decodeTcap(Buffer.from(result.view.outbox[0].hex, "hex"));
  assert.deepEqual(operationsOf(answer), ["requestReportBCSMEvent", "applyCharging", "continue"]);
}

const platform = await provision();
const [bare, ours] = [[], []];
for (let round = 0; round < rounds; round++) {
  bare.push(await timed(["--input-type=commonjs", "--eval", BARE]));
  ours.push(await timed(["--no-experimental-require-module", RUNTIME, file], { NODE_PATH }, firstCall));
}
assert.equal(Object.keys((await getAccount(platform, IMSI)).value.reservations).length, rounds);
server.close();
server.closeAllConnections();

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const ratio = median(ours.map((time, round) => time / bare[round]));
print(`Medians of ${rounds} starts, each of which reserved for a call and granted it`, [
  ["Node with the DynamoDB client, in ms", Math.round(median(bare))],
  ["The signalling function to its first answer, in ms", Math.round(median(ours))],
  ["Ratio", ratio.toFixed(2), `under ${TARGET}`, ratio < TARGET],
]);
