// A document's values as they were typed, each with its place. Aliases and merge keys are resolved.
import { isAlias, isMap, isScalar, type ParsedNode, type Scalar as ParsedScalar, type YAMLMap } from "yaml";
import { quote } from "../../layers/ss7/errors.ts";
import { hasUnread } from "../encoding.ts";
import { MAX_DEPTH, Malformed, TOO_DEEP } from "./syntax.ts";

interface Placed {
  offset: number;
  /** About as many characters as it has with its aliases written out. */
  size: number;
}

export interface Scalar extends Placed {
  kind: "scalar";
  /** +49 keeps its plus, 007 and 0.10 their zeros. */
  text: string;
  /** What YAML itself makes of it: null if nothing was typed. */
  value: unknown;
}

interface List extends Placed {
  kind: "list";
  items: Node[];
}

export interface Mapping extends Placed {
  kind: "mapping";
  fields: Map<string, Field>;
}

export interface Field {
  /** Of its name. */
  offset: number;
  node: Node;
}

export type Node = Scalar | List | Mapping;

export const MAX_CHARACTERS = 10_000_000;

export const nothingAt = (offset: number): Scalar => ({ kind: "scalar", offset, size: 1, text: "", value: null });

export function treeOf(contents: ParsedNode): Node {
  const anchors = new Map<string, Node>();

  function nodeOf(parsed: ParsedNode, depth: number): Node {
    const [offset] = parsed.range;
    if (depth > MAX_DEPTH) throw new Malformed(offset, TOO_DEEP);
    if (isAlias(parsed)) {
      const anchored = anchors.get(parsed.source);
      if (anchored) return anchored;
      throw new Malformed(
        offset,
        `${quote(`*${parsed.source}`)} names no anchor above it. If it is text, put it in quotes`,
      );
    }
    let node: Node;
    if (isScalar(parsed)) node = scalarOf(parsed);
    else if (isMap(parsed)) node = mappingOf(parsed, depth);
    else {
      if (parsed.tag && !parsed.tag.endsWith(":seq")) throw new Malformed(offset, "expected a list without a tag");
      const items = parsed.items.map((item) => nodeOf(item, depth + 1));
      node = { kind: "list", offset, size: items.reduce((sum, { size }) => sum + size, 1), items };
    }
    checkSize(node);
    if (parsed.anchor) anchors.set(parsed.anchor, node);
    return node;
  }

  function mappingOf({ items, range: [start] }: YAMLMap.Parsed, depth: number): Mapping {
    const fields = new Map<string, Field>();
    const mapping: Mapping = { kind: "mapping", offset: start, size: 1, fields };
    const own = new Set<string>();
    for (const { key, value } of items) {
      const [offset] = key.range;
      const name = nodeOf(key, depth + 1);
      if (name.kind !== "scalar") throw new Malformed(offset, "expected a field's name, not a list or a mapping");
      const node = value ? nodeOf(value, depth + 1) : nothingAt(offset);
      mapping.size += name.size + node.size;
      checkSize(mapping);
      if (name.text === "<<") {
        for (const [each, field] of mergedFrom(node, offset)) if (!fields.has(each)) fields.set(each, field);
        continue;
      }
      if (own.has(name.text)) throw new Malformed(offset, `the field ${quote(name.text)} is given twice: keep one`);
      own.add(name.text);
      fields.set(name.text, { offset, node });
    }
    return mapping;
  }

  return nodeOf(contents, 0);
}

function checkSize({ offset, size }: Node): void {
  if (size > MAX_CHARACTERS) throw new Malformed(offset, `aliases expand this to over ${MAX_CHARACTERS} characters`);
}

function mergedFrom(node: Node, offset: number): [string, Field][] {
  return (node.kind === "list" ? node.items : [node]).flatMap((each) => {
    if (each.kind === "mapping") return [...each.fields];
    throw new Malformed(offset, "<< takes the alias of a mapping, or a list of them");
  });
}

function scalarOf({ source, value, type, range: [offset] }: ParsedScalar.Parsed): Scalar {
  if (hasUnread(source)) throw new Malformed(offset, "this is neither UTF-8 nor Windows-1252: save the file as UTF-8");
  const text = retyped(type === "PLAIN" ? source.replace(/^[“”„‘’‚](.*)[“”‘’]$/, "$1") : source);
  return { kind: "scalar", offset, size: text.length + 1, text, value: typeof value === "string" ? text : value };
}

/** A name or number in ASCII again, after a word processor or an input method. Other text stays as it is. */
function retyped(text: string): string {
  const word = text
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[\u2010-\u2013\u2212]/g, "-")
    .replace(/\p{Cf}/gu, "")
    .trim();
  return /^[!-~]+$/.test(word) ? word : text;
}
