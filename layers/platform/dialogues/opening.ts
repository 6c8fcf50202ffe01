// Opens an SSF's dialogue for a request, and only once for an idempotency key.
import { keyOfDialogue } from "../../machine/dialogue.ts";
import { hashSecret } from "../api-keys.ts";
import type { Input } from "../machines.ts";
import type { Platform } from "../platform.ts";
import { nextVersion, retryOnConflict } from "../store/store.ts";
import { type ClockState, clockState, since } from "../wall-clock.ts";
import { advanceAndTell, type Move } from "./advance.ts";
import { mintDialogueId } from "./ids.ts";

/** `key` must say whose it is. `content` is what a repeat must agree in. */
export interface Request {
  key: string;
  content: unknown;
}

interface Claim {
  dialogueId: string;
  content: string;
  at: number;
  /** The clock that `at` was read from. */
  clock?: ClockState;
}

const KEY_LIFE = 86_400_000;
/** For this long, a repeat makes up for a first try that failed before the dialogue was stored. */
const RETRY_TIME = 60_000;
const DRAWS = 5;

/** Resolves to the dialogue's id, or to nothing if the key was used for another request. */
export async function openOnce(platform: Platform, input: Input, request?: Request): Promise<string | undefined> {
  let clashed: string | undefined;
  for (let draw = 0; draw < DRAWS; draw++) {
    const claim = request && (await claimFor(platform, request, clashed));
    // Read after the wait, in which the clock may have stepped.
    const at = platform.now();
    if (request && (!claim || since(claim, at) > RETRY_TIME)) return claim?.dialogueId;
    const dialogueId = claim?.dialogueId ?? mintDialogueId(at);
    const move = { key: keyOfDialogue(dialogueId), dialogueId, opens: true, inputId: "opening", at, input };
    if (await moveOrFail(platform, move)) return dialogueId;
    clashed = dialogueId;
  }
  throw new Error(`No free transaction id in ${DRAWS} draws`);
}

/** With no edge to send a Begin, default handling applies at once. Resolves to false on a clash. */
async function moveOrFail(platform: Platform, move: Move): Promise<boolean> {
  let { view, told } = await advanceAndTell(platform, move);
  const opened = view !== undefined;
  while (!told) {
    const localId = view?.connections.find(({ state }) => state === "initiationSent")?.localId;
    if (!localId) break;
    const input = { type: "undeliverable", localId, cause: "no edge is running" } as const;
    const inputId = `no edge for ${localId}`;
    ({ view, told } = await advanceAndTell(platform, { ...move, opens: false, inputId, input }));
  }
  return opened;
}

/** The id that a request has been given, or nothing if its key was used for another. */
export function claimFor({ store, now }: Platform, request: Request, clashed?: string): Promise<Claim | undefined> {
  const key = { partition: `request#${hashSecret(request.key)}`, sort: "request" };
  const content = hashSecret(JSON.stringify(request.content));
  return retryOnConflict(async (first) => {
    // Most keys are new, and need no read.
    const item = first ? undefined : await store.get<Claim>(key);
    const earlier = item && now() - item.value.at < KEY_LIFE ? item.value : undefined;
    if (earlier && earlier.dialogueId !== clashed) return earlier.content === content ? earlier : undefined;
    const value = { dialogueId: mintDialogueId(now()), content, at: now(), clock: clockState() };
    await store.put({ ...key, version: nextVersion(item), value, expiresAt: value.at + KEY_LIFE });
    return value;
  });
}
