// Large tariffs, versions and the newer fields of rates, in Chromium against all of Caravan.
import { afterAll, describe, expect, test } from "vitest";
import { inOrder } from "../../layers/charging/rating/order.ts";
import { HOSTILE, shows, startConsole } from "./support.ts";

const caravan = await startConsole();
const { api, open, signedIn } = caravan;
afterAll(() => caravan.close());

const put = (id, body) => api.request("PUT /v1/tariffs/{id}", { params: { id }, body: { currency: "EUR", ...body } });
const get = (id) => api.request("GET /v1/tariffs/{id}", { params: { id } });
const flat = (pricePerMinute) => ({ voice: [{ prefix: "", pricePerMinute }] });
const voice = (prefix, more) => ({ type: "voice", prefix, ...more });

async function statesOf(id) {
  const { items } = await api.request("GET /v1/tariffs/{id}/versions", { params: { id } });
  return items.map(({ version, state }) => `${version} ${state}`);
}

/** As an import does it. */
async function addVersion(id, rates, { terms = {}, effectiveFrom = undefined, note = undefined } = {}) {
  const body = { terms: { currency: "EUR", ...terms }, note };
  const params = {
    id,
    version: (await api.request("POST /v1/tariffs/{id}/versions", { params: { id }, body })).version,
  };
  const sorted = inOrder(rates);
  for (let offset = 0; offset < rates.length; offset += 2000) {
    const items = sorted.slice(offset, offset + 2000);
    await api.request("POST /v1/tariffs/{id}/versions/{version}/rates", { params, body: { offset, items } });
  }
  const activation = { rates: rates.length, effectiveFrom };
  await api.request("POST /v1/tariffs/{id}/versions/{version}/activation", { params, body: activation });
}

/** +300000 to +305999, each named after its last four digits. */
const TOWNS = Array.from({ length: 6000 }, (_, index) => {
  const digits = String(index).padStart(4, "0");
  return voice(`+30${digits}`, { name: `Town ${digits}`, pricePerMinute: "0.10" });
});

await addVersion(
  "world",
  [
    ...TOWNS,
    voice("", { pricePerMinute: "2.00" }),
    voice("110", { name: "Police", pricePerMinute: "0" }),
    voice("+49", { name: "Germany", pricePerMinute: "0.02", bandPrices: { feast: "0.01" } }),
    voice("+4915", { name: "Germany Mobile", pricePerMinute: "0.09", effectiveFrom: "2020-01-01" }),
    voice("+4915", { name: "Germany Mobile", pricePerMinute: "0.12", effectiveFrom: "2021-01-01" }),
    voice("+4915", { name: "Germany Mobile", pricePerMinute: "0.15", effectiveFrom: "2150-01-01" }),
    voice("+49151", { name: "Germany Offer", pricePerMinute: "0.01", effectiveTo: "2022-01-01T12:30:00+02:00" }),
    voice("+49900", { name: "Germany Premium", blocked: true }),
    voice("+44", {
      name: "United Kingdom",
      pricePerMinute: "0.60",
      firstIncrement: 60,
      increment: 10,
      setupFee: "0.05",
      graceSeconds: 30,
      maxCost: "2.00",
    }),
    voice("+999", { name: HOSTILE, pricePerMinute: "1" }),
    voice("+49", { zone: 0, name: "Germany from France", pricePerMinute: "0.30" }),
    { type: "sms", prefix: "+49", name: "Germany", price: "0.07" },
  ],
  {
    note: HOSTILE,
    terms: {
      bands: [{ name: "feast", dates: ["12-25"], from: "00:00", to: "24:00" }],
      data: [{ apn: "*", pricePerMegabyte: "0.25" }],
      roaming: [{ visited: ["+33"] }],
    },
  },
);

async function tariffPage(path, options?) {
  const tab = await signedIn(options);
  await tab.visit(`tariffs/${path}`);
  const table = tab.card("Rates by prefix");
  const cells = (column) => table.locator(`td[data-label="${column}"]`).allInnerTexts();
  return {
    ...tab,
    table,
    search: (text) => tab.field("Number, prefix or destination").fill(text),
    lists: (column, texts) => expect.poll(() => cells(column), { timeout: 30_000 }).toEqual(texts),
  };
}

const towns = (from, count) => TOWNS.slice(from, from + count).map(({ name }) => name);

