// The template's table on dynalite, with what dynalite lacks: a stream, and the units that AWS would bill.
import { CreateTableCommand, DescribeTableCommand, DynamoDBClient } from "@aws-sdk/client-dynamodb";
import dynalite from "dynalite";
import { KeyedQueue } from "../../../layers/platform/keyed-queue.ts";
import { listen } from "../../support/loopback.ts";
import { attribute, stack } from "./stack.ts";

const TABLE = stack.one("DynamoDB::Table");

const valuesOf = (keySchema, image = {}) => keySchema.map(({ AttributeName }) => image[AttributeName]?.S);
const idOf = (image) => valuesOf(TABLE.KeySchema, image).join(" ");

/** Names and strings count their UTF-8 bytes, and a number one byte for two digits and one more. */
const sizeOf = (image = {}) =>
  Object.entries(image).reduce(
    (sum, [name, { S, N }]) => sum + name.length + (N ? Math.ceil(N.length / 2) + 1 : Buffer.byteLength(S)),
    0,
  );

/** An entry that comes or goes is one write, and one that moves is two. The index holds only keys. */
function indexWrites(before, after) {
  const [{ KeySchema }] = TABLE.GlobalSecondaryIndexes;
  const [was, is] = [before, after].map((image) => valuesOf(KeySchema, image).join(""));
  return was === is ? 0 : Number(was !== "") + Number(is !== "");
}

export class Table {
  /** Every record of the stream. */
  records = [];
  #images = new Map();
  #writes = new KeyedQueue();

  async create() {
    this.endpoint = await listen(dynalite({ createTableMs: 0 }));
    const client = new DynamoDBClient({ endpoint: this.endpoint });
    const { id: TableName, AttributeDefinitions, BillingMode, KeySchema, GlobalSecondaryIndexes } = TABLE;
    await client.send(
      new CreateTableCommand({ TableName, AttributeDefinitions, BillingMode, KeySchema, GlobalSecondaryIndexes }),
    );
    while ((await client.send(new DescribeTableCommand({ TableName }))).Table.TableStatus !== "ACTIVE");
    client.destroy();
  }

  /** An item's value, read without a request. */
  peek(partition, sort) {
    const image = this.#images.get(`${partition} ${sort}`);
    return image && JSON.parse(image.value.S);
  }

  /** Adds the item's size and its units to `call`. One item's writes go in turn, so that its records keep their order. */
  async serve(call, request) {
    const { operation, input } = call;
    if (operation === "PutItem" || operation === "DeleteItem") {
      return this.#writes.run(idOf(input.Item ?? input.Key), () => this.#write(call, request));
    }
    // A list is a query for each of 32 shards, which on a busy machine takes dynalite longer than the SDK waits.
    if (input.IndexName && !this.#namesListedShard(input)) return { body: { Items: [], Count: 0 } };
    const answer = await this.#forward(request);
    if (operation === "GetItem" || operation === "Query") {
      const { Item, Items = [Item] } = answer.body;
      call.bytes = Items.reduce((sum, item) => sum + sizeOf(item), 0);
      call.readUnits = Math.ceil((call.bytes || 1) / 4096) / (input.ConsistentRead ? 1 : 2);
    }
    return answer;
  }

  #namesListedShard({ ExpressionAttributeValues }) {
    const [{ KeySchema }] = TABLE.GlobalSecondaryIndexes;
    const shards = new Set(this.#images.values().map((image) => valuesOf(KeySchema, image)[0]));
    return Object.values(ExpressionAttributeValues).some(({ S }) => shards.has(S));
  }

  async #write(call, request) {
    const { Item: after, Key: key = after } = call.input;
    const before = this.#images.get(idOf(key));
    const answer = await this.#forward(request);
    call.bytes = Math.max(sizeOf(before), sizeOf(after));
    call.writeUnits = Math.ceil((call.bytes || 1) / 1024);
    if (answer.status !== 200) return answer;
    call.indexWrites = indexWrites(before, after);
    this.#images.set(idOf(key), after);
    const { StreamViewType } = TABLE.StreamSpecification;
    this.records.push({
      eventName: !after ? "REMOVE" : before ? "MODIFY" : "INSERT",
      eventSource: "aws:dynamodb",
      eventSourceARN: attribute(TABLE.id, "StreamArn"),
      dynamodb: {
        Keys: Object.fromEntries(TABLE.KeySchema.map(({ AttributeName: name }) => [name, key[name]])),
        NewImage: StreamViewType.startsWith("NEW") ? after : undefined,
        SequenceNumber: String(this.records.length + 1),
        StreamViewType,
      },
    });
    return answer;
  }

  async #forward({ headers: { host, connection, ...headers }, body }) {
    const response = await fetch(this.endpoint, { method: "POST", headers, body });
    return { status: response.status, body: await response.json() };
  }
}
