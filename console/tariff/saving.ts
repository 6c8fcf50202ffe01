// A save replaces every rate of a tariff, so it must replace only what the form has shown.
import { ProblemError } from "../../client/index.ts";
import { api } from "../api.ts";
import { checkUnused } from "../parts/creating.ts";
import type { Document } from "./reading.ts";

export async function create(body: Document): Promise<undefined> {
  const params = { id: body.id };
  await checkUnused("id", body.id, () =>
    api().request("GET /v1/tariffs/{id}/versions/{version}", { params: { ...params, version: "current" } }),
  );
  await api().request("PUT /v1/tariffs/{id}", { params, query: { replaces: "none" }, body });
  location.hash = `#/tariffs/${body.id}`;
}

export async function replace(id: string, version: number, body: Document): Promise<void> {
  try {
    await api().request("PUT /v1/tariffs/{id}", { params: { id }, query: { replaces: version }, body });
  } catch (error) {
    if (!(error instanceof ProblemError) || error.status !== 409 || error.problem.errors) throw error;
    throw new Error(`${error.problem.detail}. Reload the page, and edit again`, { cause: error });
  }
}
