// A tariff's time zone, bands and roaming zones are no rates. They travel as JSON in one cell of the column "terms".
import { z } from "zod";
import { TariffTerms as TermsSchema } from "../../../functions/api/tariffs/schemas.ts";
import type { TariffTerms } from "../../../layers/charging/rating/tariff.ts";
import { CellError } from "../cells.ts";

type Setting = Pick<TariffTerms, "timeZone" | "bands" | "roaming">;

const { timeZone, bands, roaming } = TermsSchema.shape;
const Setting = z.strictObject({
  timeZone,
  bands,
  roaming: z.array(roaming.unwrap().element.omit({ data: true })).optional(),
});

export function termsCell({ timeZone, bands, roaming }: TariffTerms): string | undefined {
  const cell = JSON.stringify({ timeZone, bands, roaming: roaming?.map(({ visited }) => ({ visited })) });
  return cell === "{}" ? undefined : cell;
}

export function settingOf(cell: string): Setting {
  let json: unknown;
  try {
    json = JSON.parse(cell);
  } catch {
    throw new CellError("is not the JSON that an export writes. If it is something else, add --ignore terms");
  }
  const { data, error } = Setting.safeParse(json);
  if (data) return data;
  throw new CellError(
    `is not sound: ${error.issues.map(({ path, message }) => `${z.core.toDotPath(path)} ${message}`).join("; ")}`,
  );
}
