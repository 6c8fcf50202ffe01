import { expect, test } from "vitest";
import { chargeFrom, itemFrom } from "../../../layers/charging/format-1.ts";

const OLD = { imsi: "001010000000001", currency: "EUR", reservation: 3, reserved: 90 };
const draw = {
  unit: "octets",
  covers: [
    { part: -1, bundle: "7", from: 0, units: 2 },
    { part: 1, bundle: "7", from: 5, units: 4 },
    { part: 1, bundle: "8", from: 9, units: 1 },
  ],
  holdings: { 7: { reserved: 10, debit: 3, freed: 4 } },
};

test("an open charge keeps its sums, and what its forgotten contexts drew", () => {
  const old = { ...OLD, interim: { debit: 20, freed: 30 }, draw };
  expect(chargeFrom(old, { cost: 5, estimated: true })).toEqual({
    ...{ imsi: OLD.imsi, currency: "EUR", reservation: 3, items: {}, units: { 7: "octets", 8: "octets" } },
    ...{ reserved: { money: 90, 7: 10 }, debited: { money: 20, 7: 3 }, freed: { money: 30, 7: 4 } },
    earlier: { amounts: { money: 5, 7: 2 }, estimated: true },
  });
  expect(chargeFrom(OLD, { cost: 5 }).earlier).toEqual({ amounts: { money: 5 } });
  const lots = [
    { bundle: "7", from: 5, units: 4 },
    { bundle: "8", from: 9, units: 1 },
  ];
  expect([itemFrom(old, 1, {}), itemFrom({ ...OLD, debit: 0 }, 1, {})]).toEqual([
    { lots, ended: false },
    { ended: true },
  ]);
});

test.each([
  [{ debit: 90, unpaid: 10 }, [{ amounts: { money: 100 } }]],
  [{ debit: 90, estimated: true }, [{ amounts: { money: 90 }, estimated: true }]],
  [{ debit: 50, corrections: [-20] }, [{ amounts: { money: 50 }, estimated: true }, { amounts: { money: 30 } }]],
  [
    { debit: 50, corrections: [0], draw: { ...draw, corrected: [{ 7: 1 }] } },
    [{ amounts: { money: 50, 7: 3 }, estimated: true }, { amounts: { money: 50, 7: 1 } }],
  ],
])("the closed charge %j has its bills", (fields, bills) => {
  expect(chargeFrom({ ...OLD, ...fields }).bills).toEqual(bills);
});
