// Any run of use, time, grants, tariff switches and changes of QoS. The reports are added up here, by the words of
// TS 29.078 13.3.1.1 alone.
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { ACK, arm, octets, proceed, seconds } from "../../../../support/gprs.ts";
import { trigger } from "../rig.ts";

const amount = (small, large) => fc.oneof(fc.integer({ min: 1, max: small }), fc.integer({ min: 1, max: large }));
const grants = fc.record({
  volume: amount(5000, 2 ** 32 - 1),
  time: amount(100, 86_400),
  switchIn: fc.option(amount(100, 86_400), { nil: undefined }),
});
const action = fc.record({
  does: fc.constantFrom("use", "use", "wait", "wait", "qos", "answer"),
  octets: amount(5000, 2 ** 32 - 1),
  milliseconds: amount(100_000, 200_000_000),
  grants,
});

/** The sum of the intervals between tariff switches, and the latest count since one. */
function sumOf(reports, kind, turn) {
  let [intervals, since, switches] = [0, 0, 0];
  for (const { chargingResult, chargingRollOver } of reports.filter((each) => each.chargingResult[kind])) {
    const [value] = Object.values(chargingResult[kind]);
    const [turns] = Object.values(chargingRollOver?.[`${kind}RollOver`] ?? {});
    const pick = (parts, word) => Object.entries(parts ?? {}).find(([name]) => name.includes(word))?.[1] ?? 0;
    const whole = (word) => pick(value, word) + turn * pick(turns, word);
    since = typeof value === "number" ? value + turn * (turns ?? 0) : whole("Since");
    intervals += whole("Interval");
    if (whole("Interval")) switches++;
  }
  return { total: intervals + since, switches };
}

test("the octets and seconds reported are those used, through grants, tariff switches and rollovers", async () => {
  const seen = { switches: 0, transferredVolumeRollOver: 0, elapsedTimeRollOver: 0 };
  const property = fc.property(grants, fc.array(action, { maxLength: 25, size: "max" }), (first, actions) => {
    const ssf = trigger(ACK, { silence: 255 * 86_400_000 });
    const entity = () => ssf.dialogue.entities[0];
    /** The gsmSCF renews whatever has been reported. */
    const renewal = ({ volume, time, switchIn }) => {
      const { pending, switchAt } = entity();
      const parts = [octets(volume), seconds(time)].filter((_, index) => !pending.includes(["volume", "time"][index]));
      if (parts.length && switchAt === undefined) parts[0][1].tariffSwitchInterval = switchIn;
      return parts;
    };
    let [used, elapsed] = [0, 0];
    const answer = (given) => {
      // A grant that the delta has used up is reported at once, so the later ones are large.
      for (let terms = given; ssf.owed; terms = { volume: 2 ** 32 - 1, time: 86_400 }) ssf.scf(...renewal(terms));
    };
    ssf.scf(arm({ disconnect: "N" }), ...renewal(first), proceed());
    for (const { does, octets: more, milliseconds, grants: given } of actions) {
      if (does === "use" || does === "qos") used += more;
      if (does === "use") ssf.event("usage", { octets: used });
      else if (does === "qos") ssf.event("qosChange", { octets: used, negotiated: "0b921f" });
      else if (does === "answer") answer(given);
      else {
        // Up to the next report, which is answered up to 3 s late.
        answer(given);
        const { startedAt, limit } = entity().time;
        const span = Math.min(
          milliseconds,
          Math.max(0, startedAt + limit - (ssf.dialogue.startedAt + elapsed)) + (more % 3000),
        );
        ssf.wait(span / 1000);
        elapsed += span;
      }
    }
    used += 1;
    ssf.event("disconnect", { octets: used });
    while (ssf.owed) ssf.scf(...(entity().pia === "Idle" ? [] : renewal(first)));

    const reports = ssf.invokes
      .filter(({ operation }) => operation === "applyChargingReportGPRS")
      .map(({ argument }) => argument);
    const [volume, time] = [sumOf(reports, "transferredVolume", 2 ** 32), sumOf(reports, "elapsedTime", 86_400)];
    expect([volume.total, time.total, ssf.dialogue.outcome, ssf.dialogue.refused]).toEqual([
      used,
      Math.floor(elapsed / 1000),
      "completed",
      undefined,
    ]);
    seen.switches += volume.switches + time.switches;
    for (const { chargingRollOver = {} } of reports) for (const kind of Object.keys(chargingRollOver)) seen[kind]++;
  });
  await fc.assert(property, { seed: 5, numRuns: 150 });
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(20);
});
