// Loaded into `caravan start`. It answers the benchmark's questions about the process, and may set its clock back.
import { LISTS } from "../../layers/platform/keys.ts";
import { SqliteStore } from "../../layers/platform/store/sqlite.ts";
import { CONSUMERS } from "../../layers/platform/store/store.ts";

const behind = Number(new URL(import.meta.url).searchParams.get("behind"));
const { now } = Date;
if (behind) Date.now = () => now() - behind;

let store: SqliteStore;
const { changes } = SqliteStore.prototype;
SqliteStore.prototype.changes = function (...args) {
  store = this;
  return changes.apply(this, args);
};

const QUESTIONS = {
  /** Seconds of all threads, so with the garbage collector's and the compiler's. */
  cpu() {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  },
  peak: () => process.resourceUsage().maxRSS * 1024,
  memory() {
    gc();
    const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
    return { heap: heapUsed + arrayBuffers, rss };
  },
  async drained() {
    const waiting = await Promise.all(CONSUMERS.map((consumer) => store.changes(consumer, 1)));
    return waiting.flat().length === 0;
  },
  /** Whether the sweep that follows a start has been through every reservation. */
  swept: async () => (await store.list(LISTS.reserving, { limit: 1 })).items.length === 0,
};

process.on("message", async (question) => process.send(await QUESTIONS[question]()));
process.channel.unref();
