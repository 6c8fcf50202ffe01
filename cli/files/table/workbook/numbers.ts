// A workbook's numbers as text. Only its format tells that a number is a date, or that it has leading zeros.
import { dateFromSerial, format, getFormatFromId, getFormatInfo } from "numfmt";
import { isMoney } from "../layout.ts";
import type { CellKind } from "../sheet.ts";

/** From 1 January 1900 to 1 January 1904, as spreadsheets count. */
const DAYS_TO_1904 = 1462;
/** 31 December 9999. */
const LAST_DAY = 2_958_465;
const SECONDS_A_DAY = 86_400;

export interface Cell {
  text: string;
  kind: CellKind;
}

export type NumberFormat = (value: number) => Cell;

/** The 15 digits that a spreadsheet keeps, and 12 decimals at most: beyond those lies the noise of binary sums. */
function decimalOf(value: number): string {
  if (Math.abs(value) >= 1e15) return value.toExponential(14).toUpperCase();
  if (Number.isInteger(value)) return String(value);
  const units = Math.trunc(Math.abs(value)).toString().length;
  const text = value.toFixed(Math.min(12, 15 - units));
  return text.includes(".") ? text.replace(/\.?0*$/, "").replace(/^-0$/, "0") : text;
}

export const general: NumberFormat = (value) => ({ text: decimalOf(value), kind: "number" });

function dateOf(value: number, from1904: boolean): Cell {
  // numfmt would round 23:59:59.9 to the midnight before.
  const serial = Math.round(value * SECONDS_A_DAY) / SECONDS_A_DAY;
  if (serial < 0 || serial >= LAST_DAY + 1) return general(value);
  const parts = dateFromSerial(serial + (from1904 ? DAYS_TO_1904 : 0)).map((part) => String(part).padStart(2, "0"));
  const [date, time] = [parts.slice(0, 3).join("-"), parts.slice(3).join(":")];
  return { text: serial < 1 ? time : time === "00:00:00" ? date : `${date}T${time}`, kind: "date" };
}

/** As in `[$€-407]0.00`, `"$"0.00` or `0.00 "USD"`. What follows an underscore only takes up room. */
function currencyIn(pattern: string): string | undefined {
  const shown = pattern.replace(/\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|_.|\\/g, "$1");
  return shown.match(/[\p{L}\p{Sc}]+/gu)?.find(isMoney);
}

/** The pattern of a format that a workbook need not spell out. The East Asian ones are dates (ECMA-376 part 1, 18.8.30). */
export function builtInPattern(id: number): string {
  if ((id >= 27 && id <= 36) || (id >= 50 && id <= 58)) return "yyyy-mm-dd";
  // The currency of 5 to 8 and of 41 to 44 is the reader's own, so they say nothing.
  return (id >= 9 && id <= 22) || (id >= 45 && id <= 47) ? getFormatFromId(id) : "General";
}

export function numberFormatOf(pattern: string, from1904: boolean): NumberFormat {
  const { isDate, isPercent } = getFormatInfo(pattern);
  if (isDate) return (value) => dateOf(value, from1904);
  if (isPercent) return (value) => ({ text: `${decimalOf(value * 100)}%`, kind: "text" });
  const currency = currencyIn(pattern);
  if (currency) return (value) => ({ text: `${decimalOf(value)} ${currency}`, kind: "number" });
  // A mask such as 000000000000000 or "+"0 shows the digits that the number itself has lost.
  if (pattern === "0" || !/^[\d#+ ()"\\-]+$/.test(pattern)) return general;
  return (value) =>
    Number.isInteger(value) && value > 0 && value < 1e15
      ? { text: format(pattern, value).replace(/[^\d+]/g, ""), kind: "number" }
      : general(value);
}
