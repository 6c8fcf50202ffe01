// What every store must do. `open` gives an empty one.
import { expect, test } from "vitest";
import { ConflictError, TooLargeError } from "../../../../layers/platform/store/store.ts";

export function storeContract(open) {
  const key = { partition: "p", sort: "s" };
  const values = ({ items }) => items.map(({ value }) => value);

  test("gives back what was put, and nothing for a key never used", async () => {
    const store = await open();
    const value = { text: "'; DROP TABLE items; -- \u0000 ü 😀", amount: 9e15, list: [null, {}] };
    await store.put({ ...key, version: 1, value, expiresAt: 4_000_000_000_000 });
    expect(await store.get(key)).toEqual({ ...key, version: 1, value, expiresAt: 4_000_000_000_000 });
    expect(await store.get({ ...key, sort: "other" })).toBeUndefined();
  });

  test("writes only on top of the version before", async () => {
    const store = await open();
    await expect(store.put({ ...key, version: 2, value: "none before" })).rejects.toThrow(ConflictError);
    await store.put({ ...key, version: 1, value: "first" });
    await expect(store.put({ ...key, version: 1, value: "again" })).rejects.toThrow(ConflictError);
    await expect(store.put({ ...key, version: 3, value: "a gap" })).rejects.toThrow(ConflictError);
    await store.put({ ...key, version: 2, value: "second" });
    expect((await store.get(key)).value).toBe("second");
  });

  test("lets one of many racing writers through", async () => {
    const store = await open();
    const results = await Promise.allSettled(
      [0, 1, 2, 3, 4, 5].map((value) => store.put({ ...key, version: 1, value })),
    );
    const winners = results.flatMap(({ status }, index) => (status === "fulfilled" ? [index] : []));
    expect(winners).toEqual([(await store.get(key)).value]);
  });

  test("deletes only the version named", async () => {
    const store = await open();
    await store.put({ ...key, version: 1, value: 1 });
    await expect(store.delete(key, 2)).rejects.toThrow(ConflictError);
    await store.delete(key, 1);
    expect(await store.get(key)).toBeUndefined();
    await expect(store.delete(key, 1)).rejects.toThrow(ConflictError);
  });

  test("refuses a value over the limit", async () => {
    const store = await open();
    await expect(store.put({ ...key, version: 1, value: "ü".repeat(200_000) })).rejects.toThrow(TooLargeError);
  });

  test.each([
    ["a partition", (store, range) => store.query("p", range), (name) => ({ partition: "p", sort: name })],
    [
      "a list",
      (store, range) => store.list("l", range),
      (name) => ({ partition: `x${name}`, sort: "s", listing: { list: "l", position: name } }),
    ],
  ])("pages through %s between exclusive bounds, either way", async (_, read, place) => {
    const store = await open();
    for (const name of ["c", "a", "e", "b", "d"]) await store.put({ ...place(name), version: 1, value: name });
    await store.put({ partition: "q", sort: "b", version: 1, value: "other", listing: { list: "m", position: "b" } });
    const first = await read(store, { limit: 2 });
    expect(values(first)).toEqual(["a", "b"]);
    const rest = await read(store, { after: first.next, limit: 9 });
    expect([values(rest), rest.next]).toEqual([["c", "d", "e"], undefined]);
    const down = await read(store, { after: "a", before: "e", descending: true, limit: 2 });
    expect(values(down)).toEqual(["d", "c"]);
    expect(values(await read(store, { after: "a", before: down.next, descending: true, limit: 2 }))).toEqual(["b"]);
    expect(values(await read(store, { after: "d", before: "b", limit: 2 }))).toEqual([]);
  });

  test("finds the item at one position of a list", async () => {
    const store = await open();
    await store.put({ ...key, version: 1, value: 1, listing: { list: "l", position: "ab" } });
    expect(await store.find("l", "ab")).toEqual({ ...key, version: 1, value: 1 });
    expect([await store.find("l", "a"), await store.find("m", "ab")]).toEqual([undefined, undefined]);
  });

  test("an item written without its listing leaves the list", async () => {
    const store = await open();
    await store.put({ ...key, version: 1, value: 1, listing: { list: "l", position: "a" } });
    await store.put({ ...key, version: 2, value: 2 });
    expect((await store.list("l", { limit: 9 })).items).toEqual([]);
  });
}
