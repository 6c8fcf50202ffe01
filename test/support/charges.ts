// Charges made by hand, for tests of the accounts. A message here costs whatever it is said to.
import { begin, open, request } from "../../layers/charging/session.ts";
import { reserve } from "../../layers/platform/accounts/reservations.ts";
import { IMSI } from "./cap.ts";

/** A charge that wishes for `count` messages. */
export function wishing(price, { count = 1, scope, ...more } = {}) {
  const charge = { ...open(IMSI, "EUR"), ...more };
  request(begin(charge, "message", { rate: { unit: "messages", price }, scope }), { period: count });
  return charge;
}

/** Reserves a message's price, and resolves to the charge. */
export async function hold(platform, dialogueId, price, more = {}) {
  return (await reserve(platform, { dialogueId, charge: wishing(price, more), now: platform.now() })).charge;
}

/** The charge, closed at the first amount of money and corrected to each of the others. */
export const closedAt = (charge, ...costs) => ({
  ...charge,
  debited: { money: costs[0] },
  bills: costs.map((money) => ({ amounts: { money } })),
});
