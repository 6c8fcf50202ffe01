// The example's whole deployment on loopback, anew for each test. Service 1 is prepaid, and a second costs 0.01.
import { join } from "node:path";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as delay } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { keyOfTransaction } from "../../../layers/camel/common/dialogue.ts";
import { dialogueKey } from "../../../layers/platform/keys.ts";
import { serveHttp } from "../../../local/http.ts";
import { BASIC, event, hangUp, operationsOf } from "../../support/cap.ts";
import { scratchFolder } from "../../support/folders.ts";
import { freePort } from "../../support/loopback.ts";
import { restCaller } from "../../support/process.ts";
import { Aws } from "./aws.ts";
import { Operator } from "./operator.ts";
import { Container } from "./processes.ts";
import { functionOf, resolve, secretText, stack } from "./stack.ts";

const TARIFF = { ...BASIC, sms: [{ prefix: "", price: "0.05" }], data: [{ apn: "*", pricePerMegabyte: "0.10" }] };
const ATTEMPTS = 5;
/** An edge acts alone after 1.5 s, and the SDK sends a request again after 1 s. */
const STALL = 800;

/** Waits for a check to pass. */
export const until = (check, timeout = 60_000) => vi.waitFor(check, { timeout, interval: 50 });

/** After this, every process looks at the catalogue's stamp before it next uses a tariff or a service. */
export const catalogueAged = () => delay(2_100);

/** A message as "edge type: operations". */
export const said = (message) => `${message.edge} ${message.message}: ${operationsOf(message).join(" ")}`.trim();

class Cloud {
  aws = new Aws();
  operator = new Operator();
  edges = {};
  #folder = scratchFolder();
  #subscribers = 0;

  async start(parts) {
    const { aws, operator } = this;
    await Promise.all([aws.start(parts), operator.start(parts)]);
    const api = functionOf(resolve(stack.one("ApiGatewayV2::Integration").IntegrationUri));
    const gateway = await serveHttp((request) => aws.invoke(api, request), { host: "127.0.0.1", port: 0 });
    parts.defer(() => gateway.close());
    const adminKey = secretText(resolve({ Ref: stack.one("SecretsManager::Secret", "ApiKey").id }));
    this.rest = restCaller(`http://127.0.0.1:${gateway.port}`, adminKey);
    await this.rest("PUT", "/v1/tariffs/basic", TARIFF);
    await this.rest("PUT", "/v1/services/1", { type: "prepaid" });
    await this.rest("PUT", "/v1/services/2", { type: "prepaid", grantSeconds: 10 });
    parts.defer(() => Promise.all(Object.values(this.edges).map((edge) => edge.kill())));
    await Promise.all(["a", "b"].map((name) => this.startEdge(name)));
    await this.#warmUp();
  }

  async startEdge(name) {
    const { aws, operator } = this;
    const place = { endpoint: aws.endpoint, stpPort: operator.stps[name].port, spool: join(this.#folder, name) };
    const edge = new Container(name, { ...place, port: await freePort() });
    this.edges[name] = edge;
    await until(() => expect(operator.linksUp(name), edge.log.join("\n")).toBe(edge.links));
  }

  /** Until each edge has served a call and knows of the other, which it does once it has renewed its lease twice. */
  async #warmUp() {
    const imsi = await this.subscriber();
    for (const edge of ["a", "b"]) {
      await until(async () => {
        const call = this.operator.call(imsi);
        expect(await call.begin(edge, { serviceKey: 2 })).toMatchObject({ message: "continue" });
        await call.ask(edge, ...hangUp(0));
      });
    }
    const { records } = this.aws.table;
    const from = records.length;
    const renewals = (edge) => records.slice(from).filter(({ dynamodb }) => dynamodb.Keys.sk.S === edge).length;
    await until(() => expect(Math.min(renewals("a"), renewals("b"))).toBeGreaterThanOrEqual(2));
    await this.quiet();
  }

  /** With 10.00 of credit. */
  async subscriber(more = {}) {
    const serial = String(++this.#subscribers).padStart(8, "0");
    const imsi = `0010100${serial}`;
    await this.rest("PUT", `/v1/subscribers/${imsi}`, { msisdn: `+49151${serial}`, tariff: "basic", ...more });
    await this.rest("POST", `/v1/subscribers/${imsi}/top-ups`, { amount: "10.00" });
    return imsi;
  }

  /** A prepaid call that has been answered. What each message leads to is over before the next. */
  async answeredCall(imsi, edge, fields) {
    const call = this.operator.call(imsi);
    expect(said(await call.begin(edge, fields))).toBe(
      `${edge} continue: requestReportBCSMEvent applyCharging continue`,
    );
    await this.quiet();
    call.tell(edge, event("oAnswer"));
    await until(() => expect(this.stored(call).dialogue.charge.items.call.startedAt).toBeDefined());
    await this.quiet();
    return call;
  }

  stored({ transactionId }) {
    const { partition, sort } = dialogueKey(keyOfTransaction(transactionId));
    return this.aws.table.peek(partition, sort);
  }

  quiet() {
    return until(async () => expect(await this.aws.isQuiet()).toBe(true));
  }

  /** Waits for the ledger to hold these charges and no others, with that much left and nothing reserved. */
  async expectBill(imsi, charges, available) {
    await until(async () => {
      await this.quiet();
      const { items } = await this.rest("GET", `/v1/subscribers/${imsi}/ledger`);
      expect(items.map(({ amount }) => amount).reverse()).toEqual(["10.00", ...charges.map((each) => `-${each}`)]);
      expect(await this.rest("GET", `/v1/subscribers/${imsi}/balance`)).toMatchObject({ available, reserved: "0.00" });
    });
  }

  /** Waits for that many records of a subscriber. */
  records(imsi, count) {
    return until(async () => {
      const { items } = await this.rest("GET", `/v1/records?imsi=${imsi}`);
      expect(items).toHaveLength(count);
      return items;
    });
  }

  /** The last lines of each process. */
  log() {
    return Object.entries({ ...this.aws.functions, ...this.edges })
      .flatMap(([name, { log }]) => log.slice(-5).map((line) => `${name}: ${line.slice(0, 800)}`))
      .join("\n");
  }
}

/**
 * Fails if any call was outside its role's policy. The edges run on the real clock, and take a stalled machine for an
 * outage: so a failure is tried again, but only if something stalled.
 */
export function cloudTest(title, run) {
  test(title, { timeout: 1_200_000 }, async () => {
    for (let attempt = 1; ; attempt++) {
      await using parts = new AsyncDisposableStack();
      const cloud = new Cloud();
      const { aws } = cloud;
      const delays = parts.adopt(monitorEventLoopDelay(), (each) => each.disable());
      delays.enable();
      try {
        await cloud.start(parts);
        aws.slowest = 0;
        delays.reset();
        await run(cloud);
        return expect(aws.iam.refused).toEqual([]);
      } catch (error) {
        console.log(`Attempt ${attempt} failed: ${error.message}\n${cloud.log()}`);
        expect(aws.iam.refused).toEqual([]);
        const stalled = aws.slowest > STALL || delays.max / 1e6 > STALL / 2;
        if (attempt === ATTEMPTS || !stalled) throw error;
      }
    }
  });
}
