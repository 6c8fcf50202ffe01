import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { EncodeError } from "../../../../layers/ss7/errors.ts";
import { M3uaError } from "../../../../layers/ss7/m3ua/codes.ts";
import { Framer } from "../../../../layers/ss7/m3ua/framer.ts";
import { decodeM3ua, encodeM3ua } from "../../../../layers/ss7/m3ua/message.ts";
import { bytes } from "../../../support/bytes.ts";
import { EXAMPLES } from "./examples.ts";
import { octets, SEEDED, shape, survivesDamage, survivesJunk, thrown, upTo } from "./support.ts";

const examples = fc.constantFrom(...EXAMPLES);

describe("messages", () => {
  test.each(EXAMPLES)("$message.type", ({ message, wire }) => {
    expect(decodeM3ua(wire)).toEqual(message);
    expect(encodeM3ua(message)).toEqual(wire);
  });

  test.each([
    [
      "another order",
      "0100 0401 00000018  0006 0008 00000007  000b 0008 00000002",
      { routingContext: [7], trafficModeType: "loadshare" },
    ],
    [
      "an unknown parameter",
      "0100 0301 00000010  7001 0005 ab000000",
      { unknownParameters: [{ tag: 0x7001, value: "ab" }] },
    ],
    ["a spare code", "0100 0000 00000010  000c 0008 00000063", { errorCode: 99 }],
    ["text that is not UTF-8", "0100 0301 00000010  0004 0005 ff000000", { infoString: { hex: "ff" } }],
  ])("keeps %s through JSON", (_, hex, fields) => {
    const message = JSON.parse(JSON.stringify(decodeM3ua(bytes(hex))));
    expect(message).toMatchObject(fields);
    expect(encodeM3ua(message)).toEqual(bytes(hex));
  });

  test("the network appearance leads DATA", () => {
    const { message, wire } = EXAMPLES.find(({ message }) => message.type === "DATA");
    const { networkAppearance, ...rest } = message;
    expect(encodeM3ua({ ...rest, networkAppearance })).toEqual(wire);
  });

  test.each(["", "0000"])("the length may leave out the last padding, %j", (padding) => {
    expect(decodeM3ua(bytes(`0100 0303 0000000e  0009 0006 0102 ${padding}`))).toEqual({
      type: "BEAT",
      heartbeatData: "0102",
    });
  });

  test.each([
    ["protocolError", "0100 0301"],
    ["protocolError", "0100 0301 0000000c"],
    ["protocolError", "0100 0301 00000008  0004 0004"],
    ["invalidVersion", "0200 0301 00000008"],
    ["unsupportedMessageClass", "0100 0701 00000008"],
    ["unsupportedMessageType", "0100 0307 00000008"],
    ["missingParameter", "0100 0101 00000008"],
    ["parameterFieldError", "0100 0301 0000000c  0004 0000"],
    ["parameterFieldError", "0100 0301 0000000c  0004 0008"],
    ["parameterFieldError", "0100 0301 00000010  0011 0006 00010000"],
    ["parameterFieldError", "0100 0101 00000010  0210 0008 00000001"],
    ["unexpectedParameter", "0100 0301 00000010  0004 0004  0004 0004"],
  ])("%s for %s", (errorCode, hex) => {
    expect(thrown(() => decodeM3ua(bytes(hex)))).toMatchObject({ name: "M3uaError", errorCode });
  });

  test.each([
    ["type", { type: "HELLO" }],
    ["protocolData", { type: "DATA" }],
    ["heartbeatData", { type: "ASPUP", heartbeatData: "00" }],
    ["heartbeatData", { type: "BEAT", heartbeatData: "00".repeat(8181) }],
    ["routingContext", { type: "ASPAC", routingContext: 7 }],
    ["routingContext.1", { type: "ASPAC", routingContext: [7, -1] }],
    ["affectedPointCode.0.pointCode", { type: "DUNA", affectedPointCode: [{ mask: 0, pointCode: 2 ** 24 }] }],
    ["infoString", { type: "ASPUP", infoString: "ü".repeat(128) }],
    ["routingKey.0.destinationPointCode", { type: "REG_REQ", routingKey: [{ localRkIdentifier: 1 }] }],
    ["unknownParameters.0.tag", { type: "ASPUP", unknownParameters: [{ tag: 4, value: "" }] }],
  ])("names a faulty %s", (path, message) => {
    const error = thrown(() => encodeM3ua(message));
    expect(error).toBeInstanceOf(EncodeError);
    expect(error.path.join(".")).toBe(path);
  });
});

describe("properties", () => {
  test("any DATA comes back from its bytes", async () => {
    const [word, octet] = [upTo(2 ** 32 - 1), upTo(255)];
    const label = {
      opc: word,
      dpc: word,
      serviceIndicator: octet,
      networkIndicator: octet,
      messagePriority: octet,
      sls: octet,
    };
    const data = shape(
      { type: fc.constant("DATA"), protocolData: shape({ ...label, data: octets(0, 40) }) },
      { networkAppearance: word, routingContext: fc.tuple(word), correlationId: word },
    );
    await fc.assert(
      fc.property(data, (message) => void expect(decodeM3ua(encodeM3ua(message))).toEqual(message)),
      SEEDED,
    );
  });

  test("damaged bytes give an M3uaError, or a message that survives another round", async () => {
    await survivesDamage(
      examples.map(({ wire }) => wire),
      decodeM3ua,
      encodeM3ua,
      M3uaError,
    );
  });

  test("a misshapen value gives an EncodeError with a path, or bytes that can be read", async () => {
    await survivesJunk(
      examples.map(({ message }) => message),
      decodeM3ua,
      encodeM3ua,
    );
  });
});

describe("framing", () => {
  test("finds the same messages however the stream is cut, with or without unstated padding", async () => {
    const unaligned = bytes("0100 0303 0000000e  0009 0006 0102");
    const item = fc.oneof(
      examples.map(({ wire }) => [wire, wire]),
      fc.constantFrom([unaligned, unaligned], [unaligned, Buffer.concat([unaligned, bytes("0000")])]),
    );
    const holds = (items, sizes) => {
      const stream = Buffer.concat(items.map(([, sent]) => sent));
      const framer = new Framer();
      const found = [];
      for (let at = 0, turn = 0; at < stream.length; turn++) {
        const size = 1 + sizes[turn % sizes.length];
        found.push(...framer.push(stream.subarray(at, at + size)));
        at += size;
      }
      expect(found).toEqual(items.map(([message]) => message));
    };
    await fc.assert(fc.property(fc.array(item), fc.array(upTo(60), { minLength: 1 }), holds), SEEDED);
  });

  test.each(["00000007", "00002001"])("refuses a length of 0x%s at once, after the messages before it", (length) => {
    const messages = new Framer().push(bytes(`0100 0302 00000008  0100 0101 ${length}`));
    expect(messages.next().value).toEqual(bytes("0100 0302 00000008"));
    expect(() => messages.next()).toThrow("outside 8 to 8192");
  });
});
