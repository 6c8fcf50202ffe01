// A dialogue keeps its own time: the wall clock's at its start, and from there on a steady count. So a step of the wall
// clock changes no length, band or timer. Only the process whose clock has stepped can see that, so a dialogue stores
// how it stood to its edge's clock, and any other process goes by that.

/** One process's wall clock. */
export interface ClockState {
  id: string;
  /** How far it is ahead of the process's steady clock. That changes only when it is stepped. */
  offset: number;
}

/** How far that clock, in that state, was ahead of a dialogue's time. */
export type TimeBase = ClockState & { lead: number };

/** In milliseconds. Anything less is the noise of reading two clocks. */
const SMALLEST_STEP = 50;

let state: ClockState = { id: crypto.randomUUID().slice(0, 8), offset: Number.NaN };

export function clockState(): ClockState {
  const before = performance.now();
  const offset = Math.round(Date.now() - before);
  // A process that was held up between the two readings has seen no step.
  if (Math.abs(offset - state.offset) < SMALLEST_STEP) return state;
  if (performance.now() - before > SMALLEST_STEP / 10) return clockState();
  state = { id: state.id, offset };
  return state;
}

/** How far a wall clock is ahead of a dialogue's time. */
export function leadOver(base: TimeBase | undefined, { id, offset }: ClockState = clockState()): number {
  return base ? base.lead + (base.id === id ? offset - base.offset : 0) : 0;
}

/** The time that has passed since `at` was read from a clock, without the steps that this process has seen of it. */
export const since = ({ at, clock }: { at: number; clock?: ClockState }, now: number): number =>
  now - leadOver(clock && { ...clock, lead: 0 }) - at;
