// Points all that the product takes from its surroundings at a world: time, timers, randomness, HTTP and the log.
// The product runs as it is, and a new use of any of them cannot escape the seed.
import nodeCrypto from "node:crypto";
import { syncBuiltinESMExports } from "node:module";
import timers from "node:timers/promises";
import { logger } from "../../layers/platform/logger.ts";
import { ConflictError } from "../../layers/platform/store/store.ts";
import { InjectedError } from "./world.ts";

const NEVER = new AbortController().signal;

const isExpected = (error) =>
  error instanceof InjectedError ||
  error instanceof ConflictError ||
  /^No answer within/.test(error.message) ||
  (error.cause instanceof Error && isExpected(error.cause));

/** `pause` is the wait of the edges' loops. Disposing of the result puts everything back. */
export function inhabit(world, { fetch, pause }) {
  const { random } = world;
  const log = (message, { error, ...detail } = {}) => {
    world.trace?.(`LOG ${message} ${JSON.stringify(detail)} ${error?.message ?? ""}`);
    world.check(!error || isExpected(error), () => `an error of the product's own: ${message}: ${error.stack}`);
  };
  const replacements = [
    [Date, { now: () => world.wall }],
    [performance, { now: () => world.now }],
    [
      globalThis,
      { setTimeout: (fire, delay) => world.after(delay, fire), clearTimeout: (cancel) => cancel?.(), fetch },
    ],
    // The faults decide which requests time out.
    [AbortSignal, { timeout: () => NEVER, any: () => NEVER }],
    [timers, { setTimeout: pause }],
    [Math, { random: random.fraction }],
    [crypto, { randomUUID: random.uuid, getRandomValues: (array) => array.map(random.word) }],
    [nodeCrypto, { randomUUID: random.uuid }],
    [logger, { warn: log, error: log }],
  ];
  const stack = new DisposableStack();
  stack.defer(syncBuiltinESMExports);
  for (const [owner, fields] of replacements) {
    const before = Object.fromEntries(Object.keys(fields).map((name) => [name, owner[name]]));
    Object.assign(owner, fields);
    stack.defer(() => Object.assign(owner, before));
  }
  syncBuiltinESMExports();
  return stack;
}
