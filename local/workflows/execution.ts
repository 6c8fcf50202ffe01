// Moves one execution from a wait to its next wait, or to its end. No I/O.
import { randomUUID } from "node:crypto";
import type { HistoryEventType } from "@aws-sdk/client-sfn";
import { type Definition, select, type Task } from "./definition.ts";
import { append, type Entry, PAGE_LENGTH } from "./history.ts";

export interface Execution {
  name: string;
  startedAt: number;
  /** The state that it is in, and that state's input as JSON. */
  state: string;
  data: string;
  enteredAt: number;
  /** How often each of the state's retriers has been used. */
  retries: number[];
  /** The task's Lambda has been invoked, and then has returned; or the task is to be tried again. */
  phase: "started" | "submitted" | "retrying" | "succeeded" | "failed";
  token?: string;
  /** When the task times out, or is tried again. */
  due?: number;
  /** When it next needs the runner. Absent once it has ended. */
  lookAt?: number;
  /** The history's last page, and the number of pages before it. */
  page: Entry[];
  fullPages: number;
}

export interface Invocation {
  FunctionName: string;
  Payload: Record<string, unknown>;
}

const MAX_EVENTS = 25_000;
const LONGEST_CAUSE = 1_000;
/** After this, an invocation that has not returned is checked on, in case its process was killed. */
const CHECK_AFTER = 5_000;

/** States.Runtime, which nothing retries or catches. */
class RuntimeError extends Error {}

/** One change of an execution in the making, and what follows from it. */
export class Transition {
  readonly execution: Execution;
  /** The pages of history that it filled. */
  readonly filled: Entry[][] = [];
  /** To be made once the execution is stored. */
  invocation: Invocation | undefined;
  failure: { error: string; cause: string } | undefined;
  readonly #definition: Definition;
  readonly #now: number;
  readonly #random: () => number;

  constructor(definition: Definition, execution: Execution, now: number, random: () => number) {
    this.#definition = definition;
    this.execution = execution;
    this.#now = now;
    this.#random = random;
  }

  /** Runs `change`, which calls one of the methods below. */
  guarded(change: (transition: Transition) => void): void {
    try {
      change(this);
    } catch (error) {
      if (!(error instanceof RuntimeError)) throw error;
      this.#fail("States.Runtime", error.message);
    }
  }

  start(): void {
    this.#log("ExecutionStarted", "", this.execution.data);
    this.#enter(this.#definition.StartAt);
  }

  submitted(): void {
    this.#log("TaskSubmitted");
    this.#await("submitted", this.execution.due, this.execution.token);
  }

  succeeded(output: string): void {
    this.#log("TaskSucceeded", "", output);
    this.execution.data = output;
    this.#leave(this.#task().Next);
  }

  failed(error: string, wholeCause: string): void {
    const cause = wholeCause.slice(0, LONGEST_CAUSE);
    this.#log("TaskFailed", error, cause);
    this.#recover(error, cause);
  }

  /** The time to look at it has come. `invoking` says whether this process is waiting for its Lambda. */
  lookedAt(invoking: boolean): void {
    const { phase, due = 0, token, data } = this.execution;
    if (due > this.#now) {
      this.#await(phase, due, token);
      if (!invoking) this.invocation = this.#invocation(this.#task(), JSON.parse(data));
    } else if (phase === "retrying") {
      this.#schedule(this.#task());
    } else {
      this.#log("TaskTimedOut");
      this.#recover("States.Timeout", "");
    }
  }

  #enter(first: string): void {
    const { execution } = this;
    const input: unknown = JSON.parse(execution.data);
    for (let name = first; ; ) {
      const state = this.#definition.States[name] as Definition["States"][string];
      Object.assign(execution, { state: name, enteredAt: this.#now, retries: [] });
      this.#log(`${state.Type}StateEntered`, name, execution.data);
      if (state.Type === "Task") {
        this.#schedule(state, input);
        return;
      }
      const next =
        state.Type === "Choice" &&
        (state.Choices.find((rule) => required(input, rule.Variable) === rule.StringEquals)?.Next ?? state.Default);
      this.#log(`${state.Type}StateExited`, name, execution.data);
      if (next === false) break;
      name = next;
    }
    this.#log("ExecutionSucceeded", "", execution.data);
    this.#await("succeeded");
  }

  #leave(next: string): void {
    this.#log("TaskStateExited", this.execution.state, this.execution.data);
    this.#enter(next);
  }

