// Every list takes `limit` and `cursor`, and answers `{items, next}`. A cursor wraps a list's name and a position.
import { z } from "zod";
import { invalid } from "./answers.ts";
import { integerText } from "./fields.ts";

export const PageQuery = z.strictObject({
  limit: integerText(1, 1000).default(100),
  cursor: z.string().optional(),
});

export interface Listed<Item> {
  items: Item[];
  next: string | null;
}

export function listOf<Item extends z.ZodType>(item: Item): z.ZodType<Listed<z.output<Item>>> {
  return z.object({ items: z.array(item), next: z.string().nullable() });
}

export function listed<Item>(list: string, items: Item[], position: string | number | undefined): Listed<Item> {
  return { items, next: position === undefined ? null : Buffer.from(`${list} ${position}`).toString("base64url") };
}

export function positionOf(
  list: string,
  cursor: string | undefined,
  form: RegExp = /^[!-}]{1,100}$/,
): string | undefined {
  if (cursor === undefined) return undefined;
  const [name, position = ""] = Buffer.from(cursor, "base64url").toString().split(" ");
  if (name === list && form.test(position)) return position;
  throw invalid(400, [{ field: "cursor", detail: 'must be the "next" of an earlier page of this list' }]);
}

/** Items to a request of a batch. On DynamoDB that is a few seconds' work, far within API Gateway's 30. */
export const MAX_BATCH = 500;

/** Enough to hide the store's latency and to share a commit, and few enough that calls are not held up. */
export const AT_ONCE = { concurrency: 32 };
