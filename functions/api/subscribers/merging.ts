// One item of a batch of subscribers: the fields that it gives are set, and all others are kept.
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import type { Subscriber } from "../../../layers/camel/subscription/profile.ts";
import { getAccount } from "../../../layers/platform/accounts/account.ts";
import { AccountNotEmptyError, obstacleIn } from "../../../layers/platform/accounts/lifecycle.ts";
import { reviewAttachment } from "../../../layers/platform/data-sessions/attachment.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { getSubscriber, putSubscriber, UnknownTariffError } from "../../../layers/platform/subscribers/subscribers.ts";
import { Currency, Imsi, ServiceKey } from "../http/fields.ts";
import { SubscriberBody, SubscriberFields } from "./subscribers.ts";

export const SubscriberItem = SubscriberFields.partial().extend({
  imsi: Imsi,
  serviceKey: ServiceKey.optional().describe("Adds those of csi.o, csi.moSms and csi.gprs that the subscriber lacks"),
});

export const SubscriberResult = z.object({
  outcome: z.enum(["created", "changed", "unchanged", "refused"]),
  detail: z.string().optional(),
  note: z.string().optional(),
  currency: Currency.optional(),
  withoutCsi: z.boolean().optional(),
});

type Csis = NonNullable<Subscriber["csi"]>;

export const refused = (detail: string): { outcome: "refused"; detail: string } => ({ outcome: "refused", detail });

/** Gives the subscriber the CSIs that lead to a service of ours, and names those that it has already for another. */
function subscribe(subscriber: Subscriber, gsmScfAddress: string, serviceKey: number): string | undefined {
  const logic = { gsmScfAddress, serviceKey, defaultHandling: "release" } as const;
  // Low phases, which most nodes have. Phase 1 has no ApplyCharging, and SMS and GPRS begin with phase 3.
  const usual = { o: { ...logic, phase: 2 }, moSms: { ...logic, phase: 3 }, gprs: { ...logic, phase: 3 } } as const;
  const csi: Required<Pick<Csis, keyof typeof usual>> = { ...usual, ...subscriber.csi };
  subscriber.csi = csi;
  const kept = (["o", "moSms", "gprs"] as const).filter((name) => {
    const own = csi[name];
    const triggers = "triggers" in own ? own.triggers : [own];
    const leadsThere = triggers.some((each) => each.gsmScfAddress === gsmScfAddress && each.serviceKey === serviceKey);
    return own.active === false || !leadsThere;
  });
  const names = kept.map((name) => `csi.${name}`).join(" and ");
  return names ? `the subscriber keeps its own ${names}, and so does not reach service ${serviceKey} there` : undefined;
}

export async function mergeSubscriber(
  platform: Platform,
  { serviceKey, ...given }: z.output<typeof SubscriberItem>,
  dryRun: boolean,
): Promise<z.output<typeof SubscriberResult>> {
  const { imsi } = given;
  const before = await getSubscriber(platform, imsi);
  const { msisdn = before?.msisdn, tariff = before?.tariff } = given;
  if (!msisdn || !tariff) return refused(`${msisdn ? "tariff" : "msisdn"} is required for a new subscriber`);
  const currency = await platform.tariffs.currencyOf(tariff);
  if (!currency) return refused(`there is no tariff "${tariff}"`);
  if (serviceKey !== undefined && !(await platform.catalogue.find("service", String(serviceKey)))) {
    return refused(`there is no service ${serviceKey}`);
  }
  const subscriber: Subscriber = { ...before, ...given, msisdn, tariff };
  const note = serviceKey === undefined ? undefined : subscribe(subscriber, platform.globalTitles.gsmScf, serviceKey);
  const facts = { currency, note, withoutCsi: Object.keys(subscriber.csi ?? {}).length === 0 || undefined };
  if (isDeepStrictEqual(subscriber, before)) return { outcome: "unchanged", ...facts };
  // The one rule that spans two fields.
  const [fault] = ((given.csi ?? given.callForwarding) && SubscriberBody.safeParse(subscriber).error?.issues) ?? [];
  if (fault) return refused(`${z.core.toDotPath(fault.path)} ${fault.message}`);
  const account = dryRun ? (await getAccount(platform, imsi))?.value : undefined;
  if (account && account.currency !== currency && obstacleIn(account, platform.now())) {
    return refused(`tariff "${tariff}" is in ${currency}, and the account still has credit in ${account.currency}`);
  }
  try {
    if (!dryRun) await putSubscriber(platform, subscriber);
  } catch (error) {
    if (error instanceof AccountNotEmptyError || error instanceof UnknownTariffError) return refused(error.message);
    throw error;
  }
  // The stream reports only changes, but a new subscriber may be a visitor who has a session.
  if (!dryRun && !before) await reviewAttachment(platform, imsi);
  return { outcome: before ? "changed" : "created", ...facts };
}
