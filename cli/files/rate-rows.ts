// One row of a rate sheet, as a rate of the API.
import { CellError, type DecimalMark, prefixOf } from "./cells.ts";
import { TARIFF_HEADINGS } from "./importing.ts";
import { keyOf, type Layout, synonyms } from "./table/layout.ts";
import type { Row } from "./table/row.ts";
import type { Table } from "./table/table.ts";

const RATE_TYPES = ["voice", "incoming", "sms", "incomingSms", "data"] as const;
export type RateType = (typeof RATE_TYPES)[number];

/** Its first field tells it from the others of its list. */
export type Rate = ({ prefix: string } | { apn: string }) & Record<string, unknown>;

export interface RateRow {
  type: RateType;
  /** The prefixes of its roaming zone, in order. */
  visited?: string[];
  rate: Rate;
  /** What the row says of its currency. */
  signs: string[];
}

const PRICES = ["price", "pricePerMinute", "pricePerMegabyte"];
const BAND = "bandPrices.";

const HEADINGS = {
  tariff: TARIFF_HEADINGS,
  currency: "",
  type: "kind service",
  visited: "roaming",
  prefix: "code dialcode diallingcode dialingcode dialprefix destinationprefix",
  shortCode: "",
  apn: "accesspointname",
  price: "rate cost",
  pricePerMinute: "pricepermin pricemin priceminute rateperminute ratepermin ratemin costperminute perminute",
  pricePerMegabyte: "pricepermb pricemb ratepermb permegabyte permb",
  firstIncrement: "initialincrement firstinterval minimumduration",
  increment: "increments nextincrement billingincrement interval nextinterval",
  setupFee: "setup connectfee connectionfee",
};
const fixedColumn = synonyms(HEADINGS);

export const RATE_LAYOUT: Layout = {
  columns: [...Object.keys(HEADINGS), `${BAND}NAME`],
  columnOf: (key, heading) =>
    /^bandprices\.[\w.-]+$/i.test(heading) ? BAND + heading.slice(BAND.length) : fixedColumn(key),
  isHeader: (columns) =>
    [["prefix", "shortCode", "apn"], PRICES].every((any) => any.some((name) => columns.includes(name))),
  expected: "the columns prefix and price",
};

const typeNamed = synonyms<RateType>({ voice: "call calls", incoming: "", sms: "", incomingSms: "", data: "gprs" });

function typeOf(text: string): RateType {
  const type = typeNamed(keyOf(text));
  if (!type) throw new CellError(`is none of ${RATE_TYPES.join(", ")}`);
  return type;
}

function shortCodeOf(text: string): string {
  if (!/^(?!00)\d{1,6}$/.test(text)) throw new CellError("must be up to 6 digits");
  return text;
}

function secondsOf(text: string): number {
  const seconds = Number(/^(\d+)(?:[.,]00?)? ?s?$/.exec(text)?.[1]);
  if (!(seconds >= 1 && seconds <= 3600)) throw new CellError("must be 1 to 3600 seconds");
  return seconds;
}

function zoneOf(text: string): string[] {
  if (/\d \d/.test(text)) throw new CellError("needs commas between its prefixes, and no spaces within them");
  return text
    .split(/[,;|]| (?=\+)/)
    .filter((each) => each.trim())
    .map((each) => prefixOf(each.trim()))
    .sort();
}

/** A rate that is read from it has only the fields that the row fills in. */
export function readRate(
  table: Table,
  row: Row,
  usual: { type?: RateType; decimal?: DecimalMark },
): RateRow | undefined {
  const type = row.read("type", typeOf) ?? usual.type ?? (row.text("apn") ? "data" : "voice");
  if (!row.sound) return undefined;
  const taken = new Set(["tariff", "currency", "type", "visited"]);
  const signs: string[] = [];
  const take = <Value>(name: string, meaning: (text: string) => Value): Value | undefined =>
    taken.add(name) && row.read(name, meaning);
  const money = (name: string): string | undefined => {
    const found = taken.add(name) && row.amount(name, usual.decimal);
    signs.push(...(found?.signs ?? []));
    return found?.amount;
  };
  const price = (...names: string[]): string | undefined => {
    const name = names.find((each) => row.text(each));
    return name ? money(name) : row.fault("the price is empty");
  };
  const prefix = (): string => {
    // "Total" is not the rate of all other numbers.
    if (!row.text("prefix") && !row.text("shortCode") && row.isLabelled)
      row.fault("prefix is empty: write * for all other numbers");
    return take("shortCode", shortCodeOf) ?? take("prefix", prefixOf) ?? "";
  };

  function voiceRate(): Rate {
    // "60/1" is both increments.
    const [first, next] = take("increment", (text) => text.split(/ ?\/ ?(.*)/, 2).map(secondsOf)) ?? [];
    const bands = [...table.columns.keys()].filter((name) => name.startsWith(BAND) && row.text(name));
    return {
      prefix: prefix(),
      pricePerMinute: price("pricePerMinute", "price"),
      firstIncrement: next ? first : take("firstIncrement", secondsOf),
      increment: next ?? first,
      setupFee: money("setupFee"),
      bandPrices: bands.length
        ? Object.fromEntries(bands.map((name) => [name.slice(BAND.length), money(name)]))
        : undefined,
    };
  }

  function dataRate(): Rate {
    const apn = take("apn", String) ?? row.fault("apn is empty: write * for all others") ?? "";
    if (row.text("pricePerMinute")) return { apn, pricePerMinute: money("pricePerMinute") };
    return { apn, pricePerMegabyte: price("pricePerMegabyte", "price") };
  }

  const isVoice = type === "voice" || type === "incoming";
  const rate = isVoice ? voiceRate() : type === "data" ? dataRate() : { prefix: prefix(), price: price("price") };
  const visited = row.read("visited", zoneOf);
  for (const name of table.columns.keys()) {
    if (row.text(name) && !taken.has(name)) row.fault(`${name} has no place beside the rest of this ${type} rate`);
  }
  return row.sound ? { type, visited, rate: JSON.parse(JSON.stringify(rate)), signs } : undefined;
}
