// Values in words. Times are shown in the browser's zone, and amounts as the API wrote them.

export type Unit = "seconds" | "messages" | "octets";

const two = (value: number): string => String(value).padStart(2, "0");

export function clock(time: string | number): string {
  const date = new Date(time);
  return [date.getHours(), date.getMinutes(), date.getSeconds()].map(two).join(":");
}

export function dateTime(time: string): string {
  const date = new Date(time);
  return `${date.getFullYear()}-${two(date.getMonth() + 1)}-${two(date.getDate())} ${clock(time)}`;
}

export const number = (value: number, maximumFractionDigits = 3): string =>
  value.toLocaleString("en", { maximumFractionDigits });

export const plural = (count: number, noun: string): string => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export function duration(seconds: number): string {
  const tenths = Math.round(seconds * 10);
  const parts = [
    [Math.floor(tenths / 36_000), "h"],
    [Math.floor(tenths / 600) % 60, "min"],
    [(tenths % 600) / 10, "s"],
  ].filter(([count]) => count);
  return parts.map((part) => part.join(" ")).join(" ") || "0 s";
}

/** Exact, so that a bill can be checked. */
export function quantity(unit: Unit, units: number): string {
  if (unit === "messages") return plural(units, "message");
  return unit === "octets" ? `${number(units / 1e6, 6)} MB` : `${number(units)} s`;
}

export function stepsText({
  firstIncrement,
  increment,
}: {
  firstIncrement?: number;
  increment?: number;
}): string | undefined {
  if (!increment) return undefined;
  return firstIncrement === increment ? `${increment} s` : `${firstIncrement} s, then ${increment} s`;
}

export const money = (amount: string, currency = ""): string => `${amount.replace("-", "−")} ${currency}`.trim();
export const signed = (amount: string): string => (Number(amount) > 0 ? `+${amount}` : money(amount));

export const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** "creditExhausted" is "credit exhausted". */
export const spaced = (name: string): string =>
  name.replace(/([a-z])([A-Z])(?=[a-z])/g, (_, end, start) => `${end} ${start.toLowerCase()}`).replaceAll("_", " ");

/** What a table has for a name that came from outside. */
export const lookUp = <T>(table: Record<string, T>, name: unknown): T | undefined =>
  Object.hasOwn(table, String(name)) ? table[String(name)] : undefined;
