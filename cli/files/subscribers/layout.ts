// The columns of a subscriber list.
import { TARIFF_HEADINGS } from "../importing.ts";
import { isMoney, keyOf, type Layout, synonyms } from "../table/layout.ts";
import type { Row } from "../table/row.ts";

const HEADINGS = {
  imsi: "",
  msisdn: "phone phonenumber mobile mobilenumber",
  tariff: TARIFF_HEADINGS,
  balance: "openingbalance credit",
  currency: "",
  serviceKey: "",
  csi: "",
  otherFields: "",
};

const known = synonyms(HEADINGS);
/** Beside a surer heading, one of these is a number at which to reach the customer. */
const likely = synonyms({
  msisdn:
    "mobileno phoneno telephone telephonenumber cellphone mdn rufnummer mobilnummer mobilfunknummer handynummer telefonnummer numérodetéléphone teléfono móvil",
});

const columnOf: Layout["columnOf"] = (key, _, all) =>
  known(key) ??
  (all.some(({ text }) => known(keyOf(text.replace(/[([].*/, ""))) === "msisdn") ? undefined : likely(key));

/** Words of headings. "Credit expiry" is harmless, unless its cells are small numbers. */
const HARMLESS = /\b(date|datum|expir\w*|since|e?mail|address|credit card|notes?|comments?|remarks?|description)\b/;
const MONEY =
  /balan[cz]|\bbal\b|cr[eé]dit|kredit|amount|\bamt\b|money|\bfunds?\b|wallet|airtime|deposit|saldo|solde|guthaben|kontostand|betrag|montant|\bimport[eo]\b|bakiye|баланс|currency|währung/;
const TARIFF = /tarif|тариф|plan\b|\brat(es?|ing)\b|pric(e|ing)|package|\bpaket|\bprodu[ck]t|\boffer|forfait/;

const wordsOf = (heading: string): string => heading.replace(/(?<=\p{Ll})(?=\p{Lu})|_/gu, " ").toLowerCase();

/** A whole number alone may as well be a PIN or a customer's number. */
function isAmount(cell: string): boolean {
  const [found, before, figure = "", after] = /^-?([^\d\s-]+)? ?-?(\d[\d.,' ]*?) ?([^\d\s]+)?$/.exec(cell) ?? [];
  const sign = before ?? after;
  return found !== undefined && (sign ? isMoney(sign) : /^\d{1,3}([.,' ]?\d{3})*[.,]\d{1,2}$/.test(figure));
}

/** `tariffs` are the ids of those that exist. */
export function subscriberLayout(tariffs: string[]): Layout {
  const ids = new Set(tariffs.map((id) => id.toLowerCase()));
  return {
    columns: Object.keys(HEADINGS),
    columnOf,
    isHeader: (columns) => columns.includes("imsi") && columns.length > 1,
    expected: "the columns imsi, msisdn, tariff and optionally balance",
    doubt(_, cell, heading) {
      const words = wordsOf(heading);
      const isHarmless = HARMLESS.test(words) && !/^\d{1,4}$/.test(cell);
      if (isAmount(cell) || (MONEY.test(words) && !isHarmless)) return "may hold money";
      if (isHarmless) return undefined;
      // A customer may be called Gold, and a tariff's id may be a number.
      const namesTariff = ids.has(cell.toLowerCase()) && /\D/.test(cell) && !words.includes("name");
      return TARIFF.test(words) || namesTariff ? "may hold a tariff" : undefined;
    },
  };
}

/** A total, or a sentence alone in its row, such as "Exported on 1 March". */
export function isFooter(row: Row): boolean {
  const [first = "", ...others] = row.cells.filter(Boolean);
  if (["imsi", "msisdn"].some((name) => /^\P{L}*\d|\d{9}/u.test(row.text(name)))) return false;
  return (
    /^((grand |sub)?totals?|sum|summe|gesamt)\b/i.test(first) || (others.length === 0 && /^\p{L}+:? \S/u.test(first))
  );
}
