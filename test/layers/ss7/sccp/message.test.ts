import { describe, expect, test } from "vitest";
import { DecodeError, EncodeError } from "../../../../layers/ss7/errors.ts";
import { addressLength, addressOf } from "../../../../layers/ss7/sccp/address.ts";
import { decodeSccp, encodeSccp } from "../../../../layers/ss7/sccp/message.ts";
import { bytes } from "../../../support/bytes.ts";
import { thrown } from "../m3ua/support.ts";

const parts = { called: { routeOn: "ssn", ssn: 146 }, calling: { routeOn: "ssn", ssn: 8 }, data: bytes("c0ffee") };
const udt = { type: "UDT", protocolClass: 1, returnOnError: true, ...parts };
const xudt = { ...udt, type: "XUDT", hopCounter: 15 };
const PARTS = "02 4292  02 4208  03 c0ffee";

describe("messages", () => {
  test.each([
    [
      udt,
      `09 81      # UDT, class 1 with return on error
       03 05 07   # pointers
       02 42 92   # called: route on SSN 146
       02 42 08   # calling: route on SSN 8
       03 c0ffee  # data`,
    ],
    [{ type: "UDTS", returnCause: "unequippedUser", ...parts }, `0a 04  03 05 07  ${PARTS}`],
    [
      {
        ...xudt,
        segmentation: { first: true, protocolClass: 1, remaining: 2, localReference: 0x030201 },
        importance: 5,
        unknownParameters: [{ code: 0xf0, value: "ab" }],
      },
      `11 81 0f         # XUDT, class, hop counter
       04 06 08 0b      # pointers, the last to the optional part
       ${PARTS}
       10 04 c2 010203  # segmentation: first, class 1, two more; reference
       12 01 05         # importance
       f0 01 ab         # a national parameter
       00               # end`,
    ],
    [{ type: "XUDTS", returnCause: 200, hopCounter: 7, ...parts }, `12 c8 07  04 06 08 00  ${PARTS}`],
    [
      { ...xudt, type: "LUDT", protocolClass: 0, returnOnError: false, importance: 3 },
      `13 00 0f             # LUDT, class 0, hop counter
       0700 0800 0900 0c00  # pointers, low octet first, each counted from its high octet
       02 4292  02 4208
       0300 c0ffee          # long data
       12 01 03  00`,
    ],
    [
      { type: "LUDTS", returnCause: "hopCounterViolation", hopCounter: 15, ...parts },
      "14 0c 0f  0700 0800 0900 0000  02 4292  02 4208  0300 c0ffee",
    ],
  ])("$type", (message, hex) => {
    expect(decodeSccp(bytes(hex))).toEqual(message);
    expect(encodeSccp(message)).toEqual(bytes(hex));
  });

  test("parts are found by their pointers, in any order and across gaps", () => {
    expect(decodeSccp(bytes("09 81  0b 07 01  03 c0ffee  ff  02 4208  02 4292"))).toEqual(udt);
  });

  test("an optional part needs no end octet", () => {
    expect(decodeSccp(bytes(`11 81 0f  04 06 08 0b  ${PARTS}  12 01 05`))).toEqual({ ...xudt, importance: 5 });
  });

  test.each([
    ["", "the SCCP message is empty"],
    ["01 000000", "type 0x01 is not a connectionless one"],
    ["09 81 03", "ends before its pointers do"],
    [`09 02  03 05 07  ${PARTS}`, "protocolClass: class 2"],
    [`09 81  03 05 40  ${PARTS}`, "data: its pointer leads past the end"],
    [`09 81  03 02 07  ${PARTS}`, "calling: overlaps another part"],
    ["09 81  03 05 07  02 4292  02 4208  04 c0ffee", "data: runs past the end"],
    ["09 81  03 05 07  02 4292  02 4208  00", "data: is empty"],
    ["09 81  03 05 07  02 4392  02 4208  01 00", "called: shorter than its address indicator says"],
    ["09 81  03 05 07  02 4092  02 4208  01 00", "called: longer than its address indicator says"],
    ["09 81  03 05 07  02 1692  02 4208  01 00", "called: global title indicator 5"],
    ["09 81  03 05 07  02 1292  02 4208  01 00", "called: the global title is cut short"],
    [`11 81 0f  04 06 08 0b  ${PARTS}  10 01 c0 00`, "optionalPart: segmentation has 1 octets"],
    [`11 81 0f  04 06 08 0b  ${PARTS}  10 04 c0`, "optionalPart: runs past the end"],
  ])("refuses to read %s", (hex, reason) => {
    const error = thrown(() => decodeSccp(bytes(hex)));
    expect(error).toBeInstanceOf(DecodeError);
    expect(error.message).toContain(reason);
  });

  const title = (change) => ({ routeOn: "gt", globalTitle: { ...addressOf("+99901", 6).globalTitle, ...change } });
  test.each([
    ["type", { ...udt, type: "constructor" }],
    ["hopCounter", { ...udt, hopCounter: 3 }],
    ["hopCounter", { ...xudt, hopCounter: undefined }],
    ["returnOnError", { ...udt, returnOnError: "yes" }],
    ["returnCause", { type: "UDTS", returnCause: "bored", ...parts }],
    ["data", { ...udt, data: Buffer.alloc(256) }],
    ["data", { ...xudt, type: "LUDT", data: Buffer.alloc(3953) }],
    ["optionalPart", { ...xudt, data: Buffer.alloc(255), importance: 1 }],
    ["segmentation.remaining", { ...xudt, segmentation: { first: true, protocolClass: 1, remaining: 16 } }],
    ["unknownParameters.0.code", { ...xudt, unknownParameters: [{ code: 0, value: "" }] }],
    ["called.pointCode", { ...udt, called: { routeOn: "ssn", pointCode: 16384 } }],
    ["called.pointcode", { ...udt, called: { routeOn: "ssn", pointcode: 1 } }],
    ["calling.globalTitle.digits", { ...udt, calling: title({ digits: "+999" }) }],
    ["calling.globalTitle.digits", { ...udt, calling: title({ encodingScheme: "unknown" }) }],
    ["calling.globalTitle.natureOfAddress", { ...udt, calling: title({ indicator: 3 }) }],
  ])("names a faulty %s", (path, message) => {
    const error = thrown(() => encodeSccp(message));
    expect(error).toBeInstanceOf(EncodeError);
    expect(error.path.join(".")).toBe(path);
  });
});

