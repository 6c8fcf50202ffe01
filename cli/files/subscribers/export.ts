// `caravan export subscribers`: CSV that the import reads back as it was.
import { MAX_BATCH } from "../../../functions/api/http/paging.ts";
import { type Api, pagesOf } from "../../api.ts";
import { imsiOf } from "../cells.ts";
import { csvCell } from "../export.ts";
import { findTariff, tariffIds } from "../importing.ts";
import { counted } from "../report.ts";

const HEADER = "imsi,msisdn,tariff,balance,currency,csi,otherFields";

/** The import takes a short IMSI for one that has lost its zeros, unless it is marked as text. */
function imsiCell(imsi: string): string {
  try {
    return imsiOf(imsi);
  } catch {
    return `'${imsi}`;
  }
}

/** A fourth decimal keeps 1.234 from being taken for thousands. */
const amountCell = (amount = ""): string => amount.replace(/\.\d{3}$/, "$&0");

/** With no semicolon, behind which the guard against formulas might put an apostrophe. */
const jsonCell = (value: object | undefined): string | undefined =>
  value && JSON.stringify(value).replaceAll(";", "\\u003b");

/** Each piece is one or more lines, without the last line break. */
export async function* exportedSubscribers(
  flags: { tariff?: string },
  api: Api,
  warn: (text: string) => void = console.warn,
): AsyncGenerator<string> {
  const tariff = flags.tariff && findTariff(await tariffIds(api), flags.tariff);
  if (flags.tariff && !tariff) throw new Error(`There is no tariff "${flags.tariff}"`);
  // Held back until the API has answered, so that a refusal leaves no output.
  const lines = [HEADER];
  let withBundles = 0;
  const pages = pagesOf((cursor) =>
    api.request("GET /v1/subscribers", { query: { tariff, cursor, limit: MAX_BATCH } }),
  );
  for await (const page of pages) {
    const items = page.map(({ imsi }) => ({ imsi }));
    const { results } = await api.request("POST /v1/batches/balances", { body: { items } });
    for (const [index, { imsi, msisdn, tariff, csi, ...rest }] of page.entries()) {
      const { balance, currency, bundles } = results[index] ?? {};
      const others = Object.keys(rest).length ? rest : undefined;
      const cells = [imsiCell(imsi), msisdn, tariff, amountCell(balance), currency, jsonCell(csi), jsonCell(others)];
      lines.push(cells.map(csvCell).join());
      if (bundles) withBundles++;
    }
    if (lines.length) yield lines.splice(0).join("\n");
  }
  if (withBundles)
    warn(`${counted(withBundles, "subscriber has", "subscribers have")} bundles, which are not exported.`);
}
