import { parseMoney } from "../layers/charging/money.ts";
import type { Tariff } from "../layers/charging/rating/tariff.ts";
import { adjust } from "../layers/platform/accounts/adjustments.ts";
import type { Platform } from "../layers/platform/platform.ts";
import { getSubscriber, putSubscriber } from "../layers/platform/subscribers/subscribers.ts";
import { putTariff } from "../layers/platform/tariffs/changes.ts";

const TARIFF: Tariff = {
  currency: "EUR",
  voice: [
    { prefix: "", pricePerMinute: "1.20", firstIncrement: 60, increment: 60, setupFee: "0.10" },
    { prefix: "+49", pricePerMinute: "0.60", firstIncrement: 1, increment: 1 },
  ],
  sms: [{ prefix: "", price: "0.05" }],
  data: [{ apn: "*", pricePerMegabyte: "0.10" }],
};

/** The second runs out of credit within a minute. */
const SUBSCRIBERS = [
  { imsi: "001010000000001", msisdn: "+4915100000001", credit: "10.00" },
  { imsi: "001010000000002", msisdn: "+4915100000002", credit: "0.45" },
];

const ADDED = { partition: "host", sort: "sample-data" };

/** Once for a folder, and never over what is there. */
export async function addSampleData(platform: Platform): Promise<void> {
  const { store, catalogue } = platform;
  if (await store.get(ADDED)) return;
  if (!(await platform.tariffs.currencyOf("sample"))) await putTariff(platform, "sample", TARIFF);
  if (!(await catalogue.get("service", 1))) await catalogue.put("service", 1, { type: "prepaid" });
  for (const { imsi, msisdn, credit } of SUBSCRIBERS) {
    if (await getSubscriber(platform, imsi)) continue;
    const o = { gsmScfAddress: "+999000001", serviceKey: 1, defaultHandling: "release", phase: 2 } as const;
    await putSubscriber(platform, {
      imsi,
      msisdn,
      tariff: "sample",
      csi: { o, moSms: { ...o, phase: 4 }, gprs: { ...o, phase: 3 } },
    });
    await adjust(platform, "sample", { imsi, type: "topUp", amount: parseMoney(credit), reference: "sample" });
  }
  await store.put({ ...ADDED, version: 1, value: {} });
}
