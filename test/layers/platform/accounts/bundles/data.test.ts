import * as fc from "fast-check";
import { expect, test } from "vitest";
import { advance } from "../../../../../layers/platform/dialogues/advance.ts";
import { createPlatform } from "../../../../../layers/platform/platform.ts";
import { decodeTcap } from "../../../../../layers/ss7/tcap/message.ts";
import { event as callEvent, grantOf, hangUp, initialDP, report } from "../../../../support/cap.ts";
import { ACK, disconnect, EST, event, initialDPGPRS, MB, sgsnOn, volume } from "../../../../support/gprs.ts";
import { initialDPSMS, shortMessage, smsEvent } from "../../../../support/sms.ts";
import { bundleRig } from "./rig.ts";

async function context(rig, fields = {}) {
  const sgsn = sgsnOn(rig);
  await sgsn.say(initialDPGPRS(EST, fields));
  const first = sgsn.granted();
  await sgsn.say(event(ACK));
  return { sgsn, first };
}

test("megabytes are debited report by report, and hand over to money in mid-grant", async () => {
  const rig = await bundleRig({ credit: "0.25" });
  await rig.grant({ megabytes: 7 });
  const { sgsn, first } = await context(rig);
  // The bundle has 7 MB, the money buys 2.5, and a grant is half of what is left.
  expect([first, await rig.units(), await rig.balance()]).toEqual([4.75 * MB, ["2250000 4750000"], ["0.25", "0.00"]]);
  await sgsn.say(volume(5 * MB));
  expect([sgsn.granted(), await rig.units(), await rig.balance()]).toEqual([
    2.25 * MB,
    ["0 2000000"],
    ["0.225", "0.025"],
  ]);
  await sgsn.say(...disconnect(8 * MB));
  expect((await rig.audit()).slice(2)).toEqual(["charge 0 #2:-5000000", "charge -0.1 #2:-2000000"]);
  expect(await rig.records()).toMatchObject([
    { charge: "0.10", bundles: [{ id: "2", unit: "octets", units: 7 * MB }], contexts: [{ cost: "0.10" }] },
  ]);
});

test("with no money a context runs to the bundle's last octet", async () => {
  const rig = await bundleRig();
  await rig.grant({ megabytes: 3 });
  const { sgsn, first } = await context(rig);
  await sgsn.say(volume(3 * MB - 1));
  expect([first, sgsn.granted()]).toEqual([1.5 * MB, 1]);
  expect((await sgsn.say(volume(3 * MB))).join()).toContain("releaseGPRS");
});

test("a bundle covers nothing that was paid for before it came, and gives no more once it has expired", async () => {
  const rig = await bundleRig({ credit: "5.00" });
  const { sgsn } = await context(rig);
  await sgsn.say(volume(5 * MB));
  await rig.grant({ megabytes: 100 }, 60);
  await sgsn.say(volume(10 * MB));
  await rig.clock.run(61_000);
  await sgsn.say(volume(15 * MB));
  await sgsn.say(...disconnect(16 * MB));
  expect((await rig.audit()).slice(1)).toEqual([
    ...["charge -0.5", "bundle 0 #3:100000000"],
    ...["charge 0 #3:-5000000", "charge 0 #3:-5000000", "charge -0.1"],
  ]);
});

test("each context of a session draws on the bundles of its APN, however many come and go", async () => {
  const rig = await bundleRig({ credit: "5.00" });
  await rig.grant({ megabytes: 25, apns: ["video"] });
  const sgsn = sgsnOn(rig);
  await sgsn.say(initialDPGPRS("attach"));
  await sgsn.say(event(EST, { pDPID: "01", apn: "internet" }));
  await sgsn.say(event(ACK, { pDPID: "01", apn: "internet" }));
  for (let count = 0; count < 30; count++) {
    await sgsn.say(event(EST, { pDPID: "02", apn: "Video.mnc001.mcc001.gprs" }));
    await sgsn.say(event(ACK, { pDPID: "02", apn: "video" }));
    await sgsn.say(...disconnect(MB, "02"));
  }
  await sgsn.say(...disconnect(2 * MB, "01"));
  await sgsn.say(event("detached"));
  await rig.audit();
  // 5 MB of video beyond the bundle, and 2 MB of the rest.
  expect(await rig.records()).toMatchObject([{ charge: "0.70", bundles: [{ units: 25 * MB }] }]);
  expect([await rig.units(), await rig.balance()]).toEqual([["0 0"], ["4.30", "0.00"]]);
});

