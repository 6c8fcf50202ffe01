import { readPart } from "../ber/fields.ts";
import { integer, objectIdentifier, opaque } from "../ber/index.ts";
import { type Reader, StructureError } from "../ber/reader.ts";
import { fast, readElement, unexpectedTag } from "../ber/schema.ts";
import { INTEGER, NULL, SEQUENCE, type Tag } from "../ber/tags.ts";
import { DecodeError, within } from "../errors.ts";
import type { ApplicationContext, Coded, Parameter } from "../protocol.ts";
import { COMPONENT_TAGS, type Code, type Component, LINKED_ID, type Malformed, Problem } from "./component.ts";

type Kind = keyof typeof COMPONENT_TAGS;
type Table = Readonly<Record<string, Coded>>;

const kinds = new Map(Object.entries(COMPONENT_TAGS).map(([kind, tag]) => [tag, kind as Kind]));
const invokeIdCodec = integer(-128, 127).at(0);
const namesByTable = new WeakMap<Table, Map<number, string>>();

function nameIn(table: Table, code: number): string | undefined {
  let names = namesByTable.get(table);
  if (!names) {
    names = new Map(
      Object.entries(table).flatMap(([name, { code, formerly }]) => [
        [code, name],
        [formerly?.code ?? code, name],
      ]),
    );
    namesByTable.set(table, names);
  }
  return names.get(code);
}

/** Reads the component portion that the reader has just opened. A fault becomes its last component. */
export function readComponents(reader: Reader, context: ApplicationContext | undefined): Component[] {
  const components: Component[] = [];
  for (let at = reader.start, end = reader.end; at < end; ) {
    const cursor = new ComponentCursor(reader, context);
    try {
      reader.open(at, end);
      at = reader.next;
      components.push(cursor.read());
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      components.push(cursor.malformed(error));
      break;
    }
  }
  return components;
}

/** Walks one component, and remembers enough to reject it with the right id and problem. */
class ComponentCursor {
  readonly #reader: Reader;
  readonly #context: ApplicationContext | undefined;
  #at = 0;
  #end = 0;
  #kind: Kind | undefined;
  #invokeId: number | null = null;
  #problem: Problem | undefined;

  constructor(reader: Reader, context: ApplicationContext | undefined) {
    this.#reader = reader;
    this.#context = context;
  }

  read(): Component {
    const type = kinds.get(this.#reader.tag);
    if (!type) {
      this.#problem = { general: "unrecognizedPDU" };
      throw unexpectedTag(this.#reader.tag);
    }
    this.#kind = type;
    this.#enter();
    const component = type === "reject" ? this.#reject() : this.#operation(type);
    if (this.#at < this.#end) throw new DecodeError(`the ${type} has an element too many`);
    return component;
  }

  malformed(error: DecodeError): Malformed {
    const problem = this.#problem ?? {
      general: error instanceof StructureError ? "badlyStructuredPDU" : "mistypedPDU",
    };
    return { type: "malformed", was: this.#kind, invokeId: this.#invokeId, problem, reason: error.message };
  }

  #reject(): Component {
    if (this.#next("invoke id") !== NULL) this.#invokeId = readElement(this.#reader, invokeIdCodec);
    this.#next("problem");
    return { type: "reject", invokeId: this.#invokeId, problem: Problem.at(0).read(this.#reader) };
  }

  #operation(type: Exclude<Kind, "reject">): Component {
    const reader = this.#reader;
    const { operations, errors } = this.#context?.protocol ?? {};
    this.#next("invoke id");
    const invokeId = readElement(reader, invokeIdCodec);
    this.#invokeId = invokeId;

    if (type === "invoke") {
      let linkedId: number | undefined;
      if (this.#next("operation code") === LINKED_ID) {
        linkedId = invokeIdCodec.read(reader);
        this.#next("operation code");
      }
      const operation = this.#code(operations);
      const known = operations?.[operation];
      const argument = this.#parameter(operation, known && (known.argument ?? null), MISTYPED.argument);
      const invoke: Component = { type, invokeId, operation };
      if (linkedId !== undefined) invoke.linkedId = linkedId;
      if (argument !== undefined) invoke.argument = argument;
      return invoke;
    }

    if (type === "returnError") {
      this.#next("error code");
      const errorCode = this.#code(errors);
      const known = errors?.[errorCode];
      const parameter = this.#parameter(errorCode, known && (known.parameter ?? null), MISTYPED.parameter);
      return parameter === undefined ? { type, invokeId, errorCode } : { type, invokeId, errorCode, parameter };
    }

    if (this.#at === this.#end) return { type, invokeId };
    reader.openOnly(this.#at, this.#end);
    reader.expect(SEQUENCE);
    this.#enter();
    this.#next("operation code");
    const operation = this.#code(operations);
    // Only in MAP is a segment of a result a value of the result's type.
    const known =
      type === "returnResultLast" || this.#context?.protocol.name === "MAP"
        ? operations?.[operation]?.result
        : undefined;
    const result = this.#parameter(operation, known === true ? null : known, MISTYPED.result);
    return result === undefined ? { type, invokeId, operation } : { type, invokeId, operation, result };
  }

  #enter(): void {
    this.#reader.expectForm(true);
    this.#at = this.#reader.start;
    this.#end = this.#reader.end;
  }

  #next(what: string): Tag {
    if (this.#at >= this.#end) throw new DecodeError(`the ${what} is missing`);
    this.#reader.open(this.#at, this.#end);
    this.#at = this.#reader.next;
    return this.#reader.tag;
  }

  #code(table: Table | undefined): Code {
    if (this.#reader.tag !== INTEGER) return readElement(this.#reader, objectIdentifier.at(0));
    const code = this.#reader.integer();
    return (table && nameIn(table, code)) ?? code;
  }

  /** `type` is null where the standard has no parameter, and undefined where we have no schema. */
  #parameter(code: Code, type: Parameter | null | undefined, mistyped: Problem): unknown {
    const present = this.#at < this.#end;
    if (present) this.#next("parameter");
    this.#problem = mistyped;
    if (!present && type && !type.optional) throw within(code, new DecodeError("its parameter is missing"));
    if (present && type === null) throw within(code, new DecodeError("takes no parameter"));
    const codec = present ? fast(type ?? opaque, this.#context?.version ?? 0) : undefined;
    const value = codec && readPart(this.#reader, code, { read: (reader) => readElement(reader, codec) });
    this.#problem = undefined;
    return value;
  }
}

const MISTYPED = {
  argument: { invoke: "mistypedArgument" },
  result: { returnResult: "mistypedResult" },
  parameter: { returnError: "mistypedParameter" },
} as const satisfies Record<string, Problem>;
