// Which parts of a dialogue's use its bundles cover. Use is a count from 0, and a cover is a stretch of it: so a
// bundle that ends in mid-call hands over to the next, or to money, and one that comes later covers only what follows.

export const UNITS = ["seconds", "messages", "octets"] as const;
export type Unit = (typeof UNITS)[number];

/** Each that is given must hold. */
export interface Limits {
  /** Of the destination. */
  prefixes?: string[];
  /** In lower case. */
  apns?: string[];
  /** True is abroad only, and false at home only. */
  roaming?: boolean;
}

/** A bundle that has not expired, as the account offers it to one dialogue. */
export interface Offer extends Limits {
  id: string;
  unit: Unit;
  expiresAt: number;
  /** What no dialogue holds, and all that this one has ever held. */
  free: number;
  held: number;
}

/** A call, a message or a PDP context, and the use up to which it is to be covered. */
export interface Use {
  /** Tells the contexts of one session apart. */
  part: number;
  unit: Unit;
  /** The number, or the APN. While that is yet to be chosen, any bundle may be the one. */
  destination?: string;
  roaming: boolean;
  /** What lies before this has been paid for. */
  from?: number;
  to: number;
  /** When its seconds began, or will. A bundle covers none that come after its expiry. */
  startedAt?: number;
}

interface Cover {
  part: number;
  bundle: string;
  from: number;
  units: number;
}

/** Like a charge's money, these are sums since the dialogue began. */
interface Holding {
  reserved: number;
  debit: number;
  freed: number;
}

/** By bundle id. */
export type Counts = Record<string, number>;

export interface Draw {
  unit: Unit;
  /** Each part's are in the order of its use. */
  covers: Cover[];
  holdings: Record<string, Holding>;
  /** What the use comes to after each of the charge's corrections. */
  corrected?: Counts[];
}

/** The part that stands for those which the dialogue has forgotten. */
const FORGOTTEN = -1;
/** Keeps a dialogue's item small, however long it lasts. */
const MOST_COVERS = 256;

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const within = ({ from, units }: Cover, use: number): number => Math.min(units, Math.max(0, use - from));
const coversOf = (draw: Draw | undefined, part: number): Cover[] =>
  draw?.covers.filter((each) => each.part === part) ?? [];

/** How much of a part's use up to `use` is covered. */
export function covered(draw: Draw | undefined, part: number, use: number): number {
  return sum(coversOf(draw, part).map((cover) => within(cover, use)));
}

/** The use that a part can reach if money pays for `paid` of it. */
export function reach(draw: Draw | undefined, part: number, paid: number): number {
  return coversOf(draw, part).reduce((use, { from, units }) => (from <= use ? use + units : use), paid);
}

/** What all covers come to. */
export function countsOf({ covers }: Pick<Draw, "covers">): Counts {
  const counts: Counts = {};
  for (const { bundle, units } of covers) counts[bundle] = (counts[bundle] ?? 0) + units;
  return counts;
}

function fits(offer: Offer, { unit, destination, roaming }: Use): boolean {
  const { prefixes = [""], apns, roaming: abroad = roaming } = offer;
  const matches =
    destination === undefined ||
    (prefixes.some((prefix) => destination.startsWith(prefix)) && (apns?.includes(destination) ?? true));
  return offer.unit === unit && abroad === roaming && matches;
}

/**
 * Extends the covers as far as `uses` ask, from the bundles that expire soonest. Once the charge is `settled`, the
 * account holds nothing for the dialogue, and the holdings stay as they were.
 */
export function allot(before: Draw | undefined, uses: Use[], offers: Offer[], settled: boolean): Draw | undefined {
  const draw = structuredClone(before) ?? { unit: uses[0]?.unit as Unit, covers: [], holdings: {} };
  const taken = settled ? countsOf(draw) : {};
  for (const use of uses) {
    for (const offer of offers
      .filter((each) => fits(each, use))
      .sort((one, other) => one.expiresAt - other.expiresAt)) {
      const { id: bundle, free, held, expiresAt } = offer;
      const holding = draw.holdings[bundle] ?? { reserved: 0, debit: 0, freed: 0 };
      const claimed = countsOf(draw)[bundle] ?? 0;
      const room = free + (settled ? (taken[bundle] ?? 0) : held - holding.freed) - claimed;
      const last = coversOf(draw, use.part).at(-1);
      const from = Math.max(use.from ?? 0, last ? last.from + last.units : 0);
      const lasts = use.startedAt === undefined ? Infinity : Math.floor((expiresAt - use.startedAt) / 1000);
      const units = Math.min(room, Math.min(use.to, lasts) - from);
      const follows = last?.bundle === bundle && last.from + last.units === from;
      if (units <= 0 || (!follows && draw.covers.length >= MOST_COVERS)) continue;
      if (follows) last.units += units;
      else draw.covers.push({ part: use.part, bundle, from, units });
      holding.reserved = Math.max(holding.reserved, holding.freed + claimed + units);
      if (!settled) draw.holdings[bundle] = holding;
    }
  }
  return before || draw.covers.length ? draw : undefined;
}

/** The covers up to the `to` of each use. A part that is not named has used nothing. */
export function upTo({ covers }: Draw, uses: Pick<Use, "part" | "to">[]): Cover[] {
  const cut = (cover: Cover): Cover =>
    cover.part === FORGOTTEN
      ? cover
      : { ...cover, units: within(cover, uses.find(({ part }) => part === cover.part)?.to ?? 0) };
  return covers.map(cut).filter(({ units }) => units > 0);
}

/** Has `used` debited, and frees what is held beyond `needed`. */
export function settleUnits(draw: Draw, used: Use[], needed: Use[]): void {
  const debits = countsOf({ covers: upTo(draw, used) });
  draw.covers = upTo(draw, needed);
  const kept = countsOf(draw);
  for (const [bundle, holding] of Object.entries(draw.holdings)) {
    holding.debit = Math.max(holding.debit, debits[bundle] ?? 0);
    holding.freed = holding.reserved - Math.max(holding.debit, kept[bundle] ?? 0);
  }
}

/** Keeps only the count of what a part that has ended drew. */
export function forget(draw: Draw, { part, to }: Pick<Use, "part" | "to">): void {
  const counts = Object.entries(countsOf({ covers: upTo(draw, [{ part, to }]) }));
  draw.covers = [
    ...counts.map(([bundle, units]) => ({ part: FORGOTTEN, bundle, from: 0, units })),
    ...draw.covers.filter((cover) => cover.part !== part && cover.part !== FORGOTTEN),
  ];
}

export const debitsOf = ({ holdings }: Draw): Counts =>
  Object.fromEntries(Object.entries(holdings).flatMap(([bundle, { debit }]) => (debit ? [[bundle, debit]] : [])));

/** What the dialogue has claimed so far. */
export const claimedUnits = (draw: Draw): Counts => draw.corrected?.at(-1) ?? debitsOf(draw);

/** `after` less `before`, where they differ. */
export function difference(before: Counts, after: Counts): Counts {
  const changes = Object.keys({ ...before, ...after }).map((id) => [id, (after[id] ?? 0) - (before[id] ?? 0)] as const);
  return Object.fromEntries(changes.filter(([, change]) => change));
}
