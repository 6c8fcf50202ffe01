import * as fc from "fast-check";
import { expect, test } from "vitest";
import { startDecks, voice } from "./support.ts";

const TARIFF = {
  timeZone: "Europe/Berlin",
  bands: [{ name: "c", dates: ["12-25"], from: "00:00", to: "24:00" }],
  voice: [
    { ...voice("", "1.234", 60, 6), name: "=Total: all others" },
    { ...voice("+49", "0.012345678"), setupFee: "0.10", graceSeconds: 3, maxCost: "5.00", bandPrices: { c: "0.01" } },
    { ...voice("+49", "0.20"), effectiveFrom: "2027-01-01", effectiveTo: "2027-12-31T23:59:59Z" },
    { prefix: "+49900", firstIncrement: 1, increment: 1, blocked: true, name: "Total premium:" },
    { ...voice("010", "2.00"), effectiveTo: "2028-01-01" },
  ],
  incoming: [voice("", "0.00")],
  sms: [{ prefix: "+44", price: "0.05", effectiveFrom: "2019-01-01", effectiveTo: "2020-01-01" }],
  data: [
    { apn: "Internet", pricePerMegabyte: "0.02" },
    { apn: "*", pricePerMinute: "0.01" },
  ],
  roaming: [
    { visited: ["+41"] },
    { visited: ["+34", "+33"], incomingSms: [{ prefix: "", price: "0.01" }] },
    { visited: [""], voice: [voice("", "3.00")], data: [{ apn: "*", blocked: true }] },
  ],
};

test("an export changes nothing in its own tariff, and makes a new one the same", async () => {
  const { load, exported, rig } = await startDecks(TARIFF);
  const text = await exported();
  expect(text).toContain("\nvoice,,*,,,'=Total: all others,EUR,1.2340,");
  expect(await load(text, { replace: true })).toContain("  Nothing changes, so there is no new version");
  await load(text, { tariff: "copy", currency: undefined });
  expect(await rig.get("/v1/tariffs/copy")).toEqual({ ...TARIFF, id: "copy", currency: "EUR" });
});

test("any name comes back as it was, and none can run as a formula", async () => {
  const unit = fc.constantFrom(..."'\";,=+-@ a1＝–\u00a0\ufeff");
  const names = await fc.sample(fc.string({ unit, minLength: 1, maxLength: 6 }), { numRuns: 3000, seed: 1 });
  const rates = names.map((name, index) => ({ ...voice(`+49${1000 + index}`, "0.10"), name }));
  const { load, exported, rig } = await startDecks({ voice: rates });
  const text = await exported();
  expect(text).not.toMatch(/^voice,,\+\d+,,,"?[ =@]*[=@]/m);
  await load(text, { tariff: "copy" });
  expect((await rig.get("/v1/tariffs/copy")).voice).toEqual(rates);
});

test("--version exports an earlier version", async () => {
  const { load, exported } = await startDecks({ voice: [voice("+49", "0.10")] });
  await load("prefix,price\n49,0.20");
  expect(await exported({ tariff: "DECK" })).toContain(",0.20,");
  expect(await exported({ version: 1 })).toContain(",0.10,");
  await expect(exported({ version: 9 })).rejects.toThrow("version 9");
});
