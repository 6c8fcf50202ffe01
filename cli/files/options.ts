// What the commands that move files in and out have in common. It loads none of their code.
import { Command, Option } from "commander";
import { printLine } from "../output.ts";
import type { ImportFlags } from "./importing.ts";

export const WHERE = "\nIt works on the Caravan at CARAVAN_URL, with the key in CARAVAN_API_KEY.";

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** A subcommand of `import`, with its file and the options of `ImportFlags` but --tariff. `columns` is for its help. */
export function importCommand(name: string, columns: string): Command {
  return new Command(name)
    .argument("<file>", "CSV or XLSX")
    .option("--dry-run", "check it and say what would change, but write nothing")
    .option("--sheet <name>", "the sheet of a workbook that has several tables")
    .option("--map <heading=column>", "read the file's heading as this column (repeatable)", repeated)
    .option("--ignore <heading>", "leave out the column with this heading (repeatable)", repeated)
    .addOption(
      new Option("--decimal <mark>", "what the mark in an amount such as 1,234 is").choices(["point", "comma"]),
    )
    .addHelpText("after", `\nColumns: ${columns}${WHERE}`);
}

export const printReport = (lines: string[], { dryRun }: ImportFlags): Promise<void> =>
  printLine([...lines, ...(dryRun ? ["This was a dry run: nothing was written."] : [])].join("\n"));
