// Runs one state machine on one machine, as Step Functions would. A change is stored before its Lambda is invoked
// and before its caller hears of it, and a Lambda is invoked at least once.
import type { Clock } from "../../edge/clock.ts";
import { KeyedQueue } from "../../layers/platform/keyed-queue.ts";
import { logger } from "../../layers/platform/logger.ts";
import { ConflictError, type Item, pages, type Store, sortable } from "../../layers/platform/store/store.ts";
import type { HistoryPage, HistoryRequest, Workflows } from "../../layers/platform/supervision/workflows.ts";
import type { Definition } from "./definition.ts";
import { type Execution, type Invocation, Transition } from "./execution.ts";
import { getExecution, putExecution, RETENTION, RUNNING, readEvents } from "./executions.ts";

export interface RunnerOptions {
  store: Store;
  clock: Clock;
  definition: Definition;
  /** Invokes a task's Lambda. A rejection fails the task with that error's name. */
  invoke(functionName: string, payload: unknown): Promise<unknown>;
  /** From 0 to 1, for the jitter of retries. */
  random?(): number;
  /** For how many milliseconds a history is kept after its execution has ended. */
  retention?: number;
}

/** A refusal, under the name that Step Functions gives it. */
class WorkflowError extends Error {
  constructor(name: string, message: string) {
    super(message);
    this.name = name;
  }
}

const NAME = /^[\w-]{1,80}$/;
const TOKEN = /^([\w-]{1,80})\/[0-9a-f-]{36}$/;
/** Far under AWS's 256 KiB, so that a page of history fits an item. */
const LONGEST_DATA = 4_096;
/** Executions to a transaction, so that calls are not held up. */
const BATCH = 200;
const RETRY_AFTER = 1_000;

export class Runner implements Workflows {
  readonly #options: Required<RunnerOptions>;
  readonly #queue = new KeyedQueue();
  /** By token. */
  readonly #invocations = new Map<string, Promise<void>>();
  #alarm: { at: number; cancel(): void } | undefined;
  #scan: Promise<void> | undefined;
  /** The earliest time asked for during a scan. */
  #asked = Infinity;
  #closed = false;

  /** Takes up what the store holds, from the clock's next turn. */
  constructor(options: RunnerOptions) {
    this.#options = { random: Math.random, ...options, retention: options.retention ?? RETENTION };
    this.#lookAt(options.clock.now());
  }

