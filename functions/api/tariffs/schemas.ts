// The form of a tariff's fields. What must hold between its rates and bands is in soundness.ts.
import { z } from "zod";
import { DECIMAL_PRICE, parsePrice } from "../../../layers/charging/money.ts";
import { endOf, type Listed, startOf, type Tariff } from "../../../layers/charging/rating/tariff.ts";
import { DAYS, isTimeZone } from "../../../layers/charging/rating/time-bands.ts";
import { Currency, DateOrTime, decimal, integer, Name, text } from "../http/fields.ts";
import { faultsOf } from "./soundness.ts";

/** A day's call at this price a minute costs 1.44e15 millionths, a sixth of 2^53. */
const MAX_PRICE = 1_000_000;

const Price = decimal(DECIMAL_PRICE, 18).refine(
  (price) => parsePrice(price) <= MAX_PRICE * 1e6,
  `must be at most ${MAX_PRICE}`,
);
const Increment = integer(1, 3600).default(1);
// Numbers are rated in their "+" form, so a prefix in the 00 form would match nothing.
const Prefix = text(/^(\+\d{1,15}|(?!00)\d{1,6})?$/, '"", "+" and digits, or up to 6 digits of a short code');
export const Label = text(/^\P{Cc}{1,200}$/u, "1 to 200 characters on one line");

const listed = {
  name: Label.optional().describe("Of the destination"),
  blocked: z.boolean().optional().describe("The use is refused, and the rate needs no price"),
  effectiveFrom: DateOrTime.optional(),
  effectiveTo: DateOrTime.optional().describe("The first moment at which it no longer holds"),
};

/** That a rate has one of its prices unless it is blocked, and that it holds at some time. */
function complete<Rate extends Listed>(
  ...prices: [keyof Rate & string, ...(keyof Rate & string)[]]
): z.core.CheckFn<Rate> {
  return ({ value: rate, issues }) => {
    const fault = (field: string, message: string): number =>
      issues.push({ code: "custom", path: [field], message, input: rate });
    const given = prices.filter((price) => rate[price] !== undefined).length;
    if (given > 1 || (given === 0 && !rate.blocked)) {
      fault(prices[0], prices[1] ? `is required, or else ${prices[1]}, but not both` : "is required");
    }
    if (endOf(rate) <= startOf(rate)) fault("effectiveTo", "must be after effectiveFrom");
  };
}

const VoiceRate = z
  .strictObject({
    prefix: Prefix,
    pricePerMinute: Price.optional(),
    firstIncrement: Increment,
    increment: Increment,
    setupFee: Price.optional(),
    bandPrices: z.record(z.string(), Price).optional(),
    graceSeconds: integer(0, 60).optional().describe("A call no longer than this is free"),
    maxCost: Price.refine((cost) => /[1-9]/.test(cost), "must be above 0, or be left out")
      .optional()
      .describe("Of one call"),
    ...listed,
  })
  .check(complete("pricePerMinute"));

const SmsRate = z.strictObject({ prefix: Prefix, price: Price.optional(), ...listed }).check(complete("price"));

const Apn = text(/^(\*|[A-Za-z0-9][A-Za-z0-9.-]{0,99})$/, '"*" or an access point name');

const DataRate = z
  .strictObject({ apn: Apn, pricePerMegabyte: Price.optional(), pricePerMinute: Price.optional(), ...listed })
  .check(complete("pricePerMegabyte", "pricePerMinute"));

const zone = integer(0, 99_998).optional().describe("An index into the version's roaming; absent at home");

export const PrefixRate = z.discriminatedUnion(
  "type",
  [
    VoiceRate.safeExtend({ type: z.enum(["voice", "incoming"]), zone }),
    SmsRate.safeExtend({ type: z.enum(["sms", "incomingSms"]), zone }),
  ],
  'must be "voice", "incoming", "sms" or "incomingSms"',
);

const HolidayDate = z
  .string()
  .refine(
    (date) => z.iso.date().safeParse(date.length === 5 ? `2000-${date}` : date).success,
    'must be a date such as "2027-03-29", or "12-25" for every year',
  );

const Band = z.strictObject({
  name: Name,
  days: z.array(z.enum(DAYS)).min(1).max(DAYS.length).optional(),
  dates: z.array(HolidayDate).min(1).max(400).optional().describe("On these it goes before the bands of the week"),
  from: text(/^([01]\d|2[0-3]):[0-5]\d$/, 'a time from "00:00" to "23:59"'),
  to: text(/^(([01]\d|2[0-3]):[0-5]\d|24:00)$/, 'a time from "00:00" to "24:00"'),
});

const frame = {
  currency: Currency,
  timeZone: z.string().refine(isTimeZone, 'must be an IANA time zone such as "Europe/Berlin"').optional(),
  bands: z.array(Band).max(32).optional(),
};
const visited = z.array(text(/^(\+\d{1,15})?$/, '"", or "+" and digits')).min(1);
const data = z.array(DataRate).optional();
const lists = {
  voice: z.array(VoiceRate).optional(),
  incoming: z.array(VoiceRate).optional(),
  sms: z.array(SmsRate).optional(),
  incomingSms: z.array(SmsRate).optional(),
  data,
};

function sound({ value, issues }: z.core.ParsePayload<Tariff>): void {
  if (issues.length) return;
  for (const [path, message] of faultsOf(value)) issues.push({ code: "custom", path, message, input: value });
}

export const TariffTerms = z
  .strictObject({ ...frame, data, roaming: z.array(z.strictObject({ visited, data })).optional() })
  .check(sound);

export const TariffBody = z
  .strictObject({
    id: Name.optional(),
    ...frame,
    ...lists,
    roaming: z.array(z.strictObject({ visited, ...lists })).optional(),
  })
  .check(sound);
