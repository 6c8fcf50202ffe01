import { clockState } from "../layers/platform/wall-clock.ts";

export interface Clock {
  now(): number;
  /**
   * Calls `fire` at `due` or soon after, unless the returned function is called first.
   * A step of the clock leaves the wait as long as it was.
   */
  at(due: number, fire: () => void): () => void;
}

export const systemClock: Clock = {
  now: Date.now,
  at(due, fire) {
    const { offset } = clockState();
    // Node's timers count on the steady clock, and can fire a millisecond early by this one.
    const check = (): void => {
      const left = due + clockState().offset - offset - Date.now();
      if (left > 0) timer = setTimeout(check, left);
      else fire();
    };
    let timer = setTimeout(check, Math.max(0, due - Date.now()));
    return () => clearTimeout(timer);
  },
};
