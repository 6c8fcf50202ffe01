// A tariff's next version: the draft merged into the version that it replaces, and checked as the API would.
import { isDeepStrictEqual } from "node:util";
import { PrefixRate, TariffTerms } from "../../../functions/api/tariffs/schemas.ts";
import { MAX_RATES, RATES_AT_ONCE } from "../../../layers/charging/rating/limits.ts";
import { placeOf } from "../../../layers/charging/rating/order.ts";
import { type DataRate, startOf } from "../../../layers/charging/rating/tariff.ts";
import type { Remarks } from "../report.ts";
import { Changes, type Revision } from "./changes.ts";
import { type Draft, TOO_MANY } from "./draft.ts";
import { merged } from "./merge.ts";
import { type Entry, type ListType, priceOf, type Rate } from "./rate.ts";
import type { Job } from "./reading.ts";
import { termsCell } from "./terms.ts";
import { holding, live, sameTimeline } from "./timeline.ts";
import { ratesByKey } from "./versions.ts";

/** Of JSON in one request, which keeps it within the API's limits on bytes and on values. */
const BATCH_CHARACTERS = 250_000;

/** One prefix or APN of one list. */
interface Subject {
  zone: number | undefined;
  type: ListType;
  name: string;
  blank: Rate;
  before: Rate[];
  entries: Entry[];
}

export class Plan {
  readonly draft: Draft;
  readonly changes: Changes;
  /** How many it has by prefix. They are in the spool. */
  rates = 0;
  readonly #job: Job;
  readonly #faults: Remarks;
  /** A row with many prefixes has each of its faults once. */
  readonly #told = new Set<string>();
  /** The row that each data rate comes from. */
  readonly #rows = new Map<unknown, number>();
  #batch: { rates: string[]; characters: number } = { rates: [], characters: 0 };

  static async of(draft: Draft, job: Job, faults: Remarks): Promise<Plan> {
    const plan = new Plan(draft, job, faults);
    await plan.#mergePrefixes();
    for (const { type, zone } of draft.lists) if (type === "data") plan.#mergeData(zone);
    plan.#checkTerms();
    return plan;
  }

  private constructor(draft: Draft, job: Job, faults: Remarks) {
    this.draft = draft;
    this.changes = new Changes(job.start, job.start > job.now);
    this.#job = job;
    this.#faults = faults;
  }

  /** The time zone, the bands or the roaming zones differ. */
  get changesTerms(): boolean {
    const { base, terms } = this.draft;
    const [before, after] = [base?.terms ?? terms, terms].map((each) => JSON.parse(termsCell(each) ?? "{}"));
    return !isDeepStrictEqual(before, after);
  }

  get isNeeded(): boolean {
    return !this.draft.base || this.changes.any || this.changesTerms;
  }

