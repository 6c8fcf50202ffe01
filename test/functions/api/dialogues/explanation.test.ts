// What a dialogue's answer says of its course and its charge, and the console's words for that.
import { describe, expect, test } from "vitest";
import { explain } from "../../../../console/dialogue/explanation.ts";
import { ROUTES } from "../../../../functions/api/routes.ts";
import { bundleRig } from "../../../layers/platform/accounts/bundles/rig.ts";
import { event, hangUp, report } from "../../../support/cap.ts";

/** The first that ended, as the API gives it when only its record is left. */
async function recorded(rig) {
  const [{ id }] = await rig.records();
  await rig.store.purge(rig.clock.now() + 3_600_000, 100);
  const answer = await ROUTES.getDialogue.handle(rig.platform, { params: { id } });
  return ROUTES.getDialogue.answer.parse(JSON.parse(JSON.stringify(answer)));
}

const namesOf = ({ armed }) => armed.map(({ event, on, request }) => `${event} ${on} ${request ? "R" : "N"}`);

describe("moments", () => {
  test("give the state, EDPs, timers and money after each input", async () => {
    const rig = await bundleRig({ credit: "10.00" });
    const call = await rig.answered();
    await call.wait(30);
    await call.continue(...hangUp(30));
    const dialogue = await recorded(rig);
    // 180 s and a tail of 30 s are reserved, at 0.01 a second.
    expect(dialogue.moments.map(({ messages, state, held, spent }) => [messages, state, held, spent])).toEqual([
      [[1, 2], "Monitoring", "2.10", "0.00"],
      [[3], "Monitoring", "2.10", "0.00"],
      [[4, 5], "Idle", "0.00", "0.30"],
    ]);
    const [first, answered, last] = dialogue.moments;
    expect(namesOf(first)).toContain("oAnswer 2 N");
    expect([namesOf(answered), namesOf(last)]).toEqual([["oDisconnect 1 R", "oDisconnect 2 R"], []]);
    // The period, and 20 s for its report.
    expect(answered.timers.report).toBe("2026-01-14T12:03:20.000Z");
    expect(explain(dialogue).headline).toBe("The caller hung up after 30 s.");
  });

  test("of a long call are its first 4 and latest 16, and lose no change with those between", async () => {
    const rig = await bundleRig({ credit: "100.00" });
    const call = await rig.answered();
    for (let period = 1; period <= 25; period++) await call.continue(report(180 * period, true));
    await call.continue(...hangUp(4510));
    const { moments } = await recorded(rig);
    // The set-up, the answer, 25 reports and the end are 28 inputs.
    expect([moments.length, moments[4].skipped]).toEqual([20, 8]);
    // After the 11th report: 12 periods and the tail.
    expect(moments[4]).toMatchObject({ state: "Monitoring", held: "21.90" });
    expect(namesOf(moments[4])).toEqual(["oDisconnect 1 R", "oDisconnect 2 R"]);
  });

  test("name the timer that ended a call, and the bill shows a late report's correction", async () => {
    const rig = await bundleRig({ credit: "10.00" });
    const call = await rig.answered();
    await call.wait(200);
    await call.end(report(100, false));
    const dialogue = await recorded(rig);
    expect(dialogue.moments.map(({ cause, spent }) => [cause, spent]).slice(2)).toEqual([
      ["timer report", "1.80"],
      ["message", "1.00"],
    ]);
    expect(dialogue.bill).toMatchObject({ items: [{ cost: "1.00" }], corrected: { from: "1.80", by: ["-0.80"] } });
    expect(explain(dialogue)).toEqual({
      headline: "Caravan lost touch with the gsmSSF, and gave the call up.",
      notes: [
        "A report did not come.",
        "It ended when the timer “report” ran out.",
        "Caravan sent ReleaseCall with cause 102 (recovery on timer expiry).",
      ],
    });
  });
});

describe("a bill", () => {
  test("takes a call through its increments, a bundle and two bands to its charge", async () => {
    const voice = { prefix: "+49", pricePerMinute: "0.60", firstIncrement: 60, increment: 30, setupFee: "0.10" };
    const bands = [{ name: "peak", from: "12:02", to: "18:00" }];
    const tariff = { currency: "EUR", bands, voice: [{ ...voice, bandPrices: { peak: "1.20" } }] };
    const rig = await bundleRig({ tariff, credit: "10.00" });
    await rig.grant({ minutes: 1 });
    await (await rig.answered()).continue(...hangUp(170));
    const { bill, charge } = await recorded(rig);
    // From 12:00, 170 s count as 180: a minute on the bundle, one at 0.60 and one at 1.20, and so no set-up fee.
    expect(charge).toBe("1.80");
    expect(bill.items).toEqual([
      {
        ...{ prefix: "+49", price: "0.60", unit: "seconds", firstIncrement: 60, increment: 30 },
        ...{ used: 170, billed: 180, covered: 60, cost: "1.80", tariff: { id: "basic", version: 1 } },
        lines: [
          { units: 60, price: "0.60", amount: "0.60", from: "2026-01-14T12:00:00.000Z" },
          {
            ...{ units: 60, price: "1.20", amount: "1.20", from: "2026-01-14T12:02:00.000Z" },
            band: { from: "12:02", to: "18:00", timeZone: "UTC" },
          },
        ],
      },
    ]);
  });

  test.each([
    ["o-smsSubmission", 0, { used: 1, covered: 0, cost: "0.05" }],
    ["o-smsSubmission", 3, { used: 1, covered: 1, cost: "0.00" }],
    ["o-smsFailure", 3, { used: 0, covered: 0, cost: "0.00" }],
  ])("counts a message after %s, with %i in a bundle", async (result, messages, item) => {
    const rig = await bundleRig({ credit: "1.00" });
    if (messages) await rig.grant({ messages });
    await rig.text({}, result);
    expect(await recorded(rig)).toMatchObject({ charge: item.cost, bill: { items: [item] } });
  });
});

test("a disconnect with an unusual cause is not told as a hang-up", async () => {
  const rig = await bundleRig({ credit: "10.00" });
  const [operation, argument] = event("oDisconnect", "request", "02");
  const eventSpecificInformationBCSM = { oDisconnectSpecificInfo: { releaseCause: 41 } };
  await (await rig.answered()).continue(report(75, false), [operation, { ...argument, eventSpecificInformationBCSM }]);
  expect(explain(await recorded(rig)).headline).toMatch(
    /on the called party's side after 1 min 15 s, with Q.850 cause 41/,
  );
});
