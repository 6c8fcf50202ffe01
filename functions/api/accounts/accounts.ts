// A subscriber's money: balance, top-ups, adjustments, bundles and ledger.
import { z } from "zod";
import { formatMoney, type Money, parseMoney } from "../../../layers/charging/money.ts";
import type { Account, LedgerEntry } from "../../../layers/platform/accounts/account.ts";
import { availableIn, getAccount, reservedIn } from "../../../layers/platform/accounts/account.ts";
import { type AdjustmentRequest, adjust } from "../../../layers/platform/accounts/adjustments.ts";
import { clearExpired, withdrawBundle } from "../../../layers/platform/accounts/bundles.ts";
import { readLedger } from "../../../layers/platform/accounts/ledger.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { found, invalid, notFound, Problem } from "../http/answers.ts";
import { Amount, Currency, Imsi, ShownAmount, SignedAmount, showTime, Time } from "../http/fields.ts";
import { RequiredKeyHeader } from "../http/idempotency.ts";
import { listed, listOf, PageQuery, positionOf } from "../http/paging.ts";
import { route } from "../http/route.ts";
import { subscriberOf } from "../subscribers/subscribers.ts";
import { BundleBody, BundleId, BundleUnits, grantOf, isSameGrant, ShownBundle, showBundles } from "./bundles.ts";

export const Entry = z.object({
  number: z.int(),
  at: Time,
  type: z.enum(["topUp", "adjustment", "charge", "correction", "bundle", "expiry"]),
  amount: ShownAmount,
  balance: ShownAmount,
  currency: Currency,
  reference: z.string(),
  note: z.string().optional(),
  bundles: z.array(BundleUnits.extend({ remaining: z.int() })).optional(),
});

export function showEntry(entry: LedgerEntry): z.output<typeof Entry> {
  const { at, amount, balance } = entry;
  return { ...entry, at: showTime(at), amount: formatMoney(amount), balance: formatMoney(balance) };
}

/** Moves money once for each `reference`, which is the idempotency key. A repeat resolves to the same entry. */
async function postOnce(
  platform: Platform,
  request: AdjustmentRequest & { type: "topUp" | "adjustment" | "bundle" },
): Promise<LedgerEntry> {
  // Checked first, so that a request which comes too early does not use up its key.
  // The amount is in the currency that the account has now, whenever it comes to be applied.
  const [{ currency }] = await Promise.all([accountOf(platform, request.imsi), subscriberOf(platform, request.imsi)]);
  // The prefix keeps a client's key apart from a correction's id, and from the names that every object has.
  const { type, amount, note, bundle, outcome } = await adjust(platform, `request#${request.reference}`, {
    ...request,
    currency,
  });
  if (
    type !== request.type ||
    amount !== request.amount ||
    note !== request.note ||
    !isSameGrant(bundle, request.bundle)
  ) {
    const earlier = bundle
      ? `another bundle, of ${bundle.granted} ${bundle.unit}`
      : `${type === "topUp" ? "a top-up" : "an adjustment"} of ${formatMoney(amount)}`;
    const detail = `was used for ${earlier}${note === request.note ? "" : " with another note"}`;
    throw invalid(422, [{ field: "Idempotency-Key", detail }]);
  }
  if ("refused" in outcome)
    throw new Problem(409, `The ${bundle ? "bundle" : "amount"} was refused under this key: ${outcome.refused}`);
  return outcome.entry;
}

async function accountOf(platform: Platform, imsi: string): Promise<Account> {
  return found(await getAccount(platform, imsi), `subscriber ${imsi}`).value;
}

function parseSigned(amount: string): Money {
  return parseMoney(amount.replace(/^[-+]/, "")) * (amount.startsWith("-") ? -1 : 1);
}

const params = z.object({ imsi: Imsi });
const Note = z.string().min(1).max(500);

export const accountRoutes = {
  getBalance: route({
    method: "GET",
    path: "/v1/subscribers/{imsi}/balance",
    scope: "read",
    summary: "Get the credit that is available, and that open dialogues have reserved",
    params,
    answer: z.object({
      currency: Currency,
      available: ShownAmount,
      reserved: ShownAmount,
      bundles: z.array(ShownBundle).optional(),
    }),
    async handle(platform, { params: { imsi } }) {
      const [account] = await Promise.all([accountOf(platform, imsi), subscriberOf(platform, imsi)]);
      const { currency } = account;
      return {
        currency,
        available: formatMoney(availableIn(account)),
        reserved: formatMoney(reservedIn(account)),
        bundles: showBundles(account, platform.now()),
      };
    },
  }),
  topUp: route({
    method: "POST",
    path: "/v1/subscribers/{imsi}/top-ups",
    scope: "top-up",
    summary: "Add credit",
    params,
    headers: RequiredKeyHeader,
    body: z.strictObject({
      amount: Amount.refine((amount) => parseMoney(amount) > 0, "must be more than zero"),
      note: Note.optional(),
    }),
    answer: Entry,
    async handle(platform, { params: { imsi }, headers: { "Idempotency-Key": reference }, body: { amount, note } }) {
      return showEntry(await postOnce(platform, { imsi, type: "topUp", amount: parseMoney(amount), reference, note }));
    },
  }),
  adjustBalance: route({
    method: "POST",
    path: "/v1/subscribers/{imsi}/adjustments",
    scope: "top-up",
    summary: "Add or take credit, with a note that says why",
    params,
    headers: RequiredKeyHeader,
    body: z.strictObject({
      amount: SignedAmount.refine((amount) => parseSigned(amount) !== 0, "must not be zero"),
      note: Note,
    }),
    answer: Entry,
    async handle(platform, { params: { imsi }, headers: { "Idempotency-Key": reference }, body: { amount, note } }) {
      const request = { imsi, type: "adjustment", amount: parseSigned(amount), reference, note } as const;
      return showEntry(await postOnce(platform, request));
    },
  }),
  grantBundle: route({
    method: "POST",
    path: "/v1/subscribers/{imsi}/bundles",
    scope: "top-up",
    summary: "Grant minutes, messages or megabytes, which are used before money",
    params,
    headers: RequiredKeyHeader,
    body: BundleBody,
    answer: Entry,
    async handle(platform, { params: { imsi }, headers: { "Idempotency-Key": reference }, body }) {
      // Makes room for it.
      await clearExpired(platform, imsi);
      return showEntry(await postOnce(platform, { imsi, type: "bundle", amount: 0, reference, bundle: grantOf(body) }));
    },
  }),
  withdrawBundle: route({
    method: "DELETE",
    path: "/v1/subscribers/{imsi}/bundles/{id}",
    scope: "top-up",
    summary: "Have a bundle expire now",
    params: params.extend({ id: BundleId }),
    async handle(platform, { params: { imsi, id } }) {
      if (!(await withdrawBundle(platform, imsi, id))) throw notFound(`bundle ${id} of subscriber ${imsi}`);
    },
  }),
  listLedger: route({
    method: "GET",
    path: "/v1/subscribers/{imsi}/ledger",
    scope: "read",
    summary: "List every change to the balance, newest first",
    params,
    query: PageQuery,
    answer: listOf(Entry),
    async handle(platform, { params: { imsi }, query: { limit, cursor } }) {
      const before = positionOf("ledger", cursor, /^[1-9]\d{0,14}$/);
      await accountOf(platform, imsi);
      const { entries, next } = await readLedger(platform, imsi, limit, before ? Number(before) : undefined);
      return listed("ledger", entries.map(showEntry), next);
    },
  }),
};
