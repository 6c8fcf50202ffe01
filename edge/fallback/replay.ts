// Hands the spool's entries to their dialogues, in order, as soon as the store answers. It needs no Lambda.
import { keyOfDialogue } from "../../layers/machine/dialogue.ts";
import { advanceAndTell } from "../../layers/platform/dialogues/advance.ts";
import { mintDialogueId } from "../../layers/platform/dialogues/ids.ts";
import { getByKey } from "../../layers/platform/dialogues/stored.ts";
import { logger } from "../../layers/platform/logger.ts";
import { machineOf } from "../../layers/platform/machines.ts";
import type { Platform } from "../../layers/platform/platform.ts";
import { since } from "../../layers/platform/wall-clock.ts";
import { decodeTcap, envelopeOf, TransactionError } from "../../layers/ss7/tcap/message.ts";
import type { TcapScreening } from "../screening/tcap.ts";
import type { Entry, Spool } from "./spool.ts";

/** After this, an answer would find the peer gone. */
const PEER_WAITS = 10_000;

/** One pass. It stops at a page of which nothing could be applied, and never lets a dialogue's entries change order. */
export async function replaySpool(platform: Platform, spool: Spool, screening?: TcapScreening): Promise<void> {
  const failed = new Set<string>();
  for await (const page of spool.read()) {
    const lines = [...Map.groupBy(page, ({ value }) => value.key)].filter(([key]) => !failed.has(key));
    const outcomes = await Promise.allSettled(
      lines.map(async ([key, items]) => {
        failed.add(key);
        for (const item of items) {
          await replay(platform, item.value, screening);
          await spool.remove(item);
        }
        failed.delete(key);
      }),
    );
    const errors = outcomes.flatMap((outcome) => (outcome.status === "rejected" ? [outcome.reason] : []));
    if (errors.length) logger.warn("Spooled messages must wait", { waiting: spool.size, error: errors[0] });
    if (errors.length && errors.length === lines.length) return;
  }
}

async function replay(platform: Platform, entry: Entry, screening?: TcapScreening): Promise<void> {
  const { key, inputId, at, clock, hex, route, opens } = entry;
  const action = { ...entry.deed, unanswered: entry.deed.unanswered && since(entry, platform.now()) < PEER_WAITS };
  const data = hex === undefined ? undefined : Buffer.from(hex, "hex");
  const { dialogueId, context } = entry.dialogueId ? entry : await identify(platform, entry, data, screening);
  if (!dialogueId) return;
  try {
    const whole = data && decodeTcap(data, context);
    const message = whole && (screening?.sift(whole, route) ?? whole);
    const input = { type: "fallback", message, route, action } as const;
    const { result } = await advanceAndTell(platform, { key, dialogueId, opens, inputId, at, clock, input, hex });
    if (result === "unknown") logger.error("A spooled message has outlived its dialogue", { entry });
    if (result !== "clash") return;
  } catch (error) {
    if (error instanceof TransactionError) return;
    throw error;
  }
  const redrawn = mintDialogueId(at);
  await replay(platform, { ...entry, key: keyOfDialogue(redrawn), dialogueId: redrawn }, screening);
}

async function identify(
  platform: Platform,
  { key, route }: Entry,
  data?: Buffer,
  screening?: TcapScreening,
): Promise<Pick<Entry, "dialogueId" | "context">> {
  const dialogue = (await getByKey(platform, key))?.value.dialogue;
  // Only a machine with a fallback takes `fallback` inputs.
  if (!data || !dialogue || !machineOf(dialogue).fallback) return {};
  const { message: type, dtid } = envelopeOf(data);
  if (type === "begin") {
    const addressed = machineOf(dialogue).isAddressee?.(dialogue, decodeTcap(data));
    return addressed && screening?.admitsBegin(dialogue, route) !== false ? { dialogueId: dialogue.id } : {};
  }
  const connection = dialogue.connections.find(({ localId }) => localId === dtid);
  if (!connection || screening?.admits(connection, route) === false) return {};
  return { dialogueId: dialogue.id, context: connection.context };
}
