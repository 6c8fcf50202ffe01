// The rig with bundles. A second of talk costs 0.01, a message 0.05 and a megabyte 0.10.
import { expect } from "vitest";
import { BundleBody, grantOf, showBundles } from "../../../../../functions/api/accounts/bundles.ts";
import { getAccount } from "../../../../../layers/platform/accounts/account.ts";
import { adjust } from "../../../../../layers/platform/accounts/adjustments.ts";
import { readLedger } from "../../../../../layers/platform/accounts/ledger.ts";
import { BASIC, event, IMSI } from "../../../../support/cap.ts";
import { createRig } from "../../../../support/rig.ts";
import { SMS_TARIFF, shortMessage, smsEvent } from "../../../../support/sms.ts";

export const TARIFF = { ...BASIC, ...SMS_TARIFF, data: [{ apn: "*", pricePerMegabyte: "0.10" }] };

export const bundleRig = async (options = {}) =>
  withBundles(await createRig({ tariff: TARIFF, credit: "0", ...options }));

function withBundles(rig) {
  const account = async () => (await getAccount(rig.platform, IMSI)).value;
  return Object.assign(rig, {
    account,
    /** `lasts` is in seconds. Resolves to the bundle's id. */
    async grant(fields, lasts = 86_400) {
      const bundle = grantOf(
        BundleBody.parse({ ...fields, expiresAt: new Date(rig.clock.now() + lasts * 1000).toISOString() }),
      );
      const reference = crypto.randomUUID();
      const { outcome } = await adjust(rig.platform, reference, {
        imsi: IMSI,
        type: "bundle",
        amount: 0,
        reference,
        bundle,
      });
      return outcome.entry.bundles[0].id;
    },
    /** Each live bundle as "available reserved", soonest to expire first. */
    units: async () =>
      (showBundles(await account(), rig.clock.now()) ?? []).map((each) => `${each.available} ${each.reserved}`),
    async answered(fields = {}, phase = 2) {
      const call = rig.call(phase);
      const first = await call.begin(fields);
      if (first.message === "continue") await call.continue(event("oAnswer"));
      return { ...call, first };
    },
    async text(fields = {}, result = "o-smsSubmission") {
      const sms = shortMessage(rig);
      const answer = await sms.begin(fields);
      if (answer.message === "continue") await sms.end(smsEvent(result));
      return answer;
    },
    /** Holds the account to its ledger: each entry follows from the one before, and the last of each is what is left. */
    async audit() {
      await rig.followUp();
      const entries = (await readLedger(rig.platform, IMSI, 1000)).entries.reverse();
      const left = { money: 0 };
      for (const { amount, balance, bundles = [] } of entries) {
        for (const { id, units, remaining } of [{ id: "money", units: amount, remaining: balance }, ...bundles]) {
          left[id] = (left[id] ?? 0) + units;
          expect([left[id], remaining >= 0]).toEqual([remaining, true]);
        }
      }
      const { balance, bundles = [], reservations } = await account();
      const cleared = Object.fromEntries(Object.keys(left).map((id) => [id, 0]));
      expect(left).toEqual({
        ...cleared,
        money: balance,
        ...Object.fromEntries(bundles.map(({ id, remaining }) => [id, remaining])),
      });
      expect(reservations).toEqual({});
      return entries.map(({ type, amount, bundles = [] }) =>
        [type, amount / 1e6, ...bundles.map(({ id, units }) => `#${id}:${units}`)].join(" "),
      );
    },
  });
}