  #schedule(task: Task, input: unknown = JSON.parse(this.execution.data)): void {
    const seconds = required(input, task.TimeoutSecondsPath);
    if (typeof seconds !== "number" || !Number.isSafeInteger(seconds * 1000) || seconds < 1 || seconds % 1) {
      throw new RuntimeError(`${task.TimeoutSecondsPath} must select a positive integer`);
    }
    this.#await("started", this.#now + seconds * 1000, `${this.execution.name}/${randomUUID()}`);
    const invocation = this.#invocation(task, input);
    this.#log("TaskScheduled", String(seconds), JSON.stringify(invocation));
    this.#log("TaskStarted");
    this.invocation = invocation;
  }

  #invocation({ Parameters: { FunctionName, Payload: template } }: Task, input: unknown): Invocation {
    const { name, state, enteredAt, retries, token } = this.execution;
    const RetryCount = retries.reduce((sum, count) => sum + count, 0);
    const context = {
      Execution: { Name: name },
      State: { Name: state, EnteredTime: new Date(enteredAt).toISOString(), RetryCount },
      Task: { Token: token },
    };
    const Payload: Invocation["Payload"] = {};
    for (const [field, value] of Object.entries(template)) {
      const path = String(value);
      if (field.endsWith(".$")) Payload[field.slice(0, -2)] = required(path.startsWith("$$") ? context : input, path);
      else Payload[field] = value;
    }
    return { FunctionName, Payload };
  }

  #recover(error: string, cause: string): void {
    const task = this.#task();
    const matches = ({ ErrorEquals }: { ErrorEquals: string[] }): boolean =>
      ErrorEquals.some(
        (name) =>
          name === error || name === "States.ALL" || (name === "States.TaskFailed" && error !== "States.Timeout"),
      );
    const index = task.Retry.findIndex(matches);
    const retrier = task.Retry[index];
    const { retries } = this.execution;
    const used = retries[index] ?? 0;
    if (retrier && used < retrier.MaxAttempts) {
      const { IntervalSeconds, BackoffRate, MaxDelaySeconds = 99_999_999, JitterStrategy } = retrier;
      const seconds = Math.min(IntervalSeconds * BackoffRate ** used, MaxDelaySeconds);
      this.execution.retries = task.Retry.map((_, at) => (at === index ? used + 1 : (retries[at] ?? 0)));
      this.#await("retrying", this.#now + Math.ceil(seconds * 1000 * (JitterStrategy === "FULL" ? this.#random() : 1)));
      return;
    }
    const catcher = task.Catch.find(matches);
    if (catcher) this.#leave(catcher.Next);
    else this.#fail(error, cause);
  }

  #task(): Task {
    const state = this.#definition.States[this.execution.state];
    if (state?.Type !== "Task") throw new RuntimeError(`The definition no longer has the task ${this.execution.state}`);
    return state;
  }

  #await(phase: Execution["phase"], due?: number, token?: string): void {
    const lookAt = phase === "started" ? Math.min(due ?? 0, this.#now + CHECK_AFTER) : due;
    Object.assign(this.execution, { phase, due, token, lookAt });
  }

  #fail(error: string, cause: string): void {
    this.#log("ExecutionFailed", error, cause);
    this.#await("failed");
    this.failure = { error, cause };
  }

  #log(type: HistoryEventType, label?: string, text?: string): void {
    const { execution } = this;
    const id = execution.fullPages * PAGE_LENGTH + execution.page.length + 1;
    if (id >= MAX_EVENTS && type !== "ExecutionSucceeded" && type !== "ExecutionFailed") {
      throw new RuntimeError(`The history has reached its limit of ${MAX_EVENTS} events`);
    }
    if (execution.page.length === PAGE_LENGTH) {
      this.filled.push(execution.page);
      execution.page = [];
      execution.fullPages++;
    }
    append(execution.page, type, this.#now - execution.startedAt, label, text);
  }
}

function required(root: unknown, path: string): unknown {
  const value = select(root, path);
  if (value === undefined) throw new RuntimeError(`The path ${path} selects nothing`);
  return value;
}
