import * as fc from "fast-check";
import { expect, test } from "vitest";
import { encodeTcap } from "../../../layers/ss7/tcap/message.ts";
import { ANSWERED, DROPPED } from "../../support/bad-messages.ts";
import { bytes, tlv } from "../../support/bytes.ts";
import { CONTEXTS, grantOf, initialDP, operationsOf, ROUTE } from "../../support/cap.ts";
import { createRig } from "../../support/rig.ts";

test.each(ANSWERED)("%s is answered, and no balance moves", async (_, data, answer) => {
  const rig = await createRig();
  expect(await rig.inject(data)).toMatchObject([answer]);
  expect([await rig.balance(), rig.edge.dialogues.size]).toEqual([["10.00", "0.00"], 0]);
});

test.each(DROPPED)("%s is counted and dropped", async (_, data, counter) => {
  const rig = await createRig();
  expect(await rig.inject(data)).toEqual([]);
  expect(rig.counters).toEqual({ [counter]: 1 });
});

test("a Begin without a dialogue portion is served in the default context, and answered without one", async () => {
  const rig = await createRig({ defaultContext: CONTEXTS[2] });
  const answer = await rig.call().send("begin", [initialDP()], { dialogue: undefined });
  expect([answer.dialogue, grantOf(answer)]).toEqual([undefined, { maxCallPeriodDuration: 1800 }]);
});

test.each([
  ["a damaged transaction portion", "04 00", (answer) => answer.pAbortCause, "incorrectTransactionPortion"],
  ["a mistyped report", tlv("6c", tlv("a1", "020102 020124 0401ff")), operationsOf, ["releaseCall", "reject"]],
])("%s ends a call that is being set up, and frees its reservation", async (_, rest, read, expected) => {
  const rig = await createRig();
  const call = rig.call();
  const { otid, dtid } = await call.begin();
  const [answer] = await rig.inject(bytes(tlv("65", tlv("48", dtid), tlv("49", otid), rest)), CONTEXTS[2]);
  expect(read(answer)).toEqual(expected);
  expect([await rig.balance(), rig.edge.dialogues.size]).toEqual([["10.00", "0.00"], 0]);
});

test("a Begin is aborted when the handler fails", async () => {
  const rig = await createRig();
  rig.signal = () => Promise.reject(new Error("down"));
  expect(await rig.call().begin()).toMatchObject({ message: "abort", pAbortCause: "resourceLimitation" });
});

test("mutated Begins fail no handler, and leave the balance whole once their dialogues are given up", async () => {
  const rig = await createRig();
  const original = encodeTcap(rig.call().dialogue.message("begin", [initialDP()]));
  const edits = fc.array(fc.tuple(fc.nat(original.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  for (const changes of await fc.sample(edits, { seed: 29078, numRuns: 1500 })) {
    const data = Buffer.from(original);
    for (const [at, octet] of changes) data[at] = octet;
    rig.edge.onMessage(data, ROUTE);
  }
  await rig.settled();
  expect(rig.edge.dialogues.size).toBeGreaterThan(0);
  await rig.clock.run(300_000);
  expect([rig.counters["dialogue.failed"], rig.edge.dialogues.size]).toEqual([undefined, 0]);
  expect(await rig.balance()).toEqual(["10.00", "0.00"]);
});
