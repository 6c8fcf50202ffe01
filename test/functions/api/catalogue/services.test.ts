import { expect, test } from "vitest";
import { refusal, startApi } from "../support.ts";

const WEBHOOK = { type: "webhook", url: "http://127.0.0.1:3000/calls" };

test("a webhook service gets a secret, keeps it when it is replaced, and shows it to admin keys only", async () => {
  const { send, put, get } = await startApi();
  const { secret } = await put("/v1/services/2", WEBHOOK);
  expect(secret).toMatch(/^whsec_[\w+/]{43}=$/);
  expect((await put("/v1/services/3", WEBHOOK)).secret).not.toBe(secret);
  const replaced = await put("/v1/services/2", { ...WEBHOOK, fallback: "continue" });
  expect([replaced.secret, await put("/v1/services/2", await get("/v1/services/2"))]).toEqual([secret, replaced]);

  const { secret: key } = (
    await send("POST", "/v1/api-keys", { name: "all", scopes: ["read", "provision", "control"] })
  ).body;
  for (const path of ["/v1/services", "/v1/services/2"]) {
    expect(JSON.stringify((await send("GET", path, undefined, { key })).body)).toMatch(/^(?!.*whsec_).*webhook/);
  }
  expect((await send("PUT", "/v1/services/2", WEBHOOK, { key })).status).toBe(403);
});

test.each([
  [{ url: "ftp://127.0.0.1/" }, "url", "http or https"],
  [{ url: "calls" }, "url", "http or https"],
  [{ url: "http://me:word@127.0.0.1/" }, "url", "no user or password"],
  [{ secret: "short" }, "secret", "whsec_"],
  [{ timeoutSeconds: 20 }, "timeoutSeconds", "0.1 to 19"],
  [{ lowCredit: { belowSeconds: 181, messageID: 1 } }, "lowCredit.belowSeconds", "grantSeconds"],
])("a service with %j is refused", async (fields, field, detail) => {
  const { send } = await startApi();
  expect(await send("PUT", "/v1/services/2", { ...WEBHOOK, ...fields })).toMatchObject(refusal(422, field, detail));
});
