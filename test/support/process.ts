// The real `caravan` command, as a child process.
import { spawnSync } from "node:child_process";
import { onTestFinished } from "vitest";
import { Network } from "../../edge/links/network.ts";
import { decodeTcap, encodeTcap } from "../../layers/ss7/tcap/message.ts";
import { BASIC, IMSI, MSISDN, ROUTE } from "./cap.ts";
import { launchCaravan, MAIN, restCaller } from "./launch.ts";

const KEY = "a-key-for-tests";

export const caravan = (args, input) => spawnSync(process.execPath, [MAIN, ...args], { input, encoding: "utf8" });

export { restCaller };

export function startCaravan(args, { cwd, key = KEY } = {}) {
  const { ready, kill } = launchCaravan(args, { cwd, key });
  onTestFinished(() => kill("SIGKILL"));
  return ready;
}

export async function provision(
  rest,
  { tariff = BASIC, serviceKey = 1, imsi = IMSI, msisdn = MSISDN, credit = "10.00" } = {},
) {
  await rest("PUT", "/v1/tariffs/basic", tariff);
  await rest("PUT", `/v1/services/${serviceKey}`, { type: "prepaid" });
  await rest("PUT", `/v1/subscribers/${imsi}`, { msisdn, tariff: "basic" });
  await rest("POST", `/v1/subscribers/${imsi}/top-ups`, { amount: credit });
}

/** An MSC's link. `next` resolves to the next TCAP message that comes. */
export async function connectMsc(port, context) {
  const inbox = [];
  let arrival = Promise.withResolvers();
  const onMessage = (data) => {
    inbox.push(decodeTcap(data, context));
    arrival.resolve();
    arrival = Promise.withResolvers();
  };
  const network = new Network({ subsystems: [146], onMessage, onReturn() {}, count() {} });
  onTestFinished(() => network.close());
  await network.connect({ host: "127.0.0.1", port });
  const route = { ...ROUTE, local: ROUTE.remote, remote: ROUTE.local, opc: ROUTE.dpc, dpc: ROUTE.opc };
  return {
    send: (message) => network.send(encodeTcap(message), route),
    async next() {
      while (!inbox.length) await arrival.promise;
      return inbox.shift();
    },
  };
}
