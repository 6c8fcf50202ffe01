import { writeFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { YamlFile } from "../../input/yaml/file.ts";
import { scratchFolder } from "../support/folders.ts";

const Peer = z.strictObject({ name: z.string().min(1), port: z.int().default(2905) });
const Schema = z
  .strictObject({
    text: z.string().min(1),
    count: z.int().max(1_000_000),
    flag: z.boolean(),
    mode: z.enum(["asp", "ipsp"]),
    days: z.literal([7, 30]),
    code: z.union([z.number(), z.string()]),
    beat: z.union([z.literal(0), z.int().min(10)]),
    texts: z.array(z.string()).max(3),
    counts: z.array(z.int()),
    peer: Peer,
    peers: z.array(Peer),
    free: z.unknown(),
  })
  .partial();

const read = (content, schema = Schema) => new YamlFile(content, "f").read(schema);

function faultsIn(content, schema = Schema) {
  try {
    return read(content, schema);
  } catch (error) {
    return error.message;
  }
}

describe("a value is read as the schema wants it", () => {
  test.each(["+4915100000001", "001010000000001", "0.10", "0x1F", "1e3", "no", "true", "123456789012345678901"])(
    "the text %s stays as typed",
    (text) => {
      expect(read(`text: ${text}\ntexts: [${text}]\nfree: {a: ${text}}`)).toEqual({
        text,
        texts: [text],
        free: { a: text },
      });
    },
  );

  test.each([
    ...["yes", "Yes", "ON", "y", "true", "True", '"true"', "1"].map((word) => [`flag: ${word}`, { flag: true }]),
    ...["no", "NO", "off", "false", "'false'", "0"].map((word) => [`flag: ${word}`, { flag: false }]),
    ['count: "300"', { count: 300 }],
    ["count: 010", { count: 10 }],
    ["count: 0x10", { count: 16 }],
    ["count: 1e3", { count: 1000 }],
    ["count: 1_000_000", { count: 1_000_000 }],
    ["%YAML 1.1\n---\ncount: 010", { count: 8 }],
    ["days: '30'\nbeat: '0'", { days: 30, beat: 0 }],
    ["code: 0x10", { code: 16 }],
    ["code: 2–100–1", { code: "2-100-1" }],
    ["mode: IPSP", { mode: "ipsp" }],
    ["text: “+999”\ncount: ‘5’\nmode: ａｓｐ\u200b", { text: "+999", count: 5, mode: "asp" }],
    ['text: "“Grüße” – a\u00a0b"', { text: "“Grüße” – a\u00a0b" }],
    ["texts: +999\ncounts: 0x10", { texts: ["+999"], counts: [16] }],
    ["texts: 10.0.0.1,10.0.0.2\ncounts: 1, 234", { texts: ["10.0.0.1", "10.0.0.2"], counts: [1, 234] }],
    ["peers:\n  name: 007", { peers: [{ name: "007", port: 2905 }] }],
  ])("%j", (content, value) => {
    expect(read(content)).toStrictEqual(value);
  });

  test("a mapping's own fields win over merged ones, and the first merged over the second", () => {
    const content =
      "free: [&a {name: a, port: 1}, &b {name: b, port: 2}]\npeers: [{port: 3, <<: *a}, {<<: [*b, *a]}, *a]";
    expect(read(content).peers).toEqual([
      { name: "a", port: 3 },
      { name: "b", port: 2 },
      { name: "a", port: 1 },
    ]);
  });
});

describe.each(["", "~", "null", '""'])("a field with %j after it", (nothing) => {
  const section = z.strictObject({ port: z.int().default(2905) });
  const outcome = (field) => faultsIn(`a: ${nothing}`, z.strictObject({ a: field }));

  test("is a section or a list with its defaults", () => {
    expect(outcome(section.prefault({}))).toEqual({ a: { port: 2905 } });
    expect(outcome(section)).toEqual({ a: { port: 2905 } });
    expect(outcome(section.optional())).toStrictEqual({});
    expect(outcome(z.array(z.int()).default([443]))).toEqual({ a: [443] });
  });

  test("is refused where it may be a forgotten value or guard", () => {
    expect(outcome(z.array(z.int()).optional())).toMatch(/^f:1: a: is empty, which could mean none or any.*$/);
    expect(outcome(z.int().optional())).toBe("f:1: a: has no value: give one, or remove the field");
    expect(outcome(z.string().min(1).default("x"))).toBe("f:1: a: has no value: give one, or remove the field");
    expect(outcome(Peer)).toBe("f:1: a: has no value");
  });
});

describe("a file is read as it was saved", () => {
  const content = "# Büro – 5 €\npeer:\n  name: Grüße\n  port: 1 # one\n";
  const value = { peer: { name: "Grüße", port: 1 } };

  test.each(["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"])("in %s, with and without a mark", (encoding) => {
    for (const addBOM of [true, false]) expect(read(iconv.encode(content, encoding, { addBOM }))).toEqual(value);
  });

  test.each([
    ["Windows-1252", iconv.encode(content, "windows-1252")],
    ["a comment in another code page", Buffer.concat([iconv.encode("# Звонок\n", "cp1251"), Buffer.from(content)])],
    ["CRLF", content.replaceAll("\n", "\r\n")],
    ["CR", content.replaceAll("\n", "\r")],
    ["no-break spaces", content.replaceAll(" ", "\u00a0")],
    ["no-break spaces in Windows-1252", iconv.encode(content.replaceAll(" ", "\u00a0"), "windows-1252")],
    ["tabs after colons", content.replaceAll(": ", ":\t")],
    ["a code fence", `\`\`\`yaml\n${content}\`\`\`\n`],
    ["empty documents around it", `---\n# a\n---\n${content}---\n`],
    ["JSON", JSON.stringify(value, null, "\t")],
  ])("with %s", (_name, saved) => {
    expect(read(saved)).toEqual(value);
  });

  test("up to its limit in characters, and no further", () => {
    const file = join(scratchFolder(), "f");
    const open = (characters, encoding) => {
      writeFileSync(file, iconv.encode("count: 1 #".padEnd(characters, "ü"), encoding, { addBOM: true }));
      return YamlFile.open(file, 100).read(Schema);
    };
    for (const encoding of ["utf-8", "utf-32le"]) {
      expect(open(100, encoding)).toEqual({ count: 1 });
      for (const characters of [101, 5000]) expect(() => open(characters, encoding)).toThrow("at most 100 characters");
    }
  });
});

describe("a mistake gets one line, with its true cause", () => {
  const nested = (inner) => "[".repeat(60) + inner + "]".repeat(60);
  const bomb = Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(10).fill(`*a${n}`)}]`);

  test.each([
    ["count: many", '1: count: expected a number in digits; found "many"'],
    ["count: 1,000", '1: count: expected a number in digits; found "1,000"'],
    ["count: 1.5", '1: count: expected a whole number; found "1.5"'],
    ['count: "2000000"', "1: count: Too big"],
    ["flag: maybe", '1: flag: expected yes or no; found "maybe"'],
    ["beat: soon", "1: beat: expected a number"],
    ["text: [a]", "1: text: expected one value; found a list"],
    ["peer: stp-1", '1: peer: expected a mapping of "field: value"; found "stp-1"'],
    ["- count: 1", '1: the file: expected a mapping of "field: value"; found a list'],
    ["count: 1\npeer:\n  port: 1", "2: peer.name: is missing"],
    ["counts:\n  - 1\n  -\n  - 3", "3: counts[1]: has no value"],
    ["counts: 1, x", '1: counts[1]: expected a number in digits; found "x"'],
    ["counts: 1,234", "1: counts: may be one number or several"],
    ["texts:\n  -first\n  -second", '1: texts: an item of a list begins with "-" and a space'],
    ["peers:\n  -name: a\n   port: 1", '2: an item of a list begins with "-" and a space'],
    ["peers:\n  stp-1: {port: 1}", '1: peers: expected a list, with "- " before each item'],
    ["Count: 1", "1: Count: no such field; did you mean count?"],
    ["__proto__: {count: 1}", "1: __proto__: no such field"],
    ["{count:1}", '1: ["count:1"]: no such field; a colon needs a space after it'],
    ["{text: 0,30}", "1: 30: no such field; inside { }, a comma ends a value"],
    ["count:\nflag: no\ncount: 2", '3: the field "count" is given twice'],
    ["count: 1\n---\ncount: 2", "2: a second document begins here"],
    ["# nothing\n", "1: the file is empty"],
    ["peer:\n  name: a\n\tport: 1", "3: this line is indented with a tab"],
    ["peer:\n  name: a\n   port: 1", "3: this line is indented further"],
    ["count: 1\nflag:no\ntext: a", '2: expected "field: value", with a colon and a space'],
    ["count: 1\nflag = no", '2: expected "field: value"'],
    ["text: Step 1: dial", '1: text that has ": " in it needs straight quotes'],
    ["counts: [1, 2\n\n# a comment\nflag: no", "1: this [ is not closed"],
    ['text: "a\ncount: 1\nflag: no\n', '1: this " is not closed'],
    ['texts: "a", "b"', "1: more follows the end of a value: a list needs [ ]"],
    ["text: *100#", '1: "*100#" names no anchor above it. If it is text, put it in quotes'],
    ["text: @home", "1: text that begins with @ needs quotes"],
    ["text: !Ref Name", "1: !Ref is no tag that is read here"],
    ["text: {{ name }}", "1: expected a field's name"],
    ["peer: {<<: 1}", "1: << takes the alias of a mapping"],
    ["free: &a [*a]", '1: "*a" names no anchor'],
    [["a0: &a0 x", ...bomb].join("\n"), "8: aliases expand this to over 10000000 characters"],
    ["[".repeat(200) + "]".repeat(200), "1: lists and mappings may nest at most 100 deep"],
    [`a: &a ${nested("x")}\nb: ${nested("*a")}`, "2: lists and mappings may nest at most 100 deep"],
    ["[".repeat(5_000_000), "1: lists and mappings may nest at most 100 deep"],
    ['mode: "\\e[2J\\x9b"', '1: mode: Invalid option: expected one of "asp"|"ipsp"; found "\\u001b[2J\ufffd"'],
    [iconv.encode("count: 1\ntext: Звонок", "cp1251"), "2: this is neither UTF-8 nor Windows-1252"],
    [iconv.encode('text: "料金表です"', "cp932"), "1: this is neither UTF-8 nor Windows-1252"],
    ['// exported\n{\n  "count": 1\n}', "1: a comment begins with #"],
    [Buffer.from("{\\rtf1 count: 1}"), " the file is rich text (RTF): save it as plain text"],
  ])("case %#", (content, cause) => {
    expect(faultsIn(content).split("\n")).toEqual([expect.stringContaining(`f:${cause}`)]);
  });

  test("and several are in the order of their lines, up to 20", () => {
    const lines = faultsIn(`flag: x\ncounts:\n${"  - x\n".repeat(25)}text: []`).split("\n");
    expect([lines[0], lines[19], lines[20]]).toEqual([
      expect.stringMatching(/^f:1: flag/),
      expect.stringMatching(/^f:21: counts\[18\]/),
      "f: and 7 more",
    ]);
  });
});
