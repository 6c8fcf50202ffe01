// That no call could match two rates or two bands.
import { z } from "zod";
import { MAX_DATED_RATES } from "../../../layers/charging/rating/limits.ts";
import { type Listed, RATE_TYPES, type Rates, startOf, type Tariff } from "../../../layers/charging/rating/tariff.ts";
import { bandAt, DAYS } from "../../../layers/charging/rating/time-bands.ts";

type Path = (string | number)[];
type Fault = [path: Path, message: string];

export function* faultsOf(tariff: Tariff): Generator<Fault> {
  const { bands = [], roaming = [] } = tariff;
  const names = new Set(bands.map(({ name }) => name));
  yield* overlaps(bands);
  yield* faultsOfRates(tariff, [], names);
  for (const [index, zone] of roaming.entries()) yield* faultsOfRates(zone, ["roaming", index], names);
  yield* repeats(
    roaming.flatMap(({ visited }, zone) =>
      visited.map((prefix, index): Entry => [["roaming", zone, "visited", index], prefix, {}]),
    ),
  );
}

function* faultsOfRates(lists: Rates, at: Path, bandNames: Set<string>): Generator<Fault> {
  for (const type of RATE_TYPES) {
    yield* repeats(lists[type]?.map((rate, index) => [[...at, type, index, "prefix"], rate.prefix, rate]));
  }
  yield* repeats(lists.data?.map((rate, index) => [[...at, "data", index, "apn"], rate.apn.toLowerCase(), rate]));
  for (const type of ["voice", "incoming"] as const) {
    for (const [index, { bandPrices = {} }] of (lists[type] ?? []).entries()) {
      for (const name of Object.keys(bandPrices)) {
        if (!bandNames.has(name)) yield [[...at, type, index, "bandPrices", name], "is not the name of a band"];
      }
    }
  }
}

type Entry = [path: Path, value: string, dates: Listed];

/** A value may come again only with another effective date. */
function* repeats(entries: Entry[] = []): Generator<Fault> {
  const seen = new Map<string, Map<number, Path>>();
  for (const [path, value, dates] of entries) {
    const starts = seen.get(value) ?? new Map<number, Path>();
    const earlier = starts.get(startOf(dates));
    if (earlier) yield [path, `"${value}" is already at ${z.core.toDotPath(earlier)}`];
    else if (starts.size === MAX_DATED_RATES) yield [path, `"${value}" has more than ${MAX_DATED_RATES} rates`];
    else seen.set(value, starts.set(startOf(dates), path));
  }
}

/** Two bands overlap in the week if one begins while the other holds. Any week shows that; this one begins on a Sunday. */
function* overlaps(bands: NonNullable<Tariff["bands"]>): Generator<Fault> {
  const weekly = bands.map(({ dates, ...band }, index) => ({
    ...band,
    days: band.days ?? (dates ? [] : [...DAYS]),
    index,
  }));
  for (const band of weekly) {
    const others = weekly.filter((other) => other !== band);
    for (const day of band.days) {
      const other = bandAt(others, "UTC", Date.parse(`2023-01-0${DAYS.indexOf(day) + 1}T${band.from}Z`));
      if (!other) continue;
      yield [["bands", band.index], `overlaps bands[${other.index}] ("${other.name}") on ${day} at ${band.from}`];
      break;
    }
  }
}
