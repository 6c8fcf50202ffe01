// Where a file's table is: in which sheet, and below which row. The header is the row that is understood best.
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { clean } from "../cells.ts";
import { quoted } from "../report.ts";
import { csvReadings, HEAD_BYTES } from "./csv.ts";
import { type Choice, choicesOf, Header, type HeaderFlags, type HeaderLine, shellWord } from "./header.ts";
import type { Layout } from "./layout.ts";
import { HEAD_ROWS, type Line, type Sheet } from "./sheet.ts";
import { workbookSheets } from "./workbook/workbook.ts";

export interface TableFlags extends HeaderFlags {
  sheet?: string;
}

interface Found {
  sheet: Sheet;
  header: Header;
}

const hasContent = ({ head }: Sheet): boolean => head.some(({ cells }) => cells.some(clean));
const isValue = (cell = ""): boolean => /^\P{L}*[\d*]/u.test(cell);
const isHeader = ({ columns }: Header, layout: Layout): boolean => layout.isHeader(columns.map(({ name }) => name));

export const namesOf = (sheets: Sheet[]): string =>
  sheets.map(({ name = "", hidden }) => quoted(name) + (hidden ? " (hidden)" : "")).join(", ");

/** `unread` are a workbook's other sheets, if they say anything. */
export async function findTable(file: string, layout: Layout, flags: TableFlags): Promise<Found & { unread: Sheet[] }> {
  const choices = choicesOf(flags, layout);
  const stats = await stat(file).catch((cause: NodeJS.ErrnoException) => {
    throw new Error(`Cannot read ${file}: ${cause.code === "ENOENT" ? "there is no such file" : cause.code}`);
  });
  if (!stats.isFile()) throw new Error(`${file} is not a file`);
  const head = await buffer(createReadStream(file, { end: HEAD_BYTES - 1 }));
  const workbook = await workbookSheets(file, head);
  const all = workbook ?? (await csvReadings(file, stats.size, head));
  const sheets = flags.sheet === undefined ? all : [sheetNamed(file, workbook, flags.sheet)];
  const candidates = sheets.flatMap((sheet) => headersIn(sheet, layout, choices).map((header) => ({ sheet, header })));
  candidates.sort((one, other) => other.header.score - one.header.score);
  const sound = candidates.filter(({ header }) => isHeader(header, layout));
  const found = workbook && flags.sheet === undefined ? onlySheet(file, sound) : sound[0];
  if (!found) throw new Error(`${file} ${withoutHeader(sheets, layout, candidates[0]?.header)}`);
  const { row, fault } = found.header;
  if (fault) throw new Error(`${file}, row ${row}: ${fault}`);
  const earlier = sound.find(
    ({ sheet, header }) => sheet === found.sheet && headsRows(sheet, header, found.header.top),
  );
  if (earlier) {
    throw new Error(
      `${file} has one table from row ${earlier.header.top} and another from row ${found.header.top}. Give each a file of its own`,
    );
  }
  return { ...found, unread: workbook?.filter((sheet) => sheet !== found.sheet && hasContent(sheet)) ?? [] };
}

/** It has a row of values below it, before the row `end`. What is above a header must be no more than a title. */
function headsRows({ head }: Sheet, { row, columns }: Header, end: number): boolean {
  const below = head.find(({ number }) => row > 0 && number > row && number < end);
  return columns.filter(({ index }) => isValue(below?.cells[index])).length > 1;
}

function sheetNamed(file: string, sheets: Sheet[] | undefined, wanted: string): Sheet {
  if (!sheets) throw new Error(`${file} is no workbook, so --sheet has no place`);
  const sheet = sheets.find(({ name = "" }) => clean(name).toLowerCase() === clean(wanted).toLowerCase());
  if (!sheet) throw new Error(`${file} has no sheet ${quoted(wanted)}. Its sheets are ${namesOf(sheets)}`);
  return sheet;
}

/** A hidden sheet may hold last month's prices, so it is never taken unasked. */
function onlySheet(file: string, found: Found[]): Found | undefined {
  const sheets = [...new Set(found.map(({ sheet }) => sheet))];
  const visible = sheets.filter(({ hidden }) => !hidden);
  const [first = sheets[0]] = visible;
  if (!first) return undefined;
  if (visible.length === 1) return found.find(({ sheet }) => sheet === first);
  const flag = `--sheet ${shellWord(clean(first.name ?? ""))}`;
  throw new Error(`${file} has a table in ${namesOf(sheets)}. Import one sheet at a time, as with ${flag}`);
}

function withoutHeader(sheets: Sheet[], layout: Layout, nearest: Header | undefined): string {
  if (!sheets.some(hasContent)) return `is empty. It needs ${layout.expected}`;
  const lack = `has no header in its first ${HEAD_ROWS} rows. It needs ${layout.expected}`;
  const advice = "Add --map HEADING=COLUMN for a heading that is not understood";
  if (!nearest?.score) return `${lack}. ${advice}`;
  return `${lack}. Row ${nearest.row} has ${nearest.list}. ${nearest.absence ?? advice}`;
}

/** Each row alone, then each with the row above it, then none at all. Of two that are as good, the first is taken. */
function headersIn(sheet: Sheet, layout: Layout, choices: Choice[]): Header[] {
  const cells = Array<string>(Math.max(0, ...sheet.head.map((line) => line.cells.length))).fill("");
  const none = new Header({ number: 0, cells }, layout, choices);
  // Where --map names the columns by their letters, any row would do, so the header must be above the first value.
  const firstValue = sheet.head.findIndex((line) => none.columns.some(({ index }) => isValue(line.cells[index])));
  const head = isHeader(none, layout) && firstValue >= 0 ? sheet.head.slice(0, firstValue) : sheet.head;
  const pairs = head.flatMap((upper, index) => {
    const lower = head[index + 1];
    const mayBeHeadings = lower?.number === upper.number + 1 && !lower.cells.some(isValue);
    return mayBeHeadings ? [joined(upper, lower)] : [];
  });
  return [...[...head, ...pairs].map((line) => new Header(line, layout, choices)), none];
}

/** "Interval" over "First" is "Interval First". */
function joined(upper: Line, lower: Line): HeaderLine {
  const cells = Array.from({ length: Math.max(upper.cells.length, lower.cells.length) }, (_, index) => {
    const below = lower.cells[index] ?? "";
    const above = upper.cells[(below ? upper.merged?.get(index) : undefined) ?? index] ?? "";
    return above === below ? above : `${above} ${below}`;
  });
  return { number: lower.number, top: upper.number, cells };
}
