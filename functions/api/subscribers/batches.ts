// Many subscribers or balances to a request. Each item stands alone, and a repeat changes nothing.
import pMap from "p-map";
import { z } from "zod";
import { formatMoney, parseMoney } from "../../../layers/charging/money.ts";
import { getAccount } from "../../../layers/platform/accounts/account.ts";
import { type Adjustment, adjust } from "../../../layers/platform/accounts/adjustments.ts";
import { liveBundles } from "../../../layers/platform/accounts/bundles.ts";
import { adjustmentKey } from "../../../layers/platform/keys.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { getSubscriber } from "../../../layers/platform/subscribers/subscribers.ts";
import { Amount, Currency, Imsi, ShownAmount } from "../http/fields.ts";
import { AT_ONCE, MAX_BATCH } from "../http/paging.ts";
import { route } from "../http/route.ts";
import { mergeSubscriber, refused, SubscriberItem, SubscriberResult } from "./merging.ts";

/** The id of the one adjustment that opens an account. */
const OPENING = "opening";

const BalanceItem = z.strictObject({ imsi: Imsi, amount: Amount });
const BalanceResult = z.object({
  outcome: z.enum(["added", "unchanged", "skipped", "refused"]),
  detail: z.string().optional(),
});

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

const Holding = z.object({
  balance: ShownAmount.optional().describe("What is available, and what is reserved"),
  currency: Currency.optional(),
  bundles: z.int().optional().describe("How many the account has, if any"),
});

async function holdingOf(platform: Platform, imsi: string): Promise<z.output<typeof Holding>> {
  const account = (await getAccount(platform, imsi))?.value;
  if (!account) return {};
  const bundles = liveBundles(account, platform.now()).length || undefined;
  return { balance: formatMoney(account.balance), currency: account.currency, bundles };
}

const DryRun = z.boolean().default(false).describe("Only say what would happen");

export const batchRoutes = {
  mergeSubscribers: route({
    method: "POST",
    path: "/v1/batches/subscribers",
    scope: "provision",
    summary: "Create subscribers, or change the fields that are given and keep all others",
    body: z.strictObject({ items: z.array(SubscriberItem).max(MAX_BATCH), dryRun: DryRun }),
    answer: z.object({ results: z.array(SubscriberResult) }),
    async handle(platform, { body: { items, dryRun } }) {
      return { results: await pMap(items, (item) => mergeSubscriber(platform, item, dryRun), AT_ONCE) };
    },
  }),
  readBalances: route({
    method: "POST",
    path: "/v1/batches/balances",
    scope: "read",
    summary: "Get the balances of many accounts",
    body: z.strictObject({ items: z.array(z.strictObject({ imsi: Imsi })).max(MAX_BATCH) }),
    answer: z.object({ results: z.array(Holding) }),
    async handle(platform, { body: { items } }) {
      return { results: await pMap(items, ({ imsi }) => holdingOf(platform, imsi), AT_ONCE) };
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
