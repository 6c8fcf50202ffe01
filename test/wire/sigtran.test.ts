import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { decodeM3ua, encodeM3ua } from "../../layers/ss7/m3ua/message.ts";
import { decodeSccp, encodeSccp } from "../../layers/ss7/sccp/message.ts";
import { activePeer, connectToGateway, data, listening, MSC, ROUTE, SCF, udt } from "../edge/links/support.ts";
import { EXAMPLES } from "../layers/ss7/m3ua/examples.ts";
import { bytes } from "../support/bytes.ts";
import { tshark } from "./tshark.ts";

/** A TCAP End with no components, since tshark reads the payload too. */
const END = bytes("64 06  49 04 01020304");

/** Has tshark read the packets, which must draw no note and show these values, repeated ones joined by commas. */
function expectFields(packets, expected, prefix = "") {
  const dissections = tshark("m3ua", packets);
  expect(dissections.flatMap(({ notes }) => notes)).toEqual([]);
  const shown = dissections.map(({ fields }, index) =>
    Object.fromEntries(Object.keys(expected[index] ?? {}).map((name) => [name, fields[prefix + name]?.join()])),
  );
  expect(shown).toEqual(expected);
}

test("a damaged packet does draw a note", () => {
  expect(tshark("m3ua", [bytes("0100 0301 0000000c  0011 0008")])[0].notes.join()).toContain("Malformed");
});

test("every M3UA message", () => {
  const kind = (messageClass, type, fields) => ({
    message_class: `${messageClass}`,
    message_type: `${type}`,
    ...fields,
  });
  const expected = {
    ERR: kind(0, 0, { error_code: "25", routing_context: "7,8", diagnostic_information: "ab" }),
    NTFY: kind(0, 1, { status_type: "2", status_info: "2", asp_identifier: "4294967294" }),
    DATA: kind(1, 1, {
      network_appearance: "4",
      protocol_data_opc: "291",
      protocol_data_dpc: "1110",
      protocol_data_sls: "9",
    }),
    DUNA: kind(2, 1, { affected_point_code_mask: "3,0", affected_point_code_pc: "288,1110" }),
    DAVA: kind(2, 2),
    DAUD: kind(2, 3),
    SCON: kind(2, 4, { concerned_dpc: "1110", congestion_level: "2" }),
    DUPU: kind(2, 5, { unavailability_cause: "1", user_identity: "3" }),
    DRST: kind(2, 6),
    ASPUP: kind(3, 1, { asp_identifier: "33" }),
    ASPDN: kind(3, 2),
    BEAT: kind(3, 3, { heartbeat_data: "01:02" }),
    ASPUP_ACK: kind(3, 4),
    ASPDN_ACK: kind(3, 5),
    BEAT_ACK: kind(3, 6),
    ASPAC: kind(4, 1, { traffic_mode_type: "3", routing_context: "7" }),
    ASPIA: kind(4, 2),
    ASPAC_ACK: kind(4, 3),
    ASPIA_ACK: kind(4, 4),
    REG_REQ: kind(9, 1, { local_rk_identifier: "9", dpc_pc: "291,292", si: "3,5", opc_list_pc: "1110" }),
    REG_RSP: kind(9, 2, { registration_status: "5" }),
    DEREG_REQ: kind(9, 3),
    DEREG_RSP: kind(9, 4, { deregistration_status: "0,4" }),
  };
  expectFields(
    EXAMPLES.map(({ message }) => encodeM3ua(message)),
    Object.values(expected),
    "m3ua.",
  );
});

test("every SCCP message and global title", () => {
  const parts = { called: SCF, calling: MSC, data: END };
  const to = (globalTitle) => udt({ data: END, called: { routeOn: "gt", ssn: 146, globalTitle } });
  const cases = [
    [
      udt(parts),
      {
        message_type: "0x09",
        class: "0x01",
        handling: "0x08",
        "called.digits": "999000001",
        "calling.digits": "9990000020",
      },
    ],
    [
      udt({ ...parts, type: "XUDT", hopCounter: 9, importance: 5 }),
      { message_type: "0x11", hops: "0x09", importance: "0x05" },
    ],
    [
      udt({ ...parts, type: "LUDT", hopCounter: 9, importance: 2 }),
      { message_type: "0x13", "calling.ssn": "146", importance: "0x02" },
    ],
    [
      { ...parts, type: "UDTS", returnCause: "unequippedUser" },
      { message_type: "0x0a", return_cause: "0x04" },
    ],
    [
      { ...parts, type: "XUDTS", returnCause: "networkCongestion", hopCounter: 9 },
      { message_type: "0x12", return_cause: "0x06" },
    ],
    [
      { ...parts, type: "LUDTS", returnCause: "segmentationFailure", hopCounter: 9 },
      { message_type: "0x14", return_cause: "0x0e" },
    ],
    [
      udt({ data: END, called: { routeOn: "ssn", pointCode: 9999, ssn: 146 } }),
      { "called.ri": "0x01", "called.pc": "9999" },
    ],
    [
      to({ indicator: 1, natureOfAddress: "national", digits: "123" }),
      { "called.gti": "0x01", "called.nai": "0x03", "called.digits": "123" },
    ],
    [
      to({ indicator: 2, translationType: 9, digits: "1234" }),
      { "called.gti": "0x02", "called.tt": "0x09", "called.digits": "1234" },
    ],
    [
      to({ indicator: 3, translationType: 0, numberingPlan: "data", digits: "12345" }),
      { "called.gti": "0x03", "called.np": "0x03", "called.digits": "12345" },
    ],
  ];
  expectFields(
    cases.map(([message]) => encodeM3ua(data(message))),
    cases.map(([, fields]) => fields),
    "sccp.",
  );
});

