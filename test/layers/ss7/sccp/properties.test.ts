import * as fc from "fast-check";
import { expect, test } from "vitest";
import { DecodeError } from "../../../../layers/ss7/errors.ts";
import { decodeSccp, encodeSccp } from "../../../../layers/ss7/sccp/message.ts";
import { octets, SEEDED, shape, survivesDamage, survivesJunk, upTo } from "../m3ua/support.ts";

const is = fc.constantFrom;
const digits = fc.stringMatching(/^[0-9a-f]{0,20}$/);
const natureOfAddress = is("unknown", "national", "international", 2, 127);
const plan = { translationType: upTo(255), numberingPlan: is("isdn", "isdnMobile", 15), digits };
const globalTitle = fc.oneof(
  shape({ indicator: is(1), natureOfAddress, digits }),
  shape({ indicator: is(2), translationType: upTo(255), digits: digits.map((some) => some + some) }),
  shape({ indicator: is(3), ...plan }),
  shape({ indicator: is(4), ...plan, natureOfAddress }, { spare: is(true) }),
);
const address = shape(
  { routeOn: is("gt", "ssn") },
  { pointCode: upTo(0x3fff), ssn: upTo(255), globalTitle, national: is(true) },
);
const parts = { called: address, calling: address, data: octets(1, 40) };
const unitdata = { ...parts, protocolClass: upTo(1), returnOnError: fc.boolean() };
const service = { ...parts, returnCause: is("mtpFailure", "segmentationFailure", 255) };
const optional = {
  segmentation: shape({
    first: fc.boolean(),
    protocolClass: upTo(1),
    remaining: upTo(15),
    localReference: upTo(0xffffff),
  }),
  importance: upTo(7),
  unknownParameters: fc.tuple(shape({ code: is(1, 0xfe), value: is("", "0102") })),
};
const messages = fc.oneof(
  shape({ type: is("UDT"), ...unitdata }),
  shape({ type: is("UDTS"), ...service }),
  shape({ type: is("XUDT", "LUDT"), hopCounter: upTo(15), ...unitdata }, optional),
  shape({ type: is("XUDTS", "LUDTS"), hopCounter: upTo(15), ...service }, optional),
);

test("every message comes back from its bytes", async () => {
  await fc.assert(
    fc.property(messages, (message) => void expect(decodeSccp(encodeSccp(message))).toEqual(message)),
    SEEDED,
  );
});

test("damaged bytes give a DecodeError, or a message that survives another round", async () => {
  await survivesDamage(messages.map(encodeSccp), decodeSccp, encodeSccp, DecodeError);
});

test("a misshapen value gives an EncodeError with a path, or bytes that can be read", async () => {
  await survivesJunk(messages, decodeSccp, encodeSccp);
});
