// What makes a tariff sound: each field's form, and then that no call could match two rates or two bands.
import { z } from "zod";
import { parseMoney } from "../../../layers/charging/money.ts";
import type { Rates, Tariff } from "../../../layers/charging/rating/tariff.ts";
import { bandAt, DAYS } from "../../../layers/charging/rating/time-bands.ts";
import { Amount, Currency, integer, Name, text } from "../http/fields.ts";

/** A day's call at this price a minute costs 1.44e15 millionths, a sixth of 2^53. */
const MAX_PRICE = "1000000";

const Price = Amount.refine((price) => parseMoney(price) <= parseMoney(MAX_PRICE), `must be at most ${MAX_PRICE}`);
const Increment = integer(1, 3600).default(1);
// Numbers are rated in their "+" form, so a prefix in the 00 form would match nothing.
const Prefix = text(/^(\+\d{1,15}|(?!00)\d{1,6})?$/, '"", "+" and digits, or up to 6 digits of a short code');

const VoiceRate = z.strictObject({
  prefix: Prefix,
  pricePerMinute: Price,
  firstIncrement: Increment,
  increment: Increment,
  setupFee: Price.optional(),
  bandPrices: z.record(z.string(), Price).optional(),
});

const SmsRate = z.strictObject({ prefix: Prefix, price: Price });

const Apn = text(/^(\*|[A-Za-z0-9][A-Za-z0-9.-]{0,99})$/, '"*" or an access point name');

const DataRate = z
  .strictObject({ apn: Apn, pricePerMegabyte: Price.optional(), pricePerMinute: Price.optional() })
  .refine(
    ({ pricePerMegabyte, pricePerMinute }) => (pricePerMegabyte === undefined) !== (pricePerMinute === undefined),
    {
      path: ["pricePerMegabyte"],
      error: "is required, or else pricePerMinute, but not both",
    },
  );

const rates = {
  voice: z.array(VoiceRate).optional(),
  incoming: z.array(VoiceRate).optional(),
  sms: z.array(SmsRate).optional(),
  incomingSms: z.array(SmsRate).optional(),
  data: z.array(DataRate).optional(),
};

const Band = z.strictObject({
  name: Name,
  days: z.array(z.enum(DAYS)).min(1).max(DAYS.length).optional(),
  from: text(/^([01]\d|2[0-3]):[0-5]\d$/, 'a time from "00:00" to "23:59"'),
  to: text(/^(([01]\d|2[0-3]):[0-5]\d|24:00)$/, 'a time from "00:00" to "24:00"'),
});

const Zone = z.strictObject({ visited: z.array(text(/^(\+\d{1,15})?$/, '"", or "+" and digits')).min(1), ...rates });

export const TariffBody = z
  .strictObject({
    id: Name.optional(),
    currency: Currency,
    timeZone: z.string().refine(isTimeZone, 'must be an IANA time zone such as "Europe/Berlin"').optional(),
    bands: z.array(Band).max(32).optional(),
    ...rates,
    roaming: z.array(Zone).optional(),
  })
  .superRefine(
    (tariff, context) => {
      for (const [path, message] of faultsOf(tariff)) context.addIssue({ code: "custom", path, message });
    },
    { when: ({ issues }) => issues.length === 0 },
  );

function isTimeZone(timeZone: string): boolean {
  try {
    new Intl.DateTimeFormat("en", { timeZone });
    return true;
  } catch {
    return false;
  }
}

type Path = (string | number)[];
type Fault = [path: Path, message: string];

function* faultsOf(tariff: Tariff): Generator<Fault> {
  const { bands = [], roaming = [] } = tariff;
  const names = new Set(bands.map(({ name }) => name));
  yield* overlaps(bands);
  yield* faultsOfRates(tariff, [], names);
  for (const [index, zone] of roaming.entries()) yield* faultsOfRates(zone, ["roaming", index], names);
  yield* repeats(
    roaming.flatMap(({ visited }, zone) =>
      visited.map((prefix, index): [Path, string] => [["roaming", zone, "visited", index], prefix]),
    ),
  );
}

function* faultsOfRates(lists: Rates, at: Path, bandNames: Set<string>): Generator<Fault> {
  for (const list of ["voice", "incoming", "sms", "incomingSms"] as const) {
    yield* repeats(lists[list]?.map(({ prefix }, index) => [[...at, list, index, "prefix"], prefix]));
  }
  yield* repeats(lists.data?.map(({ apn }, index) => [[...at, "data", index, "apn"], apn.toLowerCase()]));
  for (const list of ["voice", "incoming"] as const) {
    for (const [index, { bandPrices = {} }] of (lists[list] ?? []).entries()) {
      for (const name of Object.keys(bandPrices)) {
        if (!bandNames.has(name)) yield [[...at, list, index, "bandPrices", name], "is not the name of a band"];
      }
    }
  }
}

function* repeats(values: [Path, string][] = []): Generator<Fault> {
  const first = new Map<string, Path>();
  for (const [path, value] of values) {
    const earlier = first.get(value);
    if (earlier) yield [path, `"${value}" is already at ${z.core.toDotPath(earlier)}`];
    else first.set(value, path);
  }
}

/** Two bands overlap if one begins while the other holds. Any week shows that; this one begins on a Sunday. */
function* overlaps(bands: NonNullable<Tariff["bands"]>): Generator<Fault> {
  for (const [index, band] of bands.entries()) {
    const others = bands.filter((other) => other !== band);
    for (const day of band.days ?? DAYS) {
      const other = bandAt(others, "UTC", Date.parse(`2023-01-0${DAYS.indexOf(day) + 1}T${band.from}Z`));
      if (!other) continue;
      yield [["bands", index], `overlaps bands[${bands.indexOf(other)}] ("${other.name}") on ${day} at ${band.from}`];
      break;
    }
  }
}
