import { describe, expect, test } from "vitest";
import {
  bitString,
  boolean,
  byVersion,
  choice,
  containing,
  decode,
  defaulted,
  encode,
  enumerated,
  extensibleChoice,
  ia5String,
  integer,
  nullType,
  objectIdentifier,
  octets,
  opaque,
  optional,
  sequence,
  sequenceOf,
  since,
  tagged,
} from "../../../../layers/ss7/ber/index.ts";
import { DecodeError, EncodeError } from "../../../../layers/ss7/errors.ts";
import { bytes } from "../../../support/bytes.ts";

const Wide = integer(-(2 ** 40), 2 ** 40);
const Colour = enumerated({ red: 1, green: 2 });
const Bits = bitString(["a", "b", "c"], 2, 16);
const Either = choice({ flag: boolean, none: tagged(1, nullType) });
const Record = sequence({
  id: tagged(0, integer(0, 9)),
  active: defaulted(tagged(1, boolean), true),
  later: since(2, optional(2, nullType)),
});

describe("values and their octets", () => {
  test.each([
    [Wide, 0, "02 01 00"],
    [Wide, 127, "02 01 7f"],
    [Wide, 128, "02 02 0080"],
    [Wide, -128, "02 01 80"],
    [Wide, -129, "02 02 ff7f"],
    [Wide, 4294967295, "02 05 00ffffffff"],
    [boolean, true, "01 01 ff"],
    [nullType, null, "05 00"],
    [Colour, "green", "0a 01 02"],
    [Bits, ["a", "c"], "03 02 05 a0 # 5 unused bits, 101"],
    [Bits, ["a"], "03 02 06 80 # padded to the least size"],
    [Bits, "1001", "03 02 04 90 # the fourth bit has no name"],
    [bitString([], 3, 3), "000", "03 02 05 00"],
    [objectIdentifier, "2.999.3", "06 03 8837 03 # the example of X.690 8.19.5"],
    [objectIdentifier, "0.0.17.773.1.1.1", "06 07 00 11 8605 01 01 01"],
    [ia5String(1, 5), "Hi", "16 02 4869"],
    [tagged(30, nullType), null, "9e 00"],
    [tagged(31, nullType), null, "9f1f 00"],
    [tagged(200, nullType), null, "9f8148 00"],
    [tagged(3, Either), { none: null }, "a3 02 8100 # the tag of a CHOICE is explicit"],
    [sequenceOf(Colour, 1, 2), ["red", "red"], "30 06 0a0101 0a0101"],
    [containing(Either, 1, 9), { flag: false }, "04 03 010100"],
    [Record, { id: 1 }, "30 03 800101"],
    [Record, { id: 1, active: true }, "30 06 800101 8101ff # an explicit DEFAULT"],
    [octets(0, 300), "ab".repeat(127), `04 7f ${"ab".repeat(127)}`],
    [octets(0, 300), "ab".repeat(128), `04 8180 ${"ab".repeat(128)}`],
    [sequenceOf(octets(0, 300), 1, 1), ["ab".repeat(256)], `30 820104 04 820100 ${"ab".repeat(256)}`],
    [
      sequence({ id: objectIdentifier, any: optional(opaque) }),
      { id: "1.2", any: { ber: "06012b", tree: { tag: "[UNIVERSAL 6]", hex: "2b" } } },
      "30 06 06012a 06012b # an open type takes any tag",
    ],
    [
      extensibleChoice({ flag: boolean }),
      { unknownAlternative: { ber: "8500", tree: { tag: "[5]", hex: "" } } },
      "85 00",
    ],
  ])("%#", (type, value, hex) => {
    const notes = [];
    expect(decode(type, bytes(hex), 1, notes)).toEqual(value);
    expect(notes).toEqual([]);
    expect(encode(type, value, 1)).toEqual(bytes(hex));
  });

  test("any octet but zero is TRUE", () => {
    expect(decode(boolean, bytes("01 01 01"), 1)).toBe(true);
  });

  test("keys may come in any order, and undefined ones are absent", () => {
    expect(encode(Record, { active: false, later: undefined, id: 1 }, 1)).toEqual(bytes("30 06 800101 810100"));
    expect(encode(Either, { flag: undefined, none: null }, 1)).toEqual(bytes("81 00"));
  });
});

