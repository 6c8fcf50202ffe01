// Builds a version from batches of rates. A batch is claimed in the version's item before its pages are written, so after
// a crash only that same batch can go on, and no page is left that the finished version would not have.
import { hash } from "node:crypto";
import { MAX_DATED_RATES, MAX_RATES } from "../../charging/rating/limits.ts";
import { keyOf } from "../../charging/rating/order.ts";
import { extend, FIRST_PAGE, type RatePage } from "../../charging/rating/pages.ts";
import { type PrefixRate, type Source, startOf, type TariffTerms } from "../../charging/rating/tariff.ts";
import { retryOnConflict } from "../store/store.ts";
import { FORMAT_1_VERSION } from "./directory.ts";
import { DiscardedError, RateError, TariffStateError } from "./errors.ts";
import { pack, readVersions, type Shelf, type StoredVersion, unpack, versionKey, writePages } from "./stored.ts";

export const hashOf = (text: string): string => hash("sha256", text, "base64url").slice(0, 22);

/** Begins a tariff's next version, which has no rates yet. */
export function stageVersion(
  shelf: Shelf,
  id: string,
  given: Pick<StoredVersion, "terms" | "note" | "document">,
): Promise<StoredVersion> {
  return retryOnConflict(async () => {
    const [latest] = (await readVersions(shelf, id, 1)).versions;
    const version = (latest?.version ?? FORMAT_1_VERSION) + 1;
    const staging = { page: pack(FIRST_PAGE) };
    const value = { version, ...given, rates: 0, length: 0, createdAt: shelf.now(), staging };
    await shelf.store.put({ ...versionKey({ id, version }), version: 1, value });
    return value;
  });
}

export interface Batch {
  /** How many rates came before it. */
  offset: number;
  rates: PrefixRate[];
  /** It completes the version. */
  last?: boolean;
}

/** Repeating the latest batch changes nothing. Throws RateError or TariffStateError. */
export function addRates(shelf: Shelf, source: Source, { offset, rates, last }: Batch): Promise<StoredVersion> {
  const { store } = shelf;
  const json = JSON.stringify(rates);
  const batch = hashOf(`${offset} ${Boolean(last)} ${json}`);
  const refusal = (state: string): Error => new TariffStateError(`Version ${source.version} of ${source.id} ${state}`);
  return retryOnConflict(async () => {
    const item = await store.get<StoredVersion>(versionKey(source));
    const { staging, discarded } = item?.value ?? {};
    if (discarded) throw new DiscardedError(source);
    if (item?.value.written === batch) return item.value;
    if (!item || !staging) throw refusal("is complete, and cannot change. Stage another");
    const stored = item.value;
    if (stored.rates !== offset) throw refusal(`has ${stored.rates} rates so far, not ${offset}`);
    if ((staging.writing ?? batch) !== batch)
      throw refusal("has an unfinished batch. Send that one again, or stage another");
    if (offset + rates.length > MAX_RATES) throw refusal(`would have more than ${MAX_RATES} rates`);
    const open = unpack(staging.page);
    check(stored.terms, open, rates);

    const pages = extend(open, rates);
    const page = last ? undefined : pack(pages.pop() as RatePage);
    let { version } = item;
    const write = (value: StoredVersion): Promise<void> =>
      store.put({ ...versionKey(source), version: ++version, value });
    if (!staging.writing) await write({ ...stored, staging: { ...staging, writing: batch } });
    await writePages(shelf, source, pages);
    const sums = { rates: offset + rates.length, length: stored.length + json.length };
    const next = { ...stored, ...sums, written: batch, staging: page === undefined ? undefined : { page } };
    await write(next);
    return next;
  });
}

/** That each rate follows the one before, and names only what the terms have. */
function check({ roaming = [], bands = [] }: TariffTerms, open: RatePage, rates: PrefixRate[]): void {
  const bandNames = new Set(bands.map(({ name }) => name));
  const latest = open.rates.at(-1);
  let key = latest ? keyOf(latest) : "";
  let starts = open.rates.filter((rate) => keyOf(rate) === key).map(startOf);
  for (const [index, rate] of rates.entries()) {
    const fault = (field: string, message: string): Error => new RateError(index, field, message);
    if (rate.zone !== undefined && !roaming[rate.zone]) throw fault("zone", "is not the index of a zone in roaming");
    const band = Object.keys(("bandPrices" in rate && rate.bandPrices) || {}).find((name) => !bandNames.has(name));
    if (band !== undefined) throw fault(`bandPrices.${band}`, "is not the name of a band");
    const own = keyOf(rate);
    if (own < key)
      throw fault("prefix", "is out of order: send home before the zones, then by type, then by prefix as text");
    if (own > key) [key, starts] = [own, []];
    if (starts.includes(startOf(rate))) throw fault("prefix", "already has a rate with this effectiveFrom");
    if (starts.push(startOf(rate)) > MAX_DATED_RATES) throw fault("prefix", `has more than ${MAX_DATED_RATES} rates`);
  }
}
