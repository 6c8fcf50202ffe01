// Virtual time, and the processes that live in it. One event runs at a time, with every promise that it settles, so
// the seed alone decides how handlers interleave.
import { AsyncLocalStorage } from "node:async_hooks";
import { Faults } from "./faults.ts";

/** A failure that the simulation made. Any other error is the product's own. */
export class InjectedError extends Error {
  constructor(message, options) {
    // Its stack would say nothing, and is dear to take.
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 0;
    super(message, options);
    Error.stackTraceLimit = limit;
  }
}

const running = new AsyncLocalStorage();

export class World {
  /** Never steps, unlike `wall`. */
  now;
  /** The steps of the wall clock: when, and by how much. */
  steps = [];
  #offset = 0;
  /** What was found to be wrong. */
  violations = [];
  /** The network, the peers and AWS's own services, which never die. */
  outside = { name: "outside", alive: true, onDeath: new Set() };
  #events = [];

  constructor(random, start, print) {
    this.random = random;
    this.now = start;
    this.faults = new Faults(this);
    /** Absent unless the run is traced, so that `world.trace?.(text)` costs nothing. */
    this.trace =
      print && ((text) => print(`${((this.now - start) / 1000).toFixed(3).padStart(9)} ${this.self.name}: ${text}`));
  }

  get wall() {
    return this.now + this.#offset;
  }

  /** No wall clock has shown a later time. */
  get latestWall() {
    return this.steps.reduce((time, { by }) => time + Math.max(0, by), this.now);
  }

  /** For all processes at once, as on one machine. Timers that are armed keep their length. */
  step(by) {
    this.#offset += by;
    this.steps.push({ at: this.now, by });
    this.trace?.(`The wall clock steps by ${by} ms`);
  }

  /** The process whose code is running. */
  get self() {
    return running.getStore() ?? this.outside;
  }

  /** `kind` names the fault that kills it. */
  spawn(name, kind) {
    return { name, death: `${kind} killed`, alive: true, onDeath: new Set() };
  }

  /** A process may be killed wherever it touches the world. Returns whether it lives on. */
  survives(process = this.self) {
    if (process.alive && process.death && this.faults.fire(process.death)) {
      process.alive = false;
      for (const notify of process.onDeath) notify();
    }
    return process.alive;
  }

  check(holds, describe) {
    if (holds) return;
    this.violations.push(describe());
    this.trace?.(`VIOLATION ${this.violations.at(-1)}`);
  }

  /** A dead process's events never fire. Returns what cancels it. */
  after(delay, fire, process = this.self) {
    const event = { due: this.now + Math.max(0, Math.ceil(delay)), fire, process };
    const events = this.#events;
    // Sorted latest first. Most events are due soon, so their place is near the end.
    let place = events.length;
    for (; place > 0 && events[place - 1].due <= event.due; place--) events[place] = events[place - 1];
    events[place] = event;
    return () => {
      event.fire = undefined;
    };
  }

  sleep(delay) {
    return new Promise((resume) => this.after(delay, resume));
  }

  get clock() {
    return { now: () => this.wall, at: (due, fire) => this.after(due - this.wall, fire) };
  }

  /**
   * A request to another process, which `callee` gives if one is up. It takes time each way, and may fail before or
   * after its work is done. A caller that has died hears nothing.
   */
  request(kind, callee, work) {
    const { self: caller, faults, random } = this;
    const { promise, resolve, reject } = Promise.withResolvers();
    if (!this.survives()) return promise;
    const latency = () => (faults.fire(kind.slow) ? random.between(100, 2_500) : random.between(1, faults.jitter));
    const answer = (settle, value) => this.after(latency(), () => this.survives() && settle(value), caller);
    const fail = (why, cause) => answer(reject, new InjectedError(`${kind.name} ${why}`, { cause }));
    const arrive = () => {
      const process = callee();
      if (!process?.alive) return fail("was refused", { code: "ECONNREFUSED" });
      const cut = () => fail("was cut off");
      const done = (settle) => (value) => {
        if (!process.alive) return;
        process.onDeath.delete(cut);
        if (settle === resolve && faults.fire(kind.after)) fail("failed after it took effect");
        else answer(settle, value);
      };
      process.onDeath.add(cut);
      return running.run(process, work, process).then(done(resolve), done(reject));
    };
    if (faults.isOut(kind.outage) || faults.fire(kind.before)) {
      fail("failed");
    } else if (faults.fire(kind.late)) {
      fail("timed out");
      this.after(random.between(200, 4_000), arrive, this.outside);
    } else {
      this.after(latency(), arrive, this.outside);
    }
    return promise;
  }

  /** Runs until no event is left, and resolves to whether that was before `limit`. */
  async run(limit) {
    for (;;) {
      // A tick that is asked for in a promise's callback comes when no other such callback is left.
      await undefined;
      await new Promise(process.nextTick);
      let event = this.#events.pop();
      while (event && !(event.fire && event.process.alive)) event = this.#events.pop();
      if (!event || event.due > limit) return !event;
      this.now = event.due;
      running.run(event.process, event.fire);
    }
  }
}
