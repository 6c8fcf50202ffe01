// From what a cell says to what it means. An error's message finishes the sentence that the cell begins.

export class CellError extends Error {
  override name = "CellError";
}

export type DecimalMark = "point" | "comma";

const AS_TEXT = "Format the column as text, and enter it again";

/** Without padding, invisible characters, and the marks that keep a spreadsheet from taking text for a number. */
export function clean(cell: string): string {
  if (/^[\w+.]*$/.test(cell)) return cell;
  return cell
    .normalize("NFKC")
    .replace(/[\p{Pd}\u2212]/gu, "-")
    .replace(/\s+/g, " ")
    .replace(/[\p{Cf}\p{Cc}]/gu, "")
    .trim()
    .replace(/^=?["'“‘](.*)["'”’]$|^'/, "$1")
    .trim();
}

/** Digits, with any "+", from behind the punctuation that people and number formats add. */
export function digitsOf(text: string): string {
  if (/^\+?\d+([.,]\d+)?e[-+]?\d+$/i.test(text)) {
    throw new CellError(`was rounded by a spreadsheet, and its digits are lost. ${AS_TEXT}`);
  }
  const whole = text.replace(/^(\+?\d+)[.,]00?$/, "$1");
  const digits = whole.replace(/(?<=\d) ?\(0\)/, "").replace(/[ ().,'/]|(?<=[\d )])-/g, "");
  if (!/^\+?\d+$/.test(digits)) throw new CellError("is not a number");
  return digits;
}

export function imsiOf(text: string): string {
  const imsi = digitsOf(text);
  if (!/^\d{6,15}$/.test(imsi)) throw new CellError("is not an IMSI, which has up to 15 digits and no +");
  // A few networks have IMSIs of 14 digits, but no mobile country code begins with 1 or 8 (E.212).
  if (/^(0|\d{15}|[2-79]\d{13})/.test(imsi)) return imsi;
  throw new CellError(`has only ${imsi.length} digits, as if a spreadsheet dropped its leading zeros. ${AS_TEXT}`);
}

/** Whether "EUR", "eur" or "€" stands for this currency. */
export function isCurrency(sign: string, currency: string): boolean {
  if (sign.toUpperCase() === currency) return true;
  if (!symbols.has(currency)) {
    const format = new Intl.NumberFormat("en", { style: "currency", currency, currencyDisplay: "narrowSymbol" });
    symbols.set(currency, format.formatToParts(0).find(({ type }) => type === "currency")?.value);
  }
  return sign === symbols.get(currency);
}
const symbols = new Map<string, string | undefined>();

/** Thousands are set apart by a space, an apostrophe, or the mark that is not the decimal one. */
const AMOUNTS = {
  point: /^(\d*|[1-9]\d{0,2}(?:[, '’]\d{3})+)(?:\.(\d+))?$/,
  comma: /^(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d+))?$/,
};

/** "1.5E-02" as "0.015", with no detour through binary. Anything else stays as it is. */
function withoutExponent(figure: string, usual?: DecimalMark): string {
  const [found, unit = "", mark = usual === "comma" ? "," : ".", decimals = "", exponent] =
    /^(\d)(?:([.,])(\d+))?e([-+]?\d\d?)$/i.exec(figure) ?? [];
  if (!found) return figure;
  const point = Number(exponent) + 1;
  const digits = "0".repeat(Math.max(0, -point)) + (unit + decimals).padEnd(point, "0");
  // Four decimals or more cannot be taken for thousands.
  return `${digits.slice(0, Math.max(0, point))}${mark}${digits.slice(Math.max(0, point)).padEnd(4, "0")}`;
}

/** `sign` is the currency that stood beside it, if any. */
export function amountOf(text: string, mark?: DecimalMark, maxDecimals = 6): { amount: string; sign?: string } {
  const [, before, figure = "", after] = /^(\p{Sc}|\p{L}{2,3})? ?\+?(.*?) ?(\p{Sc}|\p{L}{2,3})?$/u.exec(text) ?? [];
  if (/^[-(].*\d|\d-$/.test(figure)) throw new CellError("is negative");
  const readings = (mark ? [AMOUNTS[mark]] : Object.values(AMOUNTS)).flatMap((form) => {
    const [found, units = "", decimals = ""] = form.exec(withoutExponent(figure, mark)) ?? [];
    return found ? [`${units.replace(/\D/g, "") || 0}.${decimals}`.replace(/\.?0*$/, "")] : [];
  });
  const [amount, other = amount] = readings;
  if (amount === undefined || (before && after)) {
    throw new CellError(`is not an amount${mark ? ` with a decimal ${mark}` : ""}`);
  }
  if (other !== amount) throw new CellError(`could be ${amount} or ${other}: give --decimal point or --decimal comma`);
  const [units = "", decimals = ""] = amount.split(".");
  if (units.length > 9) throw new CellError("has more than 9 digits");
  if (decimals.length > maxDecimals) throw new CellError(`has more than ${maxDecimals} decimals`);
  // With two decimals, as the API shows amounts.
  return { amount: `${units}.${decimals.padEnd(2, "0")}`, sign: before ?? after };
}
