// From the correlation id in an opening message to the dialogue that waits for it.
import { keyOfDialogue } from "../../machine/dialogue.ts";
import { machineOf } from "../machines.ts";
import type { Platform } from "../platform.ts";
import { type Key, nextVersion, retryOnConflict } from "../store/store.ts";
import { getByKey } from "./stored.ts";

/** As long as a ResetTimer can make a gsmSSF wait. */
const LIFE = 1_800_000;

const keyOf = (correlationID: string): Key => ({ partition: `correlation#${correlationID}`, sort: "correlation" });

/** Notes an id that a service chose. The latest dialogue to use it has it. */
export function noteCorrelation({ store, now }: Platform, correlationID: string, dialogueId: string): Promise<void> {
  const key = keyOf(correlationID);
  return retryOnConflict(async (first) => {
    const version = nextVersion(first ? undefined : await store.get(key));
    await store.put({ ...key, version, value: { key: keyOfDialogue(dialogueId) }, expiresAt: now() + LIFE });
  });
}

/** Resolves to the dialogue's key. `likely` is tried before the ids that services chose. */
export async function findCorrelated(platform: Platform, digits: string, likely: string): Promise<string | undefined> {
  const waits = async (key: string | undefined): Promise<string | undefined> => {
    const dialogue = key === undefined ? undefined : (await getByKey(platform, key))?.value.dialogue;
    return dialogue && machineOf(dialogue).awaits?.(dialogue, digits) ? key : undefined;
  };
  const noted = async (): Promise<string | undefined> =>
    (await platform.store.get<{ key: string }>(keyOf(digits)))?.value.key;
  return (await waits(likely)) ?? waits(await noted());
}
