import * as fc from "fast-check";
import { expect, test } from "vitest";
import { decodeUssd, encodeUssd, ussdCoding } from "../../../layers/ss7/ussd.ts";
import { bytes } from "../../support/bytes.ts";

const coded = (scheme, annotated) => ({
  "ussd-DataCodingScheme": scheme,
  "ussd-String": bytes(annotated).toString("hex"),
});

// Worked by hand from the bit layouts of TS 23.038 6.1.2.3.1. The digits 1 to 8 are the septets 31 to 38.
test.each([
  ["one character, and a spare bit of 0", "1", "0f", "31 # 0 0110001"],
  ["a service code", "*100#", "0f", "aa 18 0c 36 02 # 2a 31 30 30 23, five spare bits"],
  ["seven characters, padded with CR", "1234567", "0f", "31 d9 8c 56 b3 dd  1a # 0001101 0"],
  ["eight characters in seven octets", "12345678", "0f", "31 d9 8c 56 b3 dd  70 # 0111000 0"],
  ["an eighth character that is @", "1234567@", "0f", "31 d9 8c 56 b3 dd  00"],
  ["a seventh character that is CR", "123456\r", "0f", "31 d9 8c 56 b3 35  1a # CR, then the padding CR"],
  ["the extension table", "5€", "0f", "b5 4d 19 # 35, escape 1b, 65"],
  ["UCS-2", "Да 5", "48", "0414 0430 0020 0035"],
])("%s", (_, text, scheme, annotated) => {
  expect(encodeUssd(text)).toEqual(coded(scheme, annotated));
  expect(decodeUssd(coded(scheme, annotated))).toBe(text);
});

test("a wanted CR that ends on an octet boundary is sent twice", () => {
  const octets = coded("0f", "31 d9 8c 56 b3 dd 1a  0d # another CR, and a bit of 0");
  expect(encodeUssd("1234567\r")).toEqual(octets);
  expect(decodeUssd(octets)).toBe("1234567\r\r");
});

test.each([
  ["English", "01", "31", "1"],
  ["Czech", "20", "31", "1"],
  ["general coding with a class", "51", "31", "1"],
  ["message handling", "f1", "31", "1"],
  ["a language before 7-bit text", "10", "65 77 23 06 # e n CR 1", "1"],
  ["a language before UCS-2", "11", "72 3a  0414 # r u, two bits of 0", "Д"],
  ["UCS-2 with a class", "59", "0414", "Д"],
  ["an escape to a code that the table lacks", "0f", "9b 20 # 1b 41", "A"],
  ["an escape at the end", "0f", "b1 0d # 31 1b", "1 "],
  ["8-bit data", "44", "31", undefined],
  ["8-bit data with a class", "f4", "31", undefined],
  ["compressed text", "60", "31", undefined],
  ["half a character of UCS-2", "48", "04", undefined],
])("reads %s", (_, scheme, annotated, text) => {
  expect(decodeUssd(coded(scheme, annotated))).toBe(text);
});

test("picks the alphabet and states its limit", () => {
  expect(ussdCoding("Grüße [1]")).toEqual({ alphabet: "gsm7", length: 11, limit: 182 });
  expect(ussdCoding("Баланс [1]")).toEqual({ alphabet: "ucs2", length: 10, limit: 80 });
  expect(encodeUssd("1", "48")).toEqual(coded("48", "0031"));
  for (const text of ["x".repeat(182), "€".repeat(91), "Д".repeat(80)]) {
    expect(encodeUssd(text)["ussd-String"]).toHaveLength(2 * 160);
  }
});

test.each([
  ["", undefined, "takes 0 characters in the GSM 7-bit alphabet, where USSD allows 1 to 182"],
  [`${"x".repeat(181)}€`, undefined, "takes 183 characters in the GSM 7-bit alphabet"],
  ["Д".repeat(81), undefined, "takes 81 characters in UCS-2, where USSD allows 1 to 80"],
  ["😀", undefined, '"😀" is not in UCS-2'],
  ["Д", "0f", '"Д" is not in the GSM 7-bit alphabet'],
  ["1", "44", "a data coding scheme for plain text"],
])("refuses what cannot be sent (%#)", (text, scheme, reason) => {
  expect(() => encodeUssd(text, scheme)).toThrow(reason);
});

test("any text comes back", () => {
  const texts = (characters) => fc.string({ unit: fc.constantFrom(...characters), minLength: 1, maxLength: 80 });
  const property = fc.property(
    fc.oneof(
      texts("@1ä€[\f\n"),
      texts("@€\r\u001bД").map((text) => `Д${text.slice(1)}`),
    ),
    (text) => {
      expect(decodeUssd(encodeUssd(text))).toBe(text);
    },
  );
  return fc.assert(property, { seed: 23038, numRuns: 500 });
});
