import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { boolean, choice, enumerated, sequence, tagged } from "../../../../layers/ss7/ber/index.ts";
import { Reader } from "../../../../layers/ss7/ber/reader.ts";
import { fast, readElement } from "../../../../layers/ss7/ber/schema.ts";
import { USES_BEFORE_SPECIALISING } from "../../../../layers/ss7/ber/specialise.ts";
import { Writer } from "../../../../layers/ss7/ber/writer.ts";
import { CodecError } from "../../../../layers/ss7/errors.ts";
import { bytes } from "../../../support/bytes.ts";
import { arbitrary } from "../arbitrary.ts";
import { parameters } from "../cap/parameters.ts";

const RUNS = { seed: 690, numRuns: 25 };

/** As JSON, so that the order of keys counts too. */
function outcome(action) {
  try {
    return JSON.stringify(action());
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    return `${error.name}: ${error.message}`;
  }
}

function written(codec, value, lenient = false) {
  const writer = new Writer(lenient);
  codec.write(writer, value);
  return writer.finish().toString("hex");
}

function read(codec, octets) {
  const reader = new Reader(octets);
  reader.openOnly(0, octets.length);
  return { value: readElement(reader, codec), notes: reader.notes };
}

function specialised(general) {
  const codec = fast({ at: () => general }, 0);
  for (let use = 0; use < USES_BEFORE_SPECIALISING; use++) outcome(() => written(codec, undefined));
  return codec;
}

/** Every object and list in `root`, with each of its keys. */
function placesIn(root) {
  return Object.entries(root).flatMap(([key, part]) => [
    [root, key],
    ...(typeof part === "object" && part !== null ? placesIn(part) : []),
  ]);
}

function elementsIn(octets, start = 0, end = octets.length) {
  const reader = new Reader(octets);
  const elements = [];
  for (let at = start; at < end; at = reader.next) {
    reader.open(at, end);
    const { tag, constructed } = reader;
    const contents = constructed
      ? elementsIn(octets, reader.start, reader.end)
      : octets.toString("hex", reader.start, reader.end);
    elements.push({ tag, constructed, contents });
  }
  return elements;
}

function octetsOf(elements) {
  const writer = new Writer();
  const write = ({ tag, constructed, contents }) => {
    const mark = writer.open(tag, constructed);
    if (Array.isArray(contents)) contents.forEach(write);
    else writer.hex(contents);
    writer.close(mark);
  };
  elements.forEach(write);
  return writer.finish();
}

/** These keep the lengths right, so they reach deeper than a changed octet does. */
const ELEMENT_EDITS = [
  (siblings, at) => siblings.splice(at, 1),
  (siblings, at) => siblings.splice(at, 0, siblings[at]),
  (siblings, at) => siblings.push(...siblings.splice(at, 1)),
  (siblings, at) => Object.assign(siblings[at], { tag: siblings[at].tag + 4 }),
  (siblings, at) => Object.assign(siblings[at], { constructed: !siblings[at].constructed }),
  (siblings, at) => Object.assign(siblings[at], { contents: "" }),
  (siblings, at) => Object.assign(siblings[at], { contents: "7f".repeat(42) }),
];

const VALUE_EDITS = [
  (holder, key) => Object.assign(holder, { [key]: undefined }),
  (holder, key, stranger) => Object.assign(holder, { [key]: stranger }),
  (holder, _, stranger) => Object.assign(holder, { stranger }),
  (holder, key) => Object.assign(holder, { [key]: { hex: "0102030405" } }),
  (holder, key) => Object.assign(holder, { [key]: Array.isArray(holder[key]) ? [] : `${holder[key]}`.repeat(9) }),
  (holder, key) => {
    const part = holder[key];
    delete holder[key];
    holder[key] = part;
  },
];

describe.each(parameters.filter(({ type }) => type).map((entry) => [entry.title, entry]))("%s", (_, entry) => {
  const general = entry.type.at(entry.context.version);
  const quick = specialised(general);
  const values = arbitrary(general.jsonSchema());

  test("the fast path reads as the general one does", () => {
    const property = fc.property(values, fc.nat(), fc.nat(255), (value, pick, octet) => {
      const sound = bytes(written(general, value, true));
      const edited = ELEMENT_EDITS.map((edit) => {
        const root = elementsIn(sound);
        const places = placesIn(root).filter(([holder]) => Array.isArray(holder));
        const [siblings, at] = places[pick % places.length];
        edit(siblings, Number(at));
        return octetsOf(root);
      });
      const changed = Buffer.from(sound);
      changed[pick % sound.length] = octet;
      for (const octets of [sound, changed, ...edited]) {
        expect(outcome(() => read(quick, octets))).toBe(outcome(() => read(general, octets)));
      }
    });
    return fc.assert(property, RUNS);
  });

  test("the fast path writes as the general one does", () => {
    const strangers = fc.jsonValue({ maxDepth: 1 });
    const property = fc.property(values, fc.nat(), strangers, fc.boolean(), (value, pick, stranger, lenient) => {
      const edited = VALUE_EDITS.map((edit) => {
        const root = structuredClone({ value });
        const places = placesIn(root);
        edit(...places[pick % places.length], stranger);
        return root.value;
      });
      for (const each of [value, ...edited]) {
        expect(outcome(() => written(quick, each, lenient))).toBe(outcome(() => written(general, each, lenient)));
      }
    });
    return fc.assert(property, RUNS);
  });
});

test("a well-formed value does not reach the general codec, whatever characters its names have", () => {
  const name = '"]; throw 1; // \\\n`';
  const general = sequence({ [name]: choice({ [name]: tagged(1, enumerated({ [name]: 7 })) }), flag: boolean }).at(0);
  const quick = specialised(general);
  general.read = general.write = () => expect.unreachable();
  const value = { [name]: { [name]: name }, flag: true };
  expect(written(quick, value)).toBe("30068101070101ff");
  expect(read(quick, bytes("30 06 810107 0101ff"))).toEqual({ value, notes: [] });
  expect(read(quick, bytes("30 80 810107 0101ff 0000 # an indefinite length"))).toEqual({ value, notes: [] });
});
