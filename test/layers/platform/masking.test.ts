import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { maskText } from "../../../layers/platform/masking.ts";

test.each([
  ["subscriber#001010000000042 account", "subscriber#00101********** account"],
  ['expected a number, not "+4915100000042"', 'expected a number, not "+49151********"'],
  ["+999123 called 030123456", "+99**** called 03*******"],
  ["62094801ab8003010203", "[20 hex digits]"],
  ["6209480101800301020304", "[22 hex digits]"],
  ["0mk3x9a1b-1234567-12345678 at 2026-01-14T12:00:00.000Z from 10.200.1.10:2905 in 0.4.0.0.1.0.50.1", undefined],
  ["request 12345678-1234-1234-1234-123456789012", undefined],
])("%s", (text, masked = text) => {
  expect(maskText(text)).toBe(masked);
});

test.each([
  [{}, false],
  [{ CARAVAN_LOG_NUMBERS: "true" }, true],
])("with %j, a log line shows numbers in its message, fields, errors and causes: %s", (env, shown) => {
  const script = `
    import { logger } from "./layers/platform/logger.ts";
    const error = new Error("no 001010000000042", { cause: new Error("nor +4915100000042") });
    logger.info("Of 001010000000042", { error, imsi: "001042", key: "1234567", entry: { hex: "0001010000000042ff" } });`;
  const line = execFileSync(process.execPath, ["--input-type=module", "-e", script], { env, encoding: "utf8" });
  expect(["001010000000042", "4915100000042", "001042", "42ff"].map((part) => line.includes(part))).toEqual(
    Array(4).fill(shown),
  );
  expect(JSON.parse(line).key).toBe("1234567");
});
