// A dialogue's other end, where that is in this node too: our own SSF's gsmSCF, or the other way round.
import { z } from "zod";
import { keyOfTransaction } from "../../../layers/camel/common/dialogue.ts";
import { type DialogueRecord, getRecord, readRecords, recordOf } from "../../../layers/platform/dialogues/records.ts";
import { getByKey, getDialogue } from "../../../layers/platform/dialogues/stored.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { found } from "../http/answers.ts";
import { DialogueId } from "../http/fields.ts";
import { route } from "../http/route.ts";
import { showMessages } from "./dialogues.ts";
import { Summary } from "./records.ts";

/** How many of the subscriber's records are looked at, on either side in time. */
const NEIGHBOURS = 10;

/** An open one is found by its transaction id. One that ended at once never gave that, but has left a record. */
async function candidatesFor(platform: Platform, { summary, log }: DialogueRecord): Promise<DialogueRecord[]> {
  const { id, imsi } = summary;
  const ids = showMessages(log).flatMap(({ direction, tcap }) => (direction === "in" && tcap?.otid) || []);
  const keys = new Set(ids.map((otid) => keyOfTransaction(String(otid))));
  const ranges = imsi ? [{ after: id }, { before: id, descending: true }] : [];
  const [stored, pages] = await Promise.all([
    Promise.all([...keys].map((key) => getByKey(platform, key))),
    Promise.all(ranges.map((range) => readRecords(platform, { ...range, limit: NEIGHBOURS }, imsi))),
  ]);
  return [...stored.flatMap((item) => (item ? [recordOf(item)] : [])), ...pages.flatMap(({ records }) => records)];
}

export const counterpartRoutes = {
  listCounterparts: route({
    method: "GET",
    path: "/v1/dialogues/{id}/counterparts",
    scope: "read",
    summary: "Find the dialogues in this node that are a dialogue's other end",
    params: z.object({ id: DialogueId }),
    answer: z.object({ counterparts: z.array(Summary) }),
    async handle(platform, { params: { id } }) {
      const stored = await getDialogue(platform, id);
      const own = found(stored ? recordOf(stored) : await getRecord(platform, id), `dialogue ${id}`);
      // The message that opened one of the two bears a random transaction id, and the other has logged it too.
      const opened = ({ log: [first] }: DialogueRecord, by: DialogueRecord): boolean =>
        first?.direction === "in" && by.log.some(({ direction, hex }) => direction === "out" && hex === first.hex);
      const ends = (await candidatesFor(platform, own)).filter((other) => opened(other, own) || opened(own, other));
      return { counterparts: [...new Map(ends.map(({ summary }) => [summary.id, summary])).values()] };
    },
  }),
};
