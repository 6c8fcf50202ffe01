// A tariff's versions, through the API.
import { setImmediate } from "node:timers/promises";
import { keyOf } from "../../../layers/charging/rating/order.ts";
import type { PrefixRate, TariffTerms } from "../../../layers/charging/rating/tariff.ts";
import { type Api, pagesOf } from "../../api.ts";
import { showMoment } from "./rate.ts";

/** Larger pages live long enough to make the heap grow. */
const PAGE = 1000;

export interface Version {
  id: string;
  version: number;
  /** How many it has by prefix. */
  rates: number;
  terms: TariffTerms;
}

export async function getVersion(api: Api, id: string, wanted: number | "current"): Promise<Version> {
  const params = { id, version: wanted };
  const { version, rates, terms } = await api.request("GET /v1/tariffs/{id}/versions/{version}", { params });
  return { id, version, rates, terms };
}

export async function versionAt(api: Api, id: string, time: number): Promise<Version | undefined> {
  const { items } = await api.request("GET /v1/tariffs/{id}/versions", {
    params: { id },
    query: { at: showMoment(time) },
  });
  return items[0] && getVersion(api, id, items[0].version);
}

/** The earliest first. */
export async function scheduledVersions(api: Api, id: string): Promise<{ version: number; from: number }[]> {
  const scheduled = [];
  const read = (cursor?: string) =>
    api.request("GET /v1/tariffs/{id}/versions", { params: { id }, query: { cursor, limit: 1000 } });
  for await (const page of pagesOf(read)) scheduled.push(...page.filter(({ state }) => state === "scheduled"));
  return scheduled
    .map(({ version, effectiveFrom = "" }) => ({ version, from: Date.parse(effectiveFrom) }))
    .sort((one, other) => one.from - other.from);
}

/** The platform makes each page while the one before is used. */
export async function* ratePages(api: Api, { id, version }: Version): AsyncGenerator<PrefixRate[]> {
  const params = { id, version };
  const pages = pagesOf((cursor) =>
    api.request("GET /v1/tariffs/{id}/versions/{version}/rates", { params, query: { cursor, limit: PAGE } }),
  );
  for (let page = await pages.next(); !page.done; ) {
    const next = pages.next();
    // Its failure is thrown below, unless the reader has left by then.
    next.catch(() => {});
    // Lets the request leave.
    await setImmediate();
    yield page.value;
    page = await next;
  }
}

/** In the order of their keys, each prefix with its dated rates. */
export async function* ratesByKey(api: Api, version: Version): AsyncGenerator<[key: string, rates: PrefixRate[]]> {
  let group: [string, PrefixRate[]] | undefined;
  for await (const page of ratePages(api, version)) {
    for (const rate of page) {
      const key = keyOf(rate);
      if (group && group[0] !== key) yield group;
      if (group?.[0] !== key) group = [key, []];
      group[1].push(rate);
    }
  }
  if (group) yield group;
}
