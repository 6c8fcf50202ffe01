// The Idempotency-Key header, and opening a dialogue only once under it.
import { z } from "zod";
import { openOnce, type Request } from "../../../layers/platform/dialogues/opening.ts";
import type { Input } from "../../../layers/platform/machines.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { invalid, type Problem } from "./answers.ts";
import { text } from "./fields.ts";

export const RequiredKeyHeader = z.object({ "Idempotency-Key": text(/^[ -~]{1,255}$/, "1 to 255 ASCII characters") });
export const KeyHeader = RequiredKeyHeader.partial();

/** A request with the same key must agree in its body. */
export interface Keyed<Body = unknown> {
  headers: z.output<typeof KeyHeader>;
  body: Body;
}

export const keyReused = (): Problem =>
  invalid(422, [{ field: "Idempotency-Key", detail: "was used for another request" }]);

/** `owner` says whose key it is. Nothing, for a request without one. */
export function onceFor(owner: (string | undefined)[], { headers, body }: Keyed): Request | undefined {
  const key = headers["Idempotency-Key"];
  return key ? { key: [...owner, key].join(" "), content: body } : undefined;
}

/** Resolves to the dialogue's id. */
export async function openDialogue(platform: Platform, input: Input, once: Request | undefined): Promise<string> {
  const id = await openOnce(platform, input, once);
  if (!id) throw keyReused();
  return id;
}
