// Top-ups, fees and bundles: each as its request, and as what it is worth to the auditor.
import { APNS, money } from "./setting.ts";

const MEASURES = {
  call: ["minutes", "seconds", 60],
  sms: ["messages", "messages", 1],
  data: ["megabytes", "octets", 1e6],
};

export const topUp = (cents) => ({ route: "top-ups", body: { amount: money(cents * 10_000) }, money: cents * 10_000 });

/** `kind` is that of the use which it is meant for. */
export function drawBundle({ between, chance, pick }, kind) {
  const [measure, unit, each] = MEASURES[kind];
  const count = pick(1, 1, 1, 2, 1_000);
  const limit = kind === "data" ? { apns: [pick(...APNS)] } : { prefixes: pick(["+49"], ["+4930", "+33"], ["+1"]) };
  const limits = { ...(chance(0.25) && limit), ...(chance(0.25) && { roaming: chance(0.4) }) };
  // No two expire together, as the docs do not say which would go first.
  const life = chance(0.35) ? between(8, 80) : between(86_400, 9_000_000);
  const expiresAt = (Math.floor(Date.now() / 1000) + life) * 1000;
  const body = { [measure]: count, expiresAt: new Date(expiresAt).toISOString(), ...limits };
  return { route: "bundles", body, money: 0, bundle: { unit, units: count * each, expiresAt, ...limits } };
}

export const drawPayment = ({ between, chance }) =>
  chance(0.7)
    ? topUp(between(1, 60))
    : { route: "adjustments", body: { amount: "-0.10", note: "a fee" }, money: -100_000 };
