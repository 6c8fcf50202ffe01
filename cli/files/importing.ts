// What the two imports share.
import { type Api, pagesOf } from "../api.ts";
import { CellError, type DecimalMark, isCurrency } from "./cells.ts";
import { quoted } from "./report.ts";
import type { TableFlags } from "./table/find.ts";

export interface ImportFlags extends TableFlags {
  tariff?: string;
  decimal?: DecimalMark;
  dryRun?: boolean;
}

export const TARIFF_HEADINGS = "tariffid tariffname tarif plan rateplan";

export async function tariffIds(api: Api): Promise<string[]> {
  const pages = pagesOf((cursor) => api.request("GET /v1/tariffs", { query: { cursor, limit: 1000 } }));
  const ids: string[] = [];
  for await (const page of pages) ids.push(...page.map(({ id }) => id));
  return ids;
}

/** The tariff of that name, or else the only one that differs from it just in letter case. */
export function findTariff(ids: string[], name: string): string | undefined {
  if (ids.includes(name)) return name;
  const alike = ids.filter((id) => id.toLowerCase() === name.toLowerCase());
  if (alike.length > 1) throw new CellError(`could be ${alike.join(" or ")}`);
  return alike[0];
}

export function currencyFault(name: string, signs: string[], currency: string): string | undefined {
  const other = signs.find((sign) => !isCurrency(sign, currency));
  return other && `${name} is in ${quoted(other)}, but the tariff is in ${currency}`;
}
