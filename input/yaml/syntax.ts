// Parses YAML. The parser names the rule that a mistake breaks, often lines later; this names the mistake.
import { type Document, isScalar, isSeq, type LineCounter, parseAllDocuments, visit, type YAMLError } from "yaml";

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
  const documents = parseAllDocuments(text, { lineCounter, prettyErrors: false, uniqueKeys: false });
  for (const document of documents) {
    const errors = [...document.errors, ...document.warnings.filter(({ code }) => code === "TAG_RESOLVE_FAILED")];
    // The later errors follow from the first.
    const error = errors.find(({ code }) => code === "RESOURCE_EXHAUSTION") ?? errors[0];
    if (error) throw explained(error, document, text);
  }
  const [first, second] = documents.filter(({ contents }) => !(isScalar(contents) && contents.value === null));
  if (second) throw new Malformed(second.range[0], "a second document begins here, and a file holds one: remove ---");
  return first;
}

function explained({ code, message, pos: [at, end] }: YAMLError, document: Document.Parsed, text: string): Malformed {
  const here = (cause: string): Malformed => new Malformed(at, cause);
  if (code === "RESOURCE_EXHAUSTION") return here(TOO_DEEP);
  if (code === "TAB_AS_INDENT") return here("this line is indented with a tab: use spaces");
  if (code === "TAG_RESOLVE_FAILED") return here(`${text.slice(at, end)} is no tag that is read here: give the value`);
  if (code === "BAD_SCALAR_START" || code === "BAD_ALIAS")
    return here(`text that begins with ${text[at]} needs quotes`);
  const unclosed = unclosedBefore(at, document, text);
  if (unclosed !== undefined) {
    return new Malformed(unclosed, `this ${text[unclosed]} is not closed, or a line before its end is not indented`);
  }

  const [line = ""] = text.slice(text.lastIndexOf("\n", at) + 1).split("\n", 1);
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
