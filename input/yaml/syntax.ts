// Parses YAML. The parser names the rule that a mistake breaks, often lines later; this names the mistake.
import {
  Composer,
  type CST,
  type Document,
  isScalar,
  isSeq,
  Lexer,
  type LineCounter,
  Parser,
  visit,
  type YAMLError,
} from "yaml";
import { hasUnread } from "../encoding.ts";

/** A mistake after which the rest of a file cannot be understood. */
export class Malformed extends Error {
  readonly offset: number;

  constructor(offset: number, cause: string) {
    super(cause);
    this.offset = offset;
  }
}

export const MAX_DEPTH = 100;
export const TOO_DEEP = `lists and mappings may nest at most ${MAX_DEPTH} deep`;
export const OTHER_ENCODING = "this is neither UTF-8 nor Windows-1252: save the file as UTF-8";
export const NO_SPACE_AFTER_DASH = 'an item of a list begins with "-" and a space';

/** Undoes what editors, web pages and chats do to a text. Every line keeps its number. */
export function tidied(text: string): string {
  return text
    .replace(/\r\n?/g, "\n")
    .replace(/^\ufeff+/gm, "")
    .replace(/^```\w* *$/gm, "")
    .replace(/("[^"\n]*"|'[^'\n]*')|[\u00a0\u2007\u202f\u3000]/g, (_space, quoted?: string) => quoted ?? " ");
}

/** The one document that is not empty, if there is any. */
export function parse(text: string, lineCounter: LineCounter): Document.Parsed | undefined {
  // The parser's own search for repeated keys takes quadratic time.
  const documents = [...new Composer({ uniqueKeys: false }).compose(tokensOf(text, lineCounter))];
  // Such as !Ref, whose argument would pass for the value.
  const isForeignTag = ({ code, pos: [at] }: YAMLError): boolean =>
    code === "TAG_RESOLVE_FAILED" && text[at + 1] !== "!";
  for (const document of documents) {
    // The later errors follow from the first.
    const error = document.errors[0] ?? document.warnings.find(isForeignTag);
    if (error) throw explained(error, document, text);
  }
  const [first, second] = documents.filter(({ contents }) => !(isScalar(contents) && contents.value === null));
  if (second) throw new Malformed(second.range[0], "a second document begins here, and a file holds one: remove ---");
  return first;
}

/** Stops where the text nests too deep, since the parser would go on for seconds. */
function* tokensOf(text: string, lineCounter: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lineCounter.addNewLine);
  lineCounter.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also has the document and a scalar.
    if (parser.stack.length > MAX_DEPTH + 2) throw new Malformed(parser.offset, TOO_DEEP);
  }
  yield* parser.end();
}

function explained({ code, message, pos: [at, end] }: YAMLError, document: Document.Parsed, text: string): Malformed {
  const here = (cause: string): Malformed => new Malformed(at, cause);
  if (code === "TAB_AS_INDENT") return here("this line is indented with a tab: use spaces");
  if (code === "TAG_RESOLVE_FAILED") return here(`${text.slice(at, end)} is no tag that is read here: give the value`);
  if (code === "BAD_SCALAR_START" || code === "BAD_ALIAS")
    return here(`text that begins with ${text[at]} needs quotes`);
  const unclosed = unclosedBefore(at, document, text);
  if (unclosed !== undefined) {
    return new Malformed(unclosed, `this ${text[unclosed]} is not closed, or a line before its end is not indented`);
  }

  const [line = ""] = text.slice(text.lastIndexOf("\n", at) + 1).split("\n", 1);
  // Half a character of Shift JIS or GBK may pass for a backslash or a bracket.
  if (hasUnread(line.replace(/ #.*/, ""))) return here(OTHER_ENCODING);
  if (/^\s*(\/\/|;)/.test(line)) return here("a comment begins with #");
  if (/^ *(-[^\s-]|[–—•])/.test(line)) return here(NO_SPACE_AFTER_DASH);
  if (code === "BLOCK_AS_IMPLICIT_KEY") {
    const colon = at + text.slice(at).search(/:(\s|$)/);
    if (!text.slice(at, colon).includes("\n")) return here('text that has ": " in it needs straight quotes');
    return new Malformed(colon, "this line is indented further than the field above, which has its value already");
  }
  if (code === "MULTILINE_IMPLICIT_KEY" || message.startsWith("Implicit map keys")) {
    if (/^ *- /.test(line)) return here("this item of a list stands among fields: check its indentation");
    return here('expected "field: value", with a colon and a space');
  }
  if (message.endsWith("at node end")) return here("more follows the end of a value: a list needs [ ] around it");
  return here(message);
}

/** Where the innermost bracket or quote opens that is not closed. */
function unclosedBefore(offset: number, document: Document.Parsed, text: string): number | undefined {
  let found: number | undefined;
  visit(document, {
    Value(_key, node) {
      const [start, end] = node.range ?? [offset, offset];
      const written = text.slice(start, end).trimEnd();
      const opens = isScalar(node) ? /^["']/.test(written) : node.flow && /^[[{]/.test(written);
      const closer = isScalar(node) ? written.charAt(0) : isSeq(node) ? "]" : "}";
      if (opens && start < offset && !written.endsWith(closer)) found = start;
    },
  });
  return found;
}
