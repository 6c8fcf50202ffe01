import { expect, test } from "vitest";
import { Tracer } from "../../../edge/observing/tracer.ts";
import { decodeTcap, encodeTcap } from "../../../layers/ss7/tcap/message.ts";
import { event, hangUp, IMSI, initialDP, MSISDN, ROUTE } from "../../support/cap.ts";
import { ACK, DATA, FROM_SSF, GprsPeer, event as gprsEvent, initialDPGPRS, referencesIn } from "../../support/gprs.ts";
import { createRig } from "../../support/rig.ts";

async function traced(options = {}) {
  let tracer: Tracer;
  const rig = await createRig({
    ...options,
    edge: {
      onArrival: (data, route) => tracer.onMessage("in", data, route),
      onStep: (view) => tracer?.onStep(view),
      send: (data, route) => !tracer.onMessage("out", data, route) && rig.sent.push(data) > 0,
    },
  });
  tracer = new Tracer(rig.clock, "itu");
  const start = (numbers, id = "t") => tracer.start({ id, imsis: [], ...numbers, until: rig.clock.now() + 60_000 });
  const seen = () =>
    tracer
      .read("t")
      .messages.map(({ direction, hex }) => `${direction} ${decodeTcap(Buffer.from(hex, "hex")).message}`);
  return { rig, tracer, start, seen };
}

const STRANGER = { iMSI: "001010000000002", callingPartyNumber: `${MSISDN}0` };

test.each([{ imsis: [IMSI] }, { msisdn: MSISDN }])(
  "%j keeps a whole call, and nothing of another's",
  async (numbers) => {
    const { rig, start, seen } = await traced();
    start(numbers);
    const call = rig.call();
    await call.begin();
    await rig.call().begin(STRANGER);
    await call.continue(event("oAnswer"));
    await call.continue(...hangUp(3));
    // The switch gives the same transaction id to another subscriber's call.
    await rig.inject({ ...call.dialogue.message("begin", [initialDP(STRANGER)]), dtid: undefined });
    expect(seen()).toEqual(["in begin", "out continue", "in continue", "in continue", "out end"]);
  },
);

test("a call that was already running is kept from its next message", async () => {
  const { rig, start, seen } = await traced();
  const call = rig.call();
  await call.begin();
  start({ imsis: [IMSI] });
  await call.continue(...hangUp(3));
  expect(seen()).toEqual(["in continue", "out end"]);
});

test("a GPRS dialogue's later Begins are kept, though they bear no number", async () => {
  const { rig, start, seen } = await traced({ tariff: DATA });
  start({ imsis: [IMSI] });
  const sgsn = new GprsPeer(FROM_SSF, 7);
  const [answer] = await rig.inject(sgsn.begin([initialDPGPRS()]), FROM_SSF);
  sgsn.theirs = referencesIn(answer).originationReference;
  await rig.inject({ message: "end", dtid: answer.otid, components: [] });
  await rig.inject(sgsn.begin([gprsEvent(ACK)]));
  expect(seen()).toEqual(["in begin", "out continue", "in end", "in begin", "out continue"]);
});

test("a damaged Begin is kept with its abort", async () => {
  const { rig, tracer, start } = await traced();
  start({ imsis: [IMSI] });
  await rig.inject(encodeTcap(rig.call().dialogue.message("begin", [initialDP()])).subarray(0, -1));
  expect(tracer.read("t").messages.map(({ direction }) => direction)).toEqual(["in", "out"]);
});

test("a trace stops at its time, is forgotten ten minutes later, and four run at once", async () => {
  const { rig, tracer, start, seen } = await traced();
  expect(["t", "2", "3", "4", "5"].map((id) => start({ imsis: [IMSI] }, id))).toEqual([true, true, true, true, false]);
  rig.clock.skip(60_000);
  await rig.call().begin();
  expect([seen(), start({}, "5")]).toEqual([[], true]);
  rig.clock.skip(600_000);
  expect(tracer.read("t")).toBeUndefined();
});

test("a trace stops at its size", async () => {
  const { rig, tracer, start } = await traced();
  start({ imsis: [IMSI] });
  const begin = encodeTcap(rig.call().dialogue.message("begin", [initialDP()]));
  for (let left = 2001; left > 0; left--) tracer.onMessage("in", begin, ROUTE);
  expect(tracer.read("t")).toMatchObject({ full: true, messages: { length: 2000 } });
});
