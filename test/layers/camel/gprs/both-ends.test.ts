// Our gprsSSF against our gsmSCF, with messages that cross on the way and an operator who speaks at any moment.
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { advanceAndTell } from "../../../../layers/platform/dialogues/advance.ts";
import { getByKey } from "../../../../layers/platform/dialogues/stored.ts";
import { DATA, FROM_SSF, furnish, MB, release } from "../../../support/gprs.ts";
import { createRig } from "../../../support/rig.ts";
import { trigger } from "./rig.ts";

const action = fc.record({
  does: fc.constantFrom(
    "next",
    "next",
    "next",
    "next",
    "up",
    "up",
    "down",
    "down",
    "qos",
    "end",
    "furnish",
    "cut",
    "wait",
  ),
  context: fc.constantFrom(5, 6),
  octets: fc.integer({ min: 1, max: 60 }).map((count) => (count * MB) / 10),
});

test("whatever crosses, neither end gives the other up, and each octet that is reported is billed once", async () => {
  let overlaps = 0;
  const property = fc.asyncProperty(fc.array(action, { maxLength: 70, size: "max" }), async (actions) => {
    const rig = await createRig({ tariff: DATA, credit: "100.00" });
    const ssf = trigger("attach", {
      tdp: { point: "attach", gsmScfAddress: "+999000001", serviceKey: 1, defaultHandling: "release" },
    });
    const down = [];
    let up = 0;
    const sendUp = async () => up < ssf.sent.length && down.push(...(await rig.inject(ssf.sent[up++], FROM_SSF)));
    const sendDown = () => down.length && ssf.receive(down.shift());
    async function wait(seconds) {
      while (up < ssf.sent.length || down.length) {
        await sendUp();
        sendDown();
      }
      ssf.wait(seconds);
      await rig.clock.run(seconds * 1000);
      down.push(...rig.take(FROM_SSF));
    }
    async function operator([operation, argument]) {
      const key = ssf.dialogue.peerReference.toString(16).padStart(7, "0");
      const { id } = (await getByKey(rig.platform, key)).value.dialogue;
      const input = { type: "operations", batch: { operations: [{ operation, argument }] } };
      await advanceAndTell(rig.platform, {
        key,
        dialogueId: id,
        inputId: crypto.randomUUID(),
        at: rig.clock.now(),
        input,
      });
      await rig.settled();
      down.push(...rig.take(FROM_SSF));
    }

    await wait(0);
    for (const { does, context, octets: more } of actions) {
      const entity = ssf.dialogue.entities.findLast(({ data }) => data?.context === context);
      const octets = (entity?.octets ?? 0) + more;
      const next = { PDP_Context_Setup: "acknowledgement", PDP_Context_Established: "usage" }[entity?.pia];
      if (does === "next") ssf.event(next ?? "establishment", { context, ...(next === "usage" && { octets }) });
      else if (does === "qos") ssf.event("qosChange", { context, octets, negotiated: "0b921f" });
      else if (does === "end") ssf.event("disconnect", { context, ...(next === "usage" && { octets }) });
      else if (does === "up") await sendUp();
      else if (does === "down") sendDown();
      else if (does === "wait") await wait(1);
      else await operator(does === "cut" && entity ? release(entity.pDPID) : furnish("01"));
    }
    ssf.event("detach");
    for (let second = 0; second < 15; second++) await wait(1);

    const reports = ssf.invokes.filter(({ operation }) => operation === "applyChargingReportGPRS");
    const last = new Map(
      reports.map(({ argument }) => [argument.pDPID, argument.chargingResult.transferredVolume.volumeIfNoTariffSwitch]),
    );
    const total = [...last.values()].reduce((sum, each) => sum + each, 0);
    expect([ssf.dialogue.outcome, ssf.dialogue.failure]).toEqual(["completed", undefined]);
    expect(await rig.records()).toMatchObject([
      { outcome: "completed", octets: total, charge: (total / MB / 10).toFixed(2) },
    ]);
    expect((await rig.balance())[1]).toBe("0.00");
    overlaps += ssf.sent.filter(({ message }) => message === "abort").length;
  });
  await fc.assert(property, { seed: 5, numRuns: 50 });
  expect(overlaps).toBeGreaterThan(5);
});
