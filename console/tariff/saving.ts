// A save replaces every rate of a tariff, so it must replace only what the form has shown.
import { api } from "../api.ts";
import { checkUnused } from "../parts/creating.ts";
import { type Document, readSchedule } from "./reading.ts";

export async function create(body: Document): Promise<undefined> {
  const params = { id: body.id };
  await checkUnused("id", body.id, () =>
    api().request("GET /v1/tariffs/{id}/versions/{version}", { params: { ...params, version: "current" } }),
  );
  await api().request("PUT /v1/tariffs/{id}", { params, body });
  location.hash = `#/tariffs/${body.id}`;
}

export async function replace(id: string, version: number, body: Document): Promise<void> {
  const { current } = await readSchedule(api(), id);
  if (current?.version !== version) {
    throw new Error("Not saved: the tariff has changed since this page was opened. Reload it, and edit again");
  }
  await api().request("PUT /v1/tariffs/{id}", { params: { id }, body });
}
