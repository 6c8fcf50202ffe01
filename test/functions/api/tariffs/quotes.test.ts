import { expect, test } from "vitest";
import { refusal, startApi } from "../support.ts";

const TARIFF = {
  currency: "EUR",
  timeZone: "Europe/Berlin",
  bands: [{ name: "peak", from: "08:00", to: "18:00" }],
  voice: [
    { prefix: "+44", pricePerMinute: "1.20", firstIncrement: 60, increment: 60, setupFee: "0.10" },
    { prefix: "+49", pricePerMinute: "0.06", bandPrices: { peak: "0.09" } },
  ],
  sms: [{ prefix: "", price: "0.05" }],
  data: [
    { apn: "*", pricePerMegabyte: "0.10" },
    { apn: "telemetry", pricePerMinute: "0.01" },
  ],
  roaming: [{ visited: ["+33"], voice: [{ prefix: "", pricePerMinute: "0.30" }] }],
};

async function quote(body) {
  const api = await startApi();
  await api.put("/v1/tariffs/basic", TARIFF);
  return api.send("POST", "/v1/tariffs/basic/quotes", body);
}

test.each([
  // Two whole minutes, and the set-up fee.
  [{ kind: "call", number: "+442000000001", seconds: 61 }, "2.50"],
  // A minute at 0.09 up to 18:00 in Berlin, and two at 0.06.
  [{ kind: "call", number: "+4930100000002", seconds: 180, answeredAt: "2026-07-01T15:59:00Z" }, "0.21"],
  [{ kind: "call", number: "+442000000001", seconds: 30, visited: "+33600" }, "0.15"],
  [{ kind: "call", number: "+442000000001", seconds: 30, incoming: true }, "0.00"],
  [{ kind: "call", number: "+12025550100", seconds: 30 }, undefined],
  [{ kind: "sms", number: "+12025550100" }, "0.05"],
  [{ kind: "data", apn: "internet", megabytes: 12.5 }, "1.25"],
  [{ kind: "data", apn: "Telemetry", seconds: 90 }, "0.015"],
])("%j costs %s", async (body, cost) => {
  const answer = await quote(body);
  expect([answer.status, answer.body.workings?.cost]).toEqual([200, cost]);
});

test.each([
  [{ kind: "data", apn: "telemetry", megabytes: 1 }, "seconds", "rated by time"],
  [{ kind: "call", number: "030100000002", seconds: 1 }, "number", '"+" and digits'],
  [{ kind: "call", number: "+49", seconds: 86_401 }, "seconds", "86400"],
])("%j is refused", async (body, field, detail) => {
  expect(await quote(body)).toMatchObject(refusal(422, field, detail));
});
