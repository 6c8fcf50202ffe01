import { describe, expect, test, vi } from "vitest";
import { discard } from "../../../../layers/platform/tariffs/changes.ts";
import { BASIC, MSISDN, refusal, START, SUBSCRIBER, startApi } from "../support.ts";

const TARIFF = "/v1/tariffs/t";
const DAY = 86_400_000;
const iso = (time) => new Date(time).toISOString();
const voice = (prefix, pricePerMinute = "0.10", more = {}) => ({
  type: "voice",
  prefix,
  pricePerMinute,
  firstIncrement: 1,
  increment: 1,
  ...more,
});
const conflict = (detail) => ({ status: 409, body: { detail: expect.stringContaining(detail) } });

async function start(first = BASIC) {
  const api = await startApi();
  if (first) await api.put(TARIFF, first);
  const post = (path, body) => api.send("POST", `${TARIFF}/versions${path}`, body);
  return {
    ...api,
    post,
    /** Resolves to the new version's number. */
    async stage(items, terms = {}) {
      const { version } = (await post("", { terms: { currency: "EUR", ...terms } })).body;
      for (let offset = 0; offset < items.length; offset += 2000) {
        expect((await post(`/${version}/rates`, { offset, items: items.slice(offset, offset + 2000) })).status).toBe(
          200,
        );
      }
      return version;
    },
    states: async () => (await api.get(`${TARIFF}/versions`)).items.map(({ version, state }) => `${version} ${state}`),
    quote: async (more = {}) =>
      (await api.send("POST", `${TARIFF}/quotes`, { kind: "call", number: "+4930", seconds: 60, ...more })).body,
  };
}

test("a staged version changes nothing until it is put in force, and the earlier one is kept and can come back", async () => {
  const { stage, post, states, quote, get } = await start();
  await stage([voice("+49")]);
  expect([await states(), (await quote()).workings.cost]).toEqual([["2 staged", "1 current"], "0.60"]);
  expect(await post("/2/activation", {})).toMatchObject(refusal(422, "rates", "is required"));
  expect(await post("/2/activation", { rates: 2 })).toMatchObject(refusal(409, "rates", "has 1"));
  const current = { version: 2, state: "current", rates: 1, createdAt: iso(START), effectiveFrom: iso(START) };
  for (const _ of [1, 2]) expect((await post("/2/activation", { rates: 1, replaces: 1 })).body).toEqual(current);
  expect(await states()).toEqual(["2 current", "1 earlier"]);
  expect(await quote()).toMatchObject({ version: 2, workings: { cost: "0.10", tariff: { id: "t", version: 2 } } });
  expect((await quote({ version: 1 })).workings.cost).toBe("0.60");
  expect((await get(TARIFF)).voice).toEqual([{ ...voice("+49"), type: undefined }]);
  expect(await post("/2/rates", { offset: 1, items: [voice("+50")] })).toMatchObject(conflict("is complete"));
  await post("/1/activation", {});
  expect([await states(), (await quote()).workings.cost]).toEqual([["2 earlier", "1 current"], "0.60"]);
});

test("a completed version can be read and quoted while it is still staged", async () => {
  const { stage, post, quote, send, states } = await start();
  await stage([voice("+49")]);
  expect((await quote({ version: 2 })).detail).toContain("not complete");
  expect(await send("GET", `${TARIFF}/versions/2/rates`)).toMatchObject(conflict("not complete"));
  for (const _ of [1, 2])
    expect((await post("/2/rates", { offset: 1, items: [voice("+50")], last: true })).status).toBe(200);
  expect(await post("/2/rates", { offset: 1, items: [voice("+51")], last: true })).toMatchObject(
    conflict("is complete"),
  );
  expect([(await quote({ version: 2 })).workings.cost, await states()]).toEqual(["0.10", ["2 staged", "1 current"]]);
});

test("putting the document that is in force makes no version", async () => {
  const { put, states } = await start();
  await put(TARIFF, BASIC);
  await put(TARIFF, { ...BASIC, timeZone: "UTC" });
  expect(await states()).toEqual(["2 current", "1 earlier"]);
});

test("a document that is put in place of another version than the current one leaves no trace", async () => {
  const { send, states } = await start();
  const put = async (replaces) =>
    (await send("PUT", `${TARIFF}?replaces=${replaces}`, { ...BASIC, timeZone: "UTC" })).status;
  expect([await put("none"), await put(2), await put("x"), await states()]).toEqual([409, 409, 400, ["1 current"]]);
  expect([await put(1), await put(1), await states()]).toEqual([200, 200, ["2 current", "1 earlier"]]);
});

