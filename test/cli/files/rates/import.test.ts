import { expect, test } from "vitest";
import { importRates } from "../../../../cli/files/rates/import.ts";
import { fileOf, refusalOf, start } from "../support.ts";
import { startDecks, voice } from "./support.ts";

test("a carrier's sheet becomes a new tariff, but not in a dry run", async () => {
  const { rig, api } = await start();
  const file = fileOf(`Rates from March
Destination;Dial code;Rate (€/min);Increment
Germany;49;0,09;60/1
Britain;0044;0,015;
North America;+1;0,2;6
Elsewhere;*;1,20;60/60`);
  const flags = { tariff: "world", currency: "EUR" };
  const report = ["New tariff world (EUR), voice rates: 4 added"];
  expect(await importRates(file, { ...flags, dryRun: true }, api)).toEqual(report);
  expect((await rig.send("GET", "/v1/tariffs/world")).status).toBe(404);
  expect(await importRates(file, flags, api)).toEqual([...report, "  Version 1 is in force"]);
  expect((await rig.get("/v1/tariffs/world")).voice).toEqual([
    { ...voice("", "1.20", 60, 60), name: "Elsewhere" },
    { ...voice("+1", "0.20", 6, 6), name: "North America" },
    { ...voice("+44", "0.015"), name: "Britain" },
    { ...voice("+49", "0.09", 60), name: "Germany" },
  ]);
});

test("one file has several tariffs, and every kind of rate", async () => {
  const { rig, api } = await start();
  const file = fileOf(`tariff,currency,type,visited,prefix,short code,apn,price,setupFee
uk,gbp,,,,,,0.50,0.10
uk,,,,,118,,2,
UK,,Incoming SMS,,+44,,,0.01,
uk,,,,,,internet,0.02,
uk,,sms,"+49, +33",,,,0.30,
BASIC,,sms,,,,,0.05,`);
  await importRates(file, {}, api);
  expect(await rig.get("/v1/tariffs/uk")).toEqual({
    id: "uk",
    currency: "GBP",
    voice: [{ ...voice("", "0.50"), setupFee: "0.10" }, voice("118", "2.00")],
    incomingSms: [{ prefix: "+44", price: "0.01" }],
    data: [{ apn: "internet", pricePerMegabyte: "0.02" }],
    roaming: [{ visited: ["+33", "+49"], sms: [{ prefix: "", price: "0.30" }] }],
  });
  expect(await rig.get("/v1/tariffs/basic")).toMatchObject({ voice: [voice("", "0.60")], sms: [{ price: "0.05" }] });
});

test("what the file does not name is kept, and --replace takes only the other rates of its types", async () => {
  const { rig, api } = await start();
  const germany = { ...voice("+49", "0.10", 60, 60), bandPrices: { night: "0.01" } };
  const before = await rig.put("/v1/tariffs/basic", {
    currency: "EUR",
    bands: [{ name: "night", from: "00:00", to: "06:00" }],
    voice: [voice("", "0.60"), germany, voice("+33", "0.30")],
    sms: [{ prefix: "", price: "0.05" }],
  });
  const file = fileOf("prefix,pricePerMinute,bandPrices.night\n+49,0.12,\n+33,0.30,\n+44,0.40,0.20\n");
  const named = [
    voice("+33", "0.30"),
    { ...voice("+44", "0.40"), bandPrices: { night: "0.20" } },
    { ...germany, pricePerMinute: "0.12" },
  ];
  expect(await importRates(file, { tariff: "basic" }, api)).toContain(
    "Tariff basic (EUR), voice rates: 1 added, 1 changed, 1 unchanged",
  );
  expect(await rig.get("/v1/tariffs/basic")).toEqual({ ...before, voice: [voice("", "0.60"), ...named] });
  expect(await importRates(file, { tariff: "basic", replace: true }, api)).toContain(
    "Tariff basic (EUR), voice rates: 3 unchanged, 1 removed",
  );
  expect(await rig.get("/v1/tariffs/basic")).toEqual({ ...before, voice: named });
});

