// Random batches, reports, errors and timers at the pure gsmSCF, in any order, whether or not they make sense.
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { fund } from "../../../../../layers/charging/funding.ts";
import { newDialogue, step } from "../../../../../layers/platform/machines.ts";
import { decodeTcap, encodeTcap } from "../../../../../layers/ss7/tcap/message.ts";
import {
  BASIC,
  CONTEXTS,
  event,
  IMSI,
  initialDP,
  MSISDN,
  MscDialogue,
  operationsOf,
  ROUTE,
  report,
} from "../../../../support/cap.ts";
import {
  arm,
  CONTINUE,
  connect,
  DISCONNECT,
  grant,
  op,
  PLAY,
  PROMPT,
  RELEASE,
  TO_RESOURCE,
} from "../../../../support/service.ts";
import { versionOf } from "../../../../support/tariff.ts";

const CREDIT = 500_000;
const instruction = fc.constantFrom(
  ...[CONTINUE, connect("+4930100000009"), connect("112"), RELEASE, TO_RESOURCE, PLAY, PROMPT, DISCONNECT, grant()],
  ...[arm("oAnswer R"), arm("oCalledPartyBusy R", "oAbandon R"), arm("oDisconnect R 01", "oDisconnect R 02")],
  ...[op("cancel", { allRequests: null }), op("resetTimer", { timervalue: 30 })],
  op("establishTemporaryConnection", { assistingSSPIPRoutingAddress: "+4930777", correlationID: "47" }),
);
const happenings = ["request", "notification"].flatMap((type) => [
  event("oAnswer", type),
  event("oCalledPartyBusy", type),
  event("oAbandon", type, "01"),
  event("oDisconnect", type, "01"),
  event("oDisconnect", type),
]);
const part = fc.constantFrom(...happenings, report(20, true), report(0, false), report(25, false), [
  "specializedResourceReport",
  null,
]);
const move = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({
      operations: fc.array(instruction, { minLength: 1, maxLength: 2 }),
      end: fc.constantFrom(false, false, true),
    }),
  },
  { weight: 3, arbitrary: fc.record({ parts: fc.array(part, { minLength: 1, maxLength: 2 }) }) },
  fc.record({ failing: fc.integer({ min: 1, max: 5 }) }),
  fc.constant({ timer: true }),
);
const settings = fc.record({
  fallback: fc.constantFrom("continue", "release"),
  charging: fc.constantFrom(undefined, "prepaid"),
  lowCredit: fc.constantFrom(undefined, { belowSeconds: 60, messageID: 1 }),
});

test("the gsmSCF always ends, closes its TCAP dialogue and its charge, and routes no prepaid call without a grant", () => {
  const property = fc.property(settings, fc.array(move, { minLength: 3, maxLength: 14 }), (service, moves) => {
    const msc = new MscDialogue("0001", CONTEXTS[3]);
    const message = (...parts) => ({
      type: "message",
      message: decodeTcap(encodeTcap(msc.message(...parts)), msc.context),
      route: ROUTE,
    });
    const begin = message("begin", [initialDP({ iPSSPCapabilities: "00" })]);
    let now = 0;
    let dialogue = newDialogue("000000000-0000000-00000010", begin, now);
    msc.dtid = "00000010";
    const ANSWERS = {
      "profile?": () => ({
        type: "profile",
        service: { type: "webhook", ...service },
        subscriber: { imsi: IMSI, msisdn: MSISDN },
        tariff: versionOf(BASIC),
      }),
      "reserve?": () => {
        const charge = structuredClone(dialogue.charge);
        const { reserved, freed } = charge;
        fund(
          charge,
          { reserved, free: { money: CREDIT - (reserved.money ?? 0) + (freed.money ?? 0) }, bundles: [] },
          now,
        );
        return { type: "reserved", charge };
      },
      "correlate?": () => ({ type: "correlated" }),
    };
    function take(input) {
      const { dialogue: next, effects } = step(dialogue, input, now);
      if (effects.some(({ type }) => type === "refuse")) return;
      dialogue = JSON.parse(JSON.stringify(next));
      for (const effect of effects) {
        if (effect.type !== "send") take(ANSWERS[effect.type](effect));
        else if (service.charging && JSON.stringify(effect.message).includes("4930100000009")) {
          expect(operationsOf(decodeTcap(encodeTcap(effect.message), msc.context))).toContain("applyCharging");
        }
      }
    }
    function fireTimer() {
      const [[name, due]] = Object.entries(dialogue.timers).sort(([, a], [, b]) => a - b);
      now = due;
      take({ type: "timer", name, due });
    }

    take(begin);
    for (const { operations, end, parts, failing } of moves) {
      if (dialogue.endedAt !== undefined) break;
      if (operations) take({ type: "operations", batch: { operations, end } });
      else if (parts) take(message("continue", parts));
      else if (failing)
        take(
          message("continue", [
            { type: "returnError", invokeId: failing, errorCode: "taskRefused", parameter: "generic" },
          ]),
        );
      else fireTimer();
      // Whoever the gsmSSF waits for, it does not wait without a limit.
      if (dialogue.state === "Waiting_For_Instructions") expect(Object.keys(dialogue.timers)).not.toEqual(["silence"]);
    }
    for (let fired = 0; fired < 10 && dialogue.endedAt === undefined; fired++) fireTimer();
    expect([dialogue.state, dialogue.connections[0].state, dialogue.timers]).toEqual(["Idle", "idle", {}]);
    if (dialogue.charge)
      expect(dialogue.charge.bills && (dialogue.charge.debited.money ?? 0)).toBeLessThanOrEqual(CREDIT);
  });
  return fc.assert(property, { seed: 29078, numRuns: 600 });
});
