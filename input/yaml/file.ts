// Every YAML file that a user writes is read here.
import { closeSync, openSync, readSync } from "node:fs";
import { LineCounter } from "yaml";
import { z } from "zod";
import { binaryKindOf, textOf } from "../encoding.ts";
import { causeOf } from "./causes.ts";
import { fit, type Path } from "./fit.ts";
import { Malformed, parse, tidied } from "./syntax.ts";
import { type Field, MAX_CHARACTERS, type Node, treeOf } from "./tree.ts";

/** Its message has a line for each fault: the file, the line, the field and the cause. */
export class ConfigError extends Error {
  override readonly name = "ConfigError";
}

const MOST_FAULTS = 20;

/** A file that has this many octets has too many characters, whatever its encoding. */
export const octetsOver = (characters: number): number => 4 * (characters + 2);

export class YamlFile {
  readonly #name: string;
  readonly #lines = new LineCounter();
  readonly #root: Node;
  /** By field. Only its first fault is kept, since the others follow from it. */
  readonly #faults = new Map<string, { line: number; message: string }>();

  static open(file: string, maxCharacters = MAX_CHARACTERS): YamlFile {
    return new YamlFile(headOf(file, octetsOver(maxCharacters)), file, maxCharacters);
  }

  /** Throws if the content is not YAML, or is empty. */
  constructor(content: string | Buffer, name: string, maxCharacters = MAX_CHARACTERS) {
    const kind = typeof content !== "string" && binaryKindOf(content);
    if (kind) throw new ConfigError(`${name}: the file is ${kind}: save it as plain text`);
    const tooLong = `${name}: the file may have at most ${maxCharacters} characters`;
    if (content.length >= octetsOver(maxCharacters)) throw new ConfigError(tooLong);
    const text = tidied(typeof content === "string" ? content : textOf(content));
    if (text.length > maxCharacters) throw new ConfigError(tooLong);
    this.#name = name;
    try {
      const contents = parse(text, this.#lines)?.contents;
      if (!contents) throw new Malformed(0, "the file is empty, or has only comments");
      this.#root = treeOf(contents);
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      throw new ConfigError(`${name}:${this.#lineAt(error.offset)}: ${printable(error.message)}`);
    }
  }

  has(path: Path): boolean {
    return this.#find(path).node !== undefined;
  }

  /** The line of a field or, if it is not there, of the nearest that holds it. */
  lineOf(path: Path): number {
    return this.#lineAt(this.#find(path).offset);
  }

  /** What is at the path, as the schema has it. Throws if there is any fault. */
  read<T>(schema: z.ZodType<T>, path: Path = []): T {
    const value = this.tryRead(schema, path);
    this.throwFaults();
    return value as T;
  }

  /** The same, but faults are kept for `throwFaults`, so that one run names those of several parts. */
  tryRead<T>(schema: z.ZodType<T>, path: Path): T | undefined {
    const { node } = this.#find(path);
    const value = node && fit(schema, node, path, (at, message) => this.fault(at, message));
    const { data, error } = schema.safeParse(value, { reportInput: true });
    const issues = error?.issues ?? [];
    // zod goes on to compare fields when one is misspelt, and would complain of that one's default.
    const misspelt = issues.some(({ code }) => code === "unrecognized_keys");
    for (const issue of issues.filter(({ code }) => !misspelt || code !== "custom")) {
      const at = [...path, ...issue.path];
      if (issue.code !== "unrecognized_keys") this.fault(at, causeOf(issue, this.#find(at).node));
      else for (const key of issue.keys) this.fault([...at, key], "no such field");
    }
    return data;
  }

  fault(path: Path, message: string): void {
    const field = z.core.toDotPath(path) || "the file";
    if (!this.#faults.has(field)) this.#faults.set(field, { line: this.lineOf(path), message });
  }

  throwFaults(): void {
    if (this.#faults.size === 0) return;
    const lines = [...this.#faults]
      .sort(([, one], [, other]) => one.line - other.line)
      .slice(0, MOST_FAULTS)
      .map(([field, { line, message }]) => `${this.#name}:${line}: ${printable(`${field}: ${message}`)}`);
    const more = this.#faults.size - lines.length;
    throw new ConfigError([...lines, ...(more ? [`${this.#name}: and ${more} more`] : [])].join("\n"));
  }

  #find(path: Path): { offset: number; node?: Node } {
    let found: Field = { offset: this.#root.offset, node: this.#root };
    for (const key of path) {
      const next = fieldOf(found.node, key);
      if (!next) return { offset: found.offset };
      found = next;
    }
    return found;
  }

  #lineAt(offset: number): number {
    return this.#lines.linePos(offset).line || 1;
  }
}

/** A list that was typed without its brackets stands for each of its items. */
function fieldOf(node: Node, key: PropertyKey): Field | undefined {
  if (typeof key !== "number") return node.kind === "mapping" ? node.fields.get(String(key)) : undefined;
  const item = node.kind === "list" ? node.items[key] : node;
  return item && { offset: item.offset, node: item };
}

/** The file may be a pipe, whose size nothing tells beforehand. */
function headOf(file: string, octets: number): Buffer {
  const head = Buffer.allocUnsafe(octets);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    for (let length = 0; ; ) {
      const count = readSync(descriptor, head.subarray(length));
      if (count === 0) return head.subarray(0, length);
      length += count;
    }
  } catch (cause) {
    throw new ConfigError(`${file}: cannot be read (${(cause as NodeJS.ErrnoException).code})`, { cause });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** A message quotes the file, whose control characters a terminal would obey. */
const printable = (text: string): string => text.replace(/[\p{Cc}\p{Cf}]/gu, "\ufffd");
