// Reads what was typed as what the schema wants in its place. Nothing is judged here but what has two meanings.
import { z } from "zod";
import { noSuchField } from "./causes.ts";
import { NO_SPACE_AFTER_DASH } from "./syntax.ts";
import type { Mapping, Node, Scalar } from "./tree.ts";

export type Path = PropertyKey[];
export type Complain = (path: Path, message: string) => void;
type Schema = z.core.$ZodType;

const takes = (schema: Schema, value: unknown): boolean => z.safeParse(schema, value).success;

/** Beneath its default, and before any transform. */
function bare(schema: Schema): Schema {
  if (schema instanceof z.ZodPipe) return bare(schema.in);
  const wraps = schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault;
  return wraps ? bare(schema.unwrap()) : schema;
}

const isMapping = (schema: Schema): boolean => schema instanceof z.ZodObject || schema instanceof z.ZodRecord;

/** The value to give the schema. */
export function fit(schema: Schema, node: Node, path: Path, complain: Complain): unknown {
  const wanted = bare(schema);
  if (wanted instanceof z.ZodUnknown || wanted instanceof z.ZodTransform) return asText(node);
  if (node.kind === "scalar" && (node.value === null || node.text === ""))
    return fitEmpty(schema, node, path, complain);
  if (wanted instanceof z.ZodArray) {
    const items = itemsOf(node, wanted.element, (message) => complain(path, message));
    return items?.map((item, index) => fit(wanted.element, item, [...path, index], complain)) ?? null;
  }
  if (node.kind === "scalar") return fitScalar(wanted, node);
  if (node.kind === "mapping" && wanted instanceof z.ZodObject) return fitFields(wanted, node, path, complain);
  return asText(node);
}

/** Where the schema names no type, every value is text. */
function asText(node: Node): unknown {
  if (node.kind === "scalar") return node.text;
  if (node.kind === "list") return node.items.map(asText);
  return Object.fromEntries([...node.fields].map(([name, field]) => [name, asText(field.node)]));
}

/**
 * An empty section is as if left out, and so is an empty list that has a default. Anything else may be a value that was
 * forgotten, and leaving it out could switch off a check: a peer with no `operations` may invoke them all.
 */
function fitEmpty(schema: Schema, { text }: Scalar, path: Path, complain: Complain): unknown {
  const wanted = bare(schema);
  const leftOut = z.safeParse(schema, undefined);
  if (isMapping(wanted)) {
    if (leftOut.success) return undefined;
    if (takes(wanted, {})) return {};
  } else if (wanted instanceof z.ZodArray) {
    if (leftOut.data !== undefined) return undefined;
    if (leftOut.success) complain(path, "is empty, which could mean none or any: write [] for none, or remove it");
  } else if (takes(schema, "")) return text;
  complain(path, leftOut.success ? "has no value: give one, or remove the field" : "has no value");
  return null;
}

/** Without brackets or dashes, a list is one item, or several with commas between them. */
function itemsOf(node: Node, element: Schema, complain: (message: string) => void): Node[] | undefined {
  if (node.kind === "list") return node.items;
  if (/^[-–—•]/.test(node.kind === "scalar" ? node.text : ([...node.fields.keys()][0] ?? ""))) {
    complain(NO_SPACE_AFTER_DASH);
  } else if (node.kind === "mapping") {
    const item = bare(element);
    if (!(item instanceof z.ZodObject) || Object.keys(item.shape).some((name) => node.fields.has(name))) return [node];
    complain('expected a list, with "- " before each item');
  } else if (/^\d{1,3}(,\d{3})+$/.test(node.text)) {
    complain("may be one number or several: remove the comma, or put a space after it");
  } else {
    const texts = node.text.split(",").map((text) => text.trim());
    return texts.length > 1 ? texts.map((text) => ({ ...node, text, value: text })) : [node];
  }
  return undefined;
}

function fitFields({ shape, def }: z.ZodObject, { fields }: Mapping, path: Path, complain: Complain): object {
  const entries = [...fields].map(([name, { node }]): [string, unknown] => {
    if (Object.hasOwn(shape, name)) return [name, fit(shape[name], node, [...path, name], complain)];
    if (def.catchall instanceof z.ZodNever) complain([...path, name], noSuchField(name, node, Object.keys(shape)));
    return [name, asText(node)];
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

const YES_OR_NO = z.stringbool();

/** The first reading that the schema takes; or else one of the right type, so that its complaint is about the value. */
function fitScalar(schema: Schema, { text, value }: Scalar): unknown {
  if (takes(schema, value)) return value;
  const number = /^[+-]?\d+(_\d{3})*$/.test(text) ? Number(text.replaceAll("_", "")) : undefined;
  const options = schema instanceof z.ZodEnum ? schema.options : [];
  const option = options.find((each) => String(each).toLowerCase() === text.toLowerCase());
  const readings = [value, text, number, option, YES_OR_NO.safeParse(text).data].filter((each) => each !== undefined);
  const isOfType = (reading: unknown): boolean =>
    !z.safeParse(schema, reading).error?.issues.some(({ code }) => code === "invalid_type" || code === "invalid_union");
  return readings.find((reading) => takes(schema, reading)) ?? readings.find(isOfType) ?? value;
}
