// Calls integrators' web services for this edge's dialogues: one post of a dialogue at a time, in order, each signed
// as Standard Webhooks has it. How it went is the dialogue's next input.
import { setTimeout as delay } from "node:timers/promises";
import { Webhook } from "standardwebhooks";
import type { Post } from "../../layers/machine/dialogue.ts";
import type { Posted } from "../../layers/machine/signals.ts";
import { untoldOf } from "../../layers/platform/data-sessions/data-session.ts";
import type { Platform } from "../../layers/platform/platform.ts";

const MAX_ANSWER = 64 * 1024;
const ATTEMPT_TIME = 10_000;
const FIRST_PAUSE = 250;

/** Never rejects. A post may arrive twice, as after a takeover, and then has the same webhook-id. */
export async function deliver(platform: Platform, dialogueId: string, post: Post, stop: AbortSignal): Promise<Posted> {
  for (let pause = FIRST_PAUSE; ; pause *= 2) {
    try {
      return { type: "posted", number: post.number, ...(await attempt(platform, dialogueId, post, stop)) };
    } catch (error) {
      if (!post.retry || stop.aborted || platform.now() + pause >= post.until) {
        return { type: "posted", number: post.number, failure: reasonOf(error as Error) };
      }
      await delay(pause, undefined, { signal: stop }).catch(() => undefined);
    }
  }
}

async function attempt(
  platform: Platform,
  dialogueId: string,
  { number, to, body, session, until, retry }: Post,
  stop: AbortSignal,
): Promise<Pick<Posted, "status" | "body">> {
  const { catalogue, now } = platform;
  const target = (await catalogue.current())(to.kind as never, to.id) as { url?: string; secret: string } | undefined;
  if (!target?.url) throw new Error(`${to.kind} ${to.id} has no URL`);
  if (until <= now()) throw new Error("its time was up before it could be called");
  const content = session === undefined ? body : await untoldOf(platform, session);
  if (content === undefined) return {};
  const id = `${dialogueId}_${number}`;
  const time = new Date();
  const text = JSON.stringify(content);
  const response = await fetch(target.url, {
    method: "POST",
    headers: {
      "content-type": "application/json",
      "webhook-id": id,
      "webhook-timestamp": String(Math.floor(time.getTime() / 1000)),
      "webhook-signature": new Webhook(target.secret).sign(id, time, text),
    },
    body: text,
    redirect: "manual",
    signal: AbortSignal.any([stop, AbortSignal.timeout(Math.min(retry ? ATTEMPT_TIME : Infinity, until - now()))]),
  });
  const { ok, status } = response;
  if (ok) return { status, body: await readAnswer(response) };
  await response.body?.cancel();
  throw new Error(`it answered ${status}${status >= 300 && status < 400 ? ", and redirects are not followed" : ""}`);
}

async function readAnswer({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > MAX_ANSWER) throw new Error(`its answer is over ${MAX_ANSWER} bytes`);
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

function reasonOf({ name, message, cause }: Error): string {
  if (name === "TimeoutError") return "it did not answer in time";
  const code = (cause as { code?: string } | undefined)?.code;
  return code ? `it could not be reached (${code})` : message;
}
