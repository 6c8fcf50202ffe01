// Two edges, put together as edge/service.ts does it, and started again whenever they are killed.
import { replaySpool } from "../../edge/fallback/replay.ts";
import { Spool } from "../../edge/fallback/spool.ts";
import { Standby } from "../../edge/fallback/standby.ts";
import { Edge } from "../../edge/inbound/edge.ts";
import { repeat } from "../../edge/repeat.ts";
import { LeasedSiblings } from "../../edge/siblings/siblings.ts";
import { readLeases } from "../../layers/platform/edges.ts";
import { KEY } from "./cloud.ts";
import { DISK, PRIVATE_HTTP } from "./faults.ts";
import { MemoryStore, reach } from "./memory-store.ts";

export class Edges {
  /** When each kill came. */
  deaths = [];
  counters = {};
  disks = new Map(["a", "b"].map((name) => [name, new MemoryStore()]));
  #world;
  #options;
  #serving = new Map();
  #resting = false;

  /** `send` is told whether the message is the standby's. */
  constructor(world, { cloud, fallback, send }) {
    this.#world = world;
    this.#options = { cloud, fallback, send };
    for (const name of this.disks.keys()) this.#start(name, 0);
  }

  /** The processes whose links are up. */
  get up() {
    return [...this.#serving.values()].filter(({ alive, linked }) => alive && linked);
  }

  get spooled() {
    return [...this.disks.values()].flatMap((disk) => disk.all());
  }

  /** In a calm, renewing leases would be nearly all the work. So the edges' loops stop, and the leases last. */
  async rest(store) {
    this.#resting = true;
    await this.#world.sleep(1_500);
    for (const lease of await readLeases(store)) {
      await store.put({ ...lease, version: lease.version + 1, value: { ...lease.value, until: Number.MAX_VALUE } });
    }
  }

  pause = (delay) => (this.#resting ? new Promise(() => {}) : this.#world.sleep(delay));

  /** The edges' private ports. */
  fetch = (url, { body }) => {
    const { hostname, pathname } = new URL(url);
    return this.#world.request(
      PRIVATE_HTTP,
      () => this.#serving.get(hostname),
      async ({ edge }) => {
        this.#world.trace?.(`POST ${pathname} ${JSON.parse(body).inputId}`);
        if (pathname === "/notices") edge.dialogues.told(JSON.parse(body));
        else edge.onPacket(JSON.parse(body));
        return { ok: true, json: async () => ({}) };
      },
    );
  };

  #start(name, delay) {
    const world = this.#world;
    const process = world.spawn(`edge ${name}`, "edge");
    process.onDeath.add(() => {
      this.deaths.push(world.now);
      this.#start(name, world.random.between(200, world.random.pick(3_000, 10_000, 90_000)));
    });
    world.after(delay, () => this.#serve(name, process), process);
  }

  async #serve(name, process) {
    const world = this.#world;
    const { cloud, fallback: config, send } = this.#options;
    const { clock } = world;
    const sender = (alone) => (data, route) => Boolean(process.linked) && world.survives() && send(data, route, alone);
    const count = (event) => {
      this.counters[event] = (this.counters[event] ?? 0) + Number(process.alive);
    };
    const spool = await Spool.open(reach(world, this.disks.get(name), DISK, DISK), config.spoolEntries);
    const platform = cloud.platform();
    const siblings = new LeasedSiblings({ store: platform.store, name, url: `http://${name}`, key: KEY });
    const standby = new Standby({ config, spool, clock, send: sender(true), count });
    const signal = (move) => cloud.invoke("signalling", move);
    process.edge = new Edge({ platform, clock, signal, send: sender(false), count, siblings, standby });
    this.#serving.set(name, process);
    await siblings.start(() => process.edge.dialogues.recover());
    repeat("Replaying the spool", 1_000, () => spool.size && replaySpool(platform, spool));
    process.linked = true;
  }
}
