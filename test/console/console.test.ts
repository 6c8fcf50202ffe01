// The console in Chromium, against all of Caravan. A second of talk to +49 costs 0.01.
import { afterAll, describe, expect, test } from "vitest";
import { serve } from "../support/loopback.ts";
import { HOSTILE, KEY, shows, startConsole } from "./support.ts";

const caravan = await startConsole();
const { open, signedIn } = caravan;
let count = 100;
afterAll(() => caravan.close());

/** It has no CSI. */
async function newSubscriber(amount?, note?) {
  const params = { imsi: `001010000000${++count}` };
  const msisdn = `+4915100000${count}`;
  await caravan.api.request("PUT /v1/subscribers/{imsi}", { params, body: { msisdn, tariff: "sample" } });
  const headers = { "Idempotency-Key": "first" };
  if (amount)
    await caravan.api.request("POST /v1/subscribers/{imsi}/top-ups", { params, headers, body: { amount, note } });
  const balance = async () => (await caravan.api.request("GET /v1/subscribers/{imsi}/balance", { params })).available;
  return { ...params, msisdn, balance };
}

async function simulate({ visit, field, press }, imsi, choices, typed = {}) {
  await visit(`simulate/${imsi}`);
  for (const [name, label] of Object.entries(choices)) await field(name).selectOption({ label });
  for (const [name, text] of Object.entries(typed)) await field(name).fill(text);
  await press("Run the simulation");
}

