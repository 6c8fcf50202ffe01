// `caravan simulate scenario`: plays each step, and holds what came of it to the step's expectations.
import type { Api } from "../../api.ts";
import { ladderLines } from "../ladder.ts";
import type { Print, Result } from "../result.ts";
import { readScenario, type Step } from "./read.ts";

/** These are amounts, whose trailing zeros do not count. */
const NUMERIC = ["charge", "balance", "reportedSeconds"];

/** A mapping need only have what is expected, and a list need only have it in order. An empty list must be empty. */
function matches(expected: unknown, actual: unknown): boolean {
  if (typeof expected !== "object" || expected === null) return actual !== undefined && expected === String(actual);
  if (typeof actual !== "object" || actual === null) return false;
  if (!Array.isArray(expected)) {
    return Object.entries(expected).every(([key, value]) => matches(value, (actual as Record<string, unknown>)[key]));
  }
  if (!Array.isArray(actual)) return false;
  const found = actual.reduce((count, item) => count + Number(matches(expected[count], item)), 0);
  return expected.length ? found >= expected.length : actual.length === 0;
}

function textOf(value: unknown): string {
  if (!Array.isArray(value)) return String(value ?? "none");
  return `[${value.map(({ operation, type }) => operation ?? type).join(", ")}]`;
}

/** By the names of the expectations. */
function factsOf({ exchange, bill, failure, ...facts }: Result): Record<string, unknown> {
  const { record, balance } = bill && bill.hint === undefined ? bill : {};
  const received = exchange.flatMap((entry) => (entry.type === "received" ? entry.message.components : []));
  return {
    ...facts,
    failure: failure?.outcome,
    charge: record && (record.charge ?? "0"),
    balance: balance?.available,
    operations: received.filter(({ type }) => type === "invoke"),
    instructions: exchange.flatMap((entry) => ("instruction" in entry ? [entry.instruction] : [])),
  };
}

/** A `failure` that no expectation names is a miss. */
function missesOf(file: string, { expectations }: Step, result: Result): string[] {
  const { bill, failure } = result;
  const facts = factsOf(result);
  // Why some facts are not known.
  const hints: Record<string, unknown> = { charge: bill?.hint, balance: bill?.hint, failure: failure?.detail };
  const misses = expectations.flatMap(({ field, expected, line }) => {
    const actual = facts[field];
    if (NUMERIC.includes(field) ? Number(expected) === Number(actual) : matches(expected, actual)) return [];
    const detailed = Array.isArray(expected) && expected.some((item) => Object.keys(item).length > 1);
    const [wanted, got] = [expected, actual].map((value) => (detailed ? JSON.stringify(value) : textOf(value)));
    return [`${file}:${line}: ${field}: expected ${wanted}, got ${got}${hints[field] ? ` (${hints[field]})` : ""}`];
  });
  const unforeseen = facts.failure && !expectations.some(({ field }) => field === "failure");
  return unforeseen ? [`the gsmSCF failed: ${hints.failure}`, ...misses] : misses;
}

/** Throws, after all steps have run, if any missed. */
export async function runScenario(
  file: string,
  given: Record<string, unknown>,
  api: Api | undefined,
  print: Print,
): Promise<void> {
  const { name, steps } = await readScenario(file, given);
  if (name) print(name);
  let missed = 0;
  for (const step of steps) {
    const result = await step.kind.play(step.flags as never, api);
    const misses = missesOf(file, step, result);
    print(`${misses.length ? "MISS" : "ok  "}  ${step.name}`);
    for (const miss of misses) print(`      ${miss}`);
    if (misses.length || given.ladder) print(result.exchange.flatMap(ladderLines).join("\n"));
    if (misses.length) missed++;
  }
  if (missed) throw new Error(`${missed} of ${steps.length} steps did not go as expected`);
  print(`${steps.length} of ${steps.length} steps went as expected.`);
}
