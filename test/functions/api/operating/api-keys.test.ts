import { join } from "node:path";
import { expect, test } from "vitest";
import { createApiHandler } from "../../../../functions/api/handler.ts";
import { ROUTES } from "../../../../functions/api/routes.ts";
import { scratchFolder } from "../../../support/folders.ts";
import { ADMIN_KEY, refusal, startApi } from "../support.ts";

const mint = async ({ send }, ...scopes) => (await send("POST", "/v1/api-keys", { name: "shop", scopes })).body;
const guarded = Object.entries(ROUTES).filter(([, { scope }]) => scope !== "public");

test("every route but the public ones challenges a request without a key", async () => {
  const { send } = await startApi();
  for (const [, { method, path }] of guarded) {
    const { status, headers } = await send(method, path.replace(/{\w+}/, "1"), undefined, { key: "" });
    expect([status, headers.get("www-authenticate")], path).toEqual([401, 'Bearer realm="caravan"']);
  }
});

test("each scope opens its own routes and no others", async () => {
  // One of the routes writes a backup beside the database.
  const api = await startApi(join(scratchFolder(), "caravan.db"));
  const opened = async (scope) => {
    const { secret } = await mint(api, scope);
    const names = [];
    for (const [name, { method, path }] of guarded) {
      const { status } = await api.send(method, path.replace(/{\w+}/, "1"), undefined, { key: secret });
      if (status !== 403) names.push(name);
    }
    return names;
  };
  const ofSwitches = guarded.filter(([, { scope }]) => scope === "switch").map(([name]) => name);
  const secretReads = ["listApiKeys", "getTrace", "readBackup"];
  const harmlessPosts = ["quotePrice", "readBalances", "auditAccounts"];
  const reads = guarded.filter(([name, { method }]) =>
    method === "GET" ? ![...ofSwitches, ...secretReads].includes(name) : harmlessPosts.includes(name),
  );
  expect(await opened("switch")).toEqual(ofSwitches);
  expect(await opened("read")).toEqual(reads.map(([name]) => name));
  expect(await opened("provision")).toEqual([
    "putTariff",
    "deleteTariff",
    "stageTariffVersion",
    "addTariffRates",
    "activateTariffVersion",
    "discardTariffVersion",
    "putSubscriber",
    "deleteSubscriber",
    "retryPushes",
    "anyTimeModification",
    "mergeSubscribers",
  ]);
  expect(await opened("top-up")).toEqual(["topUp", "adjustBalance", "grantBundle", "withdrawBundle", "openBalances"]);
  expect(await opened("control")).toEqual([
    "anyTimeInterrogation",
    "anyTimeSubscriptionInterrogation",
    "sendUssd",
    "sendOperations",
  ]);
  expect(await opened("admin")).toHaveLength(guarded.length);
});

test("a 403 names the scope", async () => {
  const api = await startApi();
  const { secret } = await mint(api, "read", "provision");
  const { status, body } = await api.send("PUT", "/v1/services/1", { type: "prepaid" }, { key: secret });
  expect([status, body.detail]).toEqual([
    403,
    'This route needs the scope "admin", and the key has only read, provision',
  ]);
});

test("a secret is shown once, is not stored, and works until its key is deleted", async () => {
  const api = await startApi();
  const created = await api.send("POST", "/v1/api-keys", { name: "shop", scopes: ["read"] });
  expect([created.status, created.headers.get("cache-control")]).toEqual([201, "no-store"]);
  const { id, secret } = created.body;
  const status = async (key) => (await api.send("GET", "/v1/tariffs", undefined, { key })).status;
  const altered = secret.slice(0, -1) + (secret.endsWith("A") ? "E" : "A");
  expect(await Promise.all([secret, altered, `${ADMIN_KEY}x`].map(status))).toEqual([200, 401, 401]);

  const listed = { id, name: "shop", scopes: ["read"], createdAt: "2026-03-02T12:00:00.000Z" };
  expect(await api.get("/v1/api-keys")).toEqual({ items: [listed], next: null });
  const stored = JSON.stringify(await api.store.query("api-keys", { limit: 10 }));
  expect(stored).toContain(id);
  expect(stored).not.toContain(secret.slice(-43));

  expect((await api.send("DELETE", `/v1/api-keys/${id}`)).status).toBe(204);
  expect(await status(secret)).toBe(401);
  expect((await api.send("DELETE", `/v1/api-keys/${id}`)).status).toBe(404);
});

test("keys come in pages, and need known scopes", async () => {
  const api = await startApi();
  const ids = [await mint(api, "read"), await mint(api, "read"), await mint(api, "read")].map(({ id }) => id).sort();
  const pages = await api.pages("/v1/api-keys?limit=2");
  expect(pages.map((page) => page.map(({ id }) => id))).toEqual([ids.slice(0, 2), ids.slice(2)]);
  expect(await api.send("POST", "/v1/api-keys", { name: "a", scopes: ["write"] })).toMatchObject(
    refusal(422, "scopes[0]", "top-up"),
  );
});

test("an admin key that no request could carry is refused at the start", async () => {
  const { platform } = await startApi();
  for (const adminKey of ["", "key\n"]) expect(() => createApiHandler(platform, { adminKey })).toThrow("admin key");
});
