// SCCP's routing and management, with a configuration.
import { describe, expect, test, vi } from "vitest";
import { addressOf } from "../../../layers/ss7/sccp/address.ts";
import { bytes } from "../../support/bytes.ts";
import { affected, data, fakeTimers, MSC, originate, SCF, sccpOf, sent, udt, withStps } from "./support.ts";

/** The point code that a dialogue we begin is sent to. */
async function dpcFor({ subject, stps }, remote, sls = 0) {
  const called = typeof remote === "string" ? addressOf(remote, 146) : remote;
  return (await sent(subject, { ...originate(SCF, called), sls }, stps)).protocolData?.dpc;
}
const management = (hex) => {
  const address = { routeOn: "ssn", ssn: 1 };
  return data(udt({ called: address, calling: address, data: bytes(hex) }));
};

describe("global title translation", () => {
  const peers = [{ pointCodes: [2, 3, 4] }];

  test("takes the longest prefix, then a rule for the translation type, then any rule, then the peer's first code", async () => {
    const translations = [
      { prefix: "+9991", pointCodes: [3] },
      { prefix: "+9991", translationType: 7, pointCodes: [4] },
      { prefix: "+9", pointCodes: [4] },
    ];
    const node = await withStps(peers, { translations });
    const typed = addressOf("+99915", 146);
    typed.globalTitle.translationType = 7;
    const dpcs = [];
    for (const remote of ["+99915", typed, "+99925", "+955", "+855"]) dpcs.push(await dpcFor(node, remote));
    expect(dpcs).toEqual([3, 4, 2, 4, undefined]);
    expect(node.counts).toEqual(["sccp.noTranslationForThisSpecificAddress"]);
  });

  test.each([
    ["dominant", [3, 3]],
    ["loadshare", [3, 4]],
  ])("a %s rule gives %j, and the other point code when one is unavailable", async (sharing, usual) => {
    const node = await withStps(peers, { translations: [{ prefix: "+999", pointCodes: [3, 4], sharing }] });
    const both = async () => [await dpcFor(node, MSC, 0), await dpcFor(node, MSC, 1)];
    expect(await both()).toEqual(usual);
    await node.stps[0].exchange({ type: "DUNA", ...affected(3) });
    expect(await both()).toEqual([4, 4]);
  });

  test("a final translation routes on the subsystem number", async () => {
    const { subject, stps } = await withStps(peers, {
      translations: [{ prefix: "+999", pointCodes: [3], routeOn: "ssn", ssn: 8 }],
    });
    expect(sccpOf(await sent(subject, originate(SCF, MSC), stps)).called).toEqual({
      ...MSC,
      routeOn: "ssn",
      ssn: 8,
    });
  });

  test("an answer goes to the STP that relayed its message, and to its mate once that one is gone", async () => {
    const { subject, stps, messages } = await withStps([{ pointCodes: [2] }, { pointCodes: [3] }]);
    stps[1].send(data(udt(), { opc: 3 }));
    const { route } = await messages.next();
    expect(await sent(subject, route, stps)).toMatchObject({ taker: 1, protocolData: { dpc: 3 } });
    await stps[1].exchange({ type: "DUNA", ...affected(3) });
    expect(await sent(subject, route, stps)).toMatchObject({ taker: 0, protocolData: { dpc: 2 } });
  });
});

test("a message whose hop counter would reach zero is returned", async () => {
  const { stps, messages } = await withStps([{}]);
  const answers = await stps[0].exchange(...[1, 2].map((hopCounter) => data(udt({ type: "XUDT", hopCounter }))));
  expect(answers.map(sccpOf)).toMatchObject([{ type: "XUDTS", returnCause: "hopCounterViolation", hopCounter: 15 }]);
  expect(messages.items).toHaveLength(1);
});

test("a message that an STP returns reaches its sender, whatever title it was for", async () => {
  const { stps, returns } = await withStps([{}]);
  const back = { type: "UDTS", returnCause: "noTranslationForThisSpecificAddress", called: SCF, data: Buffer.of(1) };
  stps[0].send(data({ ...back, calling: addressOf("+888", 146) }));
  expect(await returns.next()).toMatchObject({ data: Buffer.of(1), cause: back.returnCause });
});

