// `caravan import subscribers`. The first pass reads the file and has the platform try each row; the second writes.
import { ProblemError } from "../../../client/index.ts";
import type { Api } from "../../api.ts";
import { tariffIds } from "../importing.ts";
import { counted, ProgressBar, quoted } from "../report.ts";
import type { Row } from "../table/row.ts";
import { Table } from "../table/table.ts";
import { isFooter, subscriberLayout } from "./layout.ts";
import { Pass } from "./pass.ts";
import { rowReader, type SubscriberFlags, type SubscriberRow } from "./rows.ts";
import { Staging } from "./staging.ts";

async function checkService(api: Api, serviceKey: number): Promise<void> {
  await api.request("GET /v1/services/{serviceKey}", { params: { serviceKey } }).catch((error: Error) => {
    const isMissing = error.cause instanceof ProblemError && error.cause.status === 404;
    throw isMissing
      ? new Error(`There is no service ${serviceKey}. Make it with PUT /v1/services/${serviceKey}`)
      : error;
  });
}

const freeUse = (count: number): string =>
  `${counted(count, "new subscriber has", "new subscribers have")} no CSI. Unless another HLR holds their CSIs, ` +
  "their calls, SMS and data are free. Import the file with --service KEY to have them charged.";

/** Resolves to the lines of its report. */
export async function importSubscribers(
  file: string,
  flags: SubscriberFlags,
  api: Api,
  warn: (text: string) => void = console.warn,
): Promise<string[]> {
  const tariffs = await tariffIds(api);
  const table = await Table.open(file, subscriberLayout(tariffs), flags);
  const read = rowReader(flags, tariffs);
  if (flags.service !== undefined) await checkService(api, flags.service);
  using staging = new Staging();
  using bar = new ProgressBar();
  const { notes } = table;
  const trial = new Pass(api, notes);

  function isAside(row: Row): boolean {
    if (!isFooter(row)) return false;
    notes.add(row.number, `${quoted(row.cells.find(Boolean) ?? "")} is no subscriber, and is passed over`);
    return true;
  }

  async function* soundRows(): AsyncGenerator<SubscriberRow> {
    for await (const row of table.rows(trial.faults, isAside)) {
      bar.show("Checking", table.share);
      const found = read(row);
      if (!found) continue;
      const { imsi, msisdn } = found.item;
      const twin = staging.rowWith("imsi", imsi);
      const sharer = msisdn && staging.rowWith("msisdn", msisdn);
      if (sharer) notes.add(row.number, `msisdn ${msisdn} is shared with row ${sharer}`);
      if (twin) row.fault(`imsi ${imsi} is already in row ${twin}`);
      else staging.add(found);
      if (row.sound) yield found;
    }
  }

  await trial.run(soundRows());
  trial.faults.refuse(file);
  if (staging.count === 0) throw new Error(`${file} has no rows below its header`);
  const last = flags.dryRun ? trial : await write(file, staging, api, bar);
  bar.clear();
  if (last.withoutCsi) warn(freeUse(last.withoutCsi));
  return [...notes.lines(), ...last.summary()];
}

async function write(file: string, staging: Staging, api: Api, bar: ProgressBar): Promise<Pass> {
  const writing = new Pass(api);
  await writing
    .run(staging.rows(), (done) => bar.show("Writing ", done / staging.count))
    .catch((cause: Error) => {
      throw new Error(`${cause.message}\nPart of the file may be in. Import it again: nothing counts twice`, { cause });
    });
  writing.faults.refuse(file, "only its other rows were written. They arose after the check");
  return writing;
}