test("an operator signs in, finds a subscriber, tops up, simulates a call and opens its ladder", async () => {
  const { msisdn, imsi, balance } = await newSubscriber();
  const { page, card, field, press } = await signedIn();
  await page.getByRole("link", { name: "Subscribers" }).click();
  await field("IMSI or MSISDN").fill(msisdn.replace("+49", "0049 "));
  await press("Find");
  await field("Amount in EUR").fill("5.00");
  await page.getByRole("button", { name: "Top up" }).click();
  await shows(card("Balance"), "5.00 EUR");
  await shows(card("Ledger"), /Top-up\s+\+5\.00/);

  await page.getByRole("link", { name: "Simulate for this subscriber" }).click();
  await shows(card("What happens"), "real credit");
  await field("Called number").fill("+442000000001");
  await field("Seconds of talk").fill("600");
  await press("Run the simulation");
  await shows(card("Where it stands"), "The call is in progress.");
  await shows(card("Ladder"), /Caravan's gsmSCF.*InitialDP.*ApplyCharging.*Monitoring.*oDisconnect leg 1/s);
  // Four minutes at 1.20 for the 210 s of a period and its tail, and 0.10 for the set-up.
  await shows(card("What it costs"), "4.90 EUR is reserved.");
  await shows(card("Where it stands"), /Answered\s+[1-9]\d* s ago/);

  await press("Hang up now");
  await shows(card("Why it ended"), "The caller hung up after");
  await shows(card("What it cost"), /rounded up to 60 s.*60 s at 1\.20 a minute\s+1\.20.*0\.10\s+Charge\s+1\.30 EUR/s);
  expect(await balance()).toBe("3.70");
  const begin = page.locator("details", { hasText: "InitialDP" });
  await begin.locator("summary").click();
  await shows(begin, new RegExp(`iMSI\\s+${imsi}`));

  await page.getByRole("link", { name: "The gsmSSF's side" }).click();
  await shows(card("Ladder"), /Switch: a new call.*Tssf.*Switch: the caller hangs up/s);
});

describe("a simulation", () => {
  const cases = [
    ["a call that outlasts the credit", "0.02", {}, "The credit ran out, so the call was cut after 2 s", "0.00"],
    ["a call without credit", undefined, {}, /too little credit.*ReleaseCall with cause 21/s, "0.00"],
    ["a busy call", "1.00", { "The called party": "Is busy" }, "The called party was busy", "1.00"],
    ["an SMS", "1.00", { Kind: "SMS" }, "The service centre took the message", "0.95"],
    ["an SMS that fails", "1.00", { Kind: "SMS", "The transfer": "Fails" }, "transfer failed", "1.00"],
    ["12 MB", "2.00", { Kind: "Data session" }, "ended by the mobile", "0.80"],
    ["data that outlasts the credit", "0.70", { Kind: "Data session" }, "The credit ran out", "0.00"],
    ["data without credit", undefined, { Kind: "Data session" }, "too little credit", "0.00"],
  ];

  test.each(cases)("of %s lands on the gsmSCF's dialogue", async (_, credit, choices, expected, left) => {
    const { imsi, balance } = await newSubscriber(credit);
    const tab = await signedIn();
    await simulate(tab, imsi, choices);
    await shows(tab.card("Why it ended"), expected);
    await shows(tab.card("Ladder"), "Caravan's gsmSCF");
    await tab.page.getByText("Keep it open").waitFor({ state: "hidden" });
    expect([await balance(), await tab.page.getByRole("alert").count()]).toEqual([left, 0]);
  });

  test("needs an admin key, stores no CSI, and has a silent call released after 30 s", async () => {
    const { imsi } = await newSubscriber("1.00");
    const { api } = caravan;
    const { secret } = await api.request("POST /v1/api-keys", { body: { name: "switch", scopes: ["read", "switch"] } });
    const tab = await open();
    await tab.signIn(secret);
    await simulate(tab, imsi, {});
    await shows(tab.page.getByRole("alert"), "A simulation needs an admin key");

    const body = { case: "mo", imsi, called: "+4930100000002", simulation: { serviceKey: 1 } };
    const params = { id: (await api.request("POST /v1/calls", { body })).id };
    await api.request("POST /v1/calls/{id}/events", { params, body: { event: "answer" } });
    const { timers, answeredAt } = await api.request("GET /v1/dialogues/{id}", { params });
    expect(Date.parse(timers.Tsilence) - Date.parse(answeredAt)).toBe(30_000);
    await api.request("POST /v1/calls/{id}/events", { params, body: { event: "disconnect", leg: 1 } });
    expect((await api.request("GET /v1/subscribers/{imsi}", { params: { imsi } })).csi).toBeUndefined();
  });
});

test("a top-up whose answer was lost can be sent again, and counts once", async () => {
  const { imsi, balance } = await newSubscriber();
  const { page, visit, field, press, card } = await signedIn();
  await visit(`subscribers/${imsi}`);
  await page.route("**/top-ups", (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await field("Amount in EUR").fill("2");
  await press("Top up");
  await shows(card("Balance"), "Caravan cannot be reached");
  await press("Top up");
  await shows(card("Balance"), "Added 2.00 EUR");
  expect(await balance()).toBe("2.00");
});

test("a tariff is made, corrected at the field that the API names, and tested", async () => {
  const { page, visit, field, press, card } = await signedIn();
  await visit("new-tariff");
  await field("Id").fill("sample");
  await press("Save the tariff");
  await shows(card("Rates"), "Is already in use");
  await field("Id").fill("night-owl");
  await press("Time bands: add a band");
  for (const [name, text] of Object.entries({ Name: "off-peak", From: "22:00", To: "06:00" })) {
    await field(`Time bands, band 1: ${name}`).fill(text);
  }
  await field("Outgoing calls, rate 1: Per minute").fill("0.30");
  const price = field("Outgoing calls, rate 1: In off-peak");
  await price.fill("0,12");
  await press("Save the tariff");
  await expect.poll(() => page.locator("[aria-invalid=true]:focus").inputValue()).toBe("0,12");
  await shows(page.locator(`[id="${await price.getAttribute("aria-describedby")}"]`), "Must be a decimal string");
  await price.fill("0.12");
  await press("Save the tariff");

  await field("Answered at").fill("2026-03-02T21:59");
  await press("Work it out");
  // Of the 90 s, 60 are before 22:00.
  await shows(card("Price tester"), /60 s at 0\.30.*30 s at 0\.12.*22:00–06:00.*Price\s+0\.36 EUR/s);
});

test("one rate of 3,000 is found and changed, and the others stay", async () => {
  const params = { id: "large" };
  const rate = (_, index) => ({ prefix: `+${1000 + index}`, pricePerMinute: "0.10", firstIncrement: 1, increment: 1 });
  const voice = Array.from({ length: 3000 }, rate);
  await caravan.api.request("PUT /v1/tariffs/{id}", { params, body: { currency: "EUR", voice } });
  const { page, visit, field, press, card } = await signedIn();
  await visit("tariffs/large");
  await page.getByLabel("Prefix begins with").fill("+3500");
  await field("Outgoing calls, rate 2501: Per minute").fill("0.20");
  await press("Save the tariff");
  await shows(card("Rates"), "Saved");
  const saved = await caravan.api.request("GET /v1/tariffs/{id}", { params });
  expect(saved.voice).toEqual(voice.with(2500, { ...voice[2500], pricePerMinute: "0.20" }));
});

test("a service is made and edited, and keeps its secret", async () => {
  const { page, visit, field, press, card } = await signedIn();
  const read = () => caravan.api.request("GET /v1/services/{serviceKey}", { params: { serviceKey: 7 } });
  await visit("new-service");
  await field("Service key").fill("7");
  await field("Type").selectOption({ label: "Webhook" });
  await field("URL").fill(await serve(() => ({ body: {} })));
  await press("Save the service");
  await page.getByText("Show the present signing secret").click();
  const made = await read();
  await shows(card("Settings"), made.secret);

  await field("Free numbers").fill("+49800, 11x");
  await press("Save the service");
  await expect.poll(() => field("Free numbers").getAttribute("aria-invalid")).toBe("true");
  await field("Free numbers").fill("+49800, 116117");
  await press("Save the service");
  await shows(card("Settings"), "Saved");
  expect(await read()).toEqual({ ...made, freeNumbers: ["+49800", "116117"] });
});

test("the overview counts a call, and says when Caravan stops answering", async () => {
  const { imsi } = await newSubscriber();
  const { page, card } = await signedIn();
  const calls = card("Calls a second");
  const before = Number(/(\d+) since/.exec(await calls.innerText())[1]);
  const body = { case: "mo", imsi, called: "+4930100000002", simulation: { serviceKey: 1 } };
  await caravan.api.request("POST /v1/calls", { body });
  await shows(calls, `${before + 1} since the start`);
  await page.route("**/v1/status", (route) => route.abort());
  await shows(page.getByRole("alert"), "may be out of date");
});

test("the API reference has every route of the document, down to CAP's fields", async () => {
  const { paths, webhooks } = await caravan.api.request("GET /openapi.json");
  const { page, visit } = await signedIn();
  await visit("api");
  const operations = Object.values({ ...paths, ...webhooks }).flatMap(Object.keys);
  expect(await page.locator(".method").count()).toBe(operations.length);
  for (const name of [
    /\/operations/,
    /^operations /,
    /^Instruction /,
    /^Instruction\.connect /,
    /^argument/,
    /^Phase 4/,
  ]) {
    await page.locator("summary", { hasText: name }).first().click();
  }
  await shows(page.getByRole("main"), "destinationRoutingAddress");
});

test("markup in a note, a name, a message or the address stays text", async () => {
  const { imsi } = await newSubscriber("1.00", HOSTILE);
  const { api } = caravan;
  await api.request("POST /v1/subscribers/{imsi}/bundles", {
    params: { imsi },
    headers: { "Idempotency-Key": HOSTILE },
    body: { minutes: 1, name: HOSTILE, expiresAt: "2100-01-01T00:00:00Z" },
  });
  const body = { case: "mt", imsi, calling: { text: "<img src=x>" }, simulation: { serviceKey: 1 } };
  const { id } = await api.request("POST /v1/sms", { body });
  const { page, visit, card } = await signedIn();
  const markup = () => page.locator("main :is(img, script)").count();

  await visit(`subscribers/${imsi}`);
  for (const name of ["Bundles", "Ledger"]) await shows(card(name), HOSTILE);
  expect(await markup()).toBe(0);
  await visit(`dialogues/${id}`);
  await page.locator("summary", { hasText: "InitialDPSMS" }).click();
  await shows(page.getByRole("heading", { level: 1 }), "SMS from <img src=x>");
  await shows(page.locator(".decoded"), "<img src=x>");
  expect(await markup()).toBe(0);
  await visit("tariffs/<img>");
  await shows(page.getByRole("alert"), "id: must be");
  expect(await markup()).toBe(0);
});

test("the page allows no other host and no markup from strings, and its files need no key", async () => {
  const answer = await fetch(caravan.url);
  expect(answer.headers.get("content-security-policy")).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(answer.headers.get("content-security-policy")).not.toMatch(/unsafe|\*|:/);
  expect((await fetch(`${caravan.url}/console/build.ts`)).status).toBe(404);
  expect((await fetch(caravan.url, { method: "POST" })).status).toBe(405);
  const { page, faults } = await open();
  await expect(page.evaluate(() => (document.body.innerHTML = "<b>"))).rejects.toThrow("TrustedHTML");
  await expect.poll(() => faults.splice(0)).not.toEqual([]);
});

test("a key is checked, kept for its tab alone, and dropped when it is deleted or at sign-out", async () => {
  const { id, secret } = await caravan.api.request("POST /v1/api-keys", { body: { name: "desk", scopes: ["read"] } });
  const { page, field, press, signIn } = await open();
  await field("API key").fill("wrong");
  await press("Sign in");
  await shows(page.getByRole("alert"), "The API key is wrong");
  await signIn(secret);
  await page.reload();
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  expect(await page.context().storageState()).toEqual({ cookies: [], origins: [] });
  const other = await page.context().newPage();
  await other.goto(caravan.url);
  await other.getByLabel("API key").waitFor();
  await other.close();

  await caravan.api.request("DELETE /v1/api-keys/{id}", { params: { id } });
  await signIn(KEY);
  await press("Sign out");
  expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
});

test("the keyboard alone tops up, with the focus always in sight", async () => {
  const { imsi, balance } = await newSubscriber();
  const { page, card } = await signedIn();
  const { keyboard } = page;
  const focused = page.locator(":focus");
  async function tabTo(target, key = "Tab") {
    await target.waitFor();
    for (let presses = 0; !(await target.and(focused).count()); presses++) {
      expect(presses).toBeLessThan(10);
      await keyboard.press(key);
      expect(await focused.evaluate((element) => getComputedStyle(element).outlineStyle)).toBe("solid");
    }
  }
  await shows(focused, "Overview");
  await tabTo(page.getByRole("link", { name: "Subscribers" }), "Shift+Tab");
  await keyboard.press("Enter");
  await shows(page.locator("h1:focus"), "Subscribers");
  await tabTo(page.getByLabel("IMSI or MSISDN"));
  await keyboard.type(`${imsi}\n`);
  await tabTo(page.getByLabel("Amount in EUR"));
  await keyboard.type("3\n");
  await shows(card("Balance").getByRole("status"), "Added 3.00 EUR");
  expect(await balance()).toBe("3.00");
});

test("every page fits 360 px in the dark, with a label on each field", async () => {
  const { imsi } = await newSubscriber("1.00", "W".repeat(500));
  const body = { case: "mo", imsi, called: "+4930100000002", simulation: { serviceKey: 1 } };
  const { id } = await caravan.api.request("POST /v1/calls", { body });
  const { page, visit } = await signedIn({ viewport: { width: 360, height: 740 }, colorScheme: "dark" });
  const lists = ["subscribers", "dialogues", "tariffs", "services", "simulate", "api", "nowhere", ""];
  for (const path of [`subscribers/${imsi}`, `dialogues/${id}`, "tariffs/sample", "services/1", ...lists]) {
    await visit(path);
    const found = await page.evaluate(() => {
      for (const details of document.querySelectorAll("details")) details.open = true;
      return {
        width: document.documentElement.scrollWidth,
        unlabelled: [...document.querySelectorAll("input, select")].filter((each) => !each.labels.length).length,
        background: getComputedStyle(document.body).backgroundColor,
      };
    });
    expect(found, path).toEqual({ width: 360, unlabelled: 0, background: "rgb(16, 20, 19)" });
  }
});
