// A document's values as they were typed, each with its place. Aliases and merge keys are resolved.
import {
  isAlias,
  isMap,
  isScalar,
  type ParsedNode,
  type Scalar as ParsedScalar,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { quote } from "../../layers/ss7/errors.ts";
import { hasUnread } from "../encoding.ts";
import { MAX_DEPTH, Malformed, OTHER_ENCODING, TOO_DEEP } from "./syntax.ts";

interface Placed {
  offset: number;
  /** About as many characters as it has with its aliases written out. */
  size: number;
  /** Of the lists and mappings in it, counted in the same way. */
  depth: number;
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

const nothingAt = (offset: number): Scalar => ({
  kind: "scalar",
  offset,
  size: 1,
  depth: 0,
  text: "",
  value: null,
});

export function treeOf(contents: ParsedNode): Node {
  const anchors = new Map<string, Node>();

  function nodeOf(parsed: ParsedNode): Node {
    const [offset] = parsed.range;
    if (isAlias(parsed)) {
      const anchored = anchors.get(parsed.source);
      if (anchored) return anchored;
      throw new Malformed(
        offset,
        `${quote(`*${parsed.source}`)} names no anchor above it. If it is text, put it in quotes`,
      );
    }
    const node = isScalar(parsed) ? scalarOf(parsed) : isMap(parsed) ? mappingOf(parsed) : listOf(parsed);
    if (parsed.anchor) anchors.set(parsed.anchor, node);
    return node;
  }

  function listOf({ items, tag, range: [offset] }: YAMLSeq.Parsed): List {
    // The items of !!omap and !!pairs are not values.
    if (tag && /:(omap|pairs)$/.test(tag)) throw new Malformed(offset, "expected a list without a tag");
    const list: List = { kind: "list", offset, size: 1, depth: 1, items: items.map(nodeOf) };
    for (const item of list.items) count(item, list);
    return list;
  }

  function mappingOf({ items, range: [start] }: YAMLMap.Parsed): Mapping {
    const fields = new Map<string, Field>();
    const mapping: Mapping = { kind: "mapping", offset: start, size: 1, depth: 1, fields };
    const own = new Set<string>();
    for (const { key, value } of items) {
      const [offset] = key.range;
      const name = nodeOf(key);
      if (name.kind !== "scalar") throw new Malformed(offset, "expected a field's name, not a list or a mapping");
      const node = value ? nodeOf(value) : nothingAt(offset);
      count(name, mapping);
      count(node, mapping);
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

  return nodeOf(contents);
}

function count(part: Node, whole: Node): void {
  whole.size += part.size;
  whole.depth = Math.max(whole.depth, part.depth + 1);
  if (whole.depth > MAX_DEPTH) throw new Malformed(whole.offset, TOO_DEEP);
  if (whole.size > MAX_CHARACTERS)
    throw new Malformed(whole.offset, `aliases expand this to over ${MAX_CHARACTERS} characters`);
}

function mergedFrom(node: Node, offset: number): [string, Field][] {
  return (node.kind === "list" ? node.items : [node]).flatMap((each) => {
    if (each.kind === "mapping") return [...each.fields];
    throw new Malformed(offset, "<< takes the alias of a mapping, or a list of them");
  });
}

function scalarOf({ source, value, type, range: [offset] }: ParsedScalar.Parsed): Scalar {
  if (hasUnread(source)) throw new Malformed(offset, OTHER_ENCODING);
  const text = retyped(type === "PLAIN" ? source.replace(/^[“”„‘’‚](.*)[“”‘’]$/, "$1") : source);
  return {
    kind: "scalar",
    offset,
    size: text.length + 1,
    depth: 0,
    text,
    value: typeof value === "string" ? text : value,
  };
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