describe("versions", () => {
  test("a field of a later version is kept opaque, in its place", () => {
    const wire = bytes("30 05 8200 800101");
    const value = decode(Record, wire, 1);
    expect(value).toEqual({ id: 1, unknownFields: [{ position: 0, ber: "8200", tree: { tag: "[2]", hex: "" } }] });
    expect(encode(Record, value, 1)).toEqual(wire);
  });

  test("and cannot be sent by name", () => {
    expect(encode(Record, { id: 1, later: null }, 2)).toEqual(bytes("30 05 800101 8200"));
    expect(() => encode(Record, { id: 1, later: null }, 1)).toThrow("later: is not part of version 1");
  });

  test("a form lasts until the next one", () => {
    const Changed = byVersion({ 2: nullType, 4: boolean });
    expect([1, 2, 3, 4, 5].map((version) => Changed.at(version).jsonSchema().type)).toEqual([
      "null",
      "null",
      "null",
      "boolean",
      "boolean",
    ]);
  });
});

describe("off the standard: read with a note, and written only leniently", () => {
  test.each([
    [octets(1), "04 02 0102", "0102", "has 2 octets, where the standard allows 1"],
    [sequenceOf(Colour, 1, 2), "30 00", [], "has 0 items, where the standard allows 1 to 2"],
    [sequence({ colour: Colour }), "30 03 0a0109", { colour: 9 }, "colour: 9 is not a known value"],
    [ia5String(1, 5), "16 01 e9", "é", "has a character outside IA5"],
    [Bits, "03 02 07 80", "1", "has 1 bits, where the standard allows 2 to 16"],
  ])("%#", (type, hex, value, note) => {
    const notes = [];
    expect(decode(type, bytes(hex), 1, notes)).toEqual(value);
    expect(notes).toEqual([note]);
    expect(() => encode(type, value, 1)).toThrow(EncodeError);
    expect(encode(type, value, 1, true)).toEqual(bytes(hex));
  });

  test.each([
    [Record, "30 06 810100 800101", "id is out of order", "30 06 800101 810100"],
    [tagged(3, Either), "83 02 8100", "is marked as primitive", "a3 02 8100"],
  ])("a slip of form is mended (%#)", (type, hex, note, mended) => {
    const notes = [];
    expect(encode(type, decode(type, bytes(hex), 1, notes), 1)).toEqual(bytes(mended));
    expect(notes).toEqual([note]);
  });
});

describe("errors name the place and the cause", () => {
  test.each([
    [Record, "30 03 810100", "id is missing"],
    [Record, "30 06 800101 800102", "id comes twice"],
    [sequenceOf(Record, 1, 2), "30 05 3003 80010a", "0.id: 10 is outside 0 to 9"],
    [Record, "10 03 800101", "[UNIVERSAL 16] must be constructed"],
    [Either, "82 00", "[2] is not expected here"],
    [Wide, "02 00", "an integer has 1 to 6 octets, not 0"],
    [nullType, "05 01 00", "a NULL has no contents"],
    [Bits, "03 01 03", "count of unused bits is wrong"],
    [objectIdentifier, "06 02 2a81", "cut short"],
  ])("in reading: %#", (type, hex, message) => {
    expect(() => decode(type, bytes(hex), 1)).toThrow(DecodeError);
    expect(() => decode(type, bytes(hex), 1)).toThrow(message);
  });

  test.each([
    [Record, {}, "id is missing"],
    [Record, { id: 1, name: "x" }, "name: is not a field"],
    [sequenceOf(Record, 1, 2), [{ id: 1.5 }], "0.id: expected an integer from 0 to 9, got 1.5"],
    [Either, { flag: true, none: null }, "expected one key of flag, none"],
    [Colour, "blue", 'expected one of red, green, got "blue"'],
    [octets(1), "0g", "has a character outside 0-9 and a-f"],
    [opaque, { ber: "3005" }, "expected one whole BER element"],
    [octets(0, 9000), "00".repeat(5000), "5004 octets exceed the limit of 4096"],
  ])("in writing: %#", (type, value, message) => {
    expect(() => encode(type, value, 1)).toThrow(EncodeError);
    expect(() => encode(type, value, 1)).toThrow(message);
  });
});
