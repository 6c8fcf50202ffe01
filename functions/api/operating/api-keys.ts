import { z } from "zod";
import { type ApiKey, createApiKey, deleteApiKey, listApiKeys, SCOPES } from "../../../layers/platform/api-keys.ts";
import { notFound } from "../http/answers.ts";
import { showTime, Time, text } from "../http/fields.ts";
import { listed, listOf, PageQuery, positionOf } from "../http/paging.ts";
import { route } from "../http/route.ts";

const KeyId = text(/^[0-9a-f]{16}$/, "the id of a key, not its secret");
const KeyBody = z.strictObject({ name: z.string().min(1).max(100), scopes: z.array(z.enum(SCOPES)).min(1) });
const Key = KeyBody.extend({ id: KeyId, createdAt: Time });

function showKey({ id, name, scopes, createdAt }: ApiKey): z.output<typeof Key> {
  return { id, name, scopes, createdAt: showTime(createdAt) };
}

export const apiKeyRoutes = {
  listApiKeys: route({
    method: "GET",
    path: "/v1/api-keys",
    scope: "admin",
    summary: "List API keys, without their secrets",
    query: PageQuery,
    answer: listOf(Key),
    async handle(platform, { query: { limit, cursor } }) {
      const { keys, next } = await listApiKeys(platform, { after: positionOf("api-keys", cursor), limit });
      return listed("api-keys", keys.map(showKey), next);
    },
  }),
  createApiKey: route({
    method: "POST",
    path: "/v1/api-keys",
    scope: "admin",
    summary: "Create an API key, and show its secret this once",
    body: KeyBody,
    status: 201,
    answer: Key.extend({ secret: z.string() }),
    async handle(platform, { body: { name, scopes } }) {
      const key = await createApiKey(platform, name, scopes);
      return { ...showKey(key), secret: key.secret };
    },
  }),
  deleteApiKey: route({
    method: "DELETE",
    path: "/v1/api-keys/{id}",
    scope: "admin",
    summary: "Delete an API key, with effect at once",
    params: z.object({ id: KeyId }),
    async handle(platform, { params: { id } }) {
      if (!(await deleteApiKey(platform, id))) throw notFound(`API key ${id}`);
    },
  }),
};
