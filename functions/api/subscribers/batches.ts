// Many subscribers or opening balances to a request. Each item stands alone, and a repeat changes nothing.
import pMap from "p-map";
import { z } from "zod";
import { formatMoney, parseMoney } from "../../../layers/charging/money.ts";
import { getAccount } from "../../../layers/platform/accounts/account.ts";
import { type Adjustment, adjust } from "../../../layers/platform/accounts/adjustments.ts";
import { AccountNotEmptyError, obstacleIn } from "../../../layers/platform/accounts/lifecycle.ts";
import { adjustmentKey } from "../../../layers/platform/keys.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { getSubscriber, putSubscriber, UnknownTariffError } from "../../../layers/platform/subscribers/subscribers.ts";
import { Amount, Currency, E164, Imsi, Name } from "../http/fields.ts";
import { AT_ONCE, MAX_BATCH } from "../http/paging.ts";
import { route } from "../http/route.ts";

/** The id of the one adjustment that opens an account. */
const OPENING = "opening";

const SubscriberItem = z.strictObject({ imsi: Imsi, msisdn: E164.optional(), tariff: Name.optional() });
const SubscriberResult = z.object({
  outcome: z.enum(["created", "changed", "unchanged", "refused"]),
  detail: z.string().optional(),
  currency: Currency.optional(),
});

const BalanceItem = z.strictObject({ imsi: Imsi, amount: Amount });
const BalanceResult = z.object({
  outcome: z.enum(["added", "unchanged", "skipped", "refused"]),
  detail: z.string().optional(),
});

const refused = (detail: string): { outcome: "refused"; detail: string } => ({ outcome: "refused", detail });

async function mergeSubscriber(
  platform: Platform,
  item: z.output<typeof SubscriberItem>,
  currencyOf: (tariff: string) => Promise<string | undefined>,
  dryRun: boolean,
): Promise<z.output<typeof SubscriberResult>> {
  const { imsi } = item;
  const before = await getSubscriber(platform, imsi);
  const { msisdn = before?.msisdn, tariff = before?.tariff } = item;
  if (!msisdn || !tariff) return refused(`${msisdn ? "tariff" : "msisdn"} is required for a new subscriber`);
  const currency = await currencyOf(tariff);
  if (!currency) return refused(`there is no tariff "${tariff}"`);
  if (msisdn === before?.msisdn && tariff === before.tariff) return { outcome: "unchanged", currency };
  const account = dryRun ? (await getAccount(platform, imsi))?.value : undefined;
  if (account && account.currency !== currency && obstacleIn(account, platform.now())) {
    return refused(`tariff "${tariff}" is in ${currency}, and the account still has credit in ${account.currency}`);
  }
  try {
    if (!dryRun) await putSubscriber(platform, { ...before, imsi, msisdn, tariff });
  } catch (error) {
    if (error instanceof AccountNotEmptyError || error instanceof UnknownTariffError) return refused(error.message);
    throw error;
  }
  return { outcome: before ? "changed" : "created", currency };
}

async function openBalance(
  platform: Platform,
  { imsi, amount: text }: z.output<typeof BalanceItem>,
  dryRun: boolean,
): Promise<z.output<typeof BalanceResult>> {
  const amount = parseMoney(text);
  const skipped = (why: string): z.output<typeof BalanceResult> => ({
    outcome: "skipped",
    detail: `the opening balance of ${formatMoney(amount)} is left out: ${why}`,
  });
  const after = (earlier: Adjustment): z.output<typeof BalanceResult> =>
    earlier.amount === amount ? { outcome: "unchanged" } : skipped(`it was ${formatMoney(earlier.amount)} before`);

  const account = await getAccount(platform, imsi);
  // Read after the account, so that an entry there is never the opening balance's own, unseen.
  const earlier = await platform.store.get<Adjustment>(adjustmentKey(imsi, OPENING));
  if (earlier) return after(earlier.value);
  if (amount === 0) return { outcome: "unchanged" };
  if (account?.value.latest) return skipped("the account is already in use");
  if (dryRun) return { outcome: "added" };
  if (!(await getSubscriber(platform, imsi))) return refused(`there is no subscriber ${imsi}`);
  const request = {
    imsi,
    type: "adjustment",
    amount,
    currency: account?.value.currency,
    reference: "opening-balance",
  } as const;
  const done = await adjust(platform, OPENING, request);
  if ("refused" in done.outcome) return refused(done.outcome.refused);
  return done.repeated ? after(done) : { outcome: "added" };
}

const DryRun = z.boolean().default(false).describe("Only say what would happen");

export const batchRoutes = {
  mergeSubscribers: route({
    method: "POST",
    path: "/v1/batches/subscribers",
    scope: "provision",
    summary: "Create subscribers, or change their MSISDNs and tariffs and keep all else",
    body: z.strictObject({ items: z.array(SubscriberItem).max(MAX_BATCH), dryRun: DryRun }),
    answer: z.object({ results: z.array(SubscriberResult) }),
    async handle(platform, { body: { items, dryRun } }) {
      const currencyOf = (id: string): Promise<string | undefined> => platform.tariffs.currencyOf(id);
      return { results: await pMap(items, (item) => mergeSubscriber(platform, item, currencyOf, dryRun), AT_ONCE) };
    },
  }),
  openBalances: route({
    method: "POST",
    path: "/v1/batches/opening-balances",
    scope: "top-up",
    summary: "Give each account that has no ledger yet its opening balance",
    body: z.strictObject({ items: z.array(BalanceItem).max(MAX_BATCH), dryRun: DryRun }),
    answer: z.object({ results: z.array(BalanceResult) }),
    async handle(platform, { body: { items, dryRun } }) {
      return { results: await pMap(items, (item) => openBalance(platform, item, dryRun), AT_ONCE) };
    },
  }),
};
