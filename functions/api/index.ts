import { readFile } from "node:fs/promises";
import type { APIGatewayProxyEventV2 } from "aws-lambda";
import { awsPlatform, required, secret } from "../../layers/platform/aws.ts";
import { count, observed } from "../../layers/platform/metrics.ts";
import { supervised } from "../../layers/platform/supervision/aws.ts";
import { CONSOLE_BUNDLE, type ConsoleFiles } from "./console.ts";
import { type ApiHandler, createApiHandler } from "./handler.ts";
import type { HttpAnswer } from "./http/answers.ts";

const platform = supervised(awsPlatform({ edges: true }));
const adminKeySecret = required("CARAVAN_API_KEY_SECRET");
let current: { adminKey: string; api: ApiHandler } | undefined;

const consoleFiles = async (): Promise<ConsoleFiles> =>
  JSON.parse(await readFile(new URL(CONSOLE_BUNDLE, import.meta.url), "utf8"));

/** Follows the secret, so that the admin key can be replaced without a deployment. */
async function currentApi(): Promise<ApiHandler> {
  const adminKey = await secret(adminKeySecret);
  if (current?.adminKey !== adminKey)
    current = { adminKey, api: createApiHandler(platform, { adminKey, consoleFiles }) };
  return current.api;
}

await currentApi();

export const handler = observed<APIGatewayProxyEventV2, HttpAnswer>(async (event, context) => {
  const answer = await (await currentApi())(event, context);
  if (answer.statusCode === 401) count("ApiKeysRefused");
  if (answer.statusCode >= 500) count("ApiFailures");
  return answer;
});
