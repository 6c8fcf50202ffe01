import { describe, expect, test } from "vitest";
import { DEFAULT_OVERLOAD } from "../../../edge/config/signalling.ts";
import { Admission } from "../../../edge/overload/admission.ts";
import { Overload } from "../../../edge/overload/overload.ts";
import { encodeTcap } from "../../../layers/ss7/tcap/message.ts";
import { argumentOf, CONTEXTS, hangUp, initialDP, MscDialogue, ROUTE } from "../../support/cap.ts";
import { FROM_SSF, GprsPeer, initialDPGPRS, summary } from "../../support/gprs.ts";
import { createRig } from "../../support/rig.ts";
import { initialDPSMS, SMS_CONTEXTS } from "../../support/sms.ts";

const CONFIG = { ...DEFAULT_OVERLOAD, settlementLag: 5000 };

async function loaded(config = {}, options = {}) {
  const load = { extra: 0 };
  const edge = { shed: (...given) => admission.shed(...given), onStep: (view) => admission?.onStep(view) };
  let admission: Admission;
  const rig = await createRig({ ...options, edge });
  admission = new Admission({
    platform: rig.platform,
    config: { ...CONFIG, ...config },
    edges: 1,
    emergencyNumbers: ["999"],
    inFlight: () => rig.edge.dialogues.inFlight + load.extra,
    openDialogues: () => rig.edge.dialogues.size,
    count: (event) => {
      rig.counters[event] = (rig.counters[event] ?? 0) + 1;
    },
  });
  await admission.check();
  const begin = (context, part) => rig.inject(new MscDialogue("0b", context).message("begin", [part]), context);
  return { rig, admission, load, begin };
}

describe("the limit", () => {
  const overload = (load) =>
    new Overload(CONFIG, { inFlight: () => 500, openDialogues: () => 0, settlementLag: () => 0, ...load });

  test("halves at each late tick down to a floor, and comes back", () => {
    const subject = overload();
    const after = (...delays) => {
      for (const delay of delays) subject.tick(delay);
      return [subject.limit, subject.cause()];
    };
    expect(after(250)).toEqual([2000, undefined]);
    expect(after(900)).toEqual([1000, undefined]);
    expect(after(900)).toEqual([500, "eventLoop"]);
    expect(after(900, 900, 900)).toEqual([128, "eventLoop"]);
    expect(after(...Array(57).fill(0))).toEqual([2000, undefined]);
  });

  // Half way, it is the geometric mean of 2,000 and 8.
  test.each([
    [5000, 2000, undefined],
    [7500, 126, "settlement"],
    [60_000, 8, "settlement"],
  ])("with the stream %i ms behind is %i", (lag, limit, cause) => {
    const subject = overload({ settlementLag: () => lag });
    subject.tick(0);
    expect([subject.limit, subject.cause()]).toEqual([limit, cause]);
  });

  test("also bounds the open dialogues", () => {
    expect(overload({ openDialogues: () => 500_000 }).cause()).toBe("dialogues");
  });
});

test("the stream's lag is the age of the oldest ended dialogue with no record", async () => {
  const { rig, admission } = await loaded();
  const call = rig.call();
  await call.begin();
  await call.continue(...hangUp(1));
  rig.clock.skip(7000);
  await admission.check();
  expect(admission.lag.milliseconds).toBe(7000);
  await rig.followUp();
  await admission.check();
  expect(admission.lag.milliseconds).toBe(0);
});

test("a burst is cut at the limit, and a running call finishes and is billed in the midst of it", async () => {
  const { rig } = await loaded({ inFlight: 3 }, { credit: "100.00" });
  const running = rig.call();
  await running.begin();
  for (let left = 10; left > 0; left--)
    rig.edge.onMessage(encodeTcap(rig.call().dialogue.message("begin", [initialDP()])), ROUTE);
  expect(rig.take().map(summary)).toEqual(Array(7).fill("abort: resourceLimitation"));
  const answers = await rig.inject(running.dialogue.message("continue", hangUp(3)), CONTEXTS[2]);
  expect(answers.map(({ message }) => message).sort()).toEqual(["continue", "continue", "continue", "end"]);
  // Three calls hold 210 s each.
  expect([rig.counters["overload.shed.inFlight"], await rig.balance()]).toEqual([7, ["93.67", "6.30"]]);
});

test.each([
  ["abort", ["abort: resourceLimitation", "abort: resourceLimitation", "abort: resourceLimitation"]],
  ["release", ["end: releaseCall", "end: releaseSMS", "end: releaseGPRS"]],
  ["continue", ["end: continue", "end: continueSMS", "end: continueGPRS"]],
])(
  "with the handling %s, a call, a message and a context are answered without the store",
  async (handling, expected) => {
    const { rig, load, begin } = await loaded({ handling });
    load.extra = 2000;
    rig.signal = () => expect.unreachable();
    const answers = [
      await begin(CONTEXTS[2], initialDP()),
      await begin(SMS_CONTEXTS[3], initialDPSMS()),
      await rig.inject(new GprsPeer(FROM_SSF, 7).begin([initialDPGPRS()]), FROM_SSF),
      await begin("0.4.0.0.1.0.27.3", ["purgeMS", { imsi: "001010000000001" }]),
    ];
    expect(answers.flat().map(summary)).toEqual([...expected, "abort: resourceLimitation"]);
  },
);

test.each(["112", "999", "110"])("the emergency number %s passes, and draws no gap", async (calledPartyBCDNumber) => {
  const { load, begin } = await loaded({}, { service: { type: "prepaid", emergencyNumbers: ["110"] } });
  load.extra = 2000;
  expect((await begin(CONTEXTS[4], initialDP({ calledPartyBCDNumber }))).map(summary)).toEqual(["end: continue"]);
});

test.each([3, 4])(
  "a switch of phase %i is sent CallGap once a second, for the rate that was admitted",
  async (phase) => {
    const { rig, load, begin } = await loaded();
    for (let left = 4; left > 0; left--) await rig.call().begin();
    load.extra = 2000;
    const shed = () => begin(CONTEXTS[phase], initialDP());
    const answers = await shed();
    expect(answers.map(summary)).toEqual(["continue: callGap", "abort: resourceLimitation"]);
    expect(argumentOf(answers[0], "callGap")).toEqual({
      // Our title, 999000001, in BCD.
      gapCriteria: {
        compoundGapCriteria: { basicGapCriteria: { gapOnService: { serviceKey: 1 } }, scfID: "99090000f1" },
      },
      gapIndicators: { duration: 5, gapInterval: 250 },
      controlType: "sCPOverloaded",
    });
    expect((await shed()).map(summary)).toEqual(["abort: resourceLimitation"]);
    rig.clock.skip(1000);
    expect(await shed()).toHaveLength(2);
  },
);

test("messages for dialogues that are not in memory wait only up to a bound, and leave room for those that are", async () => {
  const rig = await createRig();
  const call = rig.call();
  await call.begin();
  for (let id = 0; id < 20_010; id++) {
    rig.edge.onMessage(
      encodeTcap({ message: "end", dtid: (id * 16).toString(16).padStart(8, "0"), components: [] }),
      ROUTE,
    );
  }
  expect([rig.edge.dialogues.inFlight, rig.counters["dialogue.backlogFull"]]).toEqual([20_000, 10]);
  expect(await call.continue(...hangUp(3))).toMatchObject({ message: "end" });
});
