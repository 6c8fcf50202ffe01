// What AWS does: Lambdas that each take one event at a time, the table's stream, Step Functions and the schedule.
import { createApiHandler } from "../../functions/api/handler.ts";
import { createSignallingHandler } from "../../functions/signalling/handler.ts";
import { createStreamHandler } from "../../functions/stream/handler.ts";
import { createSupervisorHandler } from "../../functions/supervisor/handler.ts";
import { remoteEdges } from "../../layers/platform/edges.ts";
import { settle } from "../../layers/platform/follow-up/settle.ts";
import { LISTS } from "../../layers/platform/keys.ts";
import { createPlatform } from "../../layers/platform/platform.ts";
import { FORMAT } from "../../layers/platform/store/format.ts";
import { toImage } from "../../layers/platform/store/image.ts";
import { sortable } from "../../layers/platform/store/store.ts";
import { supervise } from "../../layers/platform/supervision/consumer.ts";
import { lambdaContext } from "../../local/invoke.ts";
import { Runner } from "../../local/workflows/runner.ts";
import { dialogueDefinition } from "../../local/workflows/supervision.ts";
import { INVOKE, WORKFLOWS } from "./faults.ts";
import { reach } from "./memory-store.ts";

export const KEY = "a-key-for-the-simulation";

const HANDLERS = {
  signalling: createSignallingHandler,
  api: (platform) => createApiHandler(platform, { adminKey: KEY }),
  supervisor: createSupervisorHandler,
  settlement: (platform) => createStreamHandler((item) => settle(platform, item)),
  supervision: (platform) => createStreamHandler((item) => supervise(platform, item)),
};

const SWEEP_EVERY = 60_000;
const SWEEPS = { least: 4, most: 180 };

const definition = dialogueDefinition("supervisor");
const overTheWire = (value) => JSON.parse(JSON.stringify(value));

export class Cloud {
  #world;
  #store;
  #idle = Object.fromEntries(Object.keys(HANDLERS).map((name) => [name, []]));
  #started = 0;
  #runner;
  #sequence = 0;
  /** The latest version of each item that each consumer has been given. */
  #given = new Map();

  constructor(world, store) {
    this.#world = world;
    this.#store = reach(world, store);
    this.#startRunner(0);
  }

  /** One process's own. */
  platform() {
    const edges = remoteEdges(this.#store, Date.now, async () => KEY);
    const call = (method) => (request) =>
      this.#world.request(
        WORKFLOWS,
        () => this.#runner,
        ({ runner }) => runner[method](request),
      );
    const workflows = { startExecution: call("startExecution"), sendTaskSuccess: call("sendTaskSuccess") };
    return { ...createPlatform(this.#store, { catalogueAge: 2_000, edges }), workflows };
  }

  invoke(name, event) {
    // A stream's records are strings that no handler changes.
    const payload = event.Records ? event : overTheWire(event);
    const idle = this.#idle[name];
    return this.#world.request(
      INVOKE,
      () => idle.pop() ?? this.#world.spawn(`${name} ${++this.#started}`, "handler"),
      async (copy) => {
        copy.handler ??= HANDLERS[name](this.platform());
        try {
          return overTheWire(await copy.handler(payload, lambdaContext(name)));
        } finally {
          if (copy.alive) idle.push(copy);
        }
      },
    );
  }

  /** The schedule. It stops when nothing is listed that a sweep or an edge has yet to see to. */
  async sweepUntilEmpty(store) {
    const world = this.#world;
    const listed = async () => {
      // An account stays listed for a bundle that expires days later.
      const soon = sortable(world.wall + SWEEPS.most * SWEEP_EVERY);
      const ranges = { [LISTS.reserving]: { before: soon }, [LISTS.dialogues]: {}, [LISTS.releasing]: {} };
      const pages = await Promise.all(Object.entries(ranges).map(([list, range]) => store.list(list, range)));
      return pages.flatMap(({ items }) => items.map(({ partition }) => partition));
    };
    for (let sweeps = 0; sweeps < SWEEPS.least || (sweeps < SWEEPS.most && (await listed()).length); sweeps++) {
      await world.sleep(SWEEP_EVERY);
      await this.invoke("supervisor", { action: "sweep" }).catch(() => undefined);
    }
    const left = await listed();
    world.check(!left.length, () => `an item is still listed after three hours: ${left}`);
  }

  /** Each record comes at least once, and in no order. */
  stream({ partition, sort, version, notify = [] }, value) {
    const { faults, random, outside } = this.#world;
    for (const consumer of notify) {
      const NewImage = toImage({ partition, sort, version, value, format: FORMAT });
      const Records = [{ dynamodb: { NewImage, SequenceNumber: String(++this.#sequence) } }];
      const send = (delay) => this.#world.after(delay, deliver, outside);
      const deliver = async () => {
        if (faults.fire("stream record dropped, and sent again later")) return send(random.between(5_000, 90_000));
        const item = `${consumer} ${partition} ${sort}`;
        if (this.#given.get(item) > version) faults.note("stream record overtaken");
        else this.#given.set(item, version);
        const answer = await this.invoke(consumer, { Records }).catch(() => undefined);
        return answer?.batchItemFailures.length === 0 || send(random.between(500, 10_000));
      };
      send(faults.fire("stream record delayed") ? random.between(1_000, 30_000) : random.between(1, 250));
      if (faults.fire("stream record repeated")) send(random.between(1, random.pick(250, 60_000)));
    }
  }

  #startRunner(delay) {
    const world = this.#world;
    const process = world.spawn("runner", "runner");
    const invoke = (name, payload) => this.invoke(name, payload);
    process.onDeath.add(() => this.#startRunner(world.random.between(100, 10_000)));
    const start = () => {
      process.runner = new Runner({ store: this.#store, clock: world.clock, definition, invoke });
      this.#runner = process;
    };
    world.after(delay, start, process);
  }
}
