// The commands for subscribers. Each loads its code when it runs.
import { Command } from "commander";
import { Api } from "../../api.ts";
import { integerFrom } from "../../flags.ts";
import { printLine } from "../../output.ts";
import { importCommand, printReport, WHERE } from "../options.ts";
import type { SubscriberFlags } from "./rows.ts";

export function importSubscribersCommand(): Command {
  return importCommand(
    "subscribers",
    "imsi, msisdn and tariff; optionally balance, which is given only once,\ncurrency, serviceKey, and as JSON csi and otherFields.",
  )
    .description("create or change subscribers, with their CSIs and opening balances")
    .option("--tariff <id>", "for the rows that name none")
    .option(
      "--service <key>",
      "give the CSIs for calls, SMS and data that lead to this service",
      integerFrom(0, 2 ** 31 - 1),
    )
    .option("--country <code>", "of the national numbers, such as DE")
    .action(async (file: string, flags: SubscriberFlags) => {
      const { importSubscribers } = await import("./import.ts");
      await printReport(await importSubscribers(file, flags, Api.required()), flags);
    });
}

export function exportSubscribersCommand(): Command {
  return new Command("subscribers")
    .description("all subscribers with their balances, as CSV that `import subscribers` reads")
    .option("--tariff <id>", "only those on this tariff")
    .addHelpText("after", WHERE)
    .action(async (flags: { tariff?: string }) => {
      const { exportedSubscribers } = await import("./export.ts");
      for await (const lines of exportedSubscribers(flags, Api.required())) await printLine(lines);
    });
}
