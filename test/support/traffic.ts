// Mixed calls, short messages and data sessions, for our own SSFs to play, and a tariff that is easy to reckon with.
import { scriptOf } from "../../cli/simulate/call-flags.ts";
import { dataScriptOf } from "../../cli/simulate/data.ts";
import { smsScriptOf } from "../../cli/simulate/sms-flags.ts";

const voice = [{ prefix: "", pricePerMinute: "0.60", firstIncrement: 1, increment: 1 }];
const sms = [{ prefix: "", price: "0.05" }];
export const TARIFF = {
  currency: "EUR",
  voice,
  incoming: voice,
  sms,
  incomingSms: sms,
  data: [
    { apn: "timed", pricePerMinute: "0.60" },
    { apn: "*", pricePerMegabyte: "1.00" },
  ],
};

export const subscriber = (number) => ({
  imsi: `00101${String(number).padStart(10, "0")}`,
  msisdn: `+49151${String(number).padStart(8, "0")}`,
});

export const LINK = { variant: "itu", opc: "1", dpc: "2", networkIndicator: 2, ssn: 146, scfAddress: "+999000001" };

/** `node` is the global title that it comes from, and `longest` the most seconds of talk or data. */
export function randomUse({ between, pick }, { imsi, msisdn }, node, longest) {
  const defaultHandling = pick("release", "release", "continue");
  const flags = { ...LINK, serviceKey: 1, tssf: 10, defaultHandling, imsi, msisdn, mscAddress: node };
  const duration = between(100, pick(longest / 4, longest) * 1000) / 1000;
  const kind = pick("call", "call", "sms", "data");
  if (kind === "call") {
    const outcome = pick("answer", "answer", "answer", pick("busy", "no-answer", "abandon", "route-failure"));
    const call = { case: pick("mo", "mo", "mf", "mt"), phase: between(1, 4), outcome, duration };
    const ring = between(0, Math.min(longest * 250, 8_000)) / 1000;
    const script = scriptOf({ ...flags, ...call, ring, hangUp: pick("caller", "called"), announcement: 1 });
    return { kind, ...call, unit: "seconds", script };
  }
  if (kind === "sms") {
    const message = { case: pick("mo", "mo", "mt"), result: pick("success", "success", "failure") };
    const phase = message.case === "mo" ? pick(3, 4) : 4;
    const script = smsScriptOf({ ...flags, ...message, phase, via: "msc", smsc: "+4917000000009" });
    return { kind, ...message, unit: "messages", script };
  }
  const apn = pick("internet", "internet", "timed");
  const session = { trigger: pick("attach", "establishment", "acknowledgement"), apn, duration };
  const script = dataScriptOf({ ...flags, ...session, sgsnAddress: node, megabytes: between(0, 600_000) / 1e6 });
  return { kind, ...session, unit: apn === "timed" ? "seconds" : "octets", script };
}
