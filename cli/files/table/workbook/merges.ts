// A sheet's merged cells. They are listed after its rows, so they are looked up in a pass of their own.
import type { Line } from "../sheet.ts";
import { damaged } from "./archive.ts";

const MOST_MERGES = 1_000_000;
/** A sheet may have 16,384, but no table has so many. */
export const MOST_COLUMNS = 1000;
const MERGE = /mergeCell\s+ref\s*=\s*["']([A-Z]+)(\d+):([A-Z]+)(\d+)["']/g;
const LONGEST_MERGE = 100;

/** Rows count from 1, and columns from 0. */
export interface Range {
  top: number;
  left: number;
  bottom: number;
  right: number;
}

/** From "C" or "C7". */
export function columnIndexOf(reference: string): number {
  let index = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) index = index * 26 + reference.charCodeAt(at) - 64;
  return index - 1;
}

/** From the top down. A search of the text takes a tenth of the time that parsing it would. */
export async function mergedRanges(pieces: AsyncIterable<string>): Promise<Range[]> {
  const ranges: Range[] = [];
  let rest = "";
  for await (const piece of pieces) {
    const text = rest + piece;
    let end = text.length - LONGEST_MERGE;
    for (const { 0: found, 1: left = "", 2: top, 3: right = "", 4: bottom, index } of text.matchAll(MERGE)) {
      ranges.push({ top: Number(top), left: columnIndexOf(left), bottom: Number(bottom), right: columnIndexOf(right) });
      end = Math.max(end, index + found.length);
    }
    if (ranges.length > MOST_MERGES) throw damaged(`a sheet has over ${MOST_MERGES.toLocaleString("en")} merged cells`);
    rest = text.slice(Math.max(0, end));
  }
  return ranges.sort((one, other) => one.top - other.top);
}

/** Takes a sheet's rows in order, and gives each the values of the merged cells that reach into it. */
export function merger(ranges: Range[]): (line: Required<Pick<Line, "kinds">> & Line) => void {
  let open: (Range & { first?: Line })[] = [];
  let next = 0;
  return (line) => {
    for (let range = ranges[next]; range && range.top <= line.number; range = ranges[++next]) {
      if (range.top === line.number && line.cells[range.left]) open.push({ ...range, first: line });
    }
    if (open.length === 0) return;
    open = open.filter(({ bottom }) => bottom >= line.number);
    line.merged = new Map();
    for (const { first, left, right } of open) {
      for (let index = first === line ? left + 1 : left; index <= Math.min(right, MOST_COLUMNS - 1); index++) {
        if (line.merged.has(index)) throw damaged("its merged cells overlap");
        line.merged.set(index, left);
        if (index < line.cells.length) line.cells[index] = "";
      }
      while (line.cells.length < left) line.cells.push("");
      line.cells[left] = first?.cells[left] ?? "";
      line.kinds[left] = first?.kinds?.[left] ?? "text";
    }
  };
}
