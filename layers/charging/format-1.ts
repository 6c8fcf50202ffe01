// Converts what format 1 stored of charges. It kept money and units apart, times in milliseconds, and each machine's
// use in that machine's own state.
import { type Amounts, MONEY } from "./amounts.ts";
import type { Charge, Item, Total } from "./charge.ts";
import type { Unit } from "./rating/rate.ts";

type Counts = Record<string, number>;

export interface Charge1 {
  imsi: string;
  currency: string;
  reservation?: number;
  reserved: number;
  interim?: { debit: number; freed: number };
  debit?: number;
  unpaid?: number;
  estimated?: boolean;
  corrections?: number[];
  draw?: {
    unit: Unit;
    covers: { part: number; bundle: string; from: number; units: number }[];
    holdings: Record<string, { reserved: number; debit: number; freed: number }>;
    corrected?: Counts[];
  };
}

/** The part of a draw that stood for the contexts which a session had forgotten. */
const FORGOTTEN = -1;

/** The charge, without its items. */
export function chargeFrom(old: Charge1, earlier?: { cost: number; estimated?: boolean }): Charge {
  const { imsi, currency, reservation, interim, debit, draw } = old;
  const sums = (money: number | undefined, name: "reserved" | "debit" | "freed"): Amounts => ({
    ...Object.fromEntries(Object.entries(draw?.holdings ?? {}).map(([id, holding]) => [id, holding[name]])),
    [MONEY]: money,
  });
  const debited = sums(debit ?? interim?.debit, "debit");
  const forgotten = draw?.covers.filter(({ part }) => part === FORGOTTEN).map(({ bundle, units }) => [bundle, units]);
  const drawn = [...Object.keys(draw?.holdings ?? {}), ...(draw?.covers ?? []).map(({ bundle }) => bundle)];
  return {
    imsi,
    currency,
    items: {},
    earlier: earlier && {
      amounts: { ...Object.fromEntries(forgotten ?? []), [MONEY]: earlier.cost },
      estimated: earlier.estimated,
    },
    units: draw && Object.fromEntries(drawn.map((id) => [id, draw.unit])),
    reservation,
    reserved: sums(old.reserved, "reserved"),
    debited,
    freed: sums(interim?.freed, "freed"),
    bills: debit === undefined ? undefined : billsFrom(old, debited),
  };
}

function billsFrom({ debit = 0, unpaid = 0, estimated, corrections = [], draw }: Charge1, debited: Amounts): Total[] {
  // A correction took up what was unpaid.
  let money = debit;
  const corrected = corrections.map((change, index): Amounts => {
    money += change;
    return { ...draw?.corrected?.[index], [MONEY]: money };
  });
  const all = [{ ...debited, [MONEY]: debit + unpaid }, ...corrected];
  return all.map((amounts, index) => ({ amounts, estimated: index < corrections.length || estimated }));
}

/** `part` is the item's number in the draw, if it had one. */
export function itemFrom(old: Charge1, part: number | undefined, item: Item): Item {
  const covers = old.draw?.covers.filter((cover) => cover.part === part);
  return {
    ...item,
    lots: covers?.map(({ bundle, from, units }) => ({ bundle, from, units })),
    ended: old.debit !== undefined,
  };
}
