// An XLSX workbook's sheets, and a refusal by name of the workbooks that are not read.
import { createReadStream } from "node:fs";
import { posix } from "node:path";
import { buffer } from "node:stream/consumers";
import type { Sheet } from "../sheet.ts";
import { Archive, damaged, WorkbookError } from "./archive.ts";
import { builtInPattern, type NumberFormat, numberFormatOf } from "./numbers.ts";
import { type SheetEntry, Worksheet } from "./worksheet.ts";
import { isTrue, parse, RichText, unescaped } from "./xml.ts";

const ZIP = "504b0304";
const COMPOUND_FILE = "d0cf11e0";
const SAVE_AS = "save it as XLSX or CSV";
const OTHER_WORKBOOKS = [
  ["xl/workbook.bin", "a binary Excel workbook (.xlsb)"],
  ["content.xml", "an OpenDocument file (.ods)"],
  ["Index/Document.iwa", "a Numbers document"],
] as const;

interface Relationship {
  id: string;
  /** The last word of its URI, which differs between strict and transitional workbooks. */
  type: string;
  part: string;
}

/** Nothing for a file that is no workbook. `head` is how it begins. */
export async function workbookSheets(file: string, head: Buffer): Promise<Sheet[] | undefined> {
  const signature = head.toString("hex", 0, 4);
  try {
    if (signature === COMPOUND_FILE) throw new WorkbookError(await compoundKind(file, head));
    return signature === ZIP ? await sheetsIn(await Archive.open(file)) : undefined;
  } catch (error) {
    throw Archive.explain(file, error);
  }
}

/** An encrypted workbook is a compound file, as the old format is. Its directory tells them apart (MS-CFB 2.2). */
async function compoundKind(file: string, head: Buffer): Promise<string> {
  const start = head.length < 512 ? 0 : (head.readUInt32LE(48) + 1) * (head[30] === 12 ? 4096 : 512);
  const directory = await buffer(createReadStream(file, { start, end: start + 4095 }));
  return ["Encrypt", "DataSpaces"].some((name) => directory.includes(name, 0, "utf16le"))
    ? "is a workbook with a password: save it without one"
    : `is an Excel 97-2003 workbook (.xls): ${SAVE_AS}`;
}

async function sheetsIn(archive: Archive): Promise<Sheet[]> {
  const other = OTHER_WORKBOOKS.find(([part]) => archive.has(part));
  if (other) throw new WorkbookError(`is ${other[1]}: ${SAVE_AS}`);
  const main = (await relationshipsOf(archive, "")).find(({ type }) => type === "officeDocument")?.part;
  if (!main) throw new WorkbookError("is a ZIP archive, and no workbook: unpack it first");
  const related = await relationshipsOf(archive, main);
  const { entries, from1904, isUncalculated } = await contentsOf(archive, main, related);
  if (entries.length === 0) throw new WorkbookError("is a document with no sheets, and no workbook");
  const [strings, styles] = ["sharedStrings", "styles"].map(
    (wanted) => related.find(({ type, part }) => type === wanted && archive.has(part))?.part,
  );
  const workbook = {
    archive,
    strings: strings ? await stringsOf(archive, strings) : [],
    formats: styles ? await formatsOf(archive, styles, from1904) : [],
    isUncalculated,
  };
  const sheets: Sheet[] = [];
  for (const entry of entries) sheets.push(await Worksheet.open(workbook, entry));
  return sheets;
}

/** Of a part; or with "", of the whole archive. */
async function relationshipsOf(archive: Archive, source: string): Promise<Relationship[]> {
  const { dir, base } = posix.parse(source);
  const list = posix.join(dir, "_rels", `${base}.rels`);
  const found: Relationship[] = [];
  if (!archive.has(list)) return found;
  await parse(archive.keptText(list), {
    open(name, attributes) {
      const { Id: id = "", Type: type = "", Target: target } = attributes();
      if (name !== "Relationship") return;
      found.push({ id, type: posix.basename(type), part: posix.resolve("/", dir, unescaped(target)).slice(1) });
    },
  });
  return found;
}

async function contentsOf(
  archive: Archive,
  main: string,
  related: Relationship[],
): Promise<{ entries: SheetEntry[]; from1904: boolean; isUncalculated: boolean }> {
  const contents = { entries: [] as SheetEntry[], from1904: false, isUncalculated: false };
  const byId = new Map(related.map((each) => [each.id, each]));
  const parts = new Set<string>();
  await parse(archive.keptText(main), {
    open(name, read) {
      const attributes = read();
      if (name === "workbookPr") contents.from1904 ||= isTrue(attributes.date1904);
      if (name === "calcPr") contents.isUncalculated = isTrue(attributes.fullCalcOnLoad);
      if (name !== "sheet") return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
      const { type, part } = byId.get(id ?? "") ?? {};
      // A part that many sheets shared would be unpacked many times.
      if (!part || parts.has(part.toLowerCase())) throw damaged("a sheet has no part of its own");
      parts.add(part.toLowerCase());
      const hidden = /hidden/i.test(attributes.state ?? "");
      if (type === "worksheet") contents.entries.push({ name: unescaped(attributes.name), hidden, part });
    },
  });
  return contents;
}

async function stringsOf(archive: Archive, part: string): Promise<string[]> {
  const strings: string[] = [];
  const item = new RichText();
  await parse(archive.keptText(part), {
    open: (name) => item.open(name),
    close: (name, text) => (name === "si" ? strings.push(item.take()) : item.close(name, text)),
  });
  return strings;
}

/** By a cell's style. */
async function formatsOf(archive: Archive, part: string, from1904: boolean): Promise<NumberFormat[]> {
  const patterns = new Map<number, string>();
  const ids: number[] = [];
  let list = "";
  await parse(archive.keptText(part), {
    open(name, attributes) {
      const { numFmtId = 0, formatCode } = attributes();
      if (/^(numFmts|cellXfs|cellStyleXfs|dxfs)$/.test(name)) list = name;
      if (name === "numFmt" && list === "numFmts") patterns.set(Number(numFmtId), unescaped(formatCode));
      if (name === "xf" && list === "cellXfs") ids.push(Number(numFmtId));
    },
  });
  const formats = new Map(
    [...new Set(ids)].map((id) => [id, numberFormatOf(patterns.get(id) ?? builtInPattern(id), from1904)]),
  );
  return ids.map((id) => formats.get(id) as NumberFormat);
}
