// A tariff's versions: staged in batches, put in force whole, and kept.
import { z } from "zod";
import { bareTerms } from "../../../layers/charging/rating/document.ts";
import { MAX_RATES, MAX_RATES_AT_ONCE } from "../../../layers/charging/rating/limits.ts";
import { RATE_TYPES } from "../../../layers/charging/rating/tariff.ts";
import type { Listing } from "../../../layers/platform/catalogue.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { activate, discard } from "../../../layers/platform/tariffs/changes.ts";
import { FORMAT_1_VERSION, listingAt } from "../../../layers/platform/tariffs/directory.ts";
import { findRates } from "../../../layers/platform/tariffs/search.ts";
import { addRates, stageVersion } from "../../../layers/platform/tariffs/staging.ts";
import { getVersion, isKept, readVersions, type StoredVersion } from "../../../layers/platform/tariffs/stored.ts";
import { found, invalid, notFound, Problem } from "../http/answers.ts";
import { DateOrTime, integer, integerText, Name, showTime, Time, text } from "../http/fields.ts";
import { listed, listOf, PageQuery, positionOf } from "../http/paging.ts";
import { route } from "../http/route.ts";
import { checkComplete, checkCurrency, listingOf, versionOf } from "./finding.ts";
import { Label, PrefixRate, TariffTerms } from "./schemas.ts";

const MAX_VERSION = 2 ** 31;
export const VersionNumber = integer(0, MAX_VERSION);

const Version = z.object({
  version: z.int(),
  state: z.enum(["staged", "scheduled", "current", "earlier"]),
  rates: z.int().describe("How many rates by prefix it has"),
  createdAt: Time.optional(),
  effectiveFrom: Time.optional().describe("When it last took effect, or will"),
  note: z.string().optional(),
});

function show({ now }: Platform, stored: StoredVersion, listing: Listing | undefined): z.output<typeof Version> {
  const { version, rates, createdAt, effectiveFrom = Infinity, note } = stored;
  const waiting = listing?.scheduled?.find((each) => each.version === version);
  // One that has lost its place in the schedule has not taken effect.
  const from = waiting?.from ?? (effectiveFrom <= now() ? effectiveFrom : undefined);
  const unlisted = from === undefined && version !== FORMAT_1_VERSION ? "staged" : "earlier";
  return {
    version,
    state: version === listing?.version ? "current" : waiting ? "scheduled" : unlisted,
    rates,
    createdAt: createdAt === undefined ? undefined : showTime(createdAt),
    effectiveFrom: from === undefined ? undefined : showTime(from),
    note,
  };
}

const path = "/v1/tariffs/{id}/versions/{version}";
const params = z.object({ id: Name, version: integerText(0, MAX_VERSION) });
const readParams = params.extend({
  version: z.union([z.literal("current"), params.shape.version], 'must be a whole number, or "current"'),
});

