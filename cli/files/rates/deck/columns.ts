// That a deck's columns can be read together, before any of its rows is.
import { quoted } from "../../report.ts";
import type { Column } from "../../table/header.ts";
import type { Table } from "../../table/table.ts";
import { holdsOnlyTerms, isMoneyColumn, PRICE_COLUMNS } from "./headings.ts";
import { unitOf } from "./units.ts";
import { ZONE_IN_TEXT } from "./zones.ts";

/** What the brackets in a heading say beyond a unit or a format, as "peak" does in "Rate (peak)". */
function qualifierOf({ name, unit = "", mapped }: Column): string {
  if (mapped) return "";
  if (isMoneyColumn(name)) return unitOf(unit).rest.replace(/^in\b|^(min|minute|sec|second|\p{L}{1,2})$|[ ,]/giu, "");
  if (/increment|Seconds/i.test(name)) return unit.replace(/^(in )?(s|secs?|seconds?|mins?|minutes?)\.?$/i, "");
  if (!name.startsWith("effective")) return "";
  return unit.replace(new RegExp(ZONE_IN_TEXT, "i"), "").replace(/\b[dmyhs]{1,4}\b|[-/.:, ]/gi, "");
}

export function faultOfColumns({ columns, unknown, header }: Table): string | undefined {
  const qualified = [...columns.values()].find(qualifierOf);
  if (qualified) {
    const { index, name, text, unit = "" } = qualified;
    const flags = `${header.mapFlag(index, name)} or ${header.ignoreFlag(index)}`;
    return `${quoted(unit)} in ${quoted(text)} is not understood, and may change a price. Add ${flags}`;
  }
  if ([...PRICE_COLUMNS, "firstPrice"].some((name) => columns.has(name))) return undefined;
  if (holdsOnlyTerms([...columns.keys()])) return undefined;
  const candidates = [...unknown, ...[...columns.values()].filter(({ name }) => name === "currentPrice")];
  // A list of prefixes to block or remove needs no prices.
  if (!candidates.some(({ text }) => text) && ["status", "blocked", "deleted"].some((name) => columns.has(name))) {
    return undefined;
  }
  const flags = candidates.filter(({ text }) => text).map(({ index }) => header.mapFlag(index, "price"));
  return `no column is known to be the price${flags.length ? `. Choose with ${flags.slice(0, 8).join(" or ")}` : ""}`;
}
