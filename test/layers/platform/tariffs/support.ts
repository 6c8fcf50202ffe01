import { onTestFinished } from "vitest";
import { rateCall } from "../../../../layers/charging/rating/lookup.ts";
import { createPlatform } from "../../../../layers/platform/platform.ts";
import { SqliteStore } from "../../../../layers/platform/store/sqlite.ts";

const START = Date.parse("2026-03-02T12:00:00Z");

export const voice = (prefix, pricePerMinute, more = {}) => ({
  prefix,
  pricePerMinute,
  firstIncrement: 1,
  increment: 1,
  ...more,
});
export const flat = (price) => ({ currency: "EUR", voice: [voice("", price)] });

/** The prefixes from +3300000 on. The one at `index` costs `index + 1` thousandths. */
export const deck = (count, more = {}) =>
  Array.from({ length: count }, (_, index) => voice(`+${3_300_000 + index}`, ((index + 1) / 1000).toFixed(3), more));

/** Processes that share a store and a clock. Each has its `calls` to the store, and may `intercept` them. */
export function cluster(store = new SqliteStore(":memory:")) {
  const clock = { now: START };
  onTestFinished(() => store.close?.());
  function start(catalogueAge = 2_000) {
    const process = { calls: [], intercept: (_call, pass) => pass() };
    const through =
      (method) =>
      (first, ...rest) => {
        const call = `${method} ${first.partition ? `${first.partition} ${first.sort}` : first}`;
        process.calls.push(call);
        return process.intercept(call, () => store[method](first, ...rest));
      };
    const own = Object.fromEntries(
      ["get", "put", "delete", "query", "list", "find"].map((name) => [name, through(name)]),
    );
    const platform = createPlatform(own, { now: () => clock.now, catalogueAge });
    return Object.assign(process, platform, {
      /** As a call finds it. */
      async rate(id, number, visited?, tariffs = platform.tariffs) {
        let rate: unknown;
        await tariffs.use(await platform.catalogue.current(), id, clock.now, (tariff) => {
          rate = tariff && rateCall(tariff, { type: "voice", number, visited }, clock.now);
        });
        return rate;
      },
    });
  }
  return { store, clock, start };
}

export const throttled = () => Promise.reject(new Error("Throttled"));
