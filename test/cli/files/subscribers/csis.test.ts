import { expect, test, vi } from "vitest";
import { importSubscribers } from "../../../../cli/files/subscribers/import.ts";
import { fileOf, imsiOf, refusalOf, start } from "../support.ts";

const rowOf = (serial, more = "") => `${imsiOf(serial)}\t+491510000000${serial}\tbasic\t${more}\n`;
const listOf = (headings, ...rows) => fileOf(`imsi\tmsisdn\ttariff\t${headings}\n${rows.join("")}`);
const csiTo = (serviceKey, phase) => ({ gsmScfAddress: "+999000001", serviceKey, defaultHandling: "release", phase });
const usual = (key) => ({ o: csiTo(key, 2), moSms: csiTo(key, 3), gprs: csiTo(key, 3) });

async function withServices() {
  const { rig, api } = await start();
  for (const key of [0, 1]) await rig.put(`/v1/services/${key}`, { type: "prepaid" });
  return { api, csis: async () => (await rig.get("/v1/subscribers")).items.map(({ csi }) => csi) };
}

test("--service and a serviceKey column add the usual CSIs, and take none away", async () => {
  const { api, csis } = await withServices();
  const own = { o: csiTo(7, 4), tif: {} };
  const file = listOf("Service key\tCSI", rowOf(1), rowOf(2, "0"), rowOf(3, `\t${JSON.stringify(own)}`));
  const warn = vi.fn();
  expect(await importSubscribers(file, { service: 1 }, api, warn)).toEqual([
    "row 4: the subscriber keeps its own csi.o, and so does not reach service 1 there",
    "Subscribers: 3 created, 0 changed, 0 unchanged",
  ]);
  expect(await csis()).toEqual([usual(1), usual(0), { ...usual(1), ...own }]);
  expect(await importSubscribers(file, { service: 1 }, api)).toContain(
    "Subscribers: 0 created, 0 changed, 3 unchanged",
  );
  expect(warn).not.toHaveBeenCalled();
});

test("the user is told of new subscribers with no CSI, and the advice mends it", async () => {
  const { api, csis } = await withServices();
  const file = listOf("", rowOf(1), rowOf(2));
  const warn = vi.fn();
  for (const flags of [{ dryRun: true }, {}, { service: 0 }]) await importSubscribers(file, flags, api, warn);
  expect(warn.mock.calls).toEqual(
    Array(2).fill([expect.stringMatching(/^2 new subscribers have no CSI.*--service KEY/)]),
  );
  expect(await csis()).toEqual([usual(0), usual(0)]);
});

test("a service that does not exist and a field that is wrong are refused by name", async () => {
  const { api, csis } = await withServices();
  await expect(importSubscribers(listOf("", rowOf(1)), { service: 2 }, api)).rejects.toThrow("There is no service 2");
  const cells = [
    "2",
    "gold",
    "\tyes",
    '\t{"o":{"phase":2}}',
    '\t\t{"tariff":"x"}',
    '\t\t{"callForwarding":[{"service":"cfu","to":"123"}]}',
  ];
  const file = listOf("serviceKey\tcsi\totherFields", ...cells.map((cell, index) => rowOf(index, cell)));
  expect((await refusalOf(importSubscribers(file, {}, api))).slice(1)).toEqual([
    "row 2: there is no service 2",
    'row 3: serviceKey "gold" is not a service key, which is a whole number',
    'row 4: csi "yes" is not JSON. If the column holds something else, add --ignore csi',
    expect.stringMatching(/^row 5: csi .* is wrong: "o.gsmScfAddress" is required$/),
    expect.stringMatching(/^row 6: otherFields .* is wrong: "tariff" is not a known field$/),
    expect.stringMatching(/^row 7: callForwarding\[0\]\.to must be .* unless the subscriber has csi.tif$/),
  ]);
  expect(await csis()).toEqual([]);
});
