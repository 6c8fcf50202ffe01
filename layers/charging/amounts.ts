// Money and bundles' units side by side, so that one piece of code reserves, debits and corrects both.

/** Millionths under `money`, and each bundle's units under its id. What is absent is 0. */
export type Amounts = Record<string, number | undefined>;

export const MONEY = "money";

export const amountOf = (amounts: Amounts | undefined, key: string = MONEY): number => amounts?.[key] ?? 0;

/** Combines two amounts key by key, and leaves out what comes to 0. */
function combine(one: Amounts, other: Amounts, by: (one: number, other: number) => number): Amounts {
  const result: Amounts = {};
  for (const key in { ...one, ...other }) {
    const amount = by(amountOf(one, key), amountOf(other, key));
    if (amount) result[key] = amount;
  }
  return result;
}

export const plus = (one: Amounts, other: Amounts): Amounts => combine(one, other, (a, b) => a + b);
export const minus = (one: Amounts, other: Amounts): Amounts => combine(one, other, (a, b) => a - b);
export const most = (one: Amounts, other: Amounts): Amounts => combine(one, other, Math.max);
export const least = (one: Amounts, other: Amounts): Amounts => combine(one, other, Math.min);

export const isNothing = (amounts: Amounts): boolean => !Object.values(amounts).some(Boolean);
export const isSame = (one: Amounts, other: Amounts): boolean => isNothing(minus(one, other));