  /** The draft's prefixes and the tariff's, side by side in the order of their keys. */
  async *#prefixes(): AsyncGenerator<[key: string, before: Rate[], entries: Entry[]]> {
    const { api, spool, bar } = this.#job;
    const { id, base } = this.draft;
    const listed = spool.entries(id);
    let next = listed.next().value;
    let read = 0;
    for await (const [key, before] of base ? ratesByKey(api, base) : []) {
      if (read++ % 1000 === 0) bar.show("Comparing", read / (base?.rates ?? 1));
      for (; next && next[0] < key; next = listed.next().value) yield [next[0], [], next[1]];
      yield [key, before, next?.[0] === key ? next[1] : []];
      if (next?.[0] === key) next = listed.next().value;
    }
    for (; next; next = listed.next().value) yield [next[0], [], next[1]];
  }

  async #mergePrefixes(): Promise<void> {
    const shorter: (Revision & { key: string })[] = [];
    for await (const [key, before, entries] of this.#prefixes()) {
      while (shorter.length && !key.startsWith(shorter.at(-1)?.key ?? "")) shorter.pop();
      const { zone, type, prefix } = placeOf(key);
      const steps = type === "voice" || type === "incoming" ? { firstIncrement: 1, increment: 1 } : {};
      const blank = { zone, type, prefix, ...steps };
      const revision = this.#revise({ zone, type, name: prefix, blank, before, entries }, shorter);
      for (const rate of revision.after) this.#keep(rate, entries);
      shorter.push({ key, ...revision });
    }
    this.#flush();
    if (this.rates > MAX_RATES) this.#fault(this.draft.rows.first, `tariff ${this.draft.id} ${TOO_MANY}`);
  }

  #mergeData(zone: number | undefined): void {
    const { terms } = this.draft;
    const holder = zone === undefined ? terms : (terms.roaming?.[zone] ?? terms);
    const known = Map.groupBy(holder.data ?? [], ({ apn }) => apn.toLowerCase());
    const listed = this.draft.listOf(zone, "data")?.apns;
    holder.data = [...new Set([...known.keys(), ...(listed?.keys() ?? [])])].flatMap((name) => {
      const { apn = name, entries = [] } = listed?.get(name) ?? {};
      const blank: DataRate = { apn };
      const { after } = this.#revise({ zone, type: "data", name, blank, before: known.get(name) ?? [], entries }, []);
      for (const rate of after) this.#rows.set(rate, this.#rowOf(rate, entries));
      return after as DataRate[];
    });
  }

  #revise({ zone, type, name, blank, before: stored, entries }: Subject, shorter: Revision[]): Revision {
    const { start, flags } = this.#job;
    const before = live(stored, start);
    const list = flags.replace ? this.draft.listOf(zone, type) : undefined;
    if (!list && entries.length === 0) return { label: name, before, after: before };

    const where = zone === undefined ? "" : ` in ${this.draft.terms.roaming?.[zone]?.visited.join(", ") || "*"}`;
    const label = `${type === "voice" ? "" : `${type} `}${name || "*"}${where}`;
    const fault = (row: number, cause: string): void =>
      this.#fault(row, `the ${type} rate for ${name || "all other numbers"} ${cause}`, cause);
    // A deck whose rows have all ended has nothing to put in the other rates' place.
    const replacedAt = list && list.begins < Infinity ? list.begins : undefined;
    const after = merged(before, entries, { start, replacedAt, blank, fault });

    const isPriced = ({ rate }: Entry): boolean => rate.blocked === undefined && priceOf(rate) !== undefined;
    const staysBlocked = (entry: Entry): boolean | undefined =>
      isPriced(entry) && holding(after, Math.max(start, startOf(entry.rate)))?.blocked;
    if (entries.some(staysBlocked)) this.changes.staysBlocked();
    if (sameTimeline(before, after, start)) {
      if (entries.length) this.changes.unchanged();
      return { label, before, after: before.length ? before : after };
    }
    const isRemoval = entries.every(({ removes }) => removes) || live(after, start).length === 0;
    this.changes.add({ label, before, after }, shorter, isRemoval);
    return { label, before, after };
  }

  #keep(rate: Rate, entries: Entry[]): void {
    const issues = entries.length ? PrefixRate.safeParse(rate).error?.issues : undefined;
    for (const { path, message } of issues ?? [])
      this.#fault(this.#rowOf(rate, entries), `${path.join(".")} ${message}`);
    for (const band of Object.keys(rate.bandPrices ?? {})) {
      if (this.draft.terms.bands?.some(({ name }) => name === band)) continue;
      const cause = entries.length
        ? "is not the name of a band"
        : "is not among these bands, and rates have prices in it";
      this.#fault(this.#rowOf(rate, entries), `${band} ${cause}`);
    }
    const json = JSON.stringify(rate);
    const { rates, characters } = this.#batch;
    if (rates.length === RATES_AT_ONCE || characters + json.length > BATCH_CHARACTERS) this.#flush();
    this.#batch.rates.push(json);
    this.#batch.characters += json.length;
    this.rates++;
  }

  #flush(): void {
    const { spool, flags, bar } = this.#job;
    if (this.#batch.rates.length && !flags.dryRun) spool.addBatch(this.draft.id, this.#batch.rates);
    this.#batch = { rates: [], characters: 0 };
    if (!this.draft.base) bar.show("Checking ", this.rates / this.draft.count);
  }

  #checkTerms(): void {
    const { terms, rows } = this.draft;
    for (const { path, message } of TariffTerms.safeParse(terms).error?.issues ?? []) {
      let value: unknown = terms;
      let row = (path[0] === "roaming" ? rows.zones.get(path[1] as number) : rows.terms) ?? rows.first;
      for (const step of path) {
        value = (value as Record<PropertyKey, unknown> | undefined)?.[step];
        row = this.#rows.get(value) ?? row;
      }
      this.#fault(row, `${path.findLast((step) => typeof step === "string")} ${message}`);
    }
  }

  #rowOf(rate: Rate, entries: Entry[]): number {
    const { terms, first } = this.draft.rows;
    return (entries.find((entry) => startOf(entry.rate) === startOf(rate)) ?? entries[0])?.row ?? terms ?? first;
  }

  #fault(row: number, text: string, kind: string = text): void {
    if (!this.#told.has(`${row} ${kind}`)) this.#faults.add(row, text);
    this.#told.add(`${row} ${kind}`);
  }
}
