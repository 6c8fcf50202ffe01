// One row of a subscriber list, as an item of the API's batch.
import type { z } from "zod";
import type { Request } from "../../../client/index.ts";
import { MAX_SERVICE_KEY } from "../../../functions/api/http/fields.ts";
import { faultsOf } from "../../../functions/api/http/request.ts";
import { SubscriberFields } from "../../../functions/api/subscribers/subscribers.ts";
import { CellError, imsiOf } from "../cells.ts";
import { findTariff, type ImportFlags } from "../importing.ts";
import { quoted } from "../report.ts";
import type { Row } from "../table/row.ts";
import { countryNamed, msisdnOf } from "./numbers.ts";

export interface SubscriberFlags extends ImportFlags {
  service?: number;
  country?: string;
}

export interface SubscriberRow {
  row: number;
  item: Request<"POST /v1/batches/subscribers">["body"]["items"][number];
  balance?: { amount: string; signs: string[] };
}

/** In characters. A subscriber who has every field is far smaller. */
const LONGEST_JSON = 50_000;
const Csis = SubscriberFields.shape.csi;
const OtherFields = SubscriberFields.omit({ imsi: true, msisdn: true, tariff: true, csi: true });

function serviceKeyOf(text: string): number {
  const key = Number(/^(\d+)(?:[.,]00?)?$/.exec(text)?.[1]);
  if (!(key <= MAX_SERVICE_KEY)) throw new CellError("is not a service key, which is a whole number");
  return key;
}

function jsonIn<Value>(row: Row, name: string, schema: z.ZodType<Value>): Value | undefined {
  return row.read(name, () => {
    const text = row.raw(name).trim();
    if (text.length > LONGEST_JSON) throw new CellError(`has over ${LONGEST_JSON.toLocaleString("en")} characters`);
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch {
      throw new CellError(`is not JSON. If the column holds something else, add --ignore ${name}`);
    }
    const { data, error } = schema.safeParse(value, { reportInput: true });
    const [fault] = error?.issues.flatMap(faultsOf) ?? [];
    if (fault)
      throw new CellError(`is wrong: ${fault.path.length ? quoted(fault.path.join(".")) : "it"} ${fault.detail}`);
    return data;
  });
}

/** A workbook's date or fraction has digits too, but they are no number of a subscriber. */
function digitsIn(row: Row, name: string, meaning: (text: string) => string): string | undefined {
  return row.read(name, (text) => {
    if (row.kind(name) === "date") throw new CellError("is a date. Format the column as text, and enter it again");
    if (row.kind(name) === "number" && /\.\d+$/.test(text)) throw new CellError("is not a whole number");
    return meaning(text);
  });
}

/** The reader gives nothing for a row whose IMSI is at fault. `tariffs` are the ids of those that exist. */
export function rowReader(flags: SubscriberFlags, tariffs: string[]): (row: Row) => SubscriberRow | undefined {
  const country = flags.country === undefined ? undefined : countryNamed(flags.country);
  const usual = flags.tariff && findTariff(tariffs, flags.tariff);
  if (flags.tariff && !usual) throw new Error(`There is no tariff "${flags.tariff}"`);
  const known = new Map<string, string | undefined>();

  function tariffOf(name: string): string {
    const id = known.get(name) ?? findTariff(tariffs, name);
    if (!id) throw new CellError("does not exist");
    known.set(name, id);
    return id;
  }

  return (row) => {
    // An apostrophe says that the digits are text, so that none has been lost.
    const asText = /^'(\d{6,15})$/.exec(row.raw("imsi"))?.[1];
    const imsi = asText ?? (row.text("imsi") ? digitsIn(row, "imsi", imsiOf) : row.fault("imsi is empty"));
    const fields = {
      msisdn: digitsIn(row, "msisdn", (text) => msisdnOf(text, country)),
      tariff: row.read("tariff", tariffOf) ?? usual,
      serviceKey: row.read("serviceKey", serviceKeyOf) ?? flags.service,
      csi: jsonIn(row, "csi", Csis),
      ...jsonIn(row, "otherFields", OtherFields),
    };
    const balance = row.amount("balance", flags.decimal);
    if (balance && row.isMerged("balance")) row.fault("balance is a merged cell: give each subscriber its own");
    return imsi ? { row: row.number, item: { imsi, ...fields }, balance } : undefined;
  };
}
