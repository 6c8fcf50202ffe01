// The GPRS reference number on the wire (TS 29.078 8.1.1). Its module's tags are explicit.
import { expect, test } from "vitest";
import { pruneConnections } from "../../../../layers/camel/gprs/references.ts";
import { decode, encode } from "../../../../layers/ss7/ber/index.ts";
import { UserInformation } from "../../../../layers/ss7/tcap/user-information.ts";
import { ACK, DATA, initialDPGPRS, MB, referencesIn, sgsnOn, volume } from "../../../support/gprs.ts";
import { createRig } from "../../../support/rig.ts";

const SYNTAX = "06 07 04 00 00 01 01 05 02"; // id-CAP-GPRS-ReferenceNumber

test.each([
  [
    { destinationReference: 7, originationReference: 300 },
    [
      `30 1a 28 18 ${SYNTAX} a0 0d 30 0b`, // a list of one EXTERNAL, which holds a SEQUENCE
      "a0 03 02 01 07", // [0], around an INTEGER
      "a1 04 02 02 01 2c", // [1], around an INTEGER
    ],
  ],
  [
    { destinationReference: 7, originationReference: 300, implicitTags: true },
    [
      `30 16 28 14 ${SYNTAX} a0 09 30 07`,
      "80 01 07", // [0], in place of INTEGER's tag
      "81 02 01 2c",
    ],
  ],
])("%j is read and written", (references, lines) => {
  const bytes = Buffer.from(lines.join("").replaceAll(" ", ""), "hex");
  const value = [{ "cap-GPRS-ReferenceNumber": references }];
  expect([decode(UserInformation, bytes, 3), encode(UserInformation, value, 3)]).toEqual([value, bytes]);
});

test.each([undefined, true])(
  "an SGSN is answered, and tested, with its own kind of tags (implicit: %s)",
  async (implicitTags) => {
    const sgsn = sgsnOn(await createRig({ tariff: DATA }));
    const { peer } = sgsn;
    const ours = { originationReference: peer.reference, implicitTags };
    await sgsn.inject(peer.begin([initialDPGPRS(ACK)], [{ "cap-GPRS-ReferenceNumber": ours }]));
    const theirs = { destinationReference: peer.reference, originationReference: peer.theirs, implicitTags };
    expect(referencesIn(sgsn.last)).toEqual(theirs);
    await sgsn.next("end");
    expect(await sgsn.say(volume(5 * MB))).toEqual(["continue: result applyChargingGPRS"]);
    expect([await sgsn.wait(900), referencesIn(sgsn.last)]).toEqual([["begin: activityTestGPRS"], theirs]);
  },
);

test("the oldest closed TCAP dialogues are forgotten, but for one whose last message has yet to leave", () => {
  const dialogue = { connections: [..."0123456"].map((localId) => ({ localId, state: "idle" })) };
  pruneConnections({ dialogue, effects: [{ type: "send", localId: "1" }] });
  expect(dialogue.connections.map(({ localId }) => localId).join("")).toBe("13456");
});
