// The commands that move files in and out. Each loads its code when it runs, so that the others start quickly.
import { Command, Option } from "commander";
import { Api } from "../api.ts";
import { integerFrom } from "../flags.ts";
import { printLine } from "../output.ts";
import type { ExportFlags } from "./export.ts";
import { WHERE } from "./options.ts";
import { exportRatesCommand, importRatesCommand } from "./rates/commands.ts";
import { exportSubscribersCommand, importSubscribersCommand } from "./subscribers/commands.ts";

/** A large database takes minutes to copy, and a second attempt would only start again. */
const BACKUP_PATIENCE = { timeout: 3_600_000, pauses: [] };

export const fileCommands = (): Command[] => [
  importCommands(),
  exportCommands(),
  auditCommand(),
  backupCommand(),
  restoreCommand(),
];

function importCommands(): Command {
  return new Command("import")
    .description("read subscribers or rates from a CSV or XLSX file")
    .addCommand(importSubscribersCommand())
    .addCommand(importRatesCommand());
}

function exportCommands(): Command {
  const parent = new Command("export").description(
    "write subscribers, rates, records or the ledger to standard output",
  );
  parent.addCommand(exportSubscribersCommand()).addCommand(exportRatesCommand());
  const descriptions = [
    ["records", "the records of the dialogues that began in a period, newest first"],
    ["ledger", "the ledger entries of a period, by IMSI and then oldest first"],
  ] as const;
  for (const [what, description] of descriptions) {
    parent
      .command(what)
      .description(description)
      .option("--from <time>", "such as 2026-03-01, which is midnight UTC, or 2026-03-01T00:00:00+01:00")
      .option("--to <time>", "the first moment that is left out")
      .option("--imsi <imsi>", "only this subscriber's")
      .addOption(
        new Option("--format <format>", "CSV, or JSON Lines with every field").choices(["csv", "jsonl"]).default("csv"),
      )
      .addHelpText("after", WHERE)
      .action(async (flags: ExportFlags) => {
        const { exported } = await import("./export.ts");
        for await (const lines of exported(what, flags, Api.required())) await printLine(lines);
      });
  }
  return parent;
}

function auditCommand(): Command {
  return new Command("audit")
    .description("prove that every balance equals its ledger, and fail if one does not")
    .option("--lag <seconds>", "for how long an entry may be on its way to the ledger", integerFrom(0, 3600), 60)
    .addHelpText("after", WHERE)
    .action(async (flags: { lag: number }) => (await import("./audit.ts")).audit(flags, Api.required(), console.log));
}

function backupCommand(): Command {
  return new Command("backup")
    .description("copy all of a one-machine Caravan's data to a file, also while it runs")
    .argument("<file>", "a new file")
    .option("--data <dir>", "the folder of a Caravan that is stopped")
    .addHelpText("after", WHERE.replace("It", "Without --data it"))
    .action(async (file: string, { data }: { data?: string }) => {
      const { backup } = await import("./backup.ts");
      await printLine(await backup(file, data ?? Api.required(BACKUP_PATIENCE)));
    });
}

function restoreCommand(): Command {
  return new Command("restore")
    .description("check a backup, and make a data folder of it")
    .argument("<file>", "from caravan backup")
    .option("--data <dir>", "the folder", ".caravan")
    .option("--replace", "set aside the data that is there")
    .action(async (file: string, flags: { data: string; replace?: boolean }) => {
      const { restore } = await import("./backup.ts");
      await printLine(await restore(file, flags));
    });
}
