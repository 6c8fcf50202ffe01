// The source of the fast path's functions: the body of a `read(reader)` and of a `write(writer, value, at)` for each
// kind of type. They call `giveUp()` at anything unusual.
import { lines, literal } from "./generate.ts";
import { NO_TAG } from "./reader.ts";
import { type Bounds, type Codec, type Member, type Structure, structureOf } from "./structure.ts";
import type { Tag } from "./tags.ts";
import { identifierOf } from "./writer.ts";

/** Gives the name by which a template calls the function of an inner type, or of a view. */
export type Callee = (inner: Record<"read" | "write", unknown>) => string;

const within = (number: string, { min, max }: Bounds): string => `(${number} >= ${min} && ${number} <= ${max})`;

/** Whether `tag` may begin the type. An open type takes any. */
function begins({ tags }: Codec): string {
  const tests = [tags].flat().map((tag) => `tag === ${tag}`);
  return `(${tests.join(" || ") || `tag !== ${NO_TAG}`})`;
}

export function reading(type: Structure, callee: Callee): string {
  const read = (inner: Codec): string => `${callee(inner)}(reader)`;
  const readOnly = (inner: Codec): string => `
    const end = reader.end, tag = reader.openNext(reader.start, end);
    return ${begins(inner)} && reader.next === end ? ${read(inner)} : giveUp();`;
  const member = ({ name, codec, optional }: Member): string => `
    if ${begins(codec)} {
      const next = reader.next;
      value[${literal(name)}] = ${read(codec)};
      tag = reader.openNext(next, end);
    } ${optional ? "" : "else giveUp();"}`;
  const alternative = ({ name, codec }: Member): string =>
    `if ${begins(codec)} return { ${literal(name)}: ${read(codec)} };`;

  switch (type.kind) {
    case "sequence":
      return `
        if (!reader.constructed) giveUp();
        const value = {}, end = reader.end;
        let tag = reader.openNext(reader.start, end);
        ${lines(type.members, member)}
        return tag === ${NO_TAG} ? value : giveUp();`;
    case "choice":
      return `
        const tag = reader.tag;
        ${lines(type.members, alternative)}
        giveUp();`;
    case "list":
      return `
        if (!reader.constructed) giveUp();
        const items = [], end = reader.end;
        for (let next = reader.start; next < end; ) {
          const tag = reader.openNext(next, end);
          next = reader.next;
          items.push(${begins(type.inner)} ? ${read(type.inner)} : giveUp());
        }
        return ${within("items.length", type)} ? items : giveUp();`;
    case "explicit":
      return `
        if (!reader.constructed) giveUp();
        ${readOnly(type.inner)}`;
    case "containing":
      return `
        if (reader.constructed || !${within("reader.end - reader.start", type)}) giveUp();
        ${readOnly(type.inner)}`;
    case "octets":
      return `
        const { bytes, start, end, notes } = reader;
        if (reader.constructed || !${within("end - start", type)}) giveUp();
        return ${callee(type.view)}(bytes, start, end, notes) ?? giveUp();`;
    case "integer":
      return `
        const value = reader.integer();
        return ${within("value", type)} ? value : giveUp();`;
    case "enumerated":
      return `
        switch (reader.integer()) {
          ${lines(Object.entries(type.values), ([name, number]) => `case ${number}: return ${literal(name)};`)}
          default: giveUp();
        }`;
  }
}

/** Puts each member's value in a variable of its own, whatever the order of the keys. */
function gather(members: readonly Member[]): string {
  return `
    if (typeof value !== "object" || value === null || Array.isArray(value)) giveUp();
    let count = 0 ${lines(members, (_, index) => `, part${index}`)};
    for (const name in value) {
      const part = value[name];
      if (part === undefined) continue;
      count++;
      switch (name) {
        ${lines(members, ({ name }, index) => `case ${literal(name)}: part${index} = part; break;`)}
        default: giveUp();
      }
    }`;
}

/** Runs `statement`, which uses the writer's own cursor. */
const byWriter = (statement: string): string => `writer.length = at; ${statement}; at = writer.length;`;

/** `Writer.open` and `close` for a known tag, around `contents`. */
function element(tag: Tag, constructed: boolean, contents: string): string {
  const identifier = identifierOf(tag, constructed);
  return `
    ${lines(identifier, (octet, index) => `scratch[at + ${index}] = ${octet};`)}
    const mark = at += ${identifier.length + 1};
    ${contents}
    if (at - mark < 0x80) scratch[mark - 1] = at - mark;
    else { ${byWriter("writer.close(mark)")} }`;
}

function integer(tag: Tag): string {
  return `
    if (value < 0 || value > 127) { ${byWriter(`writer.integer(${tag}, value)`)} }
    else { ${lines([...identifierOf(tag, false), 1, "value"], (octet) => `scratch[at++] = ${octet};`)} }`;
}

/** The cursor `at` is passed along and returned, which keeps it in a register. */
export function writing(type: Structure, callee: Callee, tag: Tag): string {
  return `${writeValue(type, callee, tag)} return at;`;
}

/** Parts are written in line, which makes the least machine code. A long SEQUENCE has a function, to bound the size. */
const FEW_MEMBERS = 8;

function writeValue(type: Structure, callee: Callee, tag: Tag): string {
  const write = (inner: Codec, part: string): string => {
    const structure = structureOf(inner);
    if (!structure) return byWriter(`${callee(inner)}(writer, ${part})`);
    if (structure.kind === "sequence" && structure.members.length > FEW_MEMBERS)
      return `at = ${callee(inner)}(writer, ${part}, at);`;
    return `{ const inner = ${part}; { let value = inner; ${writeValue(structure, callee, inner.tags as Tag)} } }`;
  };
  const alternative = ({ codec }: Member, index: number): string =>
    `if (part${index} !== undefined) { ${write(codec, `part${index}`)} }`;
  const member = (each: Member, index: number): string =>
    `${alternative(each, index)} ${each.optional ? "" : "else giveUp();"}`;
  const sized = (size: Bounds, contents: string): string =>
    element(tag, false, `${contents} if (!${within("at - mark", size)}) giveUp();`);

  switch (type.kind) {
    case "sequence":
      return `
        ${gather(type.members)}
        ${element(tag, true, lines(type.members, member))}`;
    case "choice":
      return `
        ${gather(type.members)}
        if (count !== 1) giveUp();
        ${lines(type.members, alternative)}`;
    case "list":
      return `
        if (!Array.isArray(value) || !${within("value.length", type)}) giveUp();
        ${element(tag, true, `for (let index = 0; index < value.length; index++) { ${write(type.inner, "value[index]")} }`)}`;
    case "explicit":
      return element(tag, true, write(type.inner, "value"));
    case "containing":
      return sized(type, write(type.inner, "value"));
    case "octets":
      return `
        if (typeof value === "object" && value !== null && "hex" in value) giveUp();
        ${sized(type, byWriter(`${callee(type.view)}(writer, value)`))}`;
    case "integer":
      return `
        if (!Number.isInteger(value) || !${within("value", type)}) giveUp();
        ${integer(tag)}`;
    case "enumerated":
      return `
        switch (value) {
          ${lines(Object.entries(type.values), ([name, number]) => `case ${literal(name)}: value = ${number}; break;`)}
          default: giveUp();
        }
        ${integer(tag)}`;
  }
}
