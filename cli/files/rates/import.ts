// `caravan import rates`. Every tariff of the file is put together and checked before the first one is written.

import type { Api } from "../../api.ts";
import { counted, ProgressBar } from "../report.ts";
import { effectiveOf } from "./deck/dates.ts";
import { Plan } from "./plan.ts";
import { showMoment } from "./rate.ts";
import { type Job, type RateFlags, readDeck } from "./reading.ts";
import { Spool } from "./spool.ts";
import { scheduledVersions } from "./versions.ts";
import { write } from "./writing.ts";

/** A scheduled version is whole, so what is imported before its date lasts only until then. */
async function warningsOf({ draft: { id, isNew }, isNeeded }: Plan, { api, start }: Job): Promise<string[]> {
  const scheduled = isNeeded && !isNew ? await scheduledVersions(api, id) : [];
  const next = scheduled.find(({ from }) => from > start);
  if (!next) return [];
  const date = showMoment(next.from);
  const warning = `Warning: version ${next.version} replaces all this from ${date}.`;
  return [`${warning} To keep these rates, import them with --effective ${date} too`];
}

function reportOf(plan: Plan, version: number | undefined, { now, start }: Job): string[] {
  const { id, terms, isNew, lists, ended } = plan.draft;
  const types = [...new Set(lists.map(({ type }) => type))].join(" and ");
  const state = start > now ? `takes effect at ${showMoment(start)}` : "is in force";
  const details = [
    ...plan.changes.details(),
    ended > 0 && `${counted(ended, "row has", "rows have")} ended already, and will price nothing`,
    plan.changesTerms && "The time zone, bands or roaming zones change",
    version !== undefined && `Version ${version} ${state}`,
    !plan.isNeeded && "Nothing changes, so there is no new version",
  ];
  return [
    `${isNew ? "New tariff" : "Tariff"} ${id} (${terms.currency})${types && `, ${types} rates: ${plan.changes.summary()}`}`,
    ...details.flatMap((line) => (line ? `  ${line}` : [])),
  ];
}

/** Resolves to the lines of its report. */
export async function importRates(file: string, flags: RateFlags, api: Api, now = Date.now()): Promise<string[]> {
  using spool = new Spool();
  using bar = new ProgressBar();
  const job: Job = { file, flags, api, spool, bar, now, start: effectiveOf(flags, now) };
  const { table, deck, drafts } = await readDeck(job);
  const plans: Plan[] = [];
  for (const draft of drafts) {
    if (draft.lists.length || draft.rows.terms) plans.push(await Plan.of(draft, job, deck.faults));
  }
  deck.faults.refuse(file);
  if (plans.length === 0) throw new Error(`${file} has no rates below its header`);
  const warnings = new Map<Plan, string[]>();
  for (const plan of plans) warnings.set(plan, await warningsOf(plan, job));
  const needed = plans.filter(({ isNeeded }) => isNeeded && !flags.dryRun);
  const versions = await write(needed, job);
  return [
    ...table.notes.lines(),
    ...deck.notes.lines(),
    ...plans.flatMap((plan) => [...reportOf(plan, versions.get(plan), job), ...(warnings.get(plan) ?? [])]),
  ];
}
