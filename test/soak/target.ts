// The soak's Caravan, and a network node whose calls, messages and sessions outlive its restarts.
import { once } from "node:events";
import { Simulator } from "../../cli/simulate/simulator.ts";
import { Network } from "../../edge/links/network.ts";
import { launchCaravan } from "../support/launch.ts";

export class Target {
  key = crypto.randomUUID();
  /** The milliseconds that each start took. */
  starts = [];
  simulator;
  /** Each start has its own, and between two there is none. */
  link;
  #args;
  #listeners;
  #process;

  constructor(args) {
    this.#args = args;
    this.simulator = new Simulator([146], (listeners) => {
      this.#listeners = listeners;
      return { send: (data, route) => this.link?.send(data, route) ?? false };
    });
  }

  async start() {
    const began = performance.now();
    const probe = import.meta.resolve("./probe.ts");
    this.#process = launchCaravan(this.#args, { key: this.key, probe });
    const { url, rest, m3uaPort } = await this.#process.ready;
    Object.assign(this, { url, rest });
    const link = new Network(this.#listeners);
    await link.connect({ host: "127.0.0.1", port: m3uaPort });
    this.link = link;
    this.starts.push(performance.now() - began);
  }

  async kill() {
    const { link } = this;
    this.link = undefined;
    await this.#process?.kill("SIGKILL");
    await link?.close();
  }

  async read() {
    const { child } = this.#process;
    child.send("read");
    return (await once(child, "message", { signal: AbortSignal.timeout(30_000) }))[0];
  }

  [Symbol.asyncDispose]() {
    return this.kill();
  }
}
