import { DynamoDBClient, GetItemCommand } from "@aws-sdk/client-dynamodb";
import { describe, expect, test } from "vitest";
import { changeAccount, getAccount, newAccount, post } from "../../../../layers/platform/accounts/account.ts";
import { clientOptions } from "../../../../layers/platform/aws.ts";
import { accountKey } from "../../../../layers/platform/keys.ts";
import { createPlatform } from "../../../../layers/platform/platform.ts";
import { DynamoStore, UnknownOutcomeError } from "../../../../layers/platform/store/dynamodb.ts";
import { ConflictError } from "../../../../layers/platform/store/store.ts";
import { IMSI } from "../../../support/cap.ts";
import { proxyTo, startDynalite } from "../../../support/dynalite.ts";
import { storeContract } from "./store-contract.ts";

storeContract(async () => (await startDynalite()).store);

const key = { partition: "p", sort: "s" };

test("an item has the attributes that the TTL and the event filters look for", async () => {
  const { store, client, table } = await startDynalite();
  const command = new GetItemCommand({ TableName: table, Key: { pk: { S: "p" }, sk: { S: "s" } } });
  await store.put({ ...key, version: 1, value: { a: 1 }, expiresAt: 4_000_000_000_001, notify: ["settlement"] });
  expect((await client.send(command)).Item).toEqual({
    pk: { S: "p" },
    sk: { S: "s" },
    version: { N: "1" },
    format: { N: "2" },
    value: { S: '{"a":1}' },
    expires: { N: "4000000001" },
    notify_settlement: { S: "1" },
    token: { S: expect.any(String) },
  });
  await store.put({ ...key, version: 2, value: 2 });
  expect(Object.keys((await client.send(command)).Item).sort()).toEqual("format pk sk token value version".split(" "));
});

test("every read of the table is consistent, and a plain conflict takes one request", async () => {
  const seen = [];
  const { store } = await proxyTo(await startDynalite(), ({ operation, input, forward }) => {
    const consistent = (input.RequestItems?.caravan ?? input).ConsistentRead;
    seen.push(`${operation} ${input.IndexName ?? (consistent ? "consistent" : "-")}`);
    return forward();
  });
  await store.put({ ...key, version: 1, value: 1, listing: { list: "l", position: "a" } });
  await expect(store.put({ ...key, version: 1, value: 2 })).rejects.toThrow(ConflictError);
  await store.get(key);
  await store.query("p", { limit: 1 });
  await store.find("l", "a");
  expect(seen).toEqual([
    "PutItem -",
    "PutItem -",
    "GetItem consistent",
    "Query consistent",
    "Query listed",
    "BatchGetItem consistent",
  ]);
});

test("a request that gets no answer is sent three times, and then fails as a time-out", async () => {
  const { endpoint, table } = await proxyTo(await startDynalite(), () => new Promise(() => {}));
  const store = new DynamoStore(new DynamoDBClient({ ...clientOptions(50), endpoint }), table);
  await expect(store.get(key)).rejects.toMatchObject({ name: "TimeoutError", $metadata: { attempts: 3 } });
});

describe("a write that the SDK sends twice", () => {
  /** The first write's connection is cut after `meanwhile`, which may let it reach the table and add others. */
  async function cutOnce(meanwhile) {
    const database = await startDynalite();
    let cut = false;
    const { store } = await proxyTo(database, async ({ operation, forward }) => {
      if (cut || operation === "GetItem") return forward();
      cut = true;
      return void (await meanwhile(forward, database.store));
    });
    return { store, direct: database.store };
  }

  test("posts to an account once", async () => {
    const { store, direct } = await cutOnce((forward) => forward());
    await direct.put({ ...accountKey(IMSI), version: 1, value: newAccount(IMSI, "EUR") });
    const platform = createPlatform(store);
    await changeAccount(
      platform,
      IMSI,
      (account) => !!post(account, { at: 0, type: "topUp", amount: 5, reference: "" }),
    );
    expect(await getAccount(platform, IMSI)).toMatchObject({ version: 2, value: { balance: 5 } });
  });

  test("conflicts if another writer took its version, even with the same value", async () => {
    const { store } = await cutOnce((_, other) => other.put({ ...key, version: 1, value: "same" }));
    await expect(store.put({ ...key, version: 1, value: "same" })).rejects.toThrow(ConflictError);
  });

  test("is no conflict if it took effect and was then written over", async () => {
    const { store } = await cutOnce(async (forward, other) => {
      await forward();
      await other.put({ ...key, version: 2, value: "theirs" });
    });
    await expect(store.put({ ...key, version: 1, value: "ours" })).rejects.toThrow(UnknownOutcomeError);
    expect((await store.get(key)).value).toBe("theirs");
  });

  test("deletes without a conflict", async () => {
    const { store, direct } = await cutOnce((forward) => forward());
    await direct.put({ ...key, version: 1, value: 1 });
    await store.delete(key, 1);
    expect(await direct.get(key)).toBeUndefined();
  });

  test("does not delete what another has changed", async () => {
    const { store, direct } = await cutOnce((_, other) => other.put({ ...key, version: 2, value: 2 }));
    await direct.put({ ...key, version: 1, value: 1 });
    await expect(store.delete(key, 1)).rejects.toThrow(ConflictError);
  });
});
