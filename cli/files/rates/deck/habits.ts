// A cell such as 01/02/2027 can be read in two ways, and the deck's other cells may show which one the deck means.
import type { DecimalMark } from "../../cells.ts";
import type { DateOrder } from "./options.ts";

type Tally<Way> = ReadonlyMap<Way, number>;

const unanimous = <Way>(tally: Tally<Way>): Way | undefined => (tally.size === 1 ? [...tally.keys()][0] : undefined);

export class Habit<Way> {
  readonly #tally = new Map<Way, number>();
  readonly #answers = new Set<Way | undefined>();
  readonly #decide: (tally: Tally<Way>) => Way | undefined;
  #settled = false;

  constructor(decide: (tally: Tally<Way>) => Way | undefined = unanimous) {
    this.#decide = decide;
  }

  /** Counts a cell that can be read in this way only. */
  see(way: Way): void {
    if (!this.#settled) this.#tally.set(way, (this.#tally.get(way) ?? 0) + 1);
  }

  /** By the cells so far, or nothing if they leave it open. */
  ask(): Way | undefined {
    const way = this.#decide(this.#tally);
    this.#answers.add(way);
    return way;
  }

  /** An answer that it has given no longer stands. */
  get hasChanged(): boolean {
    return [...this.#answers].some((way) => way !== this.#decide(this.#tally));
  }

  /** For another reading. Once the whole deck has been seen, there is no more to learn. */
  rewind(wasWhole: boolean): void {
    this.#answers.clear();
    this.#settled = wasWhole;
  }
}

/** Beside a column of country codes, whether the other code is whole or lacks the country's. */
export type Inclusion = "whole" | "area";

/** A few area codes begin as their country's code does, such as +49 491. */
function mostlyAreas(tally: Tally<Inclusion>): Inclusion | undefined {
  const [whole = 0, area = 0] = [tally.get("whole"), tally.get("area")];
  return area > whole ? "area" : area === 0 && whole > 2 ? "whole" : undefined;
}

export class Habits {
  readonly dateOrder: Habit<DateOrder> = new Habit();
  readonly decimal: Habit<DecimalMark> = new Habit();
  /** Whether a hyphen makes a range, or joins a country's code to an area's. */
  readonly hyphen: Habit<"range" | "join"> = new Habit();
  /** Whether a space parts a list, or a country's code from an area's. */
  readonly space: Habit<"list" | "join"> = new Habit();
  /** National prefixes still have their 0, so those without one are international. */
  readonly zeros: Habit<"kept"> = new Habit();
  readonly prefixes: Habit<Inclusion> = new Habit();
  readonly areaCodes: Habit<Inclusion> = new Habit(mostlyAreas);

  /** Later rows have shown that earlier ones were not read as they are meant. */
  get haveChanged(): boolean {
    return Object.values(this).some((habit: Habit<unknown>) => habit.hasChanged);
  }

  rewind(wasWhole: boolean): void {
    for (const habit of Object.values(this) as Habit<unknown>[]) habit.rewind(wasWhole);
  }
}