describe("a scheduled version", () => {
  async function scheduled(first?) {
    const api = await start(first);
    const version = await api.stage([voice("+49")]);
    const schedule = (time, more = {}) =>
      api.post(`/${version}/activation`, { rates: 1, effectiveFrom: iso(time), ...more });
    expect((await schedule(START + DAY)).body).toMatchObject({ state: "scheduled", effectiveFrom: iso(START + DAY) });
    return { ...api, schedule };
  }

  test("prices quotes from its date on, and takes over then, also from an edit made meanwhile", async () => {
    const { quote, put, clock, states, get } = await scheduled();
    await put(TARIFF, { ...BASIC, timeZone: "UTC" });
    const at = async (time) => [
      (await quote({ answeredAt: iso(time) })).version,
      (await get(`${TARIFF}/versions?at=${iso(time)}`)).items[0].version,
    ];
    expect([await at(START - DAY), await at(START + DAY - 1), await at(START + DAY)]).toEqual([
      [3, 3],
      [3, 3],
      [2, 2],
    ]);
    clock.now += DAY;
    expect(await states()).toEqual(["3 earlier", "2 current", "1 earlier"]);
  });

  test("can be postponed, brought forward or discarded", async () => {
    const { schedule, clock, states, send } = await scheduled();
    await schedule(START + 2 * DAY, { replaces: 1 });
    clock.now += DAY;
    expect(await states()).toEqual(["2 scheduled", "1 current"]);
    expect((await send("DELETE", `${TARIFF}/versions/2`)).status).toBe(204);
    clock.now += DAY;
    expect(await states()).toEqual(["1 current"]);

    const other = await scheduled();
    expect((await other.schedule(START - DAY)).body).toMatchObject({ state: "current", effectiveFrom: iso(START) });
  });

  test("gives way to another for the same moment, and is then staged again", async () => {
    const { stage, post, states, clock } = await scheduled();
    await stage([]);
    for (const _ of [1, 2]) {
      expect((await post("/3/activation", { rates: 0, effectiveFrom: iso(START + DAY), replaces: 2 })).status).toBe(
        200,
      );
    }
    expect(await states()).toEqual(["3 scheduled", "2 staged", "1 current"]);
    clock.now += DAY;
    expect(await states()).toEqual(["3 current", "2 staged", "1 earlier"]);
  });

  test("of a deleted tariff is not said to have taken effect", async () => {
    const { send, states, clock } = await scheduled();
    await send("DELETE", TARIFF);
    clock.now += DAY;
    expect(await states()).toEqual(["2 staged", "1 earlier"]);
  });

  test("may be the current one, coming back after an offer, though its document is put again meanwhile", async () => {
    const { post, put, quote } = await scheduled();
    await post("/1/activation", { effectiveFrom: iso(START + 2 * DAY) });
    await put(TARIFF, BASIC);
    const versionOn = async (day) => (await quote({ answeredAt: iso(START + day * DAY) })).version;
    expect([await versionOn(0), await versionOn(1), await versionOn(2)]).toEqual([1, 2, 1]);
  });

  test("cannot be postponed once it has taken effect", async () => {
    const { schedule, clock } = await scheduled();
    clock.now += DAY;
    expect((await schedule(START + DAY)).body).toMatchObject({ state: "current", effectiveFrom: iso(START + DAY) });
    expect(await schedule(START + 2 * DAY)).toMatchObject(conflict("Version 2 of t is in force already"));
  });

  test("is shown for as long as a discard that failed has left it on the schedule", async () => {
    const { platform, send, states, quote, schedule } = await scheduled();
    vi.spyOn(platform.catalogue, "put").mockRejectedValueOnce(new Error("Throttled"));
    await expect(discard(platform, { id: "t", version: 2 })).rejects.toThrow("Throttled");
    expect(await states()).toEqual(["2 scheduled", "1 current"]);
    expect((await quote({ answeredAt: iso(START + DAY) })).version).toBe(2);
    expect((await schedule(START + 2 * DAY)).status).toBe(200);
    await send("DELETE", `${TARIFF}/versions/2`);
    expect(await states()).toEqual(["1 current"]);
  });

  test("may be a tariff's first: subscribers can be put on it, and it is shown", async () => {
    const { put, get, send } = await scheduled(null);
    await put(SUBSCRIBER, { msisdn: MSISDN, tariff: "t" });
    expect([(await get(TARIFF)).voice.length, (await get(`${TARIFF}/versions?at=${iso(START)}`)).items]).toEqual([
      1,
      [],
    ]);
    expect(await send("DELETE", `${TARIFF}/versions/1`)).toMatchObject(conflict("only version"));
  });

  test("is one of at most eight", async () => {
    const { stage, post } = await scheduled();
    const statuses = [];
    for (let day = 2; day <= 9; day++) {
      statuses.push(
        (await post(`/${await stage([])}/activation`, { rates: 0, effectiveFrom: iso(START + day * DAY) })).status,
      );
    }
    expect(statuses).toEqual([...Array(7).fill(200), 409]);
  });
});

