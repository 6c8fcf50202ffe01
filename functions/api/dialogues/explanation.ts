// What a dialogue's answer says of why it went as it did, and why it cost that.
import { z } from "zod";
import { formatMoney } from "../../../layers/charging/money.ts";
import { readArmed, type TraceEntry as StoredEntry, unfold } from "../../../layers/platform/dialogues/trace.ts";
import { ShownAmount, showTime, Time } from "../http/fields.ts";
import { Workings } from "../tariffs/quotes.ts";

export const TraceEntry = z
  .object({
    at: Time,
    cause: z.string().describe('The input: "message", "timer Tssf/0", "callEvent disconnect 1", "operations", ...'),
    messages: z.array(z.int()).describe("The numbers of the messages that it brought and made"),
    skipped: z.int().optional().describe("How many inputs before it are not kept"),
    state: z.string(),
    armed: z.array(
      z.object({ event: z.string(), on: z.int().optional().describe("A leg or a PDP ID"), request: z.boolean() }),
    ),
    timers: z.record(z.string(), Time),
    held: ShownAmount,
    spent: ShownAmount,
  })
  .describe("One input, and how the dialogue stood after it");

export const Bill = z.object({
  items: z.array(Workings),
  earlier: ShownAmount.optional().describe("What the contexts cost that a long session no longer lists"),
  corrected: z.object({ from: ShownAmount, by: z.array(ShownAmount) }).optional(),
});

export function showTrace(startedAt: string, trace: StoredEntry[] = []): z.output<typeof TraceEntry>[] {
  const time = (offset: number): string => showTime(Date.parse(startedAt) + offset);
  return unfold(trace).map(({ at, by = "message", log = [], gap, state, armed, timers, held, spent }) => ({
    at: time(at),
    cause: by,
    messages: log,
    skipped: gap,
    state,
    armed: readArmed(armed),
    timers: Object.fromEntries(Object.entries(timers).map(([name, due]) => [name, time(due)])),
    held: formatMoney(held),
    spent: formatMoney(spent),
  }));
}