test.each([
  [undefined, "video", "5.00", "charge 0 #2:-1000000"],
  [undefined, "video", "0", "charge 0 #2:-1000000"],
  [undefined, "internet", "5.00", "charge -0.1"],
  [undefined, undefined, "5.00", "charge -0.1"],
  ["internet", "video", "5.00", "charge 0 #2:-1000000"],
  ["video", "internet", "5.00", "charge -0.1"],
])("asked for %s and given %s, with %s, a context is paid for by the APN given", async (asked, apn, credit, entry) => {
  const rig = await bundleRig({ credit });
  const id = await rig.grant({ megabytes: 25, apns: ["video"] });
  const sgsn = sgsnOn(rig);
  await sgsn.say(initialDPGPRS(EST, { accessPointName: asked }));
  await sgsn.say(event(ACK, { apn }));
  await sgsn.say(...disconnect(MB));
  expect((await rig.audit()).at(-1)).toBe(entry.replace("#2", `#${id}`));
});

test("a late report draws on the bundle first", async () => {
  const rig = await bundleRig({ credit: "5.00" });
  await rig.grant({ megabytes: 3 });
  const { sgsn } = await context(rig);
  await sgsn.wait(7200);
  expect(await rig.records()).toMatchObject([{ outcome: "lost", charge: "0.00" }]);
  await sgsn.say(volume(4 * MB, { active: false }));
  expect((await rig.audit()).slice(2)).toEqual(["correction -0.1 #2:-3000000"]);
});

/** Each user takes all that it is granted, until it is refused, and resolves to what it had. */
function greedyUsers(rig) {
  // All share one link, so each picks its own answers from it.
  const inbox = [];
  async function exchange(message, context) {
    const { otid } = message;
    await rig.inject(message, context);
    inbox.push(...rig.wire.splice(0).filter(({ ours }) => ours));
    const index = inbox.findIndex(({ data }) => decodeTcap(data, context).dtid === otid);
    return index < 0 ? undefined : decodeTcap(inbox.splice(index, 1)[0].data, context);
  }
  async function say(dialogue, type, ...parts) {
    const answer = await exchange(dialogue.message(type, parts), dialogue.context);
    dialogue.dtid ??= answer?.otid;
    return answer;
  }
  return {
    async seconds() {
      const { dialogue } = rig.call();
      let grant = grantOf(await say(dialogue, "begin", initialDP()));
      if (!grant) return 0;
      await say(dialogue, "continue", callEvent("oAnswer"));
      for (let used = 0; ; grant = grantOf(await say(dialogue, "continue", report(used, true)))) {
        used += grant.maxCallPeriodDuration / 10;
        if (grant.releaseIfdurationExceeded) return say(dialogue, "continue", ...hangUp(used)).then(() => used);
      }
    },
    async messages() {
      for (let sent = 0; ; sent++) {
        const { dialogue } = shortMessage(rig);
        if ((await say(dialogue, "begin", initialDPSMS())).message === "end") return sent;
        await say(dialogue, "continue", smsEvent("o-smsSubmission"));
      }
    },
    async octets() {
      const { peer } = sgsnOn(rig);
      async function ask(...parts) {
        const answer = await exchange(peer.begin(parts), peer.context);
        peer.hear(answer);
        if (answer.message === "continue") await exchange(peer.next("end"), peer.context);
        const grant = answer.components.find(({ operation }) => operation === "applyChargingGPRS");
        return grant?.argument.chargingCharacteristics.maxTransferredVolume;
      }
      let [used, grant] = [0, await ask(initialDPGPRS())];
      if (grant) await ask(event(ACK));
      while (grant) {
        used += grant;
        grant = await ask(volume(used));
      }
      return used;
    },
  };
}

test("calls, messages and data draw on one balance at once, from many processes, and never overspend", async () => {
  const count = fc.nat(8);
  const accounts = fc.record({ cents: fc.nat(600), minutes: count, messages: count, megabytes: count });
  const property = fc.asyncProperty(accounts, async ({ cents, ...bundles }) => {
    const rig = await bundleRig({ credit: (cents / 100).toFixed(2) });
    for (const [name, size] of Object.entries(bundles)) if (size) await rig.grant({ [name]: size });
    // A platform of its own for each input, as Lambdas share no queue.
    rig.signal = (move) => advance(createPlatform(rig.store, { now: rig.clock.now }), structuredClone(move));
    const users = greedyUsers(rig);
    const both = async (user) => (await Promise.all([user(), user()])).reduce((one, other) => one + other);
    const [seconds, messages, octets] = await Promise.all([users.seconds, users.messages, users.octets].map(both));
    await rig.clock.run(60_000);
    await rig.audit();

    // In millionths. Every bundle is used up, and all that went beyond them is paid for.
    const beyond = [seconds - bundles.minutes * 60, messages - bundles.messages, octets - bundles.megabytes * MB];
    expect(Math.min(...beyond)).toBeGreaterThanOrEqual(0);
    const { balance } = await rig.account();
    expect(balance).toBe(cents * 10_000 - (beyond[0] * 10_000 + beyond[1] * 50_000 + beyond[2] / 10));
    expect(balance).toBeLessThan(10_000);
  });
  await fc.assert(property, { seed: 5, numRuns: 15 });
});
