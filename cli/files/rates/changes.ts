// What an import changes in one tariff, and when.
import { counted } from "../report.ts";
import { LargestMoves } from "./moves.ts";
import { priceOf, type Rate, showMoment } from "./rate.ts";
import { holding, momentsOf, sameRate } from "./timeline.ts";

const KINDS = ["added", "removed", "dearer", "cheaper", "blocked", "unblocked", "otherwise changed"] as const;
type Kind = (typeof KINDS)[number];
/** What becomes of the numbers of a prefix that is added or removed, which a shorter one prices before or after. */
type Effect = "dearer" | "cheaper" | "blocked" | "unblocked" | "left with no rate";
type Tally = Partial<Record<Kind | `${Kind}: ${Effect}`, number>>;

const DATES_SHOWN = 12;

/** The rates of one prefix or APN. */
export interface Revision {
  label: string;
  before: Rate[];
  after: Rate[];
}

const amounts = (counts: [string, number | undefined][]): string[] =>
  counts.flatMap(([word, count]) => (count ? counted(count, word, word) : []));

function kindOf(was: Rate | undefined, is: Rate | undefined): Kind {
  if (!was || !is) return is ? (is.blocked ? "blocked" : "added") : "removed";
  if (is.blocked || was.blocked) return !was.blocked ? "blocked" : is.blocked ? "otherwise changed" : "unblocked";
  const rise = !was.pricePerMinute === !is.pricePerMinute ? Number(priceOf(is)) - Number(priceOf(was)) : 0;
  return rise > 0 ? "dearer" : rise < 0 ? "cheaper" : "otherwise changed";
}

function describe(tally: Tally): string {
  const parts = KINDS.flatMap((kind) => {
    const effects = Object.entries(tally).filter(([key]) => key.startsWith(`${kind}: `));
    const details = amounts(effects.map(([key, count]) => [key.slice(kind.length + 2), count])).sort();
    const versus = kind === "added" ? "against shorter prefixes" : "falling to shorter prefixes";
    return amounts([[kind, tally[kind]]]).map((part) =>
      details.length ? `${part} (${versus}: ${details.join(", ")})` : part,
    );
  });
  return parts.join(", ");
}

export class Changes {
  /** Of prefixes and APNs. */
  readonly #counts = { added: 0, changed: 0, unchanged: 0, removed: 0 };
  readonly #byMoment = new Map<number, Tally>();
  readonly #moves = { dearer: new LargestMoves(), cheaper: new LargestMoves() };
  readonly #start: number;
  readonly #isScheduled: boolean;
  #calledOff = 0;
  #stayBlocked = 0;

  constructor(start: number, isScheduled: boolean) {
    this.#start = start;
    this.#isScheduled = isScheduled;
  }

  get any(): boolean {
    return this.#counts.added + this.#counts.changed + this.#counts.removed > 0;
  }

  unchanged(): void {
    this.#counts.unchanged++;
  }

  /** A row has a price for a rate that is blocked, and does not unblock it. */
  staysBlocked(): void {
    this.#stayBlocked++;
  }

  /** `shorter` are the prefixes that this one begins with, the longest last. */
  add({ label, before, after }: Revision, shorter: Revision[], isRemoval: boolean): void {
    this.#counts[isRemoval ? "removed" : before.length ? "changed" : "added"]++;
    for (const moment of momentsOf([...before, ...after], this.#start)) {
      const is = holding(after, moment);
      if (sameRate(is, holding(before, moment))) continue;
      const isFirst = moment === this.#start;
      const earlier = (each: Pick<Revision, "before" | "after">): Rate | undefined =>
        isFirst ? holding(each.before, moment) : holding(each.after, moment - 1);
      const was = earlier({ before, after });
      if (sameRate(was, is)) {
        this.#calledOff++;
        continue;
      }
      const from = was ?? shorter.map(earlier).findLast(Boolean);
      const to = is ?? shorter.map((each) => holding(each.after, moment)).findLast(Boolean);
      this.#count(moment, kindOf(was, is), { label, name: (is ?? was)?.name, from, to });
    }
  }

  summary(): string {
    return amounts(Object.entries(this.#counts)).join(", ");
  }

  /** None where they would only repeat the summary. */
  details(): string[] {
    const moments = [...this.#byMoment].sort(([one], [other]) => one - other);
    const dates = moments.slice(0, DATES_SHOWN).map(([moment, tally]) => `${this.#when(moment)}: ${describe(tally)}`);
    const later = moments.slice(DATES_SHOWN);
    const rest: Record<string, number> = {};
    for (const [key, count] of later.flatMap(([, tally]) => Object.entries(tally)))
      rest[key] = (rest[key] ?? 0) + count;
    return [
      ...(dates.length === 1 && dates[0] === `now: ${this.summary()}` ? [] : dates),
      ...(later.length ? [`on ${counted(later.length, "later date")}: ${describe(rest)}`] : []),
      ...this.#moves.dearer.lines("Largest rises"),
      ...this.#moves.cheaper.lines("Largest falls"),
      ...amounts([
        ["of the tariff's dated changes will no longer happen", this.#calledOff],
        ['of the rates will stay blocked. A row unblocks one with the status "active"', this.#stayBlocked],
      ]),
    ];
  }

  #when(moment: number): string {
    return moment === this.#start && !this.#isScheduled ? "now" : `from ${showMoment(moment)}`;
  }

  #count(moment: number, kind: Kind, prices: { label: string; name?: string; from?: Rate; to?: Rate }): void {
    const { label, name, from, to } = prices;
    const tally = this.#byMoment.get(moment) ?? {};
    this.#byMoment.set(moment, tally);
    tally[kind] = (tally[kind] ?? 0) + 1;
    const effect = kindOf(from, to);
    const isIndirect = kind === "added" || kind === "removed";
    if (isIndirect && effect !== "added" && effect !== "otherwise changed") {
      const key = `${kind}: ${effect === "removed" ? "left with no rate" : effect}` as const;
      tally[key] = (tally[key] ?? 0) + 1;
    }
    if ((effect !== "dearer" && effect !== "cheaper") || !from || !to) return;
    const [was = "", is = ""] = [from, to].map(priceOf);
    const remark = isIndirect ? `as the prefix is ${kind}` : undefined;
    this.#moves[effect].add({ label, name, from: was, to: is, when: this.#when(moment), remark });
  }
}
