// All that Caravan asks of a database: single items, written on condition of their version.

export interface Key {
  partition: string;
  sort: string;
}

/** The consumers of the store's stream of changes. */
export const CONSUMERS = ["settlement", "supervision"] as const;
export type Consumer = (typeof CONSUMERS)[number];

export interface Item<T = unknown> extends Key {
  /** Starts at 1 and counts the writes. */
  version: number;
  value: T;
  /** Milliseconds since 1970. Some time after this the item is cleared away; until then it can still be read. */
  expiresAt?: number;
}

export interface Write<T = unknown> extends Item<T> {
  /** Puts the item in a named list across partitions. Positions are ASCII, and unique in their list. */
  listing?: { list: string; position: string };
  /** Who is to follow this write up. Each gets it at least once, and in order with the item's other writes. */
  notify?: Consumer[];
}

/** Bounds are exclusive, and ASCII. */
export interface Range {
  after?: string;
  before?: string;
  descending?: boolean;
  limit: number;
}

export interface Page<T> {
  items: Item<T>[];
  /** The bound from which to go on, if there may be more. */
  next?: string;
}

export interface Store {
  /** A consistent read. */
  get<T>(key: Key): Promise<Item<T> | undefined>;
  /** Durable when it resolves. Throws ConflictError unless the stored version is the one before, or absent for 1. */
  put(write: Write): Promise<void>;
  /** Throws ConflictError unless the item is there in that version. */
  delete(key: Key, version: number): Promise<void>;
  /** A consistent read of one partition, by sort key. */
  query<T>(partition: string, range: Range): Promise<Page<T>>;
  /** A list's items by position. One just written may be missing, but each that comes is read as it now stands. */
  list<T>(list: string, range: Range): Promise<Page<T>>;
  /** The item at one position of a list, on the same terms. */
  find<T>(list: string, position: string): Promise<Item<T> | undefined>;
}

export class ConflictError extends Error {
  override name = "ConflictError";

  constructor({ partition, sort }: Key) {
    super(`${partition} ${sort} was changed by another writer`);
  }
}

/** DynamoDB's limit, less room for the keys. Both stores keep to it. */
const MAX_VALUE_BYTES = 390_000;

export class TooLargeError extends Error {
  override name = "TooLargeError";
}

export function serialiseValue(value: unknown): string {
  const json = JSON.stringify(value);
  // A UTF-16 unit takes at most three bytes, so most values need no count.
  const size = json.length * 3 > MAX_VALUE_BYTES ? Buffer.byteLength(json) : 0;
  if (size > MAX_VALUE_BYTES)
    throw new TooLargeError(`${size} bytes exceed the limit of ${MAX_VALUE_BYTES} for one item`);
  return json;
}

const ATTEMPTS = 20;

/** Runs a read-then-write again for as long as other writers get in between. */
export async function retryOnConflict<T>(attempt: (first: boolean) => Promise<T>): Promise<T> {
  for (let count = 1; ; count++) {
    try {
      return await attempt(count === 1);
    } catch (error) {
      if (!(error instanceof ConflictError) || count === ATTEMPTS) throw error;
      if (count > 2) await new Promise((resume) => setTimeout(resume, Math.random() * count * 5));
    }
  }
}

/** Resolves to whether a write took effect, which it does not if another writer got in first. */
export async function unlessConflict(write: Promise<void>): Promise<boolean> {
  try {
    await write;
    return true;
  } catch (error) {
    if (error instanceof ConflictError) return false;
    throw error;
  }
}

export const nextVersion = (item: Item | undefined): number => (item?.version ?? 0) + 1;

/** A number as text that sorts as the number does. */
export const sortable = (number: number): string => String(number).padStart(15, "0");

/** Every item of an ascending query or list, a page at a time. */
export async function* pages<T>(read: (range: Range) => Promise<Page<T>>, limit = 500): AsyncGenerator<Item<T>[]> {
  let after: string | undefined;
  do {
    const page: Page<T> = await read({ after, limit });
    yield page.items;
    after = page.next;
  } while (after !== undefined);
}
