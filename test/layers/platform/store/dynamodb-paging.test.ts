import * as fc from "fast-check";
import { expect, test } from "vitest";
import { merge, SHARDS, shardOf, shardsOf } from "../../../../layers/platform/store/dynamodb-shards.ts";
import { sortable } from "../../../../layers/platform/store/store.ts";
import { proxyTo, startDynalite } from "../../../support/dynalite.ts";

const numbers = (length) => Array.from({ length }, (_, index) => index);
const item = (name, value = name) => ({
  partition: "p",
  sort: name,
  version: 1,
  value,
  listing: { list: "l", position: name },
});

/** The sort keys of each page. */
async function readAll(read, range) {
  const pages = [];
  for (let bounds = {}; ; ) {
    const { items, next } = await read({ ...range, ...bounds });
    pages.push(items.map(({ sort }) => sort));
    if (next === undefined) return pages;
    bounds = range.descending ? { before: next } : { after: next };
  }
}

test("one second of 5,000 calls, at four writes each, gives no shard 1,000 writes", () => {
  const positions = numbers(5000).map((call) => `${sortable(1_800_000_000_000 + Math.floor(call / 5))}#00101${call}`);
  const shards = Map.groupBy(positions, (position) => shardOf("reserving", position));
  expect([...shards.keys()].sort()).toEqual(shardsOf("reserving").sort());
  expect(4 * Math.max(...shards.values().map(({ length }) => length))).toBeLessThan(1000);
});

test("a position keeps its shard from release to release", () => {
  // SHA-256("abc") begins ba7816bf (FIPS 180-2, B.1), and 0xbf mod 32 is 31.
  expect(shardOf("l", "abc")).toBe("l#31");
});

test("merging neither skips nor repeats, wherever each shard's answer is cut", async () => {
  const placed = fc.array(fc.nat(3), { maxLength: 40 });
  const cuts = fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 1 });
  const property = fc.asyncProperty(
    placed,
    cuts,
    fc.integer({ min: 1, max: 9 }),
    fc.boolean(),
    async (shards, cut, limit, descending) => {
      const all = shards.map((shard, index) => ({ shard, position: sortable(index), sort: index }));
      if (descending) all.reverse();
      let answers = 0;
      const read = ({ after = "", before = "~" }) => {
        const runs = numbers(4).map((number) => {
          const rest = all.filter(({ shard, position }) => shard === number && position > after && position < before);
          const length = cut[answers++ % cut.length];
          return { entries: rest.slice(0, length), more: rest.length >= length };
        });
        const { entries, next } = merge(runs, { limit, descending });
        expect(entries.length).toBeLessThanOrEqual(limit);
        return { items: entries, next };
      };
      expect((await readAll(read, { descending })).flat()).toEqual(all.map(({ sort }) => sort));
    },
  );
  await fc.assert(property, { seed: 1 });
});

test("a list that lies mostly in one shard comes in short pages, complete and in order", async () => {
  const { store } = await startDynalite();
  const names = numbers(40 * SHARDS)
    .map(sortable)
    .filter((name, index) => index % 12 === 0 || shardOf("l", name) === "l#0");
  await Promise.all(names.map((name) => store.put(item(name))));
  const read = (range) => store.list("l", range);
  const up = await readAll(read, { limit: 130 });
  expect(up[0].length).toBeLessThan(130);
  expect(up.flat()).toEqual(names);
  expect((await readAll(read, { limit: 130, descending: true })).flat()).toEqual(names.toReversed());
  expect(await readAll(read, { limit: 1000 })).toEqual([names]);
});

test("large items are all read, past a query's 1 MB and a batch's unprocessed keys", async () => {
  const database = await startDynalite();
  const names = [..."abcdefg"];
  for (const name of names) await database.store.put(item(name, "x".repeat(380_000)));
  let batches = 0;
  const { store } = await proxyTo(database, ({ operation, forward }) => {
    if (operation === "BatchGetItem") batches++;
    return forward();
  });
  const read = (range) => store.query("p", range);
  const up = await readAll(read, { limit: 9 });
  expect([up.length > 1, up.flat()]).toEqual([true, names]);
  expect((await readAll(read, { limit: 9, after: "a", before: "g", descending: true })).flat()).toEqual([..."fedcb"]);
  expect(await readAll((range) => store.list("l", range), { limit: 9 })).toEqual([names]);
  expect(batches).toBeGreaterThan(1);
});

test("empty bounds and empty ranges are no error", async () => {
  const { store } = await startDynalite();
  await store.put(item("a"));
  expect((await store.query("p", { after: "", limit: 1 })).items).toHaveLength(1);
  for (const bounds of [{ before: "" }, { after: "a", before: "a" }, { after: "a" }, { before: "a" }]) {
    expect(await store.query("p", { ...bounds, limit: 1 })).toEqual({ items: [] });
  }
});

test("entries that the index has not yet dropped are passed over, and paging goes on", async () => {
  const database = await startDynalite();
  const { store: direct } = database;
  const stale = new Map();
  for (const name of [..."abcd"]) {
    await direct.put(item(name));
    const entry = { pk: { S: "p" }, sk: { S: name }, list: { S: shardOf("l", name) }, position: { S: name } };
    if (name !== "d") stale.set(name, entry);
  }
  await direct.delete(item("a"), 1);
  await direct.put({ ...item("b"), version: 2, listing: undefined });
  await direct.put({ ...item("c"), version: 2, listing: { list: "l", position: "e" } });
  const { store } = await proxyTo(database, async ({ operation, input, forward }) => {
    const answer = await forward();
    if (operation !== "Query") return answer;
    const { ":list": list, ":low": low, ":position": at } = input.ExpressionAttributeValues;
    const wanted = ({ S }) => (at ? S === at.S : S >= low.S);
    answer.body.Items.unshift(...stale.values().filter((each) => each.list.S === list.S && wanted(each.position)));
    return answer;
  });
  const read = (range) => store.list("l", range);
  expect(await readAll(read, { limit: 2 })).toEqual([[], ["d"], ["c"]]);
  expect(await readAll(read, { limit: 9 })).toEqual([["d", "c"]]);
  expect(await store.find("l", "c")).toBeUndefined();
});

test("a batch that stays unprocessed fails, rather than leaving its items out", async () => {
  const { store } = await proxyTo(await startDynalite(), ({ operation, input, forward }) =>
    operation === "BatchGetItem" ? { body: { Responses: {}, UnprocessedKeys: input.RequestItems } } : forward(),
  );
  await store.put(item("a"));
  await expect(store.list("l", { limit: 1 })).rejects.toThrow("left 1 items of caravan unread");
});
