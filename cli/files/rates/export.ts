// `caravan export rates`: one version of a tariff as CSV, which `import rates` reads back unchanged.
import type { DataRate, PrefixRate, TariffTerms } from "../../../layers/charging/rating/tariff.ts";
import type { Api } from "../../api.ts";
import { csvCell } from "../export.ts";
import { findTariff, tariffIds } from "../importing.ts";
import { BAND } from "./deck/headings.ts";
import { nameCell } from "./names.ts";
import { type Rate, tidyAmount } from "./rate.ts";
import { termsCell } from "./terms.ts";
import { getVersion, ratePages } from "./versions.ts";

export interface RateExportFlags {
  tariff: string;
  version?: number;
}

type AnyRate = Rate & Partial<Pick<PrefixRate, "zone" | "prefix"> & Pick<DataRate, "apn">> & { type: string };

const COLUMNS = `type visited prefix shortCode apn name currency pricePerMinute price pricePerMegabyte firstIncrement
  increment setupFee graceSeconds maxCost blocked effectiveFrom effectiveTo`.split(/\s+/);
const AMOUNTS = ["pricePerMinute", "price", "pricePerMegabyte", "setupFee", "maxCost"] as const;

/** With a fourth decimal, 1.234 cannot be taken for a thousand. */
const amountCell = (amount: string): string => tidyAmount(amount).replace(/^[1-9]\d{0,2}\.\d{3}$/, "$&0");
/** With its time, since an end that is a date alone would be read as the last day. */
const timeCell = (time: string): string => new Date(time).toISOString().replace(".000Z", "Z");

function cellsOf(rate: AnyRate, { currency, roaming }: TariffTerms): Record<string, unknown> {
  const { zone, prefix, name, blocked = false, bandPrices = {}, effectiveFrom, effectiveTo } = rate;
  const isShortCode = /^\d/.test(prefix ?? "");
  const cells: Record<string, unknown> = {
    ...rate,
    visited: roaming?.[zone ?? -1]?.visited.map((each) => each || "*").join(", "),
    prefix: isShortCode ? undefined : prefix === "" ? "*" : prefix,
    shortCode: isShortCode ? prefix : undefined,
    name: name && nameCell(name),
    currency,
    blocked,
    effectiveFrom: effectiveFrom && timeCell(effectiveFrom),
    effectiveTo: effectiveTo && timeCell(effectiveTo),
  };
  for (const field of AMOUNTS) cells[field] = rate[field] && amountCell(rate[field]);
  for (const [band, price] of Object.entries(bandPrices)) cells[BAND + band] = amountCell(price);
  return cells;
}

/** Each piece is one or more lines, without the last line break. */
export async function* exportedRates(flags: RateExportFlags, api: Api): AsyncGenerator<string> {
  const id = findTariff(await tariffIds(api), flags.tariff) ?? flags.tariff;
  const version = await getVersion(api, id, flags.version ?? "current");
  const { terms } = version;
  let unwritten = termsCell(terms);
  const columns = [...COLUMNS, ...(terms.bands ?? []).map(({ name }) => BAND + name), ...(unwritten ? ["terms"] : [])];
  const header = [...new Set(columns)];

  function lineOf(rate: AnyRate): string {
    const cells = Object.assign(cellsOf(rate, terms), { terms: unwritten });
    unwritten = undefined;
    return header.map((column) => csvCell(cells[column])).join();
  }

  // Held back until the API has answered, so that a refusal leaves no output.
  const lines = [header.join()];
  for await (const page of ratePages(api, version)) {
    if (lines.push(...page.map(lineOf))) yield lines.splice(0).join("\n");
  }
  const data = [terms, ...(terms.roaming ?? [])].flatMap(({ data = [] }, index) =>
    data.map((rate) => lineOf({ ...rate, type: "data", zone: index - 1 })),
  );
  if (data.length) yield data.join("\n");
}
