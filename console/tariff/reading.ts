// What a tariff's page reads, beside the rates that it pages through.
import type { Answer, Caravan } from "../../client/index.ts";

export type Document = Answer<"GET /v1/tariffs/{id}">;
export type Version = Answer<"GET /v1/tariffs/{id}/versions">["items"][number];
export type Terms = Answer<"GET /v1/tariffs/{id}/versions/{version}">["terms"];

/** The form holds every rate, and saves them in one request of at most a megabyte. */
export const MOST_EDITED = 5000;
export const MOST_ZONES = 250;
const MOST_LENGTH = 950_000;

export interface Shown {
  id: string;
  version: Version;
  terms: Terms;
  /** The version in force, and those that wait for their dates, the earliest first. */
  current?: Version;
  scheduled: Version[];
  /** The whole tariff, where the form may edit it. */
  document?: Document;
}

/** From the end of time backwards, as a scheduled version may be far down the list of versions. */
export async function readSchedule(client: Caravan, id: string): Promise<Pick<Shown, "current" | "scheduled">> {
  const scheduled: Version[] = [];
  for (let at = "9999-12-31"; ; ) {
    const [version] = (await client.request("GET /v1/tariffs/{id}/versions", { params: { id }, query: { at } })).items;
    if (version?.state !== "scheduled") return { current: version, scheduled };
    scheduled.unshift(version);
    at = new Date(momentOf(version) - 1).toISOString();
  }
}

async function readDocument(client: Caravan, id: string, { state, rates }: Version): Promise<Document | undefined> {
  if (state !== "current" || rates > MOST_EDITED) return undefined;
  const document = await client.request("GET /v1/tariffs/{id}", { params: { id } });
  const { ratesOmitted, roaming = [] } = document;
  const small =
    !ratesOmitted && roaming.length <= MOST_ZONES && new Blob([JSON.stringify(document)]).size <= MOST_LENGTH;
  return small ? document : undefined;
}

/** The version is read before the document, so a change between the two makes a save fail, and loses nothing. */
export async function readShown(client: Caravan, id: string, number?: string): Promise<Shown> {
  const params = { id, version: number ?? "current" };
  const { terms, ...version } = await client.request("GET /v1/tariffs/{id}/versions/{version}", { params });
  const [schedule, document] = await Promise.all([
    readSchedule(client, id),
    number ? undefined : readDocument(client, id, version),
  ]);
  return { id, version, terms, ...schedule, document };
}

/** When a version's prices are looked at: now, or as it begins if it is scheduled. */
export const momentOf = ({ state, effectiveFrom }: Version): number =>
  state === "scheduled" && effectiveFrom ? Date.parse(effectiveFrom) : Date.now();