describe("addresses", () => {
  const gt = (globalTitle) => ({ routeOn: "gt", globalTitle });
  test.each([
    [{ routeOn: "gt" }, "00 # nothing but the indicator (3.5)"],
    [{ routeOn: "ssn", pointCode: 0x1234, ssn: 146 }, "43 3412 92"],
    [{ routeOn: "ssn", pointCode: 1, pointCodeSpare: 2, national: true }, "c1 0180"],
    [gt({ indicator: 1, natureOfAddress: "national", digits: "123" }), "04 83 2103 # odd, national"],
    [gt({ indicator: 2, translationType: 9, digits: "1230" }), "08 09 2103"],
    [
      gt({ indicator: 3, translationType: 0, numberingPlan: "landMobile", digits: "00101b" }),
      "0c 00 62 0001b1 # E.212, even",
    ],
    [
      gt({ indicator: 3, translationType: 0, numberingPlan: 9, encodingScheme: "nationalSpecific", digits: "21" }),
      "0c 00 93 12",
    ],
    [addressOf("+999000001", 146), "12 92 00 11 04 9909000001 # SSN, type 0, E.164 and odd, international"],
    [gt({ ...addressOf("9", 0).globalTitle, filler: 15, spare: true }), "10 00 11 84 f9"],
  ])("%j", (called, hex) => {
    const { length } = bytes(hex);
    const whole = Buffer.concat([
      Buffer.of(9, 0x81, 3, 3 + length, 5 + length, length),
      bytes(hex),
      bytes("02 4208 03 c0ffee"),
    ]);
    expect(decodeSccp(whole).called).toEqual(called);
    expect(encodeSccp({ ...udt, called })).toEqual(whole);
    expect(addressLength(called)).toBe(length);
  });

  test.each(["", "+", "+999 1", "+9990000000000001"])("%j is no E.164 number", (number) => {
    expect(() => addressOf(number, 146)).toThrow(EncodeError);
  });
});
