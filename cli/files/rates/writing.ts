// Stages a version of each tariff, and then puts them in force. So a failure on the way changes no price.
import { basename } from "node:path";
import { ProblemError } from "../../../client/index.ts";
import { nameOf } from "./names.ts";
import type { Plan } from "./plan.ts";
import { showMoment } from "./rate.ts";
import type { Job } from "./reading.ts";

/** Resolves to the number of each plan's version. */
export async function write(plans: Plan[], { file, api, spool, bar, now, start }: Job): Promise<Map<Plan, number>> {
  const versions = new Map<Plan, number>();
  const done = new Set<Plan>();
  const total = plans.reduce((sum, { rates }) => sum + rates + 1, 0);
  const note = nameOf(`Imported from ${basename(file)}`);
  let sent = 0;
  let activating: Plan | undefined;
  try {
    for (const plan of plans) {
      const { id, terms } = plan.draft;
      const { version } = await api.request("POST /v1/tariffs/{id}/versions", {
        params: { id },
        body: { terms, note },
      });
      versions.set(plan, version);
      let offset = 0;
      for (const items of spool.batches(id)) {
        bar.show("Writing  ", (sent + offset) / total);
        const request = { params: { id, version }, body: { offset, items } };
        await api.request("POST /v1/tariffs/{id}/versions/{version}/rates", request);
        offset += items.length;
      }
      sent += plan.rates + 1;
    }
    for (const [plan, version] of versions) {
      const { id, base } = plan.draft;
      const effectiveFrom = start > now ? showMoment(start) : undefined;
      const body = { rates: plan.rates, effectiveFrom, replaces: base?.version ?? null };
      activating = plan;
      await api.request("POST /v1/tariffs/{id}/versions/{version}/activation", { params: { id, version }, body });
      done.add(plan);
    }
    return versions;
  } catch (error) {
    const outcome = done.size ? [`Written: ${[...done].map(({ draft }) => draft.id).join(", ")}.`] : [];
    const { cause } = error as Error;
    // Without a refusal the activation may have taken effect, and a discard would undo a scheduled one only in part.
    if (activating && !(cause instanceof ProblemError && cause.status < 500)) {
      outcome.push(
        `Version ${versions.get(activating)} of ${activating.draft.id} may have been activated: look at its state.`,
      );
      done.add(activating);
    }
    for (const [{ draft }, version] of [...versions].filter(([plan]) => !done.has(plan))) {
      try {
        await api.request("DELETE /v1/tariffs/{id}/versions/{version}", { params: { id: draft.id, version } });
      } catch {
        // The platform may be out of reach for the others too.
        outcome.push(`Version ${version} of ${draft.id} could not be discarded, and stays staged.`);
        break;
      }
    }
    const advice = outcome.length ? `${outcome.join(" ")} Run the import again for the rest` : "No tariff was changed";
    throw new Error(`${(error as Error).message}\n${advice}`, { cause: error });
  }
}
