// The store on AWS: one table, with one index for all lists.
import { randomUUID } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import {
  BatchGetItemCommand,
  ConditionalCheckFailedException,
  DeleteItemCommand,
  type DynamoDBClient,
  GetItemCommand,
  type KeysAndAttributes,
  PutItemCommand,
  QueryCommand,
  type QueryCommandInput,
} from "@aws-sdk/client-dynamodb";
import { between, both, equals, hasVersion, isAbsent, onlyIf, where } from "./dynamodb-clauses.ts";
import { type Entry, merge, type Run, shardOf, shardsOf, shareOf } from "./dynamodb-shards.ts";
import { FORMAT } from "./format.ts";
import { attributeOf, fromImage, keyImage, keyOfImage, type ReadImage, toImage } from "./image.ts";
import type { Item, Key, Page, Range, Store, Write } from "./store.ts";
import { ConflictError, serialiseValue } from "./store.ts";
import { ATTRIBUTES, INDEX, NOTIFIED, notifyAttribute } from "./table.ts";

/** Like a time-out, and unlike a conflict, this leaves open whether the write took effect. */
export class UnknownOutcomeError extends Error {
  override name = "UnknownOutcomeError";

  constructor({ partition, sort }: Key) {
    super(`A write to ${partition} ${sort} was sent twice, and later writes hide whether it took effect`);
  }
}

/** The table or its index, as a query sees it. */
interface Source {
  name: string;
  order: string;
  options: Partial<QueryCommandInput>;
}

const TABLE: Source = { name: ATTRIBUTES.partition, order: ATTRIBUTES.sort, options: { ConsistentRead: true } };
const LISTED: Source = { name: ATTRIBUTES.list, order: ATTRIBUTES.position, options: { IndexName: INDEX.name } };

/** BatchGetItem's limit. */
const BATCH = 100;
/** How many answers in a row may leave all of a batch unread. */
const STALLS = 5;

const idOf = (image: ReadImage): string => JSON.stringify(keyOfImage(image));

export class DynamoStore implements Store {
  readonly #client: DynamoDBClient;
  readonly #table: string;

  constructor(client: DynamoDBClient, table: string) {
    this.#client = client;
    this.#table = table;
  }

  async get<T>(key: Key): Promise<Item<T> | undefined> {
    const image = await this.#read(key);
    return image && fromImage(image);
  }

  async put(write: Write): Promise<void> {
    const { version, listing, notify = [] } = write;
    const token = randomUUID();
    const Item = toImage({ ...write, format: FORMAT, value: serialiseValue(write.value) });
    Item[ATTRIBUTES.token] = { S: token };
    if (listing) {
      Item[ATTRIBUTES.list] = { S: shardOf(listing.list, listing.position) };
      Item[ATTRIBUTES.position] = { S: listing.position };
    }
    for (const consumer of notify) Item[notifyAttribute(consumer)] = { S: NOTIFIED };
    const condition = onlyIf(version === 1 ? isAbsent : hasVersion(version - 1));
    try {
      await this.#client.send(new PutItemCommand({ TableName: this.#table, Item, ...condition }));
    } catch (error) {
      const stored = await this.#afterRefusal(write, error);
      if (stored?.[ATTRIBUTES.token]?.S === token) return;
      const hidden = !stored || Number(attributeOf(stored, ATTRIBUTES.version, "N")) > version;
      throw hidden ? new UnknownOutcomeError(write) : new ConflictError(write);
    }
  }