describe("a tariff of 6,000 rates", () => {
  test("is paged through, and searched by a part of a name", async () => {
    const { table, search, lists, press } = await tariffPage("world");
    await shows(table, "6,012 rates, in EUR");
    await lists("Destination", ["", ...towns(0, 19)]);
    await press("Next");
    await lists("Destination", towns(19, 20));
    await search("  TOWN  59 ");
    await lists("Destination", towns(5900, 20));
    await press("Next");
    await lists("Destination", towns(5920, 20));
    await press("Previous");
    await lists("Destination", towns(5900, 20));
    await search("Atlantis");
    await shows(table, "No rate matches.");
  });

  test("is searched by a number, with the rate of each list marked that prices it now", async () => {
    const { table, search, lists, field } = await tariffPage("world");
    await search("0049 151 00000042");
    const mark = "Prices +4915100000042 now";
    await lists("Prefix", ["Any", "+49", "+4915", `+4915 ${mark}`, "+4915", "+49151", `+49 ${mark}`, `+49 ${mark}`]);
    await shows(table.getByRole("row", { name: mark }).first(), /0\.12 a minute.*From 2021-01-01/s);
    await shows(table, "Ended 2022-01-01 10:30");
    await field("Type").selectOption({ label: "Outgoing SMS" });
    await lists("Price", ["0.07 each"]);
    await field("Type").selectOption({ label: "All" });
    await field("Zone").selectOption({ label: "Zone 1: +33" });
    await lists("Destination", ["Germany from France"]);

    await field("Zone").selectOption({ label: "At home" });
    await search("110");
    await lists("Prefix", ["110 Prices 110 now", "Any Prices +110 now"]);
    await search("49900 1234");
    await shows(table, /\+49900 Blocks \+499001234 now\s+Germany Premium.*Blocked/s);
    await search("+44");
    await shows(table, /0\.60 a minute\s+Free up to 30 s\s+At most 2\.00 a call\s+60 s, then 10 s\s+0\.05/);
    await search("030 1000002");
    await shows(table, "A number needs its country code");
  });

  test("fills its page from short and empty answers", async () => {
    const { page, search, lists, press } = await tariffPage("world");
    let answers = 0;
    await page.route("**/rates?*name=*", (route) => {
      const url = new URL(route.request().url());
      const cursor = url.searchParams.get("cursor");
      if (answers++ % 2 && cursor) return route.fulfill({ json: { items: [], next: cursor } });
      url.searchParams.set("limit", String(Math.min(3, Number(url.searchParams.get("limit")))));
      return route.continue({ url: url.href });
    });
    await search("town 12");
    await lists("Destination", towns(1200, 20));
    await press("Next");
    await lists("Destination", towns(1220, 20));
  });

  test("gives up a slow search for a later one", async () => {
    const { page, search, lists } = await tariffPage("world");
    await page.route("**/rates?*name=Germany*", () => {});
    const slow = page.waitForRequest(/name=Germany/);
    await search("Germany");
    await slow;
    const abandoned = page.waitForEvent("requestfailed");
    await search("Kingdom");
    expect(await abandoned).toBe(await slow);
    await lists("Destination", ["United Kingdom"]);
  });

  test("has no form, but its terms and the command that changes it", async () => {
    const { page, card } = await tariffPage("world");
    await shows(card("Terms"), /caravan import rates FILE --tariff world.*feast.*12-25.*\+33.*0\.25 a megabyte/s);
    expect(await page.getByRole("button", { name: "Save the tariff" }).count()).toBe(0);
  });

  test("fits 360 px, and markup in its names and notes stays text", async () => {
    const { page, table, card, search } = await tariffPage("world", { viewport: { width: 360, height: 740 } });
    await search("+999000000000001");
    for (const part of [table, card("Versions")]) await shows(part, HOSTILE);
    expect(await page.locator("main :is(img, script)").count()).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  test("is price-tested, with names, a grace time, a highest cost, a holiday and a blocked destination", async () => {
    const { card, field, press } = await tariffPage("world");
    async function quote(number, seconds, expected) {
      await field("Other party").fill(number);
      await field("Seconds").fill(seconds);
      await press("Work it out");
      await shows(card("Price tester").getByRole("status").last(), expected);
    }
    await quote(
      "0044 20 00000001",
      "30",
      /Version 1\s+Destination\s+United Kingdom.*Used\s+30 s\s+Grace time.*0\.00 EUR/s,
    );
    // Ten minutes at 0.60, and 0.05 for the set-up.
    await quote("+442000000001", "600", /6\.00.*0\.05\s+Highest cost.*Price\s+2\.00 EUR/s);
    await quote("+499001234", "60", "Germany Premium is blocked by the rate for +49900");
    await field("Answered at").fill("2030-12-25T10:00");
    await quote("+4930100000002", "60", /60 s at 0\.01 a minute.*00:00–24:00 UTC of 12-25/s);
  });
});

describe("the form", () => {
  test("sets the newer fields, shows a fault in a folded one, and keeps all others", async () => {
    const listed = {
      name: "Kept",
      blocked: false,
      effectiveFrom: "2020-01-01T08:00:00.5+02:00",
      effectiveTo: "2150-01-01",
    };
    const call = { prefix: "+44", pricePerMinute: "0.123456789", graceSeconds: 0, maxCost: "3", ...listed };
    const lists = {
      incoming: [{ ...call, setupFee: "0.01", bandPrices: { feast: "0" } }],
      sms: [{ prefix: "+44", price: "0.1", ...listed }],
      incomingSms: [{ prefix: "", blocked: true }],
      data: [{ apn: "*", pricePerMinute: "0.2", ...listed }],
    };
    const before = await put("full", {
      ...flat("0.10"),
      ...lists,
      timeZone: "Europe/Berlin",
      bands: [{ name: "feast", days: ["sun"], dates: ["12-25"], from: "00:00", to: "24:00" }],
      roaming: [{ visited: ["", "+33"], voice: [call], ...lists }],
    });
    const { page, table, card, field, press } = await tariffPage("full");
    await shows(card("Rates"), "Also on 12-25");
    await press("Time bands: more of band 1");
    await field("Time bands, band 1: Holidays").fill("12-25, 2027-03-29");
    await press("Outgoing calls: more of rate 1");
    const typed = {
      Destination: "All else",
      From: "2020-02-01",
      Until: "soon",
      "Grace time, s": "3",
      "Highest cost": "5",
    };
    for (const [name, text] of Object.entries(typed)) await field(`Outgoing calls, rate 1: ${name}`).fill(text);
    await field("Outgoing calls, rate 1: Use").selectOption({ label: "Blocked" });
    await press("Outgoing calls: more of rate 1");
    await press("Save the tariff");
    await expect.poll(() => page.locator("[aria-invalid=true]:focus").inputValue()).toBe("soon");
    await field("Outgoing calls, rate 1: Until").fill("2150-02-01");
    await press("Save the tariff");
    await shows(table, "All else");

    const added = { name: "All else", blocked: true, graceSeconds: 3, maxCost: "5" };
    expect(await get("full")).toEqual({
      ...before,
      bands: [{ ...before.bands[0], dates: ["12-25", "2027-03-29"] }],
      voice: [{ ...before.voice[0], ...added, effectiveFrom: "2020-02-01", effectiveTo: "2150-02-01" }],
    });
    await shows(card("Versions"), /Version 2\s+in force.*Version 1\s+earlier/s);
  });

  test("shows the rates of one zone at a time, and of any that has a fault", async () => {
    const roaming = Array.from({ length: 200 }, (_, zone) => ({ visited: [`+${200 + zone}`], ...flat("0.50") }));
    await put("travel", { roaming });
    const { page, card, field, press } = await tariffPage("travel");
    const price = field("Outgoing calls in zone 150, rate 1: Per minute");
    await page.getByText("Show the rates of zone 150").click();
    await price.fill("dear");
    await page.getByText("Show the rates of zone 151").click();
    expect(await page.locator("[name$=pricePerMinute]").count()).toBe(1);
    await press("Save the tariff");
    await expect.poll(() => page.locator("[aria-invalid=true]:focus").inputValue()).toBe("dear");
    await price.fill("0.70");
    await press("Save the tariff");
    await shows(card("Rates"), "Saved");
    const prices = (await get("travel")).roaming.map(({ voice }) => voice[0].pricePerMinute);
    expect(prices).toEqual(Array(200).fill("0.50").with(149, "0.70"));
  });

  test("saves again and again, but not over an import that came while it was open", async () => {
    await put("grown", flat("0.10"));
    const { card, field, press } = await tariffPage("grown");
    for (const price of ["0.20", "0.30"]) {
      await field("Outgoing calls, rate 1: Per minute").fill(price);
      await press("Save the tariff");
      await shows(card("Rates"), "Saved");
    }
    await addVersion("grown", TOWNS);
    await press("Save the tariff");
    await shows(card("Rates").getByRole("alert"), "version 4 is in force. Reload the page");
    expect(await statesOf("grown")).toEqual(["4 current", "3 earlier", "2 earlier", "1 earlier"]);
  });

  test("warns of the first scheduled version, however far down the list it is", async () => {
    await addVersion("planned", [voice("", { pricePerMinute: "0.20" })], { effectiveFrom: "2150-01-01" });
    await addVersion("planned", [voice("", { pricePerMinute: "0.30" })], { effectiveFrom: "2160-01-01" });
    for (let edit = 10; edit < 22; edit++) await put("planned", flat(`0.${edit}`));
    const { card } = await tariffPage("planned");
    await shows(card("Rates"), "Version 1 will replace the whole tariff at 2150-01-01 00:00:00");
  });
});

describe("a version", () => {
  test("that is earlier is looked through, tested, and put back by a key that may, after asking", async () => {
    await put("back", flat("0.60"));
    await put("back", flat("1.20"));
    const { page, card, table, press, lists } = await tariffPage("back");
    await card("Versions").getByRole("link", { name: "Version 1" }).click();
    await lists("Price", ["0.60 a minute"]);
    await press("Work it out");
    await shows(card("Price tester"), /Version 1.*Price\s+0\.90 EUR/s);

    const reader = await open();
    await reader.signIn((await api.request("POST /v1/api-keys", { body: { name: "desk", scopes: ["read"] } })).secret);
    await reader.visit("tariffs/back/versions/1");
    await reader.press("Put in force again");
    await reader.press("Yes, put it in force");
    await shows(reader.page.getByRole("alertdialog"), 'needs the scope "provision"');

    await press("Put in force again");
    await shows(page.getByRole("alertdialog"), "It replaces version 2, with 1 rate");
    await page.keyboard.press("Enter");
    await page.getByRole("alertdialog").waitFor({ state: "hidden" });
    expect(await statesOf("back")).toEqual(["2 current", "1 earlier"]);
    await press("Put in force again");
    await press("Yes, put it in force");
    await shows(card("Versions"), /Version 2\s+earlier.*Version 1\s+in force/s);
    await shows(table, "0.60 a minute");
  });

  test("that is scheduled is priced as of its date, and discarded after asking", async () => {
    await put("later", flat("0.60"));
    const effectiveFrom = "2150-01-01";
    await addVersion("later", [voice("+49", { pricePerMinute: "2.00", effectiveFrom })], { effectiveFrom });
    const { card, press, search, lists } = await tariffPage("later/versions/2");
    await search("+4930");
    await lists("Prefix", ["+49 Would price +4930 then"]);
    await press("Work it out");
    await shows(card("Price tester"), /Version 2.*Price\s+3\.00 EUR/s);
    await press("Discard");
    await press("Yes, discard it");
    await card("Rates").waitFor();
    expect(await statesOf("later")).toEqual(["1 current"]);
  });

  test("that is a tariff's first and still to come can be edited once it is in force", async () => {
    await addVersion("unborn", [voice("+49", { pricePerMinute: "2.00" })], { effectiveFrom: "2150-01-01" });
    const { page, field, press } = await tariffPage("unborn");
    await shows(page.getByRole("main"), "the tariff prices nothing");
    await press("Put in force now");
    await press("Yes, put it in force");
    expect(await field("Outgoing calls, rate 1: Per minute").inputValue()).toBe("2.00");
  });

  test("that is staged can only be discarded", async () => {
    await put("half", flat("0.60"));
    await api.request("POST /v1/tariffs/{id}/versions", {
      params: { id: "half" },
      body: { terms: { currency: "EUR" } },
    });
    const { page, table, card, press } = await tariffPage("half/versions/2");
    await shows(table, "is not complete");
    expect(await page.getByRole("button", { name: /Put in force/ }).count()).toBe(0);
    await press("Discard");
    await press("Yes, discard it");
    await card("Rates").waitFor();
    expect(await statesOf("half")).toEqual(["1 current"]);
  });
});

describe("a dialogue's page", () => {
  const imsi = "001010000000077";

  async function simulated(called) {
    const params = { imsi };
    await api.request("PUT /v1/subscribers/{imsi}", { params, body: { msisdn: "+4915100000077", tariff: "world" } });
    const headers = { "Idempotency-Key": "once" };
    await api.request("POST /v1/subscribers/{imsi}/top-ups", { params, headers, body: { amount: "10" } });
    const tab = await signedIn();
    await tab.visit(`simulate/${imsi}`);
    await tab.field("Called number").fill(called);
    await tab.field("Seconds of talk").fill("1");
    await tab.press("Run the simulation");
    return tab;
  }

  test("names the destination and the grace time, and leads to the version that priced it", async () => {
    const { page, card } = await simulated("+442000000001");
    await shows(card("What it cost"), /within the grace time of 30 s.*United Kingdom.*Charge\s+0\.00 EUR/s);
    await page.getByRole("link", { name: "world, version 1" }).click();
    await page.getByRole("heading", { name: "Tariff world, version 1" }).waitFor();
  });

  test("says that the tariff blocked a call", async () => {
    const { card } = await simulated("+499001234567");
    await shows(card("Why it ended"), /Caravan refused the call: the tariff blocks Germany Premium.*world, version 1/s);
  });
});

test("1,000 tariffs are paged through and searched", { timeout: 180_000 }, async () => {
  for (let index = 1000; index < 2000; index++) await put(`A-${index}`, {});
  const { visit, card, field, press } = await signedIn();
  await visit("tariffs");
  await press("Next");
  await shows(card("All, by id"), /Currency\s+A-1025\s.*A-1049\s+EUR\s+Page 2 of 41/s);
  await field("Part of an id").fill("WORL");
  await shows(card("All, by id"), /Currency\s+world\s+EUR$/);
});
