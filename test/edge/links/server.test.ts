import * as fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { MAX_BUFFERED } from "../../../edge/transport.ts";
import { encodeSccp } from "../../../layers/ss7/sccp/message.ts";
import { segment } from "../../../layers/ss7/sccp/segmentation.ts";
import { EXAMPLES } from "../../layers/ss7/m3ua/examples.ts";
import { damaged, SEEDED } from "../../layers/ss7/m3ua/support.ts";
import { bytes } from "../../support/bytes.ts";
import { activePeer, data, dial, host, listening, MSC, network, ROUTE, SCF, sccpOf, udt } from "./support.ts";

const hello = Buffer.from("hello");
const long = Buffer.alloc(600, "0123456");

test("an ASP comes up, is heard, and is answered from the address that it called", async () => {
  const { subject, port, messages } = await listening();
  const asp = dial(port);
  expect(await asp.exchange(bytes("0100 0301 00000008"), bytes("0100 0401 00000010  0006 0008 00000007"))).toEqual([
    { type: "ASPUP_ACK" },
    { type: "NTFY", status: "asInactive" },
    { type: "ASPAC_ACK", routingContext: [7] },
    { type: "NTFY", status: "asActive", routingContext: [7] },
  ]);

  asp.send(data(udt(), { networkAppearance: 4, routingContext: [7] }));
  const heard = await messages.next();
  expect(heard).toStrictEqual({
    data: hello,
    route: { ...ROUTE, link: expect.any(String), routingContext: 7, networkAppearance: 4 },
  });

  expect(subject.send(bytes("c0ffee"), JSON.parse(JSON.stringify(heard.route)))).toBe(true);
  await asp.next();
  expect(asp.wire.at(-1)).toEqual(
    bytes(`0100 0101 00000048
           0200 0008 00000004  0006 0008 00000007    # both echoed
           0210 002f 00000001 00000002 03 02 00 05   # from 1 to 2, SCCP, the same network and SLS
           09 81 03 0d 17                            # UDT, class 1 with return on error
           0a 12 92 00 12 04 9909000002              # to the MSC
           0a 12 92 00 11 04 9909000001              # from the gsmSCF
           03 c0ffee 00`),
  );
});

test("a port in use is an error", async () => {
  const { port } = await listening();
  await expect(network().subject.listen({ host, port })).rejects.toThrow("EADDRINUSE");
});

describe("SCCP", () => {
  test("an answer goes to the point code in a calling address that routes on SSN", async () => {
    const { subject, port, messages } = await listening();
    const relay = await activePeer(port);
    relay.send(data(udt({ calling: { routeOn: "ssn", pointCode: 77, ssn: 146 } })));
    subject.send(hello, (await messages.next()).route);
    expect((await relay.next()).protocolData).toMatchObject({ opc: 1, dpc: 77 });
  });

  test.each([["UDT"], ["XUDT", 3], ["LUDT", 3]])(
    "a %s for another subsystem comes back only on request",
    async (type, hopCounter) => {
      const { port, messages, counts } = await listening();
      const asp = await activePeer(port);
      const stray = udt({ type, hopCounter, called: { ...SCF, ssn: 9 } });
      const answers = await asp.exchange(data({ ...stray, returnOnError: false }), data(stray));
      expect(answers.map(sccpOf)).toMatchObject([
        { type: `${type}S`, returnCause: "unequippedUser", called: MSC, calling: stray.called, data: hello },
      ]);
      expect([messages.items, counts]).toEqual([[], ["sccp.unequippedUser", "sccp.unequippedUser"]]);
    },
  );

  test("of our own messages that come back, the whole ones and first segments are reported", async () => {
    const { port, returns } = await listening();
    const asp = await activePeer(port);
    const back = { type: "XUDTS", returnCause: "mtpFailure", hopCounter: 15, called: SCF, calling: MSC, data: hello };
    const segmentation = { first: true, protocolClass: 1, remaining: 1, localReference: 1 };
    const answers = await asp.exchange(
      data({ ...back, type: "UDTS", hopCounter: undefined, returnCause: "subsystemFailure" }),
      data({ ...back, segmentation }),
      data({ ...back, segmentation: { ...segmentation, first: false, remaining: 0 } }),
      data({ ...back, called: { ...SCF, ssn: 9 } }),
    );
    expect(answers).toEqual([]);
    expect(returns.items).toMatchObject([
      { data: hello, route: ROUTE, cause: "subsystemFailure" },
      { cause: "mtpFailure" },
    ]);
  });

  test("SST gets SSA for a served subsystem and for SCCP itself", async () => {
    const asp = await activePeer((await listening()).port);
    const management = { routeOn: "ssn", ssn: 1 };
    const sst = (hex) => data(udt({ called: management, calling: management, data: bytes(hex) }));
    // Format identifier, SSN, point code 1, multiplicity. The last two are an SSP and a truncated SST.
    const answers = await asp.exchange(
      ...["03 92 0100 00", "03 09 0100 00", "03 01 0100 00", "02 92 0100 00", "03 92"].map(sst),
    );
    expect(answers.map(sccpOf)).toMatchObject([
      { protocolClass: 0, returnOnError: false, called: management, data: bytes("01 92 0100 00") },
      { data: bytes("01 01 0100 00") },
    ]);
  });

  test("a long message crosses in segments, both ways", async () => {
    const scf = await listening();
    const msc = network();
    await msc.subject.connect({ host, port: scf.port, routingContext: 7 });
    msc.subject.send(long, { ...ROUTE, local: MSC, remote: SCF, opc: 2, dpc: 1 });
    const heard = await scf.messages.next();
    expect(heard).toMatchObject({ data: long, route: { ...ROUTE, routingContext: 7 } });
    scf.subject.send(long, heard.route);
    expect((await msc.messages.next()).data).toEqual(long);
  });

  test("a message whose segments stop is returned after T(reassembly)", async () => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval", "performance"] });
    onTestFinished(() => void vi.useRealTimers());
    const asp = await activePeer((await listening()).port);
    const [first] = segment(long, SCF, MSC, () => 1);
    expect(await asp.exchange(data(first))).toEqual([]);
    vi.advanceTimersByTime(11_000);
    expect(sccpOf(await asp.next())).toMatchObject({
      type: "XUDTS",
      returnCause: "errorInMessageTransport",
      data: first.data,
    });
  });

  test("a message that cannot be encoded is refused and counted", async () => {
    const { subject, port, counts } = await listening();
    await activePeer(port);
    expect([subject.send(Buffer.alloc(4000), ROUTE), counts]).toEqual([false, ["sccp.unencodable"]]);
  });
});

