import { expect, onTestFinished } from "vitest";
import { createApiHandler } from "../../../functions/api/handler.ts";
import { ROUTES } from "../../../functions/api/routes.ts";
import { settle } from "../../../layers/platform/follow-up/settle.ts";
import { createPlatform } from "../../../layers/platform/platform.ts";
import { SqliteStore } from "../../../layers/platform/store/sqlite.ts";
import { serveHttp } from "../../../local/http.ts";

export const ADMIN_KEY = "test-admin-key";
export const IMSI = "001010000000001";
export const SUBSCRIBER = `/v1/subscribers/${IMSI}`;
export const MSISDN = "+4915100000001";
export const BASIC = { currency: "EUR", voice: [{ prefix: "", pricePerMinute: "0.60" }] };
export const START = Date.parse("2026-03-02T12:00:00Z");

/** The API on loopback, over an empty store and a clock that the test moves. */
export async function startApi(database = ":memory:") {
  const store = new SqliteStore(database);
  const clock = { now: START };
  const platform = createPlatform(store, { now: () => clock.now });
  const stream = { paused: false };
  async function beforeRead() {
    if (stream.paused) return;
    const changes = await store.changes("settlement", 1000);
    for (const change of changes) await settle(platform, { ...change, value: JSON.parse(change.value) });
    await store.acknowledge(changes.map(({ sequence }) => sequence));
    if (changes.length) await beforeRead();
  }
  const handler = createApiHandler(platform, { adminKey: ADMIN_KEY });
  const server = await serveHttp(handler, { host: "127.0.0.1", port: 0, beforeRead });
  onTestFinished(async () => {
    await server.close();
    store.close();
  });

  /** A string or a buffer goes as it is. Every answer is held to the schema that its route declares. */
  async function send(method, path, body?, { key = ADMIN_KEY, headers = {} } = {}) {
    const response = await fetch(`http://127.0.0.1:${server.port}${path}`, {
      method,
      headers: { ...(key && { authorization: `Bearer ${key}` }), ...headers },
      body: typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const answer = { status: response.status, headers: response.headers, body: text ? JSON.parse(text) : undefined };
    if (!response.ok) {
      expect(response.headers.get("content-type")).toBe("application/problem+json");
      expect(answer.body).toMatchObject({ status: response.status, title: response.statusText });
    } else if (text) {
      expect(routeOf(method, path).answer.parse(answer.body)).toEqual(answer.body);
    }
    return answer;
  }

  const ok = async (method, path, body?) => {
    const answer = await send(method, path, body);
    expect(answer.status, answer.body?.detail).toBeLessThan(300);
    return answer.body;
  };
  const move = (kind, key, body, path = SUBSCRIBER) =>
    send("POST", `${path}/${kind}`, body, { headers: { "idempotency-key": key } });

  return {
    store,
    clock,
    stream,
    platform,
    send,
    get: (path) => ok("GET", path),
    put: (path, body) => ok("PUT", path, body),
    topUp: (key, amount, path?) => move("top-ups", key, { amount }, path),
    adjust: (key, amount, note = "a test") => move("adjustments", key, { amount, note }),
    /** Each page's items, following `next` to the end. */
    async pages(path) {
      const pages = [];
      for (let cursor = ""; ; ) {
        const { items, next } = await ok("GET", path + cursor);
        pages.push(items);
        if (next === null) return pages;
        cursor = `&cursor=${next}`;
      }
    },
  };
}

export async function startWithSubscriber() {
  const api = await startApi();
  await api.put("/v1/tariffs/basic", BASIC);
  await api.put(SUBSCRIBER, { msisdn: MSISDN, tariff: "basic" });
  return api;
}

function routeOf(method, url) {
  const matches = ({ path }) => new RegExp(`^${path.replace(/{\w+}/g, "[^/]+")}/?(\\?|$)`).test(url);
  return Object.values(ROUTES).find((route) => route.method === method && matches(route));
}

/** What a refusal that names one field looks like. */
export const refusal = (status, field, detail) => ({
  status,
  body: { detail: expect.stringContaining(`${field}: `), errors: [{ field, detail: expect.stringContaining(detail) }] },
});
