// `caravan audit`. The platform proves the accounts, a batch to a request; those that wait for the stream go last.
import { setTimeout as delay } from "node:timers/promises";
import pMap from "p-map";
import type { Request } from "../../client/index.ts";
import { MAX_BATCH } from "../../functions/api/http/paging.ts";
import { type Api, pagesOf } from "../api.ts";
import { counted, ProgressBar } from "./report.ts";

type Item = Request<"POST /v1/batches/audits">["body"]["items"][number];

const PAUSE = 500;

/** A sum of balances may be more than a double counts exactly. */
function millionthsOf(amount: string): bigint {
  const [units, decimals = ""] = amount.split(".");
  return BigInt(units + decimals.padEnd(6, "0"));
}

function shown(millionths: bigint): string {
  const format = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 6 });
  return format.format(`${millionths}e-6` as Intl.StringNumericLiteral);
}

/** Prints each fault as it is found, and fails at the end if there was one. */
export async function audit({ lag }: { lag: number }, api: Api, print: (line: string) => void): Promise<void> {
  using bar = new ProgressBar();
  const count = { accounts: 0, entries: 0, faults: 0 };
  const totals = new Map<string, bigint>();
  const waiting: Item[] = [];

  async function prove(items: Item[]): Promise<void> {
    while (items.length) {
      const body = { items: items.splice(0, MAX_BATCH), lagSeconds: lag };
      const { results } = await api.request("POST /v1/batches/audits", { body });
      for (const { imsi, faults, checked, progress, waiting: behind } of results) {
        if (faults.length) bar.clear();
        for (const fault of faults) print(`${imsi}: ${fault}`);
        count.faults += faults.length;
        if (progress) (behind ? waiting : items).push({ imsi, progress });
        if (!checked) continue;
        count.accounts++;
        count.entries += checked.entries;
        totals.set(checked.currency, (totals.get(checked.currency) ?? 0n) + millionthsOf(checked.balance));
      }
      bar.show(`Checked ${counted(count.accounts, "account")}`);
    }
  }

  const pages = pagesOf((cursor) => api.request("GET /v1/accounts", { query: { cursor, limit: MAX_BATCH } }));
  await pMap(pages, prove, { concurrency: 4 });
  // It ends, since an entry that is older than the lag is a fault.
  while (waiting.length) {
    bar.show(`Waiting for the latest entries of ${counted(waiting.length, "account")}`);
    await delay(PAUSE);
    await prove(waiting.splice(0));
  }
  bar.clear();
  const scope = `${counted(count.accounts, "account")} and ${counted(count.entries, "ledger entry", "ledger entries")}`;
  if (count.faults) throw new Error(`The audit found ${counted(count.faults, "fault")} in ${scope}`);
  print(`Every balance equals its ledger: ${scope}.`);
  for (const [currency, total] of [...totals].sort()) print(`Balances in ${currency}: ${shown(total)}`);
}
