// One seed's run: traffic under faults, a calm in which everything must come to rest, and the checks.
import { FallbackConfig } from "../../edge/config/fallback.ts";
import { formatMoney } from "../../layers/charging/money.ts";
import { LISTS } from "../../layers/platform/keys.ts";
import { createPlatform } from "../../layers/platform/platform.ts";
import { putSubscriber } from "../../layers/platform/subscribers/subscribers.ts";
import { PRICE, subscriber, TARIFF } from "../support/traffic.ts";
import { Accounts } from "./accounts.ts";
import { inhabit } from "./ambient.ts";
import { checkBills } from "./bills.ts";
import { Cloud, KEY } from "./cloud.ts";
import { Edges } from "./edges.ts";
import { MemoryStore } from "./memory-store.ts";
import { Peers } from "./peers.ts";
import { START, World } from "./world.ts";

const ARRIVALS = 30_000;
const FAULTY = 70_000;
/** Two leases' time, so that every takeover is over. */
const STEADY = 9_000;
const SWEEP_EVERY = 60_000;
const LONGEST_RUN = 3_600_000;

/** `print` is given each line of the trace. */
export async function simulate(seed, print) {
  const world = new World(seed, print);
  const { random, faults } = world;
  const store = new MemoryStore();
  const grantSeconds = random.pick(10, 15, 40);
  const fallback = FallbackConfig.parse({
    handling: random.pick("release", "continue"),
    emergencySeconds: random.pick(0, 20, 300),
    emergencyMegabytes: random.pick(0, 1),
  });
  const cloud = new Cloud(world, store);
  const peers = new Peers(world, () => edges.up);
  const edges = new Edges(world, { cloud, fallback, send: peers.send });
  const accounts = new Accounts(world, store, peers);
  using _ = inhabit(world, edges);
  store.onWrite = (write, json) => {
    accounts.onWrite(write);
    cloud.stream(write, json);
  };
  for (const disk of edges.disks.values()) disk.onWrite = ({ value }) => accounts.kept.add(value.hex);

  const subscribers = Array.from({ length: random.between(1, 2) }, (_, index) => subscriber(index + 1));
  const platform = createPlatform(store);
  await platform.catalogue.put("tariff", "flat", TARIFF);
  await platform.catalogue.put("service", 1, { type: "prepaid", grantSeconds, grantMegabytes: random.pick(0.1, 0.3) });
  for (const each of subscribers) await putSubscriber(platform, { ...each, tariff: "flat" });

  /** A client that tries again, under the same key, until it has an answer. */
  async function post({ imsi }, { route, body, worth }) {
    const key = `request-${accounts.requests.size}`;
    const request = { worth };
    accounts.requests.set(key, request);
    const event = eventOf(`/v1/subscribers/${imsi}/${route}`, key, body);
    const attempt = async () => {
      const { statusCode = 503 } = await cloud.invoke("api", event).catch(() => ({}));
      if (statusCode < 500) request.status = statusCode;
    };
    while (!request.status) await Promise.race([attempt(), world.sleep(3_000)]).then(() => world.sleep(300));
  }

  async function direct() {
    await Promise.all(subscribers.map((each) => post(each, topUp(random.between(10, 150)))));
    faults.start(FAULTY);
    const some = (count, within, act) => {
      for (let left = count; left > 0; left--) world.after(random.between(0, within), act);
    };
    some(random.between(3, 7), random.pick(100, ARRIVALS, ARRIVALS), () => peers.play(random.pick(...subscribers)));
    some(random.between(0, 3), random.pick(100, FAULTY), () => post(random.pick(...subscribers), credit(world)));
    await world.sleep(FAULTY);
    faults.stop();
    world.trace?.("The faults stop");
    do await world.sleep(1_000);
    while (edges.up.length < 2 || edges.spooled.length);
    await world.sleep(STEADY);
    await edges.rest(store);
  }

  async function sweep() {
    const lists = [LISTS.reserving, LISTS.dialogues, LISTS.releasing];
    const listed = () => Promise.all(lists.map((list) => store.list(list, { limit: 1 })));
    do {
      await world.sleep(SWEEP_EVERY);
      await cloud.invoke("supervisor", { action: "sweep" }).catch(() => undefined);
    } while (world.now < START + 3 * FAULTY || (await listed()).some(({ items }) => items.length));
  }

  world.after(0, direct);
  world.after(0, sweep);
  world.check(await world.run(START + LONGEST_RUN), () => "things had not come to rest after an hour");
  world.check(!edges.spooled.length, () => "a spool entry is left");
  const dialogues = accounts.close();
  const { kept } = accounts;
  const bills = checkBills(world, {
    peers: [...peers.all.values()],
    dialogues,
    kept,
    deaths: edges.deaths,
    grantSeconds,
  });
  const outcomes = dialogues.map(({ peer, record }) => `${peer.kind} ${record.outcome}`);
  return { violations: world.violations, faults: faults.fired, edges: edges.counters, bills, outcomes };
}

const topUp = (cents) => ({ route: "top-ups", body: { amount: formatMoney(cents * 10_000) }, worth: cents * 10_000 });

function credit({ random, now }) {
  const expiresAt = new Date(now + random.between(5_000, 100_000)).toISOString();
  const bundle = (measure, worth) => ({ route: "bundles", body: { ...measure, expiresAt }, worth });
  return random.pick(
    topUp(random.between(1, 60)),
    topUp(random.between(1, 60)),
    { route: "adjustments", body: { amount: "-0.10", note: "a fee" }, worth: -100_000 },
    bundle({ minutes: 1 }, 60 * PRICE.seconds),
    bundle({ messages: 1 }, PRICE.messages),
    bundle({ megabytes: 1 }, 1e6 * PRICE.octets),
  );
}

function eventOf(path, key, body) {
  return {
    version: "2.0",
    rawPath: path,
    rawQueryString: "",
    headers: { authorization: `Bearer ${KEY}`, "idempotency-key": key },
    requestContext: { requestId: key, http: { method: "POST", path } },
    body: JSON.stringify(body),
  };
}
