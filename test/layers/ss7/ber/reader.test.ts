import { describe, expect, test } from "vitest";
import { decode, integer, octets, opaque, optional, sequence, tagged } from "../../../../layers/ss7/ber/index.ts";
import { LimitError, MAX_DEPTH, MAX_SIZE, StructureError } from "../../../../layers/ss7/ber/reader.ts";
import { bytes } from "../../../support/bytes.ts";

const Pair = sequence({ key: tagged(0, integer(0, 255)), data: optional(50, octets(1, 4)) });
const read = (hex) => decode(Pair, bytes(hex), 1);

describe("every form of X.690 clause 8 gives the same value", () => {
  test.each([
    ["short lengths, and a two-octet tag", "30 08  80 01 07  9f32 02 cafe"],
    ["long-form lengths", "30 81 0b  80 81 01 07  9f32 820002 cafe"],
    ["an indefinite length", "30 80  80 01 07  9f32 02 cafe  0000"],
    ["a constructed string", "30 0c  80 01 07  bf32 06 0401ca 0401fe"],
    [
      "nested segments of indefinite length",
      `30 80  80 01 07
         bf32 80               # data, constructed
           24 80 0401ca 0000   # a segment that is itself constructed
           0400                # an empty one
           0401fe
         0000
       0000`,
    ],
    ["an integer with a leading zero", "30 09  80 02 0007  9f32 02 cafe"],
  ])("%s", (_, hex) => {
    expect(read(hex)).toEqual({ key: 7, data: "cafe" });
  });

  test("zeros inside an element do not end an indefinite length", () => {
    expect(read("30 80  80 01 00  9f32 02 0000  0000")).toEqual({ key: 0, data: "0000" });
  });
});

describe("what is not BER is refused", () => {
  test.each([
    ["nothing", "", /cut short/],
    ["a length past the end", "30 04 80 01 07", /runs past/],
    ["a child that overruns its parent", "30 0a  80 01 07  bf32 03 0402ca fe", /data: .* runs past/],
    ["a huge length", "30 88 ffffffffffffffff 00", /runs past/],
    ["length octets past the end", "30 84 00", /runs past/],
    ["no end-of-contents", "30 80 80 01 07", /cut short/],
    ["an indefinite primitive", "30 05 80 80 07 0000", /primitive, yet has an indefinite length/],
    ["a tag that does not end", "30 07 9f ffffffff 01 00", /does not end/],
    ["octets after the end", "30 03 80 01 07 00", /1 stray octets/],
  ])("%s", (_, hex, message) => {
    expect(() => read(hex)).toThrow(StructureError);
    expect(() => read(hex)).toThrow(message);
  });

  test("a segment that is no OCTET STRING", () => {
    expect(() => read("30 09  80 01 07  bf32 03 020101")).toThrow("data: expected [UNIVERSAL 4], got [UNIVERSAL 2]");
  });
});

describe("limits", () => {
  const definite = (tag, depth) =>
    depth === 0 ? "" : `${tag}${(2 * depth - 2).toString(16).padStart(2, "0")}${definite(tag, depth - 1)}`;
  const indefinite = (tag, depth) => `${tag}80`.repeat(depth) + "0000".repeat(depth);

  test.each([
    ["definite lengths", opaque, (depth) => definite("30", depth)],
    ["indefinite lengths", opaque, (depth) => indefinite("30", depth)],
    ["string segments", octets(0, 1), (depth) => definite("24", depth)],
  ])("of depth, with %s", (_, type, nest) => {
    expect(() => decode(type, bytes(nest(MAX_DEPTH)), 1)).not.toThrow();
    expect(() => decode(type, bytes(nest(MAX_DEPTH + 1)), 1)).toThrow(LimitError);
  });

  test("of size", () => {
    const string = (size) => bytes(`04 82 ${(size - 4).toString(16).padStart(4, "0")} ${"00".repeat(size - 4)}`);
    expect(decode(octets(0, 5000), string(MAX_SIZE), 1)).toHaveLength(2 * 4092);
    expect(() => decode(octets(0, 5000), string(MAX_SIZE + 1), 1)).toThrow("4097 octets exceed the limit of 4096");
  });
});
