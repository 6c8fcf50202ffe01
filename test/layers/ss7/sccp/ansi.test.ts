import { expect, test } from "vitest";
import { addressOf } from "../../../../layers/ss7/sccp/address.ts";
import { decodeSccp, encodeSccp } from "../../../../layers/ss7/sccp/message.ts";
import { segment } from "../../../../layers/ss7/sccp/segmentation.ts";
import { ansiForm } from "../../../../layers/ss7/sccp/titles.ts";
import { ANSI_UDT } from "./ansi-example.ts";

const { message, wire } = ANSI_UDT;

test("ANSI addresses are read and written", () => {
  expect(decodeSccp(wire, "ansi")).toEqual(message);
  expect(encodeSccp(message, "ansi")).toEqual(wire);
});

test("an international address keeps ITU's layout in an ANSI network", () => {
  const international = {
    ...message,
    called: addressOf("+9991", 146),
    calling: { routeOn: "ssn", pointCode: 5, ssn: 8 },
  };
  expect(decodeSccp(encodeSccp(international), "ansi")).toEqual(international);
});

test("a title format that ANSI lacks is refused both ways", () => {
  const called = { ...addressOf("+9991", 146), national: true };
  expect(() => encodeSccp({ ...message, called }, "ansi")).toThrow("an ANSI title has no nature of address");
  const calling = { routeOn: "ssn", ssn: 8 };
  expect(() => decodeSccp(encodeSccp({ ...message, called, calling }), "ansi")).toThrow("no global title indicator 4");
});

test("an IMSI takes translation type 9", () => {
  const address = addressOf("+001010000000001", 6);
  address.globalTitle.numberingPlan = "landMobile";
  expect(ansiForm(address).globalTitle).toEqual({ indicator: 2, translationType: 9, digits: "0010100000000010" });
});

test("a UDT leaves room for the longer routing label", () => {
  // 272 octets, less a label of 7, 8 of UDT, and addresses of 7 and 5.
  const count = (length) => segment(Buffer.alloc(length), message.called, message.calling, () => 1, "ansi").length;
  expect([count(245), count(246)]).toEqual([1, 2]);
});