  async delete(key: Key, version: number): Promise<void> {
    const condition = onlyIf(hasVersion(version));
    try {
      await this.#client.send(new DeleteItemCommand({ TableName: this.#table, Key: keyImage(key), ...condition }));
    } catch (error) {
      if (await this.#afterRefusal(key, error)) throw new ConflictError(key);
    }
  }

  async query<T>(partition: string, range: Range): Promise<Page<T>> {
    const { entries, next } = merge([await this.#run(TABLE, partition, range)], range);
    return { items: entries.map(({ image }) => fromImage(image)), next };
  }

  async list<T>(list: string, range: Range): Promise<Page<T>> {
    const share = { ...range, limit: shareOf(range.limit) };
    const runs = await Promise.all(shardsOf(list).map((shard) => this.#run(LISTED, shard, share)));
    const { entries, next } = merge(runs, range);
    return { items: await this.#stillListed(entries), next };
  }

  async find<T>(list: string, position: string): Promise<Item<T> | undefined> {
    const at = where(both(equals(LISTED.name, shardOf(list, position)), equals(LISTED.order, position)));
    const { Items = [] } = await this.#client.send(
      new QueryCommand({ TableName: this.#table, ...LISTED.options, ...at }),
    );
    const [item] = await this.#stillListed<T>(Items.map((image) => ({ position, image })));
    return item;
  }

  async #read(key: Key): Promise<ReadImage | undefined> {
    const command = new GetItemCommand({ TableName: this.#table, Key: keyImage(key), ConsistentRead: true });
    return (await this.#client.send(command)).Item;
  }

  /**
   * The SDK sends a write again when its answer is lost, and the second may then be refused because the first took
   * effect. Only in that case does this resolve, to the item as it stands. Any other failure is thrown.
   */
  #afterRefusal(key: Key, error: unknown): Promise<ReadImage | undefined> {
    if (!(error instanceof ConditionalCheckFailedException)) throw error;
    if (error.$metadata.attempts === 1) throw new ConflictError(key);
    return this.#read(key);
  }

  /** May stop short of the limit, since a query reads at most 1 MB. */
  async #run({ name, order, options }: Source, value: string, range: Range): Promise<Run> {
    const { after = "", before = "\x7f", descending, limit } = range;
    // DynamoDB refuses a range that is upside down, and an empty string as a bound.
    if (after >= before) return { entries: [], more: false };
    const input: QueryCommandInput = {
      TableName: this.#table,
      ...options,
      ...where(both(equals(name, value), between(order, after || "\0", before))),
      ScanIndexForward: !descending,
      // Room for an item on each bound, and for one that shows whether there are more.
      Limit: limit + 3,
    };
    for (let start: QueryCommandInput["ExclusiveStartKey"]; ; ) {
      const page = await this.#client.send(new QueryCommand({ ...input, ExclusiveStartKey: start }));
      const entries = (page.Items ?? [])
        .map((image) => ({ position: attributeOf(image, order), image }))
        .filter(({ position }) => position !== after && position !== before);
      start = page.LastEvaluatedKey;
      if (entries.length || !start) return { entries, more: start !== undefined };
    }
  }

  /** The index lags behind the table, so each entry's item is read, and kept only if it is still in that place. */
  async #stillListed<T>(entries: Entry[]): Promise<Item<T>[]> {
    // An item that is on the move may have two entries, and BatchGetItem refuses a key that comes twice.
    const keys = [...new Map(entries.map(({ image }) => [idOf(image), keyOfImage(image)])).values()];
    const batches = Map.groupBy(keys, (_, index) => Math.floor(index / BATCH));
    const images = await Promise.all([...batches.values()].map((batch) => this.#readBatch(batch)));
    const stored = new Map(images.flat().map((image) => [idOf(image), image]));
    return entries.flatMap(({ image: entry }) => {
      const image = stored.get(idOf(entry));
      const inPlace = image && [LISTED.name, LISTED.order].every((name) => image[name]?.S === entry[name]?.S);
      return inPlace ? [fromImage<T>(image)] : [];
    });
  }

  async #readBatch(keys: Key[]): Promise<ReadImage[]> {
    const table = this.#table;
    const images: ReadImage[] = [];
    let Keys: NonNullable<KeysAndAttributes["Keys"]> = keys.map(keyImage);
    for (let stalls = 0; stalls < STALLS; ) {
      const { Responses, UnprocessedKeys } = await this.#client.send(
        new BatchGetItemCommand({ RequestItems: { [table]: { Keys, ConsistentRead: true } } }),
      );
      images.push(...(Responses?.[table] ?? []));
      const left = UnprocessedKeys?.[table]?.Keys ?? [];
      if (left.length === 0) return images;
      stalls = left.length < Keys.length ? 0 : stalls + 1;
      Keys = left;
      await delay(Math.random() * 10 * 2 ** stalls);
    }
    throw new Error(`DynamoDB left ${Keys.length} items of ${table} unread, ${STALLS} times in a row`);
  }
}