export const versionRoutes = {
  listTariffVersions: route({
    method: "GET",
    path: "/v1/tariffs/{id}/versions",
    scope: "read",
    summary: "List a tariff's versions, newest first",
    params: z.object({ id: Name }),
    query: PageQuery.extend({
      at: DateOrTime.optional().describe("Only the one in force then, which is now or later"),
    }),
    answer: listOf(Version),
    async handle(platform, { params: { id }, query: { limit, cursor, at } }) {
      const listing = await listingOf(platform, id);
      if (at) {
        const version = listing && listingAt(listing, Date.parse(at)).version;
        const items = version === undefined ? [] : [show(platform, await versionOf(platform, id, version), listing)];
        return listed("versions", items, undefined);
      }
      const below = positionOf("versions", cursor, /^\d{1,10}$/);
      const { versions, next } = await readVersions(platform, id, limit, below ? Number(below) : undefined);
      const oldest = next === undefined && (await getVersion(platform, { id, version: FORMAT_1_VERSION }));
      if (!oldest && !cursor && versions.length === 0) throw notFound(`tariff ${id}`);
      const full = versions.length === limit;
      const kept = [...versions, ...(oldest && !full ? [oldest] : [])].filter((stored) => isKept(stored, listing));
      const items = kept.map((stored) => show(platform, stored, listing));
      return listed("versions", items, oldest && full ? versions.at(-1)?.version : next);
    },
  }),
  getTariffVersion: route({
    method: "GET",
    path,
    scope: "read",
    summary: "Get a version, with all but its rates by prefix",
    params: readParams,
    answer: Version.extend({ terms: TariffTerms }),
    async handle(platform, { params: { id, version } }) {
      const stored = await versionOf(platform, id, version);
      return { ...show(platform, stored, await listingOf(platform, id)), terms: bareTerms(stored.terms) };
    },
  }),
  listTariffRates: route({
    method: "GET",
    path: `${path}/rates`,
    scope: "read",
    summary: "List or search a version's rates by prefix",
    params: readParams,
    query: PageQuery.extend({
      limit: integerText(1, 5000).default(100),
      type: z.enum(RATE_TYPES).optional(),
      zone: z.union([z.literal("home"), integerText(0, 99_998)], 'must be an index into roaming, or "home"').optional(),
      prefix: text(/^\+?\d{0,15}$/, 'digits, with "+" unless it is a short code')
        .optional()
        .describe("The prefixes that begin with it, and those that it begins with"),
      name: Label.optional().describe("A part of the name, in any letter case"),
    }),
    answer: listOf(PrefixRate),
    async handle(platform, { params: { id, version: named }, query: { limit, cursor, zone, ...filter } }) {
      // A cursor stays with its version, though another has become the current one.
      const [began, key, skip] = positionOf("rates", cursor, /^\d{1,10}:\d[\d+]{0,21}:\d{1,6}$/)?.split(":") ?? [];
      const stored = await versionOf(platform, id, began && named === "current" ? Number(began) : named);
      const { version } = stored;
      if (began && Number(began) !== version)
        throw invalid(400, [{ field: "cursor", detail: `is of version ${began}` }]);
      checkComplete(id, stored);
      const position = key ? { key, skip: Number(skip) } : undefined;
      const wanted = { ...filter, zone: zone === "home" ? -1 : zone };
      const { rates, next } = await findRates(platform, { id, version }, wanted, limit, position);
      return listed("rates", rates, next && `${version}:${next.key}:${next.skip}`);
    },
  }),
  stageTariffVersion: route({
    method: "POST",
    path: "/v1/tariffs/{id}/versions",
    scope: "provision",
    summary: "Stage a version of a tariff, which need not exist yet",
    params: z.object({ id: Name }),
    body: z.strictObject({ terms: TariffTerms, note: Label.optional() }),
    answer: Version,
    status: 201,
    async handle(platform, { params: { id }, body }) {
      await checkCurrency(platform, id, body.terms.currency, "terms.currency");
      return show(platform, await stageVersion(platform, id, body), undefined);
    },
  }),
  addTariffRates: route({
    method: "POST",
    path: `${path}/rates`,
    scope: "provision",
    summary: "Add the next rates, in order, to a staged version",
    params,
    body: z.strictObject({
      offset: integer(0, MAX_RATES).describe("How many rates were sent before"),
      items: z
        .array(PrefixRate)
        .max(MAX_RATES_AT_ONCE, `must be at most ${MAX_RATES_AT_ONCE} rates`)
        .describe("Home before the zones, then by type, then by prefix as text"),
      last: z
        .boolean()
        .optional()
        .describe("Completes the version, so that it can be read and quoted before it is in force"),
    }),
    answer: Version,
    async handle(platform, { params: source, body: { offset, items, last } }) {
      await versionOf(platform, source.id, source.version);
      const stored = await addRates(platform, source, { offset, rates: items, last });
      return show(platform, stored, await listingOf(platform, source.id));
    },
  }),
  activateTariffVersion: route({
    method: "POST",
    path: `${path}/activation`,
    scope: "provision",
    summary: "Put a version in force, now or on its date",
    params,
    body: z.strictObject({
      rates: integer(0, MAX_RATES).optional().describe("How many were sent. Required unless the version is complete"),
      effectiveFrom: DateOrTime.optional(),
      replaces: VersionNumber.nullable()
        .optional()
        .describe("The version that must be in force then, or null for none"),
    }),
    answer: Version,
    async handle(platform, { params: source, body: { rates, effectiveFrom, replaces } }) {
      const { id, version } = source;
      const stored = await versionOf(platform, id, version);
      if (rates === undefined && stored.staging) throw invalid(422, [{ field: "rates", detail: "is required" }]);
      if (rates !== undefined && rates !== stored.rates) {
        throw invalid(409, [{ field: "rates", detail: `the version has ${stored.rates}` }]);
      }
      await checkCurrency(platform, id, stored.terms.currency, "version");
      if (stored.staging) await addRates(platform, source, { offset: stored.rates, rates: [], last: true });
      await activate(platform, source, { from: effectiveFrom ? Date.parse(effectiveFrom) : undefined, replaces });
      return show(platform, await versionOf(platform, id, version), await listingOf(platform, id));
    },
  }),
  discardTariffVersion: route({
    method: "DELETE",
    path,
    scope: "provision",
    summary: "Discard a version that is not in force",
    params,
    async handle(platform, { params: source }) {
      found(await getVersion(platform, source), `version ${source.version} of tariff ${source.id}`);
      if (source.version === FORMAT_1_VERSION)
        throw new Problem(409, "Version 0 is from an earlier release, and stays");
      await discard(platform, source);
    },
  }),
};
