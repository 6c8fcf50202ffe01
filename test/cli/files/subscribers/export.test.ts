import { expect, test, vi } from "vitest";
import { exportedSubscribers } from "../../../../cli/files/subscribers/export.ts";
import { importSubscribers } from "../../../../cli/files/subscribers/import.ts";
import { BASIC } from "../../../functions/api/support.ts";
import { fileOf, imsiOf, start } from "../support.ts";

const LOGIC = { gsmScfAddress: "+999000001", serviceKey: 1, defaultHandling: "release" };
const FULL = {
  msisdn: "+4915100000001",
  tariff: "basic",
  csi: {
    o: { ...LOGIC, phase: 2, criteria: { destination: { match: "inhibiting", numbers: ["+49800", "*1#"] } } },
    t: { phase: 3, active: false, triggers: [{ point: "tBusy", ...LOGIC }] },
    tif: {},
  },
  callForwarding: [{ service: "cfnry", to: "123", noReplySeconds: 20 }],
  callBarring: [{ service: "boic" }],
  odb: [],
  carrier: "0288",
  barringPassword: "0012",
  adviceOfCharge: false,
};

const textOf = async (api, flags = {}, warn?) =>
  `${(await Array.fromAsync(exportedSubscribers(flags, api, warn))).join("\n")}\n`;

test("an export is read back as it was, by the same Caravan and by an empty one", async () => {
  const [one, empty] = [await start(), await start()];
  await one.rig.put(`/v1/subscribers/${imsiOf(1)}`, FULL);
  await one.rig.put("/v1/subscribers/9990112", { msisdn: "+49015", tariff: "basic" });
  await one.rig.topUp("first", "1.234", `/v1/subscribers/${imsiOf(1)}`);
  const text = await textOf(one.api);
  expect(text.split("\n")).toEqual([
    "imsi,msisdn,tariff,balance,currency,csi,otherFields",
    expect.stringMatching(/^001010000000001,\+4915100000001,basic,1\.2340,EUR,"\{""o"":/),
    "'9990112,+49015,basic,0.00,EUR,,",
    "",
  ]);
  const file = fileOf(text);
  expect(await importSubscribers(file, {}, one.api)).toContain("Subscribers: 0 created, 0 changed, 2 unchanged");
  await importSubscribers(file, {}, empty.api, () => {});
  for (const { rig } of [one, empty]) {
    expect((await rig.get("/v1/subscribers")).items).toEqual([
      { imsi: imsiOf(1), ...FULL },
      { imsi: "9990112", msisdn: "+49015", tariff: "basic" },
    ]);
    expect((await rig.get(`/v1/subscribers/${imsiOf(1)}/balance`)).available).toBe("1.234");
  }
});

test("more large subscribers than a page or a request holds go out and in", async () => {
  const [one, empty] = [await start(), await start()];
  const services = Array.from({ length: 50 }, (_, index) => ({ serviceCode: `*${100 + index}`, serviceKey: index }));
  const csi = JSON.stringify({ u: { services } }).replaceAll('"', '""');
  const rows = Array.from({ length: 501 }, (_, index) => `${imsiOf(index)},+4915100000${100 + index},basic,"${csi}"\n`);
  await importSubscribers(fileOf(`imsi,msisdn,tariff,csi\n${rows.join("")}`), {}, one.api);
  const report = await importSubscribers(fileOf(await textOf(one.api)), {}, empty.api);
  expect(report).toContain("Subscribers: 501 created, 0 changed, 0 unchanged");
  expect((await empty.rig.get(`/v1/subscribers/${imsiOf(500)}`)).csi).toEqual({ u: { services } });
});

test("--tariff picks its subscribers, and bundles are said to be left out", async () => {
  const { rig, api } = await start();
  await rig.put("/v1/tariffs/gold", BASIC);
  await rig.put(`/v1/subscribers/${imsiOf(1)}`, FULL);
  await rig.put(`/v1/subscribers/${imsiOf(2)}`, { msisdn: "+4915100000002", tariff: "gold" });
  const bundle = { minutes: 10, expiresAt: "2027-01-01T00:00:00Z" };
  await rig.send("POST", `/v1/subscribers/${imsiOf(2)}/bundles`, bundle, { headers: { "idempotency-key": "one" } });
  const warn = vi.fn();
  expect((await textOf(api, { tariff: "Gold" }, warn)).split("\n").slice(1)).toEqual([
    "001010000000002,+4915100000002,gold,0.00,EUR,,",
    "",
  ]);
  expect(warn).toHaveBeenCalledExactlyOnceWith("1 subscriber has bundles, which are not exported.");
  await expect(textOf(api, { tariff: "silver" })).rejects.toThrow('There is no tariff "silver"');
});
