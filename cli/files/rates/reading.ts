// From a file to a draft of each tariff that it names.
import { Name } from "../../../functions/api/http/fields.ts";
import type { Api } from "../../api.ts";
import { CellError } from "../cells.ts";
import { findTariff, tariffIds } from "../importing.ts";
import { type ProgressBar, quoted } from "../report.ts";
import type { Row } from "../table/row.ts";
import { Table } from "../table/table.ts";
import { faultOfColumns } from "./deck/columns.ts";
import { Deck } from "./deck/deck.ts";
import { Habits } from "./deck/habits.ts";
import { deckLayout } from "./deck/headings.ts";
import type { DeckFlags } from "./deck/options.ts";
import { Draft } from "./draft.ts";
import type { Spool } from "./spool.ts";
import { getVersion, versionAt } from "./versions.ts";

export interface RateFlags extends DeckFlags {
  currency?: string;
  replace?: boolean;
}

/** One import, as each of its stages needs it. */
export interface Job {
  file: string;
  flags: RateFlags;
  api: Api;
  spool: Spool;
  bar: ProgressBar;
  now: number;
  /** When the import takes effect. */
  start: number;
}

interface Reading {
  table: Table;
  deck: Deck;
  drafts: Draft[];
}

/** The row by which most decks have shown their habits. */
const EARLY = 2000;

/** With `mayStop`, it gives up early where the deck will have to be read again. */
async function readOnce(
  table: Table,
  habits: Habits,
  stored: string[],
  job: Job,
  mayStop: boolean,
): Promise<Reading | undefined> {
  const { flags, api, spool, bar, start } = job;
  const deck = new Deck(table, flags, habits, job);
  const ids = [...stored];
  const idsByName = new Map<string, string>();
  /** Nothing for a tariff whose fault has been told. */
  const drafts = new Map<string, Draft | undefined>();

  async function draftOf(id: string, row: Row): Promise<Draft | undefined> {
    const given = (flags.currency ?? row.text("currency")).toUpperCase();
    if (ids.includes(id)) {
      const base = await versionAt(api, id, start);
      const { currency } = (base ?? (await getVersion(api, id, "current"))).terms;
      if (flags.currency && given !== currency) throw new Error(`Tariff ${id} is in ${currency}, which cannot change`);
      return new Draft({ id, currency, isNew: false, base }, row.number, spool, start);
    }
    ids.push(id);
    const [issue] = Name.safeParse(id).error?.issues ?? [];
    if (issue) return row.fault(`id ${issue.message}`);
    if (/^[A-Z]{3}$/.test(given)) return new Draft({ id, currency: given, isNew: true }, row.number, spool, start);
    return row.fault(`there is no tariff ${quoted(id)}. To make it, give its currency, as in --currency EUR`);
  }

  function idOf(name: string): string {
    if (flags.tariff && name.toLowerCase() !== flags.tariff.toLowerCase()) {
      throw new CellError("is not the one in --tariff");
    }
    const id = idsByName.get(name) ?? findTariff(ids, name) ?? name;
    idsByName.set(name, id);
    return id;
  }

  for await (const row of deck.rows()) {
    if (row.number % 100 === 0) bar.show("Reading  ", table.share);
    if (mayStop && row.number === EARLY && habits.haveChanged) return undefined;
    const listing = deck.read(row);
    const id = row.text("tariff")
      ? row.read("tariff", idOf)
      : flags.tariff
        ? idOf(flags.tariff)
        : row.fault("tariff is empty");
    if (!id) continue;
    if (!drafts.has(id)) drafts.set(id, await draftOf(id, row));
    if (listing) drafts.get(id)?.add(row, listing);
  }
  const sound = [...drafts.values()].filter((draft) => draft !== undefined);
  deck.checkAsides([...new Set(sound.map(({ terms }) => terms.currency))]);
  return { table, deck, drafts: sound };
}

export async function readDeck(job: Job): Promise<Reading> {
  const { file, flags, api, spool } = job;
  const table = await Table.open(file, deckLayout(job.now), flags);
  const fault = faultOfColumns(table);
  if (fault) throw new Error(`${file}, row ${table.headerRow}: ${fault}`);
  if (!flags.tariff && !table.columns.has("tariff")) throw new Error(`${file} has no tariff column: give --tariff ID`);
  const { encoding = "utf-8", columns } = table;
  if (!encoding.startsWith("utf") && (columns.has("name") || columns.has("country"))) {
    console.warn(
      `Warning: the file is not UTF-8, and its names are read as ${encoding}. If they look wrong, save it as UTF-8`,
    );
  }
  const ids = await tariffIds(api);
  const habits = new Habits();
  for (let mayStop = true; ; mayStop = false) {
    const reading = await readOnce(table, habits, ids, job, mayStop);
    if (reading && !habits.haveChanged) return reading;
    habits.rewind(reading !== undefined);
    spool.clearEntries();
  }
}