test("what a running network sends, as server and as client", async () => {
  const { subject, port } = await listening();
  const asp = await activePeer(port, [7]);
  const management = { routeOn: "ssn", ssn: 1 };
  await asp.exchange(
    { type: "DAUD", affectedPointCode: [{ mask: 0, pointCode: 1 }] },
    bytes("0100 0307 00000008"),
    data(udt({ called: management, calling: management, data: bytes("03 92 0100 00") })),
    data(udt({ called: { ...SCF, ssn: 200 }, data: END })),
  );
  // An End of 314 octets: sixty times a result with only its invoke id.
  subject.send(bytes(`64 820136  49 04 01020304  6c 82012c ${"a203020101".repeat(60)}`), ROUTE);
  await asp.exchange({ type: "ASPIA" }, { type: "ASPDN" });
  const stp = await connectToGateway(subject, 8);
  await subject.close();
  await stp.closed;

  const kind = (messageClass, type, fields) => ({
    "m3ua.message_class": `${messageClass}`,
    "m3ua.message_type": `${type}`,
    ...fields,
  });
  const beatAck = kind(3, 6);
  expectFields(
    [...asp.wire, ...stp.wire],
    [
      kind(3, 4),
      kind(0, 1, { "m3ua.status_info": "2" }),
      kind(4, 3, { "m3ua.routing_context": "7" }),
      kind(0, 1, { "m3ua.status_info": "3" }),
      beatAck,
      kind(2, 2, { "m3ua.affected_point_code_pc": "1" }),
      kind(0, 0, { "m3ua.error_code": "4", "m3ua.diagnostic_information": "01:00:03:07:00:00:00:08" }),
      kind(1, 1, { "sccpmg.message_type": "0x01", "sccpmg.ssn": "146", "sccpmg.pc": "1" }),
      kind(1, 1, { "sccp.return_cause": "0x04", "sccp.calling.ssn": "200" }),
      beatAck,
      kind(1, 1, {
        "sccp.segmentation.first": "0x01",
        "sccp.segmentation.remaining": "0x01",
        "m3ua.routing_context": "7",
      }),
      kind(1, 1, {
        "sccp.segmentation.remaining": "0x00",
        "sccp.msg.reassembled.length": "314",
        "tcap.dtid": "01:02:03:04",
      }),
      kind(4, 4),
      kind(0, 1, { "m3ua.status_info": "2" }),
      kind(3, 5),
      beatAck,
      kind(3, 1),
      kind(4, 1, { "m3ua.routing_context": "8" }),
      beatAck,
      kind(3, 2),
    ],
  );
});

test.each([
  ["sccp", decodeSccp, encodeSccp],
  ["m3ua", decodeM3ua, encodeM3ua],
])("outside %s messages are read and written back", (layer, decode, encode) => {
  const lines = readFileSync(new URL(`../../../shared/corpus/${layer}.jsonl`, import.meta.url), "utf8")
    .trim()
    .split("\n");
  const vectors = lines.map((line) => JSON.parse(line));
  // Some of the others are damaged on purpose, or have their parts out of order.
  const same = vectors.filter(({ hex, strict }) => {
    try {
      return encode(decode(bytes(hex))).toString("hex") === hex;
    } catch (error) {
      if (strict) throw error;
      return false;
    }
  });
  expect(same.length / vectors.length).toBeGreaterThan(0.9);
  for (const { hex } of vectors.filter(({ strict }) => strict)) {
    expect(decode(encode(decode(bytes(hex))))).toEqual(decode(bytes(hex)));
  }
});
