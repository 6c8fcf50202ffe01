import { writeFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { bytes, PHASE_2, request, tlv } from "../../support/bytes.ts";
import { CONTEXTS } from "../../support/cap.ts";
import { scratchFolder } from "../../support/folders.ts";
import { caravan } from "../../support/process.ts";

const hex = (text) => bytes(text).toString("hex");
const lines = ({ stdout }) => stdout.trimEnd().split("\n");
const decode = (input, ...flags) =>
  lines(caravan(["decode", "--json", ...flags], input)).map((line) => JSON.parse(line));
const encode = (values) => caravan(["encode"], values.map((value) => JSON.stringify(value)).join("\n"));

// An InitialDP with service key 1 and IMSI 001010000000001.
const INITIAL_DP = tlv("6c", tlv("a1", "020101 020100", tlv("30", "80 01 01", "9f32 08 00010100000000f1")));
const BEGIN = hex(tlv("62", "48 01 0a", request(PHASE_2, "80 02 0780"), INITIAL_DP));
// ReleaseCall with cause 16.
const END = hex(tlv("64", "49 01 0a", tlv("6c", tlv("a1", "020101 020116 04028090"))));
const UDT = hex(`09 00 03 05 07  02 42 92  02 42 92  ${tlv("", BEGIN)}`);

test("prints a line for each line, and remembers a dialogue's context", () => {
  expect(decode([BEGIN, "zz", "", END, "6203480101ff"].join("\n"))).toMatchObject([
    {
      message: "begin",
      otid: "0a",
      context: CONTEXTS[2],
      components: [{ type: "invoke", invokeId: 1, operation: "initialDP", argument: { iMSI: "001010000000001" } }],
    },
    { error: '"z" is no hex digit' },
    { error: "the line is empty" },
    { message: "end", dtid: "0a", components: [{ operation: "releaseCall", argument: { value: 16 } }] },
    { error: expect.stringContaining("stray octets"), tree: { tag: "[APPLICATION 2]" } },
  ]);
});

test("without a context an operation keeps its code, and asn1js shows its argument", () => {
  expect(decode(END)[0].components).toEqual([
    {
      type: "invoke",
      invokeId: 1,
      operation: 22,
      argument: { ber: "04028090", tree: { tag: "[UNIVERSAL 4]", hex: "8090" } },
    },
  ]);
});

test.each([
  ["tcap", [BEGIN, END, hex(tlv("62", "48 01 0b", INITIAL_DP))]],
  ["sccp", [UDT, hex("09 00 03 05 07  02 42 92  02 42 92  02 abcd")]],
  [
    "m3ua",
    [hex("01 00 03 01 00000008"), hex("01 00 01 01 0000001c  0210 0014 00000001 00000002 05 02 00 00 01020304")],
  ],
])("%s lines encode back to their octets", (layer, messages) => {
  const input = messages.map((message) => `${message} ${CONTEXTS[2]}`).join("\n");
  expect(lines(encode(decode(input, "--layer", layer)))).toEqual(messages);
});

test("a Begin written by hand gets its dialogue portion, and a fault is named by its field", () => {
  const begin = (argument) => ({
    message: "begin",
    otid: "0a",
    context: CONTEXTS[2],
    components: [{ type: "invoke", invokeId: 1, operation: "initialDP", argument }],
  });
  const run = encode([begin({ iMSI: "001010000000001", serviceKey: 1 }), begin({ serviceKey: -1 }), []]);
  expect(lines(run)).toEqual([
    BEGIN,
    expect.stringContaining("components.0.argument.serviceKey"),
    expect.stringContaining("error"),
  ]);
  expect(run.status).toBe(1);
});

test("an argument with no mandatory field may be left out", () => {
  const end = (operation) => ({
    message: "end",
    dtid: "0a",
    context: CONTEXTS[4],
    components: [{ type: "invoke", invokeId: 1, operation }],
  });
  expect(lines(encode([end("continueWithArgument"), end("connect")]))).toEqual([
    hex(tlv("64", "49 01 0a", tlv("6c", tlv("a1", "020101 020158 3000")))),
    '{"error":"components.0.argument: is missing"}',
  ]);
});

test("a line that is too deep or too long is refused with the limit, and the next is read", () => {
  const long = `{"message":"abort","dtid":"0a","notes":["${"x".repeat(3_000_000)}"]}`;
  const input = ["[".repeat(20_000) + "]".repeat(20_000), long, '{"message":"abort","dtid":"0a"}'].join("\n");
  const tooLong = { error: "a line may have at most 1000000 characters" };
  expect(lines(caravan(["encode"], input))).toEqual([
    '{"error":"the line may nest at most 100 levels deep"}',
    JSON.stringify(tooLong),
    "670349010a",
  ]);
  expect(decode(`${"00".repeat(1_000_000)}\n670349010a`)).toMatchObject([tooLong, { message: "abort" }]);
});

test("the deepest message that is decoded can be encoded again", () => {
  const deep = Array.from({ length: 32 }).reduce((inner) => tlv("30", inner), "8000");
  const message = hex(tlv("62", "48 01 0a", tlv("6c", tlv("a1", "020101 020163", deep))));
  expect(lines(encode(decode(message)))).toEqual([message]);
});

test("takes text as Windows saves it, and hex as Wireshark copies it", () => {
  const spaced = BEGIN.toUpperCase().replace(/..(?!$)/g, "$&:");
  expect(decode(Buffer.from(`\ufeff${spaced}\r\n0x${BEGIN}\r\n`, "utf16le"))).toMatchObject([
    { otid: "0a" },
    { otid: "0a" },
  ]);
});

const ABORT = '{"message":"abort","dtid":"0a"}';

test.each([
  ["utf-16be", false],
  ["utf-32le", true],
  ["utf-8", true],
])("takes files in %s that have been joined", (encoding, addBOM) => {
  const file = iconv.encode(`${ABORT}\r\n`, encoding, { addBOM });
  expect(lines(caravan(["encode"], Buffer.concat([file, file])))).toEqual(["670349010a", "670349010a"]);
});

test("a line in a code page is refused rather than sent with letters lost, and one in UTF-8 is read", () => {
  const line = '{"message":"abort","dtid":"0a","notes":["Grüße"]}';
  expect(lines(caravan(["encode"], Buffer.from(`${line}\n${ABORT}`, "latin1")))).toEqual([
    '{"error":"the line is not UTF-8: save the file as that"}',
    "670349010a",
  ]);
  expect(decode("ü")).toEqual([{ error: '"ü" is no hex digit' }]);
});

test("input of another kind is named as that", () => {
  const empty = join(scratchFolder(), "empty.pcap");
  writeFileSync(empty, "");
  expect(caravan(["decode", empty])).toMatchObject({ status: 0, stderr: `caravan: ${empty} is empty\n` });
  expect(caravan(["decode"], "{\\rtf1 670349010a}").stderr).toContain("The input is rich text");
  expect(caravan(["encode"], bytes("d4c3b2a1 0200 0400")).stderr).toContain("The input is a capture");
  expect(lines(caravan(["encode"], JSON.stringify(JSON.parse(ABORT), null, 2)))[0]).toContain("on one line");
});

test("is readable by default", () => {
  const { stdout, status } = caravan(["decode", "--layer", "sccp"], UDT);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/operation: initialDP\n.*iMSI: "001010000000001"/s)]);
});
