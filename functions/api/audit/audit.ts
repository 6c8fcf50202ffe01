// Every account, deleted subscribers' too, with its ledger and its proof.
import pMap from "p-map";
import { z } from "zod";
import { Entry, showEntry } from "../accounts/accounts.ts";
import { PeriodQuery } from "../dialogues/records.ts";
import { Imsi, integer } from "../http/fields.ts";
import { AT_ONCE, listed, listOf, MAX_BATCH, PageQuery, positionOf } from "../http/paging.ts";
import { route } from "../http/route.ts";
import { listAccounts, readLedgers } from "./all-accounts.ts";
import { auditAccount, Finding, Progress } from "./reconciliation.ts";

export const auditRoutes = {
  listAccounts: route({
    method: "GET",
    path: "/v1/accounts",
    scope: "read",
    summary: "List the IMSIs that have an account, those of deleted subscribers too",
    query: PageQuery,
    answer: listOf(z.object({ imsi: Imsi })),
    async handle(platform, { query: { limit, cursor } }) {
      const { imsis, next } = await listAccounts(platform, { after: positionOf("accounts", cursor), limit });
      const items = imsis.map((imsi) => ({ imsi }));
      return listed("accounts", items, next);
    },
  }),
  listLedgers: route({
    method: "GET",
    path: "/v1/ledger",
    scope: "read",
    summary: "List a period's ledger entries of all accounts, by IMSI and then oldest first",
    query: PeriodQuery,
    answer: listOf(Entry.extend({ imsi: Imsi })),
    async handle(platform, { query: { limit, cursor, imsi: only, from, to } }) {
      const [imsi, number] = positionOf("ledgers", cursor, /^\d{6,15}#\d{0,14}$/)?.split("#") ?? [];
      const place = imsi ? { imsi, number: number ? Number(number) : undefined } : undefined;
      const period = { from: from ? Date.parse(from) : 0, to: to ? Date.parse(to) : Infinity };
      const { entries, next } = await readLedgers(platform, period, { place, limit, only });
      const items = entries.map((entry) => ({ imsi: entry.imsi, ...showEntry(entry) }));
      return listed("ledgers", items, next && `${next.imsi}#${next.number ?? ""}`);
    },
  }),
  auditAccounts: route({
    method: "POST",
    path: "/v1/batches/audits",
    scope: "read",
    summary: "Check accounts against their ledgers, and change nothing",
    body: z.strictObject({
      items: z.array(z.strictObject({ imsi: Imsi, progress: Progress.optional() })).max(MAX_BATCH),
      lagSeconds: integer(0, 3600).default(60).describe("For how long an entry may be on its way to the ledger"),
    }),
    answer: z.object({ results: z.array(Finding) }),
    async handle(platform, { body: { items, lagSeconds } }) {
      const lag = lagSeconds * 1000;
      return {
        results: await pMap(items, ({ imsi, progress }) => auditAccount(platform, imsi, lag, progress), AT_ONCE),
      };
    },
  }),
};
