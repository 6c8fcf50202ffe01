/** How often each named thing has happened since the start. */
export class Counters {
  readonly totals: Record<string, number> = {};

  readonly count = (event: string): void => {
    this.totals[event] = (this.totals[event] ?? 0) + 1;
  };
}
