/** Integer millionths of a currency unit. */
export type Money = number;

/** No balance may exceed this: nine thousand million units, the last round figure that a double counts exactly. */
export const MAX_MONEY: Money = 9e15;

export const DECIMAL_MONEY = /^(\d{1,9})(?:\.(\d{1,6}))?$/;

export function parseMoney(text: string): Money {
  const [, units, fraction = ""] = DECIMAL_MONEY.exec(text) ?? [];
  if (units === undefined) throw new RangeError(`${JSON.stringify(text)} is not an amount such as "0.60"`);
  return Number(units) * 1e6 + Number(fraction.padEnd(6, "0"));
}

/** Price lists are worked out in spreadsheets, so a price may be finer than money is. */
export const DECIMAL_PRICE = /^(\d{1,9})(?:\.(\d{1,18}))?$/;

/** Rounded half up to a millionth, but never down to nothing. */
export function parsePrice(text: string): Money {
  const [, units, fraction = ""] = DECIMAL_PRICE.exec(text) ?? [];
  if (units === undefined) throw new RangeError(`${JSON.stringify(text)} is not a price such as "0.60"`);
  const rounded = Number(units) * 1e6 + Number(fraction.slice(0, 6).padEnd(6, "0")) + Number(fraction.charAt(6) >= "5");
  return rounded || Number(/[1-9]/.test(fraction));
}

/** With two decimals, and more only where they count. */
export function formatMoney(amount: Money): string {
  const digits = String(Math.abs(amount)).padStart(7, "0");
  return `${amount < 0 ? "-" : ""}${digits.slice(0, -6)}.${digits.slice(-6).replace(/0{1,4}$/, "")}`;
}
