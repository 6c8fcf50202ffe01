// Bundles of minutes, messages and megabytes. They are granted in those, and counted in seconds, messages and octets.
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { networkIdentifier } from "../../../layers/charging/rating/lookup.ts";
import { MEGABYTE, UNITS } from "../../../layers/charging/rating/rate.ts";
import { type Account, type Grant, reservedIn } from "../../../layers/platform/accounts/account.ts";
import { freeOf, liveBundles } from "../../../layers/platform/accounts/bundles.ts";
import { integer, showTime, Time, text } from "../http/fields.ts";

const MEASURES = {
  minutes: { unit: "seconds", each: 60 },
  messages: { unit: "messages", each: 1 },
  megabytes: { unit: "octets", each: MEGABYTE },
} as const;
const NAMES = ["minutes", "messages", "megabytes"] as const;
const LAST_EXPIRY = Date.parse("2200-01-01");

const Count = integer(1, 100_000_000).optional();
const Prefix = text(/^(\+\d{0,15}|(?!00)\d{1,6})$/, '"+" and digits, or up to 6 digits of a short code');
const Apn = text(/^[A-Za-z0-9][A-Za-z0-9.-]{0,99}$/, "an access point name");

export const BundleBody = z
  .strictObject({
    minutes: Count,
    messages: Count,
    megabytes: Count,
    expiresAt: z.iso
      .datetime({ offset: true, abort: true, error: 'must be a time with its offset, such as "2026-03-31T22:00:00Z"' })
      .refine((time) => Date.parse(time) < LAST_EXPIRY, "must be before the year 2200"),
    name: z.string().min(1).max(64).optional(),
    prefixes: z.array(Prefix).min(1).max(50).optional(),
    apns: z.array(Apn).min(1).max(8).optional(),
    roaming: z.boolean().optional().describe("True for use abroad only, and false for use at home only"),
  })
  .superRefine((body, context) => {
    const fault = (field: string, message: string): void =>
      context.addIssue({ code: "custom", path: [field], message });
    const [measure, second] = NAMES.filter((name) => body[name]);
    if (!measure) fault("minutes", "is required, or else messages or megabytes");
    if (second) fault(second, `cannot be in one bundle with ${measure}`);
    const misplaced = measure === "megabytes" ? "prefixes" : "apns";
    if (measure && body[misplaced]) fault(misplaced, `does not apply to ${measure}`);
  });

export function grantOf(body: z.output<typeof BundleBody>): Grant {
  const { expiresAt, name, prefixes, apns, roaming } = body;
  const measure = NAMES.find((each) => body[each]) ?? "messages";
  const { unit, each } = MEASURES[measure];
  const granted = (body[measure] ?? 0) * each;
  return {
    unit,
    granted,
    expiresAt: Date.parse(expiresAt),
    name,
    prefixes,
    apns: apns?.map(networkIdentifier),
    roaming,
  };
}

/** A stored grant has lost its absent fields. */
export const isSameGrant = (one?: Grant, other?: Grant): boolean =>
  isDeepStrictEqual(...([one, other].map((grant) => JSON.parse(JSON.stringify(grant ?? null))) as [unknown, unknown]));

export const BundleId = text(/^[1-9]\d{0,14}$/, "a bundle's id");
export const BundleUnits = z.object({ id: BundleId, unit: z.enum(UNITS), units: z.int() });

export const ShownBundle = z.object({
  id: BundleId,
  name: z.string().optional(),
  unit: z.enum(UNITS),
  granted: z.int(),
  available: z.int(),
  reserved: z.int(),
  expiresAt: Time,
  prefixes: z.array(z.string()).optional(),
  apns: z.array(z.string()).optional(),
  roaming: z.boolean().optional(),
});

export function showBundles(account: Account, now: number): z.output<typeof ShownBundle>[] | undefined {
  const shown = liveBundles(account, now).map((bundle) => {
    const { remaining: _, expiresAt, ...fields } = bundle;
    const counts = { available: freeOf(account, bundle), reserved: reservedIn(account, bundle.id) };
    return { ...fields, ...counts, expiresAt: showTime(expiresAt) };
  });
  return shown.length ? shown : undefined;
}
