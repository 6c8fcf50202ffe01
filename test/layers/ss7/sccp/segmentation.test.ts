import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { addressOf } from "../../../../layers/ss7/sccp/address.ts";
import { decodeSccp, encodeSccp } from "../../../../layers/ss7/sccp/message.ts";
import { MAX_REASSEMBLIES, Reassembler } from "../../../../layers/ss7/sccp/reassembly.ts";
import { segment } from "../../../../layers/ss7/sccp/segmentation.ts";
import { SEEDED } from "../m3ua/support.ts";

// Each takes 11 octets, which leaves 268 - 22 - 8 = 238 in a UDT and 229 in a segment.
const local = addressOf("+999000000001", 146);
const remote = addressOf("+999000000002", 146);
const route = { local, remote, opc: 1, dpc: 2, networkIndicator: 0, sls: 0 };
const pattern = (length) => Buffer.from(Array.from({ length }, (_, index) => index % 251));
const split = (length, reference = 7) => segment(pattern(length), local, remote, () => reference);

function reassembler() {
  const failures = [];
  const subject = new Reassembler(({ message, cause }) =>
    failures.push([cause, message.segmentation.remaining, message.returnOnError]),
  );
  return { failures, subject, accept: (message, now = 0, from = route) => subject.accept(message, from, now) };
}

describe("segmentation", () => {
  test("what fits a narrowband link goes as one UDT", () => {
    expect(split(238).map((message) => [message.type, encodeSccp(message).length])).toEqual([["UDT", 268]]);
  });

  test("a UDT holds 255 octets at most, however short its addresses", () => {
    const short = { routeOn: "ssn", ssn: 146 };
    expect([255, 256].map((length) => segment(pattern(length), short, short, () => 0)[0].type)).toEqual([
      "UDT",
      "XUDT",
    ]);
  });

  test("more goes as XUDTs, of which the first asks to be returned", () => {
    expect(
      split(239).map(({ type, returnOnError, data, segmentation }) => [type, returnOnError, data.length, segmentation]),
    ).toEqual([
      ["XUDT", true, 229, { first: true, protocolClass: 1, remaining: 1, localReference: 7 }],
      ["XUDT", false, 10, { first: false, protocolClass: 1, remaining: 0, localReference: 7 }],
    ]);
  });

  test("sixteen segments are the limit", () => {
    expect(split(16 * 229)).toHaveLength(16);
    expect(() => split(16 * 229 + 1)).toThrow("data: 3665 octets do not fit in 16 segments of 229");
  });

  test("data of any length comes back whole", async () => {
    const holds = (length) => {
      const { accept } = reassembler();
      const wire = split(length).map(encodeSccp);
      expect(Math.max(...wire.map((message) => message.length))).toBeLessThanOrEqual(268);
      expect(wire.flatMap((message) => accept(decodeSccp(message))?.toString("hex") ?? [])).toEqual([
        pattern(length).toString("hex"),
      ]);
    };
    await fc.assert(fc.property(fc.integer({ min: 1, max: 16 * 229 }), holds), { ...SEEDED, numRuns: 200 });
  });
});

describe("reassembly", () => {
  const [first, second, third] = split(500);

  test.each([
    ["reference", split(300, 8), route],
    ["point code", split(300), { ...route, dpc: 3 }],
    ["link", split(300), { ...route, link: "other" }],
    ["calling address", segment(pattern(300), local, local, () => 7), route],
  ])("tells messages apart by %s", (_, other, from) => {
    const { accept } = reassembler();
    accept(first);
    accept(other[0], 0, from);
    accept(second);
    expect(accept(other[1], 0, from)).toEqual(pattern(300));
    expect(accept(third)).toEqual(pattern(500));
  });

  test("a first segment that is also the last is whole", () => {
    expect(reassembler().accept({ ...first, segmentation: { ...first.segmentation, remaining: 0 } })).toEqual(
      pattern(229),
    );
  });

  test.each([
    ["a lost segment", [first, third]],
    ["a repeated segment", [first, second, second]],
    ["a repeated first segment", [first, first]],
  ])("%s returns the first and drops the rest", (_, arrivals) => {
    const { accept, failures } = reassembler();
    expect([...arrivals, third].flatMap((message) => accept(message) ?? [])).toEqual([]);
    expect(failures).toEqual([
      ["errorInMessageTransport", 2, true],
      ["errorInMessageTransport", 0, false],
    ]);
  });

  test("gives up after ten seconds", () => {
    const { accept, failures, subject } = reassembler();
    accept(first, 500);
    accept(second, 9000);
    subject.expire(10_499);
    expect(failures).toEqual([]);
    expect(accept(third, 10_500)).toBeUndefined();
    expect(failures[0]).toEqual(["errorInMessageTransport", 2, true]);
  });

  test("refuses more than 3952 octets", () => {
    const { accept, failures } = reassembler();
    accept({ ...first, data: pattern(3900) });
    accept({ ...second, data: pattern(53) });
    expect(failures).toEqual([["destinationCannotPerformReassembly", 2, true]]);
  });

  test("when full, refuses new messages and finishes old ones", () => {
    const { accept, failures } = reassembler();
    for (let reference = 0; reference <= MAX_REASSEMBLIES; reference++) accept(split(239, reference)[0]);
    expect(failures).toEqual([["networkCongestion", 1, true]]);
    expect(accept(split(239, 0)[1])).toEqual(pattern(239));
  });
});
