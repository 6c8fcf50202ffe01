// The REST API's clients: the operator, and a node that reports to our own SSFs.
import { KEY } from "./cloud.ts";
import { restOpening } from "./workload/scripts.ts";

const POLL_EVERY = 8_000;

export class Client {
  /** The top-ups, fees and bundles, each with its key, its times and its answer. */
  requests = [];
  #world;
  #cloud;
  #keys = 0;

  constructor(world, cloud) {
    this.#world = world;
    this.#cloud = cloud;
  }

  /** Tries again, under the same key, until it has an answer. */
  async call(method, route, body, patience = 3_000) {
    const world = this.#world;
    const key = `request-${this.#keys++}`;
    const [path, rawQueryString = ""] = `/v1/${route}`.split("?");
    const event = {
      version: "2.0",
      rawPath: path,
      rawQueryString,
      queryStringParameters: Object.fromEntries(new URLSearchParams(rawQueryString)),
      headers: { authorization: `Bearer ${KEY}`, "idempotency-key": key },
      requestContext: { requestId: key, http: { method, path } },
      body: JSON.stringify(body),
    };
    const sentAt = world.now;
    let result = null;
    const attempt = async () => {
      const { statusCode: status = 503, body } = await this.#cloud.invoke("api", event).catch(() => ({}));
      if (status < 500) result ??= { key, status, answer: JSON.parse(body), sentAt, answeredAt: world.now };
    };
    for (;;) {
      await Promise.race([attempt(), world.sleep(patience)]);
      if (result) break;
      await world.sleep(700);
    }
    world.trace?.(`${method} ${route} ${event.body ?? ""}: ${result.status} ${JSON.stringify(result.answer)}`);
    world.check(
      result.status < 300 || result.status === 409,
      () => `a request failed: ${route} ${result.answer.detail}`,
    );
    return result;
  }

  async credit(subscriber, request) {
    const result = await this.call("POST", `subscribers/${subscriber.imsi}/${request.route}`, request.body);
    this.requests.push({ ...request, ...result, subscriber });
  }

  /** Plays a script over REST, and looks for instructions now and then. */
  async play(use, script) {
    const world = this.#world;
    const { path, body } = restOpening(use);
    const begun = world.now;
    let [id, obeyed, done] = [undefined, 0, false];
    const ask = async (method, route, content, event) => {
      const { answer, sentAt, answeredAt } = await this.call(method, route, content, 30_000);
      // A request that timed out may still take effect, but no later than its repeat.
      if (event) use.witness.see(event, sentAt, answeredAt);
      ({ id = id, done = done } = answer);
      for (const instruction of answer.instructions ?? []) {
        if (instruction.number <= obeyed) continue;
        obeyed = instruction.number;
        use.witness.see({ instruction }, begun, answeredAt);
        script.obey(instruction, world.now);
      }
    };
    await ask("POST", path, body);
    // A data session is not done until it is detached, even if no dialogue is left.
    for (let idle = 0; !done && idle < 5; ) {
      const next = script.planned();
      const wait = (next?.at ?? Infinity) - world.now;
      await world.sleep(Math.min(wait, POLL_EVERY));
      idle = next ? 0 : idle + 1;
      if (wait > POLL_EVERY) {
        await ask("GET", `${path}/${id}/instructions?after=${obeyed}&wait=0`);
      } else {
        script.played(next.at);
        const { type: _, ...event } = next.input;
        await ask("POST", `${path}/${id}/events`, use.kind === "sms" ? event : { ...event, obeyed }, next.input);
      }
    }
    if (!done && use.kind === "data")
      await ask("POST", `${path}/${id}/events`, { event: "detach" }, { event: "detach" });
  }
}