test("a discarded version is gone with its pages, and its number is not given again", async () => {
  const { stage, post, send, store, states } = await start();
  await stage(Array.from({ length: 500 }, (_, index) => voice(`+${1000 + index}`)));
  const pages = async () => (await store.query("rates#t#2", { limit: 10 })).items.length;
  expect(await pages()).toBeGreaterThan(0);
  for (const _ of [1, 2]) expect((await send("DELETE", `${TARIFF}/versions/2`)).status).toBe(204);
  expect([await pages(), await states(), await stage([])]).toEqual([0, ["1 current"], 3]);
  expect((await post("/2/activation", { rates: 500 })).status).toBe(404);
  expect(await send("DELETE", `${TARIFF}/versions/1`)).toMatchObject(conflict("in force"));
  expect((await send("DELETE", `${TARIFF}/versions/9`)).status).toBe(404);
});

test("a deleted tariff keeps its versions, and a new one of its name counts on", async () => {
  const { send, put, states, get } = await start();
  await send("DELETE", TARIFF);
  expect([await states(), (await get("/v1/tariffs")).items]).toEqual([["1 earlier"], []]);
  await put(TARIFF, { ...BASIC, currency: "USD" });
  expect(await states()).toEqual(["2 current", "1 earlier"]);
  expect(await send("POST", `${TARIFF}/versions/1/activation`, {})).toMatchObject(refusal(409, "version", "from USD"));
  expect(await send("POST", `${TARIFF}/versions`, { terms: { currency: "EUR" } })).toMatchObject(
    refusal(409, "terms.currency", "from USD"),
  );
  expect((await send("GET", "/v1/tariffs/constructor/versions")).status).toBe(404);
  expect((await send("GET", "/v1/tariffs/constructor")).status).toBe(404);
});

test.each([
  [[voice("+48")], "items[0].prefix", "out of order"],
  [[{ type: "sms", prefix: "", price: "1" }, voice("+50")], "items[1].prefix", "out of order"],
  [[voice("+49")], "items[0].prefix", "already has a rate"],
  [
    Array.from({ length: 32 }, (_, year) => voice("+49", "1", { effectiveFrom: `${2030 + year}-01-01` })),
    "items[31].prefix",
    "more than 32",
  ],
  [[voice("+50", "1", { zone: 0 })], "items[0].zone", "not the index of a zone"],
  [[voice("+50", "1", { bandPrices: { peak: "1" } })], "items[0].bandPrices.peak", "not the name of a band"],
  [[{ type: "voice", prefix: "+50" }], "items[0].pricePerMinute", "is required"],
  [[{ type: "data", apn: "*" }], "items[0].type", '"voice"'],
  [Array(2001).fill(voice("+50")), "items", "at most 2000"],
])("batch %# is refused, and the version can go on", async (items, field, detail) => {
  const { stage, post } = await start();
  await stage([voice("+49")]);
  expect(await post("/2/rates", { offset: 1, items })).toMatchObject(refusal(422, field, detail));
  expect(await post("/2/rates", { offset: 2, items: [voice("+50")] })).toMatchObject(
    conflict("has 1 rates so far, not 2"),
  );
  expect((await post("/2/rates", { offset: 1, items: [voice("+50")] })).body.rates).toBe(2);
});