describe("bad input", () => {
  test("gets ERR or is counted, and the link lives", async () => {
    const { port, messages, counts } = await listening();
    const asp = await activePeer(port);
    const answers = await asp.exchange(
      bytes(`0100 0701 00000030 ${"ab".repeat(40)}  # an unknown class`),
      bytes("0100 0000 00000008  # an ERR with no code"),
      data(bytes("0981ff")),
      data(hello, { serviceIndicator: 5 }),
      data(udt()),
    );
    expect(answers).toEqual([
      {
        type: "ERR",
        errorCode: "unsupportedMessageClass",
        diagnosticInformation: `0100070100000030${"ab".repeat(32)}`,
      },
    ]);
    expect(counts).toEqual([
      "m3ua.malformed",
      "m3ua.sent.ERR",
      "m3ua.malformed",
      "sccp.malformed",
      "m3ua.otherUserPart",
    ]);
    expect(messages.items).toHaveLength(1);
  });

  test("DATA before ASP-ACTIVE is not delivered", async () => {
    const { port, messages } = await listening();
    expect(await dial(port).exchange(data(udt()))).toMatchObject([{ type: "ERR", errorCode: "unexpectedMessage" }]);
    expect(messages.items).toEqual([]);
  });

  test("a length that breaks framing closes that link alone", async () => {
    const { port, messages } = await listening();
    const [broken, sound] = [await activePeer(port), await activePeer(port)];
    broken.send(data(udt()), bytes("0100 0101 ffffffff"), data(udt()));
    expect(await broken.next()).toEqual({ type: "ERR", errorCode: "protocolError" });
    await broken.closed;
    await sound.exchange(data(udt({ data: bytes("01") })));
    expect(messages.items.map((message) => message.data)).toEqual([hello, bytes("01")]);
  });

  test("thousands of damaged messages leave the link working", async () => {
    const { port, messages, counts } = await listening();
    const asp = await activePeer(port);
    const sccp = fc.constantFrom(...[udt(), ...segment(long, SCF, MSC, () => 1)].map(encodeSccp));
    const framed = damaged(fc.constantFrom(...EXAMPLES.map(({ wire }) => wire))).filter(
      (wire) => wire.length >= 8 && wire[0] !== 0 && wire.readUInt32BE(4) === wire.length,
    );
    asp.send(
      ...(await fc.sample(damaged(sccp), SEEDED)).map((wire) => data(wire)),
      ...(await fc.sample(framed, SEEDED)),
    );
    asp.send({ type: "ASPUP" }, { type: "ASPAC" }, data(udt({ data: Buffer.from("the end") })));
    while (String((await messages.next()).data) !== "the end");
    expect(counts).toEqual(expect.arrayContaining(["sccp.malformed", "m3ua.malformed"]));
    expect(counts).not.toContain("m3ua.linkClosed");
  });

  test("a user that throws is reported, and hears the next message", async () => {
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const onMessage = vi.fn().mockImplementationOnce(() => JSON.parse("{"));
    const { port, counts } = await listening({ onMessage });
    await (await activePeer(port)).exchange(data(udt()), data(udt()));
    expect([onMessage.mock.calls.length, warn.mock.calls.length, counts]).toEqual([2, 1, ["sccp.userFailed"]]);
  });
});

test("what waits for a peer is bounded, and all that was accepted arrives", async () => {
  const { subject, port, counts } = await listening();
  const asp = await activePeer(port);
  // 8 of header, 16 of protocol data and 28 of UDT make each message 256 octets.
  let accepted = 0;
  while (accepted < 20_000 && subject.send(Buffer.alloc(204), ROUTE)) accepted++;
  expect([accepted, counts]).toEqual([MAX_BUFFERED / 256, ["m3ua.unsent"]]);
  for (let left = accepted; left > 0; left--) await asp.next();
  expect(await asp.exchange()).toEqual([]);
  expect(subject.send(hello, ROUTE)).toBe(true);
});
