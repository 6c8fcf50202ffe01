import { Command, Option } from "commander";
import { binaryKindOf, hasUnread } from "../../input/encoding.ts";
import { treeOf } from "../../layers/ss7/ber/opaque.ts";
import { CodecError, DecodeError, quote } from "../../layers/ss7/errors.ts";
import { JsonError, parseJson } from "../../layers/ss7/json.ts";
import { isCapture, mistakeIn } from "../capture/file.ts";
import { Input } from "../capture/input.ts";
import { printLine } from "../output.ts";
import { MAX_LINE, readLines } from "../text-input.ts";
import { decodeCapture } from "./capture.ts";
import { encodeLine, LAYERS, type Layer, type Line, LineDecoder } from "./lines.ts";
import { readable } from "./readable.ts";

interface DecodeOptions {
  layer: Layer;
  json?: boolean;
  context?: string;
  ansi?: boolean;
}

export function decodeCommand(): Command {
  return new Command("decode")
    .description("decode lines of HEX or HEX CONTEXT-OID, or a pcap or pcapng file")
    .argument("[file]", "the lines or the capture; standard input if absent")
    .addOption(new Option("--layer <layer>", "the outermost layer of lines").choices(LAYERS).default("tcap"))
    .option("--json", "print one JSON line for each message")
    .option("--context <oid>", "the application context of messages that name none")
    .option("--ansi", "read point codes and SCCP addresses as North America has them")
    .action(decode);
}

export function encodeCommand(): Command {
  return new Command("encode")
    .description("turn the lines of `decode --json` back into hex")
    .argument("[file]", "the lines; standard input if absent")
    .action(encode);
}

async function decode(file: string | undefined, { layer, json, context, ansi }: DecodeOptions): Promise<void> {
  const decoder = new LineDecoder(ansi ? "ansi" : "itu");
  const input = await Input.open(file);
  if (isCapture(await input.peek(4))) {
    for await (const line of decodeCapture(input, decoder, context)) {
      if (line.error && !json) process.exitCode = 1;
      await printLine(json ? JSON.stringify(line) : `---\n${readable(line)}`);
    }
    return;
  }
  await expectText(input, file);
  let number = 0;
  for await (const text of readLines(input)) {
    number++;
    if (!json && !text.trim()) continue;
    let bytes: Buffer | undefined;
    let line: Line;
    try {
      const [, hex = "", named] = /^(.*?)(?:\s(\d+(?:\.\d+)+))?$/s.exec(contentOf(text)) ?? [];
      bytes = parseHex(hex);
      line = decoder.decode(layer, bytes, named ?? context);
    } catch (error) {
      line = { error: reasonOf(error), tree: bytes && layer === "tcap" ? treeWithinLimits(bytes) : undefined };
      if (!json) process.exitCode = 1;
    }
    await printLine(json ? JSON.stringify(line) : `# line ${number}\n${readable(line)}`);
  }
}

async function encode(file: string | undefined): Promise<void> {
  const input = await Input.open(file);
  if (isCapture(await input.peek(4)))
    throw new Error("The input is a capture; `caravan decode --json` makes lines of it");
  await expectText(input, file);
  for await (const text of readLines(input)) {
    if (!text.trim()) continue;
    try {
      await printLine(encodeLine(messageIn(contentOf(text))).toString("hex"));
    } catch (error) {
      await printLine(JSON.stringify({ error: reasonOf(error) }));
      process.exitCode = 1;
    }
  }
}

async function expectText(input: Input, file = "-"): Promise<void> {
  const isEmpty = (await input.peek(4)).length === 0;
  if (isEmpty && file !== "-") console.error(`caravan: ${file} is empty`);
  const mistake = mistakeIn(input.held.subarray(0, 32)) ?? binaryKindOf(input.held);
  if (mistake) throw new Error(`The input is ${mistake}`);
}

function messageIn(line: string): unknown {
  if (/^[[{]$/.test(line)) throw new JsonError("only begins a value; `jq -c` puts each message on one line");
  return parseJson(line);
}

/** Takes hex as Wireshark and logs give it: in either case, with spaces or colons, after 0x. */
function parseHex(text: string): Buffer {
  const hex = text.replace(/^0x|[\s:]/gi, "");
  const stranger = /[^0-9a-f]/i.exec(hex)?.[0];
  if (stranger) throw new DecodeError(`${quote(stranger)} is no hex digit`);
  if (hex.length % 2) throw new DecodeError("the number of hex digits is odd");
  if (!hex) throw new DecodeError("the line is empty");
  return Buffer.from(hex, "hex");
}

function contentOf(line: string): string {
  if (line.length > MAX_LINE) throw new DecodeError(`a line may have at most ${MAX_LINE} characters`);
  if (hasUnread(line)) throw new DecodeError("the line is not UTF-8: save the file as that");
  return line.trim();
}

function reasonOf(error: unknown): string {
  if (error instanceof CodecError) return error.message;
  if (error instanceof JsonError) return `the line ${error.message}`;
  throw error;
}

function treeWithinLimits(bytes: Buffer): unknown {
  try {
    return treeOf(bytes);
  } catch (error) {
    reasonOf(error);
    return undefined;
  }
}
