// The codes in one cell, in the spellings that carriers use for lists, ranges and patterns.
import { CellError, clean, digitsOf } from "../../cells.ts";
import { callingCodeIn, isCallingCode } from "./calling-codes.ts";
import { digitsIn, MAX_RANGE, membersOf, notPrefix, type Spelling, TO, tooMany } from "./ranges.ts";

const DIGITS = [..."0123456789"];

const oneOrList = (): CellError =>
  new CellError('could be one prefix or a list: write each prefix in full, with "+", and ", " between them');

/** "[0,2-4]" as "[0234]". */
function digitClass(_: string, inside: string): string {
  const members = inside.replace(/ /g, "");
  if (!/^(\d+|\d(-\d)?(,?\d(-\d)?)*)$/.test(members) || /\d\d-\d\d|\d\d,|,\d\d/.test(members)) {
    throw new CellError("may have only single digits and their ranges in square brackets");
  }
  const spans = [...members.matchAll(/(\d)(?:-(\d))?/g)].map(([, from = "", to = from]) => ({ from, to }));
  if (spans.some(({ from, to }) => to < from)) throw new CellError("has a range that falls");
  return `[${DIGITS.filter((digit) => spans.some(({ from, to }) => from <= digit && digit <= to)).join("")}]`;
}

/** With one spelling for each thing: ";" between members, and a space between groups of digits. */
function plain(cell: string): string {
  return cell
    .split(/[\r\n]+/)
    .map(clean)
    .join(";")
    .replace(/(?<=\d) ?\(0\)/g, " ")
    .replace(/\[([^[\]]{0,40})\]/g, digitClass)
    .replace(/ ?(?:\.{2,3}|to|thru|through|bis|~) ?(?=\+?\d)/gi, TO)
    .replace(/[().']/g, " ")
    .replace(/ +/g, " ")
    .replace(/ ?([-~]) ?/g, "$1")
    .replace(/\+ /g, "+")
    .replace(/[,|&]| and | (?=\+)|(?<=[*%]) (?=\d)/gi, ";");
}

/** A wildcard at the end says only that it is a prefix. One within it stands for each digit. */
function withoutPatterns(item: string): string[] {
  const bare = item.replace(/^[\^_]/, "").replace(/(?<=[\d\]])(?: ?[x*%]){1,15}(?=$|[-~])/gi, "");
  let items = [""];
  for (const piece of bare.split(/(\[\d+\]|(?<=[\dx])x)/i)) {
    const choices = /^x$/i.test(piece) ? DIGITS : /^\[\d+\]$/.test(piece) ? [...digitsIn(piece)] : [piece];
    if (choices.length > 1 && items.length * choices.length * Math.ceil(bare.length / 100) > MAX_RANGE) throw tooMany();
    items = items.flatMap((start) => choices.map((choice) => start + choice));
  }
  return items;
}

/** "4915 4916" is two prefixes, and "49 151" is one. */
function splitAtSpaces(item: string, { areas, habits }: Spelling): string[] {
  const groups = item.split(" ");
  const heads = groups.map((group) => /\d+/.exec(group)?.[0] ?? "");
  const [first = "", ...others] = heads;
  if (others.length === 0) return groups;
  if (first.startsWith("0")) return others.every((head) => head.startsWith("0")) ? groups : [item];
  const asLong = others.every((head) => head.length === first.length);
  if (areas) {
    if (asLong && (others.length > 1 || others[0]?.[0] === first[0])) return groups;
    throw oneOrList();
  }
  const code = callingCodeIn(first);
  const repeatsCode = (head: string): boolean => head.startsWith(code) && head !== code;
  if (heads.every(repeatsCode)) {
    if (!asLong && heads.some((head) => head.length < 4)) throw oneOrList();
    habits.space.see("list");
    return groups;
  }
  if (item.startsWith("+")) {
    habits.space.see("join");
    return [item];
  }
  // "33 34" may be two countries, and "41 44" is Zurich. Lists rise, so "44 20" is London.
  const mayBeCountries =
    first === code &&
    heads.every(isCallingCode) &&
    (others.length > 1 || (asLong && (code.length === 3 || first < (others[0] as string))));
  const mayBeList =
    first === code
      ? (code.length > 1 && others.some(repeatsCode)) || others.includes(code, 1)
      : (asLong && others.length > 1) || heads.filter((head) => head.length >= 4).length > 1;
  if (mayBeList || (mayBeCountries && habits.space.ask() !== "join")) throw oneOrList();
  if (code !== "1" && !heads.every(isCallingCode)) habits.space.see("join");
  return [item];
}

/** In "4915, 16" the second member may leave out digits of the first. */
function standsAlone(item: string, first: string, { areas }: Spelling): boolean {
  if (areas || /^[+0]/.test(item)) return true;
  const [digits = "", firstDigits = ""] = [item, first].map((each) => digitsIn(each.split(/[-~](?<=\d{4}.)/)[0] ?? ""));
  const code = callingCodeIn(firstDigits);
  if (firstDigits.startsWith("0")) return false;
  if (digits.startsWith(code)) return true;
  if (firstDigits === code) return isCallingCode(digits) || digits.length >= 4;
  return !/[ -]/.test(first) && digits.length >= firstDigits.length;
}

/** A slash parts a list, but also a country's code from an area's. */
function splitAtSlashes(item: string, { areas }: Spelling): string[] {
  const parts = item.split("/").map((part) => part.trim());
  const [first = "", ...others] = parts.map(digitsIn);
  if (others.length === 0 || parts.every((part) => /^[+0]/.test(part))) return parts;
  const code = areas ? "" : callingCodeIn(first);
  const isFull = (digits: string): boolean => (areas ? digits.length >= first.length : digits.startsWith(code));
  if (first !== code && others.every(isFull)) return parts;
  if (first === code && others.length === 1 && !others.some((each) => isCallingCode(each) || isFull(each))) {
    return [parts.join(" ")];
  }
  throw oneOrList();
}

/** "4,915" is a number as a spreadsheet shows it, and "336,337" is a list. */
function withoutThousands(text: string, { areas }: Spelling): string {
  if (!/^\d{1,3}(,\d{3})+$/.test(text)) return text;
  const groups = text.split(",");
  const first = groups[0] as string;
  const code = callingCodeIn(first);
  if (first.length === 3 && (areas || groups.every((group) => group.startsWith(code)))) return text;
  if (!areas && groups.every(isCallingCode) && first.length > 1) return text;
  if (!areas && first.length < 3 && !isCallingCode(first)) return groups.join("");
  throw oneOrList();
}

/** Each code is digits, behind a "+" if the cell has written one or "00" before it. */
export function codesOf(cell: string, spelling: Spelling): string[] {
  if (/^\+?[1-9]\d*$/.test(cell)) return [cell];
  const text = clean(cell);
  const isNumber = /^\+?\d+([.,]00?|([.,]\d+)?e[-+]?\d+)$/i.test(text);
  const spelt = isNumber ? digitsOf(text) : /[\r\n]/.test(cell) ? cell : withoutThousands(text, spelling);
  const listed = plain(spelt);
  if (/[a-wyz]/i.test(listed)) throw notPrefix();
  const items = listed
    .replace(/(?<=^|[;/~]) ?00(?= ?[1-9])|(?<=00\d{2,}[ -])00(?=[1-9]\d)/g, (zeros) => (spelling.areas ? zeros : "+"))
    .replace(/\+ /g, "+")
    .split(/;| (?=\+)/)
    .flatMap((item) => splitAtSlashes(item, spelling))
    .filter(Boolean);
  if (items.length === 0) throw notPrefix();
  const codes: string[] = [];
  for (const [index, item] of items.entries()) {
    if (index > 0 && !standsAlone(item, items[0] as string, spelling)) throw oneOrList();
    for (const member of withoutPatterns(item).flatMap((each) => splitAtSpaces(each, spelling))) {
      const isMarked = member.startsWith("+");
      const members = membersOf(member, isMarked ? { habits: spelling.habits } : spelling);
      for (const digits of members) codes.push(isMarked ? `+${digits}` : digits);
      // A long list is as long as its cell. Only ranges and patterns can make much of little.
      if (codes.length > MAX_RANGE + cell.length) throw tooMany();
    }
  }
  return [...new Set(codes)];
}
