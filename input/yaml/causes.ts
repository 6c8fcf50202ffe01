// Why a schema refuses a field, in the words of the person who typed it.
import type { z } from "zod";
import { quote } from "../../layers/ss7/errors.ts";
import type { Node } from "./tree.ts";

const LONGEST_QUOTED = 100;

const TYPES: Record<string, string> = {
  string: "one value",
  number: "a number in digits",
  int: "a whole number",
  boolean: "yes or no",
  object: 'a mapping of "field: value"',
  record: 'a mapping of "field: value"',
};

export function causeOf(issue: z.core.$ZodIssue, node: Node | undefined): string {
  if (issue.code !== "custom" && issue.input === undefined && !node) return "is missing";
  // Where a union has no words of its own, its last option is the general one.
  const [general] =
    issue.code === "invalid_union" && issue.message === "Invalid input" ? (issue.errors.at(-1) ?? []) : [];
  if (general) return causeOf(general, node);
  const cause = issue.code === "invalid_type" ? `expected ${TYPES[issue.expected] ?? issue.expected}` : issue.message;
  if (node?.kind === "scalar") {
    // An item among commas is only a part of its node.
    const found = quote((typeof issue.input === "string" ? issue.input : node.text).slice(0, LONGEST_QUOTED));
    return cause.includes(found) ? cause : `${cause}; found ${found}`;
  }
  return node && issue.code.startsWith("invalid_") ? `${cause}; found a ${node.kind}` : cause;
}

const letters = (name: string): string => name.toLowerCase().replace(/[\s_-]|s$/g, "");

export function noSuchField(name: string, node: Node, known: string[]): string {
  const meant = known.find((each) => letters(each) === letters(name));
  if (meant) return `no such field; did you mean ${meant}?`;
  if (name.includes(":")) return "no such field; a colon needs a space after it";
  // As from { charge: 0,30 }.
  if (/^[\d*#]+$/.test(name) && node.kind === "scalar" && !node.text) {
    return "no such field; inside { }, a comma ends a value unless that is in quotes";
  }
  return "no such field";
}