test("a large tariff is paged through and searched, and cannot be wiped by putting back what GET gives", async () => {
  const { stage, post, get, send, pages, put } = await start();
  const numbered = (length, more) =>
    Array.from({ length }, (_, index) =>
      voice(`+${3_300_000 + index}`, "0.10", { name: `Town ${index} ${"-".repeat(180)}`, ...more }),
    );
  const home = [
    voice(""),
    voice("+3"),
    voice("+33"),
    ...numbered(24_000),
    voice("+34"),
    { type: "sms", prefix: "+33", price: "1" },
  ];
  const abroad = [voice("+330", "1", { zone: 1, name: "Île de France" })];
  const terms = { data: [{ apn: "*", pricePerMegabyte: "1" }], roaming: [{ visited: ["+1"] }, { visited: ["+44"] }] };
  await post(`/${await stage([...home, ...abroad], terms)}/activation`, { rates: 24_006 });
  const find = (query) => pages(`${TARIFF}/versions/current/rates?${query}`);
  const prefixes = async (query) =>
    (await find(query)).flat().map(({ zone = "", type, prefix }) => `${zone}${type}${prefix}`);

  const all = await find("limit=5000");
  expect([all.map(({ length }) => length), all.flat()]).toEqual([
    [5000, 5000, 5000, 5000, 4006],
    [...home, ...abroad],
  ]);
  expect(await prefixes("prefix=+3309876543")).toEqual([
    "voice",
    "voice+3",
    "voice+33",
    "voice+3309876",
    "sms+33",
    "1voice+330",
  ]);
  expect(await prefixes("prefix=+330123&type=voice&zone=home&limit=4")).toEqual(
    ["", "+3", "+33", ...Array.from({ length: 10 }, (_, digit) => `+330123${digit}`)].map((prefix) => `voice${prefix}`),
  );
  expect([await prefixes("type=sms"), await prefixes("zone=1"), await prefixes("zone=0")]).toEqual([
    ["sms+33"],
    ["1voice+330"],
    [],
  ]);
  // No one request reads it all.
  expect(await find("name=%C3%AELE+de%20fr")).toEqual([[], abroad]);

  const shown = await get(TARIFF);
  expect(shown).toEqual({ id: "t", currency: "EUR", ...terms, ratesOmitted: 24_006 });
  expect(await send("PUT", TARIFF, shown)).toMatchObject(refusal(422, "ratesOmitted", "not a known field"));

  const { next } = await get(`${TARIFF}/versions/current/rates?limit=1`);
  await put(TARIFF, BASIC);
  expect((await get(`${TARIFF}/versions/current/rates?limit=1&cursor=${next}`)).items).toEqual([voice("+3")]);
  expect(await send("GET", `${TARIFF}/versions/3/rates?cursor=${next}`)).toMatchObject(
    refusal(400, "cursor", "of version 2"),
  );
});

test("a cursor that names no page is refused", async () => {
  const { send } = await start();
  const cursor = Buffer.from("rates 1:+:0").toString("base64url");
  expect(await send("GET", `${TARIFF}/versions/1/rates?cursor=${cursor}`)).toMatchObject(
    refusal(400, "cursor", "next"),
  );
});

describe("a tariff that format 1 stored", () => {
  const OLD = { currency: "EUR", voice: ["+49", ""].map((prefix) => ({ ...voice(prefix, "0.30"), type: undefined })) };
  async function upgraded() {
    const api = await start(null);
    for (const id of ["s", "t", "v"])
      await api.store.put({ partition: "catalogue", sort: `tariff#${id}`, version: 1, value: OLD });
    return api;
  }

  test("is version 0, until and after it is replaced", async () => {
    const { get, put, quote, states, post, pages, send } = await upgraded();
    await put(SUBSCRIBER, { msisdn: MSISDN, tariff: "t" });
    expect([await get(TARIFF), await states()]).toEqual([{ id: "t", ...OLD }, ["0 current"]]);
    expect(await quote()).toMatchObject({ version: 0, workings: { cost: "0.30" } });
    expect((await get(`${TARIFF}/versions/0/rates?limit=1`)).items).toEqual([voice("", "0.30")]);
    expect((await send("PUT", TARIFF, { ...BASIC, currency: "USD" })).status).toBe(409);
    await put(TARIFF, BASIC);
    expect(await pages(`${TARIFF}/versions?limit=1`)).toMatchObject([
      [{ version: 1 }],
      [{ version: 0, state: "earlier" }],
    ]);
    expect((await send("DELETE", `${TARIFF}/versions/0`)).status).toBe(409);
    await post("/0/activation", {});
    expect((await quote()).workings.cost).toBe("0.30");
  });

  test("is listed among the others, and stays deleted", async () => {
    const { put, send, pages, platform } = await upgraded();
    for (const id of ["a", "t", "u", "z"]) await put(`/v1/tariffs/${id}`, BASIC);
    expect(await platform.tariffs.currencyOf("s")).toBe("EUR");
    await send("DELETE", "/v1/tariffs/s");
    for (const limit of [1, 2, 100]) {
      expect((await pages(`/v1/tariffs?limit=${limit}`)).flat().map(({ id }) => id)).toEqual(["a", "t", "u", "v", "z"]);
    }
    expect([(await send("GET", "/v1/tariffs/s")).status, await platform.tariffs.currencyOf("s")]).toEqual([
      404,
      undefined,
    ]);
  });
});
