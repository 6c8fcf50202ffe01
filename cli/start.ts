import { randomBytes } from "node:crypto";
import { Command, InvalidArgumentError, Option } from "commander";
import { SERVED_CONTEXTS } from "../layers/platform/machines.ts";
import { capContext } from "../layers/ss7/cap/contexts.ts";
import { integerFrom } from "./flags.ts";

interface StartOptions {
  data?: string;
  httpPort: number;
  m3uaPort: number;
  capSsn?: number[];
  defaultContext?: string;
  retention?: number;
  config?: string;
  address?: string[];
}

/** Only an installed Caravan runs from JavaScript. */
const COMMAND = import.meta.filename.endsWith(".js") ? "npx caravan" : "npm run -s caravan --";
const DEFAULT_DATA = ".caravan";
const port = integerFrom(0, 65535);

export function startCommand(): Command {
  return new Command("start")
    .description("run all of Caravan on this machine")
    .option("--data <dir>", `where the data is kept (default: ${DEFAULT_DATA}, with sample data)`)
    .option("--http-port <port>", "the REST API's port", port, 8080)
    .option("--m3ua-port <port>", "the port for M3UA over TCP", port, 2905)
    .option("--cap-ssn <ssn...>", "more subsystem numbers to serve CAP on, beside 146", addSsns)
    .option("--default-context <oid>", "the application context of a Begin that names none", servedContext)
    .option(
      "--retention <seconds>",
      "how long to keep an ended dialogue (default: 900) and its execution (default: 86400)",
      integerFrom(10, 86_400),
    )
    .addOption(new Option("--config <file>", "the operator's peers, in YAML or JSON").conflicts("m3uaPort"))
    .option("--address <ip...>", "with --config, our addresses towards them (default: 127.0.0.1)")
    .action(start);
}

function addSsns(text: string, earlier: number[] = []): number[] {
  return [...earlier, ...text.split(",").map(integerFrom(2, 254))];
}

function servedContext(oid: string): string {
  const served = SERVED_CONTEXTS.filter((each) => capContext(each));
  if (!served.includes(oid)) throw new InvalidArgumentError(`It must be one of ${served.join(", ")}.`);
  return oid;
}

async function start(options: StartOptions): Promise<void> {
  const { data, httpPort, m3uaPort, capSsn, defaultContext, config, address } = options;
  // As from a variable that is not set. Without a configuration, nothing is screened.
  if (config === "") throw new Error("--config needs a file's name");
  if (address && !config) throw new Error("--address needs --config");
  // Loaded here, so that the other commands start quickly.
  const { LOOPBACK, startHost } = await import("../local/host.ts");
  const { addSampleData } = await import("../local/sample-data.ts");
  const { readSignalling } = await import("./signalling-file.ts");
  const givenKey = process.env.CARAVAN_API_KEY;
  const adminKey = givenKey || randomBytes(24).toString("base64url");
  const dataDir = data ?? DEFAULT_DATA;
  const prepare = data === undefined ? addSampleData : undefined;
  const operator = config ? { config: readSignalling(config), addresses: address ?? [LOOPBACK] } : undefined;
  const host = await startHost({
    dataDir,
    httpPort,
    m3uaPort,
    adminKey,
    capSsns: capSsn,
    defaultContext,
    retention: options.retention && options.retention * 1000,
    operator,
    prepare,
  });

  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void host.close());

  const transport = operator?.config.listen?.transport ?? "tcp";
  const lines = [
    "Caravan is ready.",
    `  Web   http://${LOOPBACK}:${host.httpPort}/ (the console)`,
    `  REST  http://${LOOPBACK}:${host.httpPort}`,
    ...(host.m3uaPort
      ? [`  M3UA  ${operator?.addresses ?? LOOPBACK}:${host.m3uaPort} over ${transport.toUpperCase()}`]
      : []),
    ...(operator ? [`  Peers ${operator.config.peers.map(({ name }) => name).join(", ")}`] : []),
    `  Data  ${dataDir}`,
  ];
  if (!givenKey) lines.push("", "The admin key for this run:", `  export CARAVAN_API_KEY=${adminKey}`);
  if (prepare && !operator) lines.push("", "Place a call from another terminal:", `  ${COMMAND} simulate call`);
  console.log(lines.join("\n"));
}
