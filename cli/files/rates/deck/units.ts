// What a heading or a cell says of a price besides its figure: the currency, cents, and what the price is for.

const CURRENCIES = new Set(Intl.supportedValuesOf("currency"));
const SIGNS = new Map(
  Object.entries({ EURO: "€", DOLLAR: "$", POUND: "£", US$: "USD", C$: "CAD", A$: "AUD", NZ$: "NZD", HK$: "HKD" }),
);
/** With the currency that they imply. */
const HUNDREDTHS: [RegExp, string?][] = [
  [/^(cents?|cts?|c|¢|centimes?|c[eé]ntimos?)$/i],
  [/^euro?cents?$/i, "€"],
  [/^(p|[Pp]ence|PENCE|GBp|GBX)$/, "£"],
];
const MEASURES: [RegExp, Per][] = [
  [/^(s|secs?|seconds?|sek|sekunden?|secondes?|segundos?)$/i, 1],
  [/^(m|mn|mins?|minutes?|minuten|minutos?)$/i, 60],
  [/^(sms|msg|message|text)$/i, "message"],
  [/^(mb|megabyte)$/i, "megabyte"],
  [/^(call|anruf|verbindung|appel|llamada)$/i, "call"],
  [
    /^(h|hrs?|hours?|days?|months?|[kg]b|[km]ib|bytes?|(kilo|giga)bytes?|units?|pulses?|increments?|intervals?)$/i,
    "unknown",
  ],
];
const PER = /(?:\/|\b(?:per|pro|je|par|por)\b) ?(\d{1,4})? ?(\p{L}+)\.?/iu;

/** A number is of seconds. */
export type Per = number | "message" | "megabyte" | "call" | "unknown";

export interface Unit {
  signs: string[];
  hundredths?: boolean;
  per?: Per;
  /** The text without these. */
  rest: string;
}

export const isCurrencyCode = (word: string): boolean => CURRENCIES.has(word);

function signOf(word: string): string | undefined {
  const upper = word.toUpperCase();
  return /^\p{Sc}$/u.test(word) || isCurrencyCode(upper) ? word : SIGNS.get(upper.replace(/S$/, ""));
}

export function unitOf(text: string): Unit {
  const unit: Unit = { signs: [], rest: "" };
  function measure(found: string, count: string | undefined, word: string): string {
    const per = MEASURES.find(([pattern]) => pattern.test(word))?.[1];
    if (!per) return found;
    unit.per = typeof per === "number" ? per * Number(count ?? 1) || "unknown" : count ? "unknown" : per;
    return " ";
  }
  function money(word: string): string {
    // "Tier C" is not in cents.
    if (/^[cp]$/i.test(word) && !/(^|\d ?|[([])[cp]\b|\b[cp] ?(\/|per)/i.test(text)) return word;
    const part = HUNDREDTHS.find(([pattern]) => pattern.test(word));
    const sign = part ? part[1] : signOf(word);
    if (sign) unit.signs.push(sign);
    if (part) unit.hundredths = true;
    return part || sign ? " " : word;
  }
  unit.rest = text
    .replace(PER, measure)
    .replace(/\b[A-Z]{1,2}\$|\p{Sc}|\p{L}+/gu, money)
    .trim();
  return unit;
}

/** Of a heading, whose words may be run together as in "pricePerMinute" or "rate_usd". */
export const unitInHeading = (heading: string): Unit =>
  unitOf(
    heading
      .replace(/_|(?<=\p{Ll})(?=\p{Lu})/gu, " ")
      .replace(/per(?=(sec|min|sms|msg|message|mb|megabyte))|\b(price|rate|cost) ?(?=(sec|min)[a-z]*$)/i, "$2 per ")
      .replace(/(price|rate|cost)\s*[([](?=(sec|min)[a-z]*[)\]])/i, "$1 (per ")
      .replace(/\bin\b/i, " "),
  );
