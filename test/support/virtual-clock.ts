/** A clock that moves only when told to. `settled` waits for whatever a timer has set off. */
export function virtualClock(start, settled = async () => {}) {
  let now = typeof start === "string" ? Date.parse(start) : start;
  const timers = new Set();
  return {
    now: () => now,
    at(due, fire) {
      const timer = { due, fire };
      timers.add(timer);
      return () => timers.delete(timer);
    },
    get pending() {
      return timers.size;
    },
    /** Moves on without firing anything, as for a process that is down. */
    skip(milliseconds) {
      now += milliseconds;
    },
    /** Sets the clock forward or back. The timers that are running wait as long as they would have. */
    step(milliseconds) {
      now += milliseconds;
      for (const timer of timers) timer.due += milliseconds;
    },
    async run(milliseconds) {
      const end = now + milliseconds;
      for (;;) {
        const [next] = [...timers].filter(({ due }) => due <= end).sort((a, b) => a.due - b.due);
        if (!next) break;
        timers.delete(next);
        now = Math.max(now, next.due);
        next.fire();
        await settled();
      }
      now = end;
    },
  };
}
