// The commands for rates. Each loads its code when it runs.
import { type Command, InvalidArgumentError, Option } from "commander";
import { Api } from "../../api.ts";
import { importCommand, printReport } from "../options.ts";
import type { RateFlags } from "../rates.ts";

function currencyCode(text: string): string {
  if (!/^[a-z]{3}$/i.test(text)) throw new InvalidArgumentError("It must be an ISO 4217 code such as EUR.");
  return text.toUpperCase();
}

export function importRatesCommand(): Command {
  return importCommand(
    "rates",
    "prefix and price; optionally firstIncrement, increment, setupFee, tariff,\ncurrency, type, shortCode, apn, visited and bandPrices.NAME.",
  )
    .description("add rates to a tariff or change them, and make the tariff if it is new")
    .option("--tariff <id>", "unless the file has a tariff column")
    .option("--currency <code>", "of a new tariff", currencyCode)
    .addOption(
      new Option("--type <type>", "for the rows that name none (default: voice)").choices([
        "voice",
        "incoming",
        "sms",
        "incomingSms",
        "data",
      ]),
    )
    .option("--replace", "remove the tariff's other rates of the file's types")
    .action(async (file: string, flags: RateFlags) => {
      const { importRates } = await import("../rates.ts");
      await printReport(await importRates(file, flags, Api.required()), flags);
    });
}