test("lists every fault with its row, and writes no tariff", async () => {
  const { rig, api } = await start();
  const before = await rig.get("/v1/tariffs/basic");
  const file = fileOf(`tariff;type;name;prefix;price;increment;bandPrices.peak
basic;;;+49;0,10
basic;;;0049;0,20
basic;;;030;0,10
basic;;;+33;1.234
basic;;;+34;
basic;;;+35;0,10 GBP
basic;;;+36;0,10;3601
basic;sms;;+37;0,10;60
basic;fax;;+38;0,10
basic;;;+39;0,10;;0,20
basic;;Spain;;1,20
gold;;;+49;0,10
gold;;;+44;0,10`);
  expect((await refusalOf(importRates(file, {}, api))).slice(1)).toEqual([
    "row 3: the voice rate for +49 is already in row 2",
    'row 4: prefix "030" is national: begin it with + and the country code, or give --country',
    'row 5: price "1.234" could be 1.234 or 1234: give --decimal point or --decimal comma',
    "row 6: the price is empty",
    'row 7: the price is in "GBP", but the tariff is in EUR',
    'row 8: increment "3601" must be 1 to 3600 seconds',
    "row 9: increment has no place beside the rest of this sms rate",
    'row 10: type "fax" is none of voice, incoming, sms, incomingSms, data',
    "row 11: peak is not the name of a band",
    "row 12: prefix is empty: write * for all other numbers",
    'row 13: there is no tariff "gold". To make it, give its currency, as in --currency EUR',
  ]);
  expect(await rig.get("/v1/tariffs/basic")).toEqual(before);
});

test.each([
  [{}, 1, "has no tariff column: give --tariff ID"],
  [{ tariff: "basic", currency: "GBP" }, 1, "is in EUR, which cannot change"],
  [{ tariff: "no spaces", currency: "GBP" }, 1, "row 2: id must be 1 to 64 letters"],
  [{ tariff: "basic" }, 0, "has no rates below its header"],
])("refuses %j with %i rows", async (flags, count, cause) => {
  const { api } = await start();
  const rows = Array.from({ length: count }, (_, index) => `+49${index},0.10\n`);
  await expect(importRates(fileOf(`prefix,price\n${rows.join("")}`), flags, api)).rejects.toThrow(cause);
});

test("a deck of many pages is merged into a tariff of many pages", async () => {
  const deckOf = (step, price) =>
    `prefix,price\n${Array.from({ length: 6000 }, (_, index) => `${4_900_000 + (5999 - index) * step},${price}`).join("\n")}`;
  const { load, cost } = await startDecks();
  await load(deckOf(2, "0.10"));
  // Every other multiple of 3 below 12,000 is even.
  expect(await load(deckOf(3, "0.20"))).toContain("Tariff deck (EUR), voice rates: 4,000 added, 2,000 changed");
  const numbers = ["+4900002", "+4900003", "+4911994", "+4911998", "+4917997", "+4900001"];
  expect(await Promise.all(numbers.map((number) => cost(`${number}000`)))).toEqual([
    "0.10",
    "0.20",
    "0.20",
    "0.10",
    "0.20",
    undefined,
  ]);
});

test("a dry run says what would change, and when", async () => {
  const rates = ["+31", "+32", "+33", "+34", "+39", "+44", "+447", "+49"].map((prefix) =>
    voice(prefix, prefix === "+447" ? "0.40" : "0.10"),
  );
  const { load, rig } = await startDecks({ voice: rates });
  const deck = `Prefix,Rate,Increment,Effective,Status
31,0.10
32,0.10,60
33,0.15
34,0.08,,2027-01-01
39,,,,Blocked
49,0.10
4915-4917,0.30
44,0.10
81,0.50`;
  expect(await load(deck, { dryRun: true, replace: true })).toEqual([
    "Tariff deck (EUR), voice rates: 4 added, 4 changed, 3 unchanged, 1 removed",
    "  now: 4 added (against shorter prefixes: 3 dearer), 1 removed (falling to shorter prefixes: 1 cheaper), 1 dearer, 1 blocked, 1 otherwise changed",
    "  from 2027-01-01: 1 cheaper",
    "  Largest rises:",
    "    +4915 and 2 others: 0.10 to 0.30 (+200%), now, as the prefix is added",
    "    +33: 0.10 to 0.15 (+50%), now",
    "  Largest falls:",
    "    +447: 0.40 to 0.10 (-75%), now, as the prefix is removed",
    "    +34: 0.10 to 0.08 (-20%), from 2027-01-01",
  ]);
  expect((await rig.get("/v1/tariffs/deck/versions")).items).toHaveLength(1);
});