  async startExecution({ name, input }: { name: string; input: string }): Promise<void> {
    if (!NAME.test(name)) throw new WorkflowError("InvalidName", "A name is 1 to 80 letters, digits, - and _");
    checkJson(input, "InvalidExecutionInput");
    const { store, clock } = this.#options;
    await this.#queue.run(name, async () => {
      const startedAt = clock.now();
      const place = { state: "", data: input, enteredAt: startedAt, retries: [] };
      const execution: Execution = { name, startedAt, ...place, phase: "started", page: [], fullPages: 0 };
      try {
        await this.#move({ value: execution, version: 0 }, (transition) => transition.start());
      } catch (error) {
        const earlier = error instanceof ConflictError && (await getExecution(store, name))?.value;
        if (!earlier) throw error;
        // The earlier start's write may have landed after we last looked.
        this.#lookAt(earlier.lookAt ?? Infinity);
        const [first] = await readEvents(store, earlier, 0, 1);
        if (earlier.lookAt !== undefined && first?.executionStartedEventDetails?.input === input) return;
        throw new WorkflowError("ExecutionAlreadyExists", `There is an execution ${name} already`);
      }
    });
  }

  async sendTaskSuccess({ taskToken, output }: { taskToken: string; output: string }): Promise<void> {
    const name = TOKEN.exec(taskToken)?.[1];
    if (!name) throw new WorkflowError("InvalidToken", "This is no task token");
    checkJson(output, "InvalidOutput");
    const open = await this.#moveTask(name, taskToken, (transition) => transition.succeeded(output));
    if (!open) throw new WorkflowError("TaskTimedOut", "The token's task is over");
  }

  async getExecutionHistory({ name, maxResults, nextToken = "0" }: HistoryRequest): Promise<HistoryPage> {
    const { store } = this.#options;
    const execution = (await getExecution(store, name))?.value;
    if (!execution) throw new WorkflowError("ExecutionDoesNotExist", `There is no execution ${name}`);
    if (!/^\d{1,5}$/.test(nextToken)) throw new WorkflowError("InvalidToken", "This is no token of a page");
    const [skip, limit] = [Number(nextToken), maxResults || 100];
    const events = await readEvents(store, execution, skip, limit + 1);
    return { events: events.slice(0, limit), nextToken: events.length > limit ? String(skip + limit) : undefined };
  }

  /** Resolves when nothing is under way but waits. */
  async idle(): Promise<void> {
    do {
      await Promise.all([this.#scan, ...this.#invocations.values()]);
      await this.#queue.idle();
    } while (this.#scan || this.#invocations.size);
  }

  /** Stops the timeouts, and lets what is under way finish. */
  close(): Promise<void> {
    this.#closed = true;
    this.#alarm?.cancel();
    return this.idle();
  }

  /** In the execution's turn. */
  async #move(
    item: Pick<Item<Execution>, "value" | "version">,
    change: (transition: Transition) => void,
  ): Promise<void> {
    const { store, clock, definition, random, retention } = this.#options;
    const now = clock.now();
    const transition = new Transition(definition, item.value, now, random);
    transition.guarded(change);
    const { execution, invocation, failure } = transition;
    const { name, token, lookAt = Infinity } = execution;
    // A write that fails may have taken effect, and nothing else would look at a new execution.
    await putExecution(store, transition, item.version + 1, now, retention).finally(() => this.#lookAt(lookAt));
    if (failure) logger.error("An execution failed", { execution: name, reason: failure.error, cause: failure.cause });
    if (invocation && token && !this.#closed) this.#invocations.set(token, this.#invoke(name, token, invocation));
  }

  /** Resolves to whether the token's task was still open. */
  #moveTask(name: string, token: string, change: (transition: Transition) => void): Promise<boolean> {
    return this.#queue.run(name, async () => {
      const item = await getExecution(this.#options.store, name);
      if (item?.value.token !== token) return false;
      await this.#move(item, change);
      return true;
    });
  }

  async #invoke(name: string, token: string, { FunctionName, Payload }: Invocation): Promise<void> {
    let change = (transition: Transition): void => transition.submitted();
    try {
      await this.#options.invoke(FunctionName, Payload);
    } catch (thrown) {
      const { name: errorType, message } = thrown instanceof Error ? thrown : new Error(String(thrown));
      change = (transition) => transition.failed(errorType, JSON.stringify({ errorType, errorMessage: message }));
    }
    // If this is not stored, the Lambda is invoked again.
    await this.#moveTask(name, token, change).catch((error) => logger.error("A task's outcome was lost", { error }));
    this.#invocations.delete(token);
  }

  #lookAt(at: number): void {
    if (this.#scan) this.#asked = Math.min(this.#asked, at);
    if (this.#scan || this.#closed || at >= (this.#alarm?.at ?? Infinity)) return;
    this.#alarm?.cancel();
    const cancel = this.#options.clock.at(at, () => {
      this.#alarm = undefined;
      this.#asked = Infinity;
      this.#scan = this.#lookAtDue().then((next) => {
        this.#scan = undefined;
        this.#lookAt(Math.min(next, this.#asked));
      });
    });
    this.#alarm = { at, cancel };
  }

  /** Resolves to when to look again. */
  async #lookAtDue(): Promise<number> {
    const { store, clock } = this.#options;
    const before = sortable(clock.now() + 1);
    let next = Infinity;
    const stalled = (error: unknown): void => {
      logger.error("An execution could not go on, and is tried again", { error });
      next = clock.now() + RETRY_AFTER;
    };
    try {
      for await (const page of pages((range) => store.list<Execution>(RUNNING, { ...range, before }), BATCH)) {
        if (this.#closed) return Infinity;
        await Promise.all(page.map(({ value }) => this.#attend(value.name).catch(stalled)));
      }
      const [first] = (await store.list<Execution>(RUNNING, { after: before, limit: 1 })).items;
      next = Math.min(next, first?.value.lookAt ?? Infinity);
    } catch (error) {
      stalled(error);
    }
    return next;
  }

  #attend(name: string): Promise<void> {
    const { store, clock } = this.#options;
    return this.#queue.run(name, async () => {
      const item = await getExecution(store, name);
      const { lookAt = Infinity, token = "" } = item?.value ?? {};
      if (!item || lookAt > clock.now()) return this.#lookAt(lookAt);
      await this.#move(item, (transition) => transition.lookedAt(this.#invocations.has(token)));
    });
  }
}

function checkJson(text: string, errorName: string): void {
  if (Buffer.byteLength(text) > LONGEST_DATA) {
    throw new WorkflowError("ValidationException", `The local runner takes at most ${LONGEST_DATA} bytes of data`);
  }
  try {
    JSON.parse(text);
  } catch (error) {
    throw new WorkflowError(errorName, `This is not JSON: ${(error as Error).message}`);
  }
}
