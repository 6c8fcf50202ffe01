// Workbooks made by hand from ECMA-376, so that a test can say exactly what is in one.
import { crc32, deflateRawSync } from "node:zlib";

const RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/** `declared` overrides what the archive says of a part: its `size` or `crc`. */
export function zipOf(parts, declared = {}) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [name, text] of Object.entries(parts)) {
    const packed = deflateRawSync(text);
    const { size = Buffer.byteLength(text), crc = crc32(text) } = declared[name] ?? {};
    const common = Buffer.alloc(26);
    common.writeUInt16LE(8, 4);
    for (const [index, value] of [crc, packed.length, size].entries()) common.writeUInt32LE(value, 10 + 4 * index);
    common.writeUInt16LE(name.length, 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    directory.push(Buffer.from("PK\x01\x02\0\0"), common, place, Buffer.from(name));
    bodies.push(Buffer.from("PK\x03\x04"), common, Buffer.from(name), packed);
    offset += 30 + name.length + packed.length;
  }
  const end = Buffer.from("PK\x05\x06".padEnd(22, "\0"));
  for (const at of [8, 10]) end.writeUInt16LE(Object.keys(parts).length, at);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...bodies, ...directory, end]);
}

/** A number, a cell's whole XML, or text. */
function cellOf(value) {
  if (typeof value === "number") return `<c><v>${value}</v></c>`;
  return value.startsWith("<") ? value : `<c t="inlineStr"><is><t>${value}</t></is></c>`;
}

const rowOf = (row) => (typeof row === "string" ? row : `<row>${row.map(cellOf).join("")}</row>`);
const linksOf = (links) =>
  `<Relationships>${links.map(([type, target], index) => `<Relationship Id="r${index}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`).join("")}</Relationships>`;

/** Each sheet has `rows`, and may have a `name`, a `state` and `merges`. Style 1 has the first of `formats`. */
export function partsOf(sheets, { strings = [], formats = [], settings = "" } = {}) {
  const styles = formats.map((format, index) => (typeof format === "number" ? format : 164 + index));
  const patterns = formats.map((format, index) => `<numFmt numFmtId="${164 + index}" formatCode='${format}'/>`);
  const entries = sheets.map(
    ({ name = "Sheet", state = "visible" }, index) => `<sheet name="${name}" state="${state}" r:id="r${index}"/>`,
  );
  const sheetOf = ({ rows, merges = [] }) =>
    `<worksheet><sheetData>${rows.map(rowOf).join("")}</sheetData><mergeCells>${merges.map((ref) => `<mergeCell ref="${ref}"/>`).join("")}</mergeCells></worksheet>`;
  return {
    ...Object.fromEntries(sheets.map((sheet, index) => [`xl/${index}.xml`, sheetOf(sheet)])),
    "_rels/.rels": linksOf([["officeDocument", "xl/workbook.xml"]]),
    "xl/_rels/workbook.xml.rels": linksOf([
      ...sheets.map((_, index) => ["worksheet", `${index}.xml`]),
      ["sharedStrings", "/xl/strings.xml"],
      ["styles", "styles.xml"],
    ]),
    "xl/workbook.xml": `<workbook xmlns:r="${RELATIONSHIPS}">${settings}<sheets>${entries.join("")}</sheets></workbook>`,
    "xl/strings.xml": `<sst>${strings.map((item) => `<si>${item}</si>`).join("")}</sst>`,
    "xl/styles.xml": `<styleSheet><numFmts>${patterns.join("")}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${[0, ...styles].map((id) => `<xf numFmtId="${id}"/>`).join("")}</cellXfs></styleSheet>`,
  };
}

export const workbookOf = (sheets, options?) => zipOf(partsOf(sheets, options));