describe("subsystem management", () => {
  const rule = { prefix: "+999", pointCodes: [3, 4], routeOn: "ssn" };
  async function managed() {
    fakeTimers("setInterval", "clearInterval");
    return withStps([{ pointCodes: [2, 3, 4] }], { translations: [rule] });
  }

  test.each([
    ["SSA", management("01 92 0300 00")],
    ["DAVA", { type: "DAVA", ...affected(3) }],
  ])("a prohibited subsystem is avoided and tested, until %s", async (_name, recovery) => {
    const node = await managed();
    const [stp] = node.stps;
    await stp.exchange(management("02 92 0300 00  # SSP for SSN 146 at point code 3"));
    expect(await dpcFor(node, MSC)).toBe(4);
    vi.advanceTimersByTime(10_000);
    const sst = await stp.next();
    expect([sst.protocolData.dpc, sccpOf(sst)]).toMatchObject([
      3,
      { called: { ssn: 1 }, data: bytes("03 92 0300 00") },
    ]);
    await stp.exchange(recovery);
    vi.advanceTimersByTime(10_000);
    expect(await dpcFor(node, MSC)).toBe(3);
  });

  test.each(["called", "calling"])("an SSP whose %s address routes on a title is refused", async (side) => {
    const node = await managed();
    const ssp = sccpOf(management("02 92 0300 00"));
    await node.stps[0].exchange(data({ ...ssp, [side]: { ...MSC, ssn: 1 } }));
    expect([node.counts.at(-1), await dpcFor(node, MSC)]).toEqual(["screening.affectedPointCode", 3]);
  });

  test("with every destination prohibited, a message is refused at once", async () => {
    const node = await managed();
    await node.stps[0].exchange(management("02 92 0300 00"), management("02 92 0400 00"));
    expect([await dpcFor(node, MSC), node.counts.at(-1)]).toEqual([undefined, "sccp.subsystemFailure"]);
  });

  test("after DUPU a whole SCCP is avoided, until a test draws no other", async () => {
    const node = await managed();
    await node.stps[0].exchange({
      type: "DUPU",
      ...affected(3),
      userCause: { cause: "inaccessibleRemoteUser", user: 3 },
    });
    vi.advanceTimersByTime(10_000);
    expect(sccpOf(await node.stps[0].next()).data).toEqual(bytes("03 01 0300 00"));
    expect(await dpcFor(node, MSC)).toBe(4);
    vi.advanceTimersByTime(10_000);
    expect(await dpcFor(node, MSC)).toBe(3);
  });

  test("a peer cannot prohibit a point code that is not behind it", async () => {
    const node = await withStps([{}, { pointCodes: [3, 4] }], { translations: [rule] });
    await node.stps[0].exchange(management("02 92 0300 00"));
    expect([await dpcFor(node, MSC), node.counts.at(-1)]).toEqual([3, "screening.affectedPointCode"]);
  });
});

describe("real peers", () => {
  test("one calls CAP on SSN 251 from a two-octet address, with its parts out of order, and is answered from 251", async () => {
    const { subject, stps, messages } = await withStps([{}], { capSsns: [251] });
    stps[0].send(
      data(
        bytes(`09 81 08 04 01  # UDT; the pointers lead to the last part, the second and the first
               01 aa           # data
               02 42 92        # calling: on SSN 146, and nothing more
               02 42 fb        # called: on SSN 251`),
      ),
    );
    const { data: heard, route } = await messages.next();
    expect([heard, sccpOf(await sent(subject, route, stps))]).toMatchObject([
      bytes("aa"),
      { called: { routeOn: "ssn", ssn: 146 }, calling: { routeOn: "ssn", ssn: 251 } },
    ]);
  });

  test("one that knows no XUDT gets UDT up to the last octet that fits", async () => {
    const { subject, stps } = await withStps([{}]);
    // 268 octets, less 8 of UDT and two addresses of 10.
    for (const length of [240, 241]) subject.send(Buffer.alloc(length), originate(SCF, MSC));
    expect((await stps[0].exchange()).map((message) => sccpOf(message).type)).toEqual(["UDT", "XUDT", "XUDT"]);
  });
});

describe("in an ANSI network", () => {
  const ansi = () => withStps([{ pointCodes: ["1-2-3"] }], { variant: "ansi", pointCode: "0-0-1" });
  const opc = 0x010203;

  test("a dialogue that we begin has the titles of TS 29.078", async () => {
    const { subject, stps } = await ansi();
    expect((await sent(subject, originate(SCF, MSC), stps)).protocolData).toMatchObject({
      dpc: opc,
      data: bytes(`09 81 03 0b 13
                   08 89 92 0a 9909000002  # national, a title with a translation type, and an SSN: 146, then type 10
                   08 89 92 0a 9909000001  # nine digits and a zero
                   01 01`),
    });
  });

  test("a status test has three-octet point codes, after the subsystem number", async () => {
    const { stps } = await ansi();
    const [ours, theirs] = ["05 c3 01 010000", "05 c3 01 030201"];
    const [answer] = await stps[0].exchange(
      data(bytes(`09 00 03 08 0d ${ours} ${theirs} 06 03 92 010000 00`), { opc }),
    );
    expect(answer.protocolData.data).toEqual(bytes(`09 00 03 08 0d ${theirs} ${ours} 06 01 92 010000 00`));
  });

  test("our own title is known with its zero", async () => {
    const { stps, counts } = await ansi();
    await stps[0].exchange(data(bytes("09 81 03 05 0d  02 c1 92  08 89 92 0a 9909000001  01 01"), { opc }));
    expect(counts).toEqual(["screening.ownTitle"]);
  });
});
