// A destination's name in a CSV cell. An apostrophe keeps a spreadsheet from running the name as a formula, and keeps
// any spaces around it. Reading takes away just the apostrophes that writing has added.

const LONGEST = 200;
const FORMULA = String.raw`[\s"]*[-+=@＋－＝＠]`;
const FIRST_GUARD = new RegExp(String.raw`^'(?=['\s]|${FORMULA}|.*\s$)`, "s");
const INNER_GUARD = new RegExp(`(?<=;)'(?='*${FORMULA})`, "g");

export function nameOf(cell: string): string | undefined {
  const line = cell.replace(/\p{Cc}+/gu, " ");
  const name = (FIRST_GUARD.test(line) ? line.slice(1) : line.trim()).replace(INNER_GUARD, "");
  return (name.length > LONGEST ? [...name].slice(0, LONGEST).join("") : name) || undefined;
}

/** For `csvCell`, which adds the guards of a formula. */
export function nameCell(name: string): string {
  const text = name.replace(INNER_GUARD, "''");
  return nameOf(text) === name ? text : `'${text}`;
}
