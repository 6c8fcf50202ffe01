// The commands for rates. Each loads its code when it runs.
import { setFlagsFromString } from "node:v8";
import { Command, InvalidArgumentError, Option } from "commander";
import { Api } from "../../api.ts";
import { integerFrom } from "../../flags.ts";
import { printLine } from "../../output.ts";
import { importCommand, printReport, WHERE } from "../options.ts";
import type { RateExportFlags } from "./export.ts";
import { LIST_TYPES } from "./rate.ts";
import type { RateFlags } from "./reading.ts";

const COLUMNS = `prefix and price, under the headings that carriers use; optionally name,
countryCode, areaCode, firstIncrement, increment, setupFee, graceSeconds, maxCost,
effectiveFrom, effectiveTo, status, tariff, currency, type, shortCode, apn, visited
and bandPrices.NAME. docs/files.md has them all.`;

function currencyCode(text: string): string {
  if (!/^[a-z]{3}$/i.test(text)) throw new InvalidArgumentError("It must be an ISO 4217 code such as EUR.");
  return text.toUpperCase();
}

/** An import holds about 35 MB. Left to itself, V8 would let over 200 MB of garbage gather beside that. */
function keepHeapSmall(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
  setFlagsFromString("--heap-growing-percent=30");
}

export function importRatesCommand(): Command {
  return importCommand("rates", COLUMNS)
    .description("add rates to a tariff or change them, and make the tariff if it is new")
    .option("--tariff <id>", "unless the file has a tariff column")
    .option("--currency <code>", "of a new tariff", currencyCode)
    .addOption(new Option("--type <type>", "for the rows that name none (default: voice)").choices(LIST_TYPES))
    .option("--replace", "remove the tariff's other rates of the file's types")
    .option("--effective <time>", "schedule the new version, as for 2027-03-01 or 2027-03-01T08:00+01:00")
    .addOption(new Option("--date-order <order>", "of a date such as 01/02/2027").choices(["dmy", "mdy", "ymd"]))
    .option("--time-zone <zone>", "of the dates that name none, such as Europe/Berlin or +01:00 (default: UTC)")
    .option("--country <code>", "of national prefixes, such as DE")
    .option("--origin <prefix>", "your subscribers' own, such as +49, where prices depend on the caller")
    .option("--increment <steps>", "for the rows that have none, such as 60/1")
    .option("--unit <unit>", "of the prices, such as cents/min or USD/s, where no heading says it")
    .action(async (file: string, flags: RateFlags) => {
      const { importRates } = await import("./import.ts");
      keepHeapSmall();
      await printReport(await importRates(file, flags, Api.required()), flags);
    });
}

export function exportRatesCommand(): Command {
  return new Command("rates")
    .description("a tariff's rates, as CSV that import rates reads back")
    .requiredOption("--tariff <id>", "the tariff")
    .option("--version <number>", "another version than the one in force", integerFrom(0, 2 ** 31))
    .addHelpText("after", WHERE)
    .action(async (flags: RateExportFlags) => {
      const { exportedRates } = await import("./export.ts");
      for await (const lines of exportedRates(flags, Api.required())) await printLine(lines);
    });
}
