import { z } from "zod";
import { componentText } from "../../../layers/camel/wording/components.ts";
import { standingOf } from "../../../layers/charging/charge.ts";
import { formatMoney } from "../../../layers/charging/money.ts";
import { DIALOGUE_ID } from "../../../layers/platform/dialogues/ids.ts";
import { type DialogueRecord, getRecord, recordOf, summarise } from "../../../layers/platform/dialogues/records.ts";
import { getDialogue, type LoggedMessage, type StoredDialogue } from "../../../layers/platform/dialogues/stored.ts";
import { LISTS } from "../../../layers/platform/keys.ts";
import type { Item } from "../../../layers/platform/store/store.ts";
import { DecodeError } from "../../../layers/ss7/errors.ts";
import type { Component } from "../../../layers/ss7/tcap/component.ts";
import { decodeTcap } from "../../../layers/ss7/tcap/message.ts";
import { found } from "../http/answers.ts";
import { Currency, DialogueId, ShownAmount, showTime, Time } from "../http/fields.ts";
import { listed, listOf, PageQuery, positionOf } from "../http/paging.ts";
import { route } from "../http/route.ts";
import { Bill, showTrace, TraceEntry } from "./explanation.ts";
import { Summary } from "./records.ts";

const Message = z.object({
  number: z.int(),
  at: Time,
  direction: z.enum(["in", "out"]),
  hex: z.string(),
  tcap: z.looseObject({ message: z.string(), components: z.array(z.unknown()) }).optional(),
  words: z
    .array(z.object({ name: z.string(), details: z.string() }))
    .optional()
    .describe("Each component in a few words"),
  error: z.string().optional(),
});

export const Armed = z
  .array(
    z.object({
      eventTypeBCSM: z.string(),
      legID: z.string(),
      monitorMode: z.enum(["interrupted", "notifyAndContinue"]),
    }),
  )
  .describe("The EDPs that are armed in the gsmSSF of an open call");

const Dialogue = Summary.extend({
  armed: Armed.optional(),
  timers: z.record(z.string(), Time).optional(),
  reservation: z.object({ currency: Currency, amount: ShownAmount }).optional(),
  messages: z.array(Message),
  moments: z.array(TraceEntry),
  bill: Bill.optional(),
});

/** The words take an argument to be sound, and a peer's need not be. */
function wordsOf(component: Component): { name: string; details: string } {
  try {
    return componentText(component);
  } catch {
    return { name: String("operation" in component ? component.operation : component.type), details: "" };
  }
}

export function showMessages(log: LoggedMessage[]): z.output<typeof Message>[] {
  // Only the first messages of a TCAP dialogue name its context.
  const contexts = new Map<string, string | undefined>();
  return log.map(({ number, at, direction, localId, context = contexts.get(localId), hex }) => {
    contexts.set(localId, context);
    const message = { number, at: showTime(at), direction, hex };
    try {
      const tcap = decodeTcap(Buffer.from(hex, "hex"), context);
      return { ...message, tcap: { ...tcap }, words: tcap.components.map(wordsOf) };
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      return { ...message, error: error.message };
    }
  });
}

const isOpen = ({ dialogue }: StoredDialogue): boolean => dialogue.endedAt === undefined;

function show({ summary, log, trail, bill }: DialogueRecord): z.output<typeof Dialogue> {
  return { ...summary, messages: showMessages(log), moments: showTrace(summary.startedAt, trail), bill };
}

function showOpen(item: Item<StoredDialogue>): z.output<typeof Dialogue> {
  const { timers, charge } = item.value.dialogue;
  const held = charge?.reservation !== undefined && !charge.bills;
  return {
    ...show(recordOf(item)),
    timers: Object.fromEntries(Object.entries(timers).map(([name, due]) => [name, showTime(due)])),
    reservation: held ? { currency: charge.currency, amount: formatMoney(standingOf(charge).held) } : undefined,
  };
}

export const dialogueRoutes = {
  listDialogues: route({
    method: "GET",
    path: "/v1/dialogues",
    scope: "read",
    summary: "List open dialogues, newest first",
    query: PageQuery,
    answer: listOf(Summary),
    async handle({ store }, { query: { limit, cursor } }) {
      const range = { before: positionOf("dialogues", cursor, DIALOGUE_ID), descending: true, limit };
      const { items, next } = await store.list<StoredDialogue>(LISTS.dialogues, range);
      // An ended dialogue stays listed until its last post is answered.
      const open = items.flatMap(({ value }) => (isOpen(value) ? [summarise(value)] : []));
      return listed("dialogues", open, next);
    },
  }),
  getDialogue: route({
    method: "GET",
    path: "/v1/dialogues/{id}",
    scope: "read",
    summary: "Get a dialogue, open or ended, with its messages",
    params: z.object({ id: DialogueId }),
    answer: Dialogue,
    async handle(platform, { params: { id } }) {
      const stored = await getDialogue(platform, id);
      if (stored && isOpen(stored.value)) return showOpen(stored);
      // The record knows what the account really gave, but is written a moment after the end.
      return show(found((await getRecord(platform, id)) ?? (stored && recordOf(stored)), `dialogue ${id}`));
    },
  }),
};