test("an import that changes nothing makes no version", async () => {
  const { load, rig } = await startDecks({ voice: [voice("+49", "0.1")] });
  expect(await load("Prefix,Rate,Effective\n49,0.100,2026-01-01")).toEqual([
    "Tariff deck (EUR), voice rates: 1 unchanged",
    "  Nothing changes, so there is no new version",
  ]);
  expect((await rig.get("/v1/tariffs/deck/versions")).items).toHaveLength(1);
});

test("--effective schedules a version, and an import before its date is warned", async () => {
  const { load, cost } = await startDecks({ voice: [voice("+49", "0.10")] });
  expect(await load("Prefix,Rate\n49,0.20", { effective: "2027-01-01" })).toContain(
    "  Version 2 takes effect at 2027-01-01",
  );
  await load("Prefix,Rate\n33,0.30", { effective: "2028-01-01" });
  expect((await load("Prefix,Rate\n49,0.15")).at(-1)).toContain("Warning: version 2 replaces all this from 2027-01-01");
  const times = [undefined, "2027-01-01T00:00:00Z", "2028-01-01T00:00:00Z"];
  expect(await Promise.all(times.map((at) => cost("+4930100000002", at)))).toEqual(["0.15", "0.20", "0.20"]);
});

/** Runs `hook` before each request to an endpoint that ends so. */
const intercepting = (api, ending, hook) => ({
  async request(endpoint, request) {
    if (endpoint.startsWith("POST") && endpoint.endsWith(ending)) await hook(request.params);
    return api.request(endpoint, request);
  },
});

test("an edit during the import is not lost, and the staged version is discarded", async () => {
  const { load, rates, rig, api } = await startDecks({ voice: [voice("+49", "0.10")] });
  const edited = [voice("+49", "0.11")];
  const editing = intercepting(api, "/activation", () =>
    rig.put("/v1/tariffs/deck", { currency: "EUR", voice: edited }),
  );
  await expect(load("Prefix,Rate\n33,0.30", {}, editing)).rejects.toThrow(/409.*\nNo tariff was changed/);
  expect(await rates()).toEqual(edited);
  expect((await rig.get("/v1/tariffs/deck/versions")).items.map(({ state }) => state)).toEqual(["current", "earlier"]);
});

test("a scheduled version whose activation is never answered stays, and the import says that it may have", async () => {
  const { load, rig, api } = await startDecks({ voice: [voice("+49", "0.10")] });
  const unanswered = {
    async request(endpoint, request) {
      const answer = await api.request(endpoint, request);
      return endpoint.endsWith("/activation") ? Promise.reject(new Error("Out of reach")) : answer;
    },
  };
  const loading = load("Prefix,Rate\n49,0.20", { effective: "2027-01-01" }, unanswered);
  await expect(loading).rejects.toThrow("Version 2 of deck may have been activated");
  expect((await rig.get("/v1/tariffs/deck/versions")).items.map(({ state }) => state)).toEqual([
    "scheduled",
    "current",
  ]);
});

test("a failure in the second tariff's upload leaves the first as it was", async () => {
  const { load, rates, rig, api } = await startDecks({ voice: [voice("+49", "0.10")] });
  const failing = intercepting(api, "/rates", ({ id }) => id === "basic" && Promise.reject(new Error("Out of reach")));
  const deck = "Tariff,Prefix,Rate\ndeck,49,0.20\nbasic,49,0.20";
  await expect(load(deck, { tariff: undefined }, failing)).rejects.toThrow("Out of reach\nNo tariff was changed");
  expect(await rates()).toEqual([voice("+49", "0.10")]);
  expect((await rig.get("/v1/tariffs/deck/versions")).items).toHaveLength(1);
});
