// An exchange as a ladder diagram, 100 columns wide, a few lines for each thing that happens.

import { componentText } from "../../layers/camel/wording/components.ts";
import type { TcapMessage } from "../../layers/ss7/tcap/message.ts";
import { abortText } from "../../layers/ss7/tcap/receive.ts";
import type { Watcher } from "./recorder.ts";
import type { Print } from "./result.ts";
import type { Entry } from "./run.ts";
import { switchText } from "./wording.ts";

const TIME = 11;
/** The room between the two rails. */
const SPAN = 83;
const NAME = 24;

function ladderHead(left: string, right: string): string {
  const start = TIME + 2 - Math.floor((left.length - 1) / 2);
  const end = TIME + SPAN + 3 + Math.ceil(right.length / 2);
  return `${"time".padStart(TIME).padEnd(start)}${left}${right.padStart(end - start - left.length)}`;
}

export function ladderLines(entry: Entry): string[] {
  const time = clock(entry.time);
  if (entry.type === "sent" || entry.type === "received") {
    const { message } = entry;
    return [arrow(time, message, entry.type === "sent"), ...contents(message).map((text) => rung("", "│", text))];
  }
  const text = switchText(entry);
  return text ? wrap(text, SPAN - 2).map((line, index) => (index ? rung("", "│", line) : rung(time, "●", line))) : [];
}

/** m:ss.mmm */
function clock(time: number): string {
  return `${Math.floor(time / 60_000)}:${((time % 60_000) / 1000).toFixed(3).padStart(6, "0")}`;
}

const rung = (time: string, rail: string, text: string): string =>
  `${time.padStart(TIME)}  ${rail} ${text.padEnd(SPAN - 1)}│`;

function arrow(time: string, { message: type }: TcapMessage, outgoing: boolean): string {
  const label = `─ ${type.charAt(0).toUpperCase()}${type.slice(1)} `;
  const shaft = outgoing ? `├${`─${label}`.padEnd(SPAN - 1, "─")}▶│` : `│◀${label.padEnd(SPAN - 1, "─")}┤`;
  return `${time.padStart(TIME)}  ${shaft}`;
}

function contents(message: TcapMessage): string[] {
  const rows =
    message.message === "abort"
      ? [{ name: "reason", details: abortText(message) }]
      : message.components.map(componentText);
  return rows.flatMap(({ name, details }) => {
    const lines = details.split("\n").flatMap((paragraph) => wrap(paragraph, SPAN - NAME - 4));
    // A long name has a line to itself.
    if (name.length >= NAME && details) lines.unshift("");
    return lines.map((line, index) => `  ${(index ? "" : name.slice(0, SPAN - 4)).padEnd(NAME)}${line}`);
  });
}

/** Breaks after a comma where it can, and else at a space. */
function wrap(text: string, width: number): string[] {
  if (text.length <= width) return [text];
  const breaks = [text.lastIndexOf(", ", width - 1) + 1, text.lastIndexOf(" ", width)];
  const cut = breaks.find((at) => at > 0) ?? width;
  return [text.slice(0, cut), ...wrap(text.slice(cut).trimStart(), width)];
}

/** Prints the ladder between a node and its peer as it grows. */
export function ladderWatcher(title: string, node: string, peer: string, print: Print): Required<Watcher> {
  return {
    onConnected: () => print(`${title}\n\n${ladderHead(node, peer)}`),
    onEntry(entry: Entry): void {
      for (const line of ladderLines(entry)) print(line);
    },
  };
}
